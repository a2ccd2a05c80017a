//! `PATH=VALUE`, as given on a command line.

use super::tree::{self, Kind, Place, Value};
use super::units::Measure;
use crate::law::check;
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use std::fmt;
use std::str::FromStr;

/// Where an input stands in a network file, such as `nodes.db.service.mean`.
///
/// A key may be quoted, as in TOML. `*` stands for every key that is there, `rates.0` or `rates[0]`
/// is the first element of a list, and `load` is a factor on the rate or the population of every
/// source. The section may be left out, as in `db.servers`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct InputPath(pub(in crate::input) Vec<Step>);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(in crate::input) enum Step {
    Key(String),
    Every,
}

impl InputPath {
    /// The path `load`.
    pub fn load() -> Self {
        Self::from_keys(["load"])
    }

    /// The path through these keys, none of which is a wildcard.
    pub fn from_keys(keys: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(keys.into_iter().map(|key| Step::Key(key.into())).collect())
    }

    /// Splits `PATH=REST` at the first `=` outside quotes. Without one, all of `text` is the path.
    pub fn split(text: &str) -> Result<(Self, Option<&str>)> {
        let mut steps = Vec::new();
        let mut rest = text;
        loop {
            let (step, after) = first_step(rest.trim_start()).ok_or_else(|| malformed(text))?;
            steps.push(step);
            rest = after.trim_start();
            while let Some((index, after)) = rest.strip_prefix('[').and_then(|r| r.split_once(']'))
            {
                steps.push(bare_step(index).ok_or_else(|| malformed(text))?);
                rest = after.trim_start();
            }
            match rest.split_at_checked(1) {
                Some((".", after)) => rest = after,
                Some(("=", value)) => return Ok((Self(steps), Some(value.trim()))),
                _ if rest.is_empty() => return Ok((Self(steps), None)),
                _ => return Err(malformed(text)),
            }
        }
    }

    /// The keys, with `*` for a wildcard.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.iter().map(|step| match step {
            Step::Key(key) => key.as_str(),
            Step::Every => "*",
        })
    }

    /// Whether it may stand for several inputs.
    pub fn has_wildcard(&self) -> bool {
        self.0.contains(&Step::Every)
    }

    /// Whether it is the path `load`.
    pub fn is_load(&self) -> bool {
        self.keys().eq(["load"])
    }
}

fn first_step(text: &str) -> Option<(Step, &str)> {
    let Some(quote) = text.chars().next().filter(|first| ['"', '\''].contains(first)) else {
        let (key, rest) = text.split_at(text.find(['.', '[', '=']).unwrap_or(text.len()));
        return Some((bare_step(key)?, rest));
    };
    text.match_indices(quote).skip(1).find_map(|(end, _)| {
        let key: toml_edit::Key = text[..=end].parse().ok()?;
        Some((Step::Key(key.get().to_owned()), &text[end + 1..]))
    })
}

fn bare_step(key: &str) -> Option<Step> {
    match key.trim() {
        "" => None,
        "*" => Some(Step::Every),
        key => Some(Step::Key(key.to_owned())),
    }
}

fn malformed(text: &str) -> Error {
    let help = "join keys with dots, as in `nodes.db.servers`, and quote a key that holds a dot";
    Fault::new(format!("`{text}` is not the path of an input")).help(help).into()
}

impl FromStr for InputPath {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match Self::split(text)? {
            (path, None) => Ok(path),
            _ => Err(malformed(text)),
        }
    }
}

impl fmt::Display for InputPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = self.0.iter().map(|step| match step {
            Step::Key(key) => toml_edit::Key::new(key).to_string(),
            Step::Every => "*".to_owned(),
        });
        f.write_str(&steps.collect::<Vec<_>>().join("."))
    }
}

/// A new value for an input. It parses from `PATH=VALUE`, where the value is TOML or a bare word.
#[derive(Debug, Clone, PartialEq)]
pub struct Setting {
    pub(in crate::input) path: InputPath,
    pub(in crate::input) value: Value,
}

impl Setting {
    /// Sets the input at `path` to `number`, which is in the file's unit if it is a time or a rate.
    pub fn number(path: InputPath, number: f64) -> Self {
        let place = Place::Setting(format!("{path}={number}").into());
        Self { path, value: Value { kind: Kind::Number(number), place } }
    }

    /// The value as a time, a rate or a factor, which messages call `key`.
    pub(in crate::input) fn positive(
        &self,
        key: &str,
        measure: Measure,
        unit: Option<TimeUnit>,
    ) -> Result<f64> {
        let number = match &self.value.kind {
            Kind::Number(number) => Ok(*number),
            Kind::Text(text) => measure.read(text, unit),
            _ => {
                let message = format!("`{key}` must be a number, not {}", self.value.description());
                Err(Fault::new(message).help(measure.examples()).into())
            }
        };
        let checked = number.and_then(|number| check::positive(key, number).map(|()| number));
        checked.map_err(|error| {
            error.map_faults(|fault| Fault {
                message: format!("{}, with the setting `{self}`", fault.message),
                path: Vec::new(),
                ..fault
            })
        })
    }
}

impl FromStr for Setting {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let fault = |what| Fault::new(format!("the setting `{text}` has {what}"));
        let (path, Some(value)) = InputPath::split(text)? else {
            return Err(fault("no value")
                .help("write PATH=VALUE, as in `nodes.db.servers=4`")
                .into());
        };
        let place = Place::Setting(text.into());
        let kind = match (tree::parse_value(value, &place), value.parse()) {
            (Some(kind), _) => kind,
            (None, Ok(number)) => Kind::Number(number),
            _ if value.is_empty() || value.starts_with(['{', '[', '"', '\'']) => {
                let help = "write the value as in the file, and quote the whole for the shell";
                return Err(fault("no valid TOML value").help(help).into());
            }
            _ => Kind::Text(value.to_owned()),
        };
        Ok(Self { path, value: Value { kind, place } })
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.value.place {
            Place::Setting(text) => f.write_str(text),
            Place::Text(_) => self.path.fmt(f),
        }
    }
}
