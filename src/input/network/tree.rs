//! A TOML document as a tree that keeps its order and knows where each value came from.

use crate::network::check_count;
use crate::{Error, Fault, Result};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;
use toml::de::{DeTable, DeValue};

#[derive(Debug, Clone, PartialEq)]
pub(in crate::input) struct Value {
    pub kind: Kind,
    pub place: Place,
}

/// Tables are shared until they are changed, so a variant copies only the way to its setting.
#[derive(Debug, Clone, PartialEq)]
pub(in crate::input) enum Kind {
    Number(f64),
    Text(String),
    List(Vec<Value>),
    Table(Arc<Vec<(String, Value)>>),
    Flag(bool),
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::input) enum Place {
    /// In the file: the value with its key, or just the key of a table that has a header.
    Text(Range<usize>),
    /// In this setting.
    Setting(Arc<str>),
}

impl Value {
    pub fn entries(&self) -> &[(String, Value)] {
        match &self.kind {
            Kind::Table(entries) => entries,
            _ => &[],
        }
    }

    pub fn items(&self) -> &[Value] {
        match &self.kind {
            Kind::List(items) => items,
            _ => &[],
        }
    }

    /// The entry of a table with this key, or the element of a list with this index.
    pub fn get(&self, key: &str) -> Option<&Value> {
        match &self.kind {
            Kind::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => self.entries().iter().find(|(name, _)| name == key).map(|(_, value)| value),
        }
    }

    pub fn at(&self, keys: &[String]) -> Option<&Value> {
        keys.iter().try_fold(self, |value, key| value.get(key))
    }

    pub fn number(&self) -> Option<f64> {
        match self.kind {
            Kind::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Whether it is a table with a `type`.
    pub fn is_law(&self) -> bool {
        matches!(self.kind, Kind::Table(_))
            && self.get("type").is_some_and(|name| matches!(name.kind, Kind::Text(_)))
    }

    pub fn is_from_setting(&self) -> bool {
        matches!(self.place, Place::Setting(_))
    }

    /// What this is, for a message.
    pub fn description(&self) -> String {
        match &self.kind {
            Kind::Number(number) => crate::digits::brief(*number),
            Kind::Text(text) => format!("the text \"{text}\""),
            Kind::List(_) => "a list".into(),
            Kind::Table(_) => "a table".into(),
            Kind::Flag(flag) => flag.to_string(),
        }
    }
}

/// The tree of a document, or the first error of syntax on each line that has one.
pub(in crate::input) fn parse(text: &str) -> Result<Value> {
    check_headers(text)?;
    let (table, errors) = DeTable::parse_recoverable(text);
    if errors.is_empty() {
        let kind = convert(&DeValue::Table(table.into_inner()), &Place::Text);
        return Ok(Value { kind, place: Place::Text(0..0) });
    }
    let mut faults: Vec<Fault> = errors.iter().map(|error| syntax_fault(error, text)).collect();
    let start = |fault: &Fault| fault.span.as_ref().map_or(0, |span| span.start.min(text.len()));
    faults.sort_by_key(start);
    faults.dedup_by(|next, kept| !text.as_bytes()[start(kept)..start(next)].contains(&b'\n'));
    Err(Error::Invalid(faults))
}

/// Parsing takes kilobytes for each table, so the plain headers are counted first.
fn check_headers(text: &str) -> Result<()> {
    ["sources", "nodes"].into_iter().try_for_each(|section| {
        let start = format!("[{section}.");
        let names = text.lines().filter_map(|line| line.trim_start().strip_prefix(&start));
        check_count(section, names.filter(|name| !name.contains('.')).count())
    })
}

fn syntax_fault(error: &toml::de::Error, text: &str) -> Fault {
    let found = error.span().and_then(|span| text.get(span)).unwrap_or_default();
    let rest = error.span().and_then(|span| text.get(span.start..)).unwrap_or_default();
    let odd_blank =
        |c: char| c.is_whitespace() && !c.is_ascii() || c == '\u{200b}' || c == '\u{feff}';
    let help = if error.message().contains("duplicate") {
        "give each key and each table once"
    } else if rest.starts_with("```") {
        "remove the Markdown fence"
    } else if rest.chars().take(100).take_while(|&c| c != '\n').any(odd_blank) {
        "this line holds a no-break or invisible space: type a plain one in its place"
    } else if found.contains(['“', '”', '‘', '’']) {
        "use straight quotes: \""
    } else {
        "write `key = value`, with text in straight \"quotes\", numbers such as 0.5, and commas \
         between the entries of { } and [ ]"
    };
    let message = format!("this is not valid TOML: {}", error.message());
    Fault { span: error.span(), ..Fault::new(message).help(help) }
}

/// One TOML value, all of whose parts come from `place`.
pub(in crate::input) fn parse_value(text: &str, place: &Place) -> Option<Kind> {
    DeValue::parse(text).ok().map(|value| convert(value.get_ref(), &|_| place.clone()))
}

fn convert(value: &DeValue<'_>, place: &dyn Fn(Range<usize>) -> Place) -> Kind {
    let child = |value, span| Value { kind: convert(value, place), place: place(span) };
    match value {
        DeValue::String(text) => Kind::Text(text.to_string()),
        DeValue::Float(number) => Kind::Number(number.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Integer(number) => {
            let whole = i128::from_str_radix(number.as_str(), number.radix());
            Kind::Number(whole.map_or(f64::INFINITY, |whole| whole as f64))
        }
        DeValue::Boolean(flag) => Kind::Flag(*flag),
        DeValue::Datetime(time) => Kind::Text(time.to_string()),
        DeValue::Array(items) => {
            Kind::List(items.iter().map(|item| child(item.get_ref(), item.span())).collect())
        }
        DeValue::Table(table) => {
            let mut entries: Vec<_> = table.iter().collect();
            entries.sort_by_key(|(key, _)| key.span().start);
            let entries = entries.into_iter().map(|(key, value)| {
                let follows = value.span().start >= key.span().end;
                let end = if follows { value.span().end } else { key.span().end };
                (key.get_ref().to_string(), child(value.get_ref(), key.span().start..end))
            });
            Kind::Table(Arc::new(entries.collect()))
        }
    }
}

/// Finds sources and nodes by name, so that placing a fault at each of them takes linear time.
pub(in crate::input) struct Index<'a> {
    root: &'a Value,
    parts: HashMap<[&'a str; 2], &'a Value>,
}

impl<'a> Index<'a> {
    pub fn new(root: &'a Value) -> Self {
        let parts = root.entries().iter().flat_map(|(section, table)| {
            table.entries().iter().map(move |(name, part)| ([section.as_str(), name], part))
        });
        Self { root, parts: parts.collect() }
    }

    /// The place of the deepest value on the way to `keys`.
    pub fn place(&self, keys: &[String]) -> Option<&'a Place> {
        let mut value = match keys {
            [] => return None,
            [key] => self.root.get(key)?,
            [section, name, ..] => *self.parts.get(&[section.as_str(), name])?,
        };
        for key in keys.iter().skip(2) {
            let Some(inner) = value.get(key) else { break };
            value = inner;
        }
        Some(&value.place)
    }
}
