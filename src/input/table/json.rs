//! JSON lines as rows: each key is a column, and a nested key is `outer.inner`.

use super::lines::Lines;
use super::record::Record;
use crate::{Fault, Result};
use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt::{self, Display, Write};

/// The most columns that are learnt from the first rows.
const COLUMN_LIMIT: usize = 1000;

#[derive(Default)]
pub(super) struct JsonRows {
    keys: Vec<String>,
    /// Whether a new key makes a new column.
    learning: bool,
    line: String,
    path: String,
}

impl JsonRows {
    pub fn learning() -> Self {
        Self { learning: true, ..Self::default() }
    }

    /// Stops learning, and gives the keys that were met.
    pub fn settle(&mut self) -> Vec<String> {
        self.learning = false;
        self.keys.clone()
    }

    /// Whether the first lines are JSON objects. A JSON array is refused with advice.
    pub fn begin(lines: &Lines) -> Result<bool> {
        let mut filled = lines.ahead().filter(|line| !is_blank(line));
        let first = filled.next().unwrap_or_default();
        let is_list = |line| serde_json::from_str::<Vec<IgnoredAny>>(line).is_ok();
        if first == "[" || first.starts_with("[{") || is_list(first) && filled.next().is_none() {
            let fault = Fault::new("the input is one JSON array");
            return Err(fault.help("put one item on each line, as `jq -c '.[]'` does").into());
        }
        Ok(first.starts_with('{'))
    }

    /// Reads the next object. False at the end.
    pub fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        let mut line = std::mem::take(&mut self.line);
        loop {
            line.clear();
            if !lines.append_to(&mut line)? {
                return Ok(false);
            }
            if !is_blank(line.trim()) {
                break;
            }
        }
        record.text.clear();
        record.cells.clear();
        record.cells.resize(self.keys.len(), 0..0);
        record.line = lines.number;
        self.path.clear();
        let mut json = serde_json::Deserializer::from_str(line.trim().trim_end_matches(','));
        let read = Field { rows: self, record }.deserialize(&mut json).and_then(|()| json.end());
        read.map_err(|error| {
            let place = format!("line {}, character {}", lines.number, error.column());
            Fault::new(format!("{place}: this is not valid JSON"))
                .help("put one whole object on each line, as `jq -c .` does")
        })?;
        self.line = line;
        Ok(true)
    }
}

fn is_blank(line: &str) -> bool {
    line.is_empty() || ["#", "//", "```"].iter().any(|mark| line.starts_with(mark))
}

/// Puts the value at the current path into its cell.
struct Field<'a> {
    rows: &'a mut JsonRows,
    record: &'a mut Record,
}

impl Field<'_> {
    fn store<E: de::Error>(self, value: impl Display) -> std::result::Result<(), E> {
        let Self { rows, record } = self;
        let column = match rows.keys.iter().position(|key| *key == rows.path) {
            Some(column) => column,
            None if rows.learning && rows.keys.len() < COLUMN_LIMIT => {
                rows.keys.push(rows.path.clone());
                record.cells.push(0..0);
                rows.keys.len() - 1
            }
            None => return Ok(()),
        };
        let start = record.text.len();
        write!(record.text, "{value}").map_err(E::custom)?;
        record.cells[column] = start..record.text.len();
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Field<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> std::result::Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Field<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> std::result::Result<(), E> {
        self.store(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> std::result::Result<(), E> {
        self.store(value)
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> std::result::Result<(), E> {
        self.store(value)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<(), E> {
        self.store(value)
    }

    fn visit_str<E: de::Error>(self, value: &str) -> std::result::Result<(), E> {
        self.store(value.trim())
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<(), E> {
        self.store("")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> std::result::Result<(), A::Error> {
        IgnoredAny.visit_seq(items)?;
        self.store("[…]")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> std::result::Result<(), A::Error> {
        let outer = self.rows.path.len();
        while map.next_key_seed(Key(&mut self.rows.path))?.is_some() {
            map.next_value_seed(Field { rows: self.rows, record: self.record })?;
            self.rows.path.truncate(outer);
        }
        Ok(())
    }
}

/// Appends a key to the current path.
struct Key<'a>(&'a mut String);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, json: D) -> std::result::Result<(), D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> std::result::Result<(), E> {
        if !self.0.is_empty() {
            self.0.push('.');
        }
        self.0.push_str(key);
        Ok(())
    }
}
