//! Which numbers of a file are times, rates and shares, and which unit the file is in.

use super::tree::{Kind, Place, Value};
use crate::Result;
use crate::units::{Quantity, TimeUnit};
use std::sync::Arc;

pub(in crate::input) const KEY: &str = "time_unit";
/// The place of a `time_unit` that is not written, but follows from the units of the numbers.
const IMPLIED: Place = Place::Text(0..0);

/// What a number measures, which decides how it may be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Measure {
    Time,
    /// A point in time, which may be a time of day.
    Instant,
    Rate,
    /// A power of a time. It can only be a bare number.
    Moment,
    /// A probability or a factor.
    Share,
    /// A count of servers, jobs or phases, or a priority.
    Whole,
    Plain,
}

impl Measure {
    /// Of the number that `keys` lead to from the root. `in_law` says whether it stands in a table
    /// with a `type`.
    pub fn of(keys: &[&str], in_law: bool) -> Self {
        // Names are the user's, and say nothing.
        let mut own = keys.get(2..).unwrap_or_default();
        if let ["classes", _, rest @ ..] = own {
            own = rest;
        }
        let last =
            own.iter().rfind(|key| key.parse::<usize>().is_err()).copied().unwrap_or_default();
        match (own, last) {
            (["routes" | "fallback" | "speeds", ..], _) => Self::Share,
            (["schedule", _, "from"], _) => Self::Instant,
            (["batch"], _) => Self::Whole,
            (["batch", _], "batch") => Self::Share,
            (
                _,
                "mean" | "min" | "mode" | "max" | "std_dev" | "scale" | "scale_factor" | "values"
                | "edges" | "means",
            ) if in_law => Self::Time,
            (_, key) if in_law && percent_of(key).is_some() => Self::Time,
            (_, "rate" | "rates" | "generator" | "switching" | "d0" | "d1") if in_law => Self::Rate,
            (_, "third_moment") => Self::Moment,
            (_, "probabilities" | "continue" | "alpha" | "matrix" | "cv" | "factor") => Self::Share,
            (_, "servers" | "capacity" | "population" | "wait_for" | "phases" | "priority") => {
                Self::Whole
            }
            _ => Self::Plain,
        }
    }

    pub fn has_time(self) -> bool {
        matches!(self, Self::Time | Self::Instant | Self::Rate | Self::Moment)
    }

    /// Whether it may be written as text, with a unit.
    pub fn takes_text(self) -> bool {
        !matches!(self, Self::Moment | Self::Whole | Self::Plain)
    }

    /// The number that `text` stands for, in a file of this unit.
    pub fn read(self, text: &str, unit: Option<TimeUnit>) -> Result<f64> {
        let quantity: Quantity = text.parse()?;
        match self {
            Self::Time => quantity.time(unit),
            Self::Instant => quantity.instant(unit),
            Self::Rate => quantity.rate(unit),
            _ => quantity.share(),
        }
    }

    /// The number that `value` stands for, if it is a valid one.
    pub fn number(self, value: &Value, unit: Option<TimeUnit>) -> Option<f64> {
        match &value.kind {
            Kind::Text(text) if self.takes_text() => self.read(text, unit).ok(),
            _ => value.number(),
        }
    }

    /// How to write one, for a message.
    pub fn examples(self) -> &'static str {
        match self {
            Self::Time => "write it as 0.5, or with a unit as \"4ms\"",
            Self::Instant => "write it as 60, as \"90min\" or as \"08:30\"",
            Self::Rate => "write it as 2, or with a unit as \"100/s\"",
            Self::Share => "write it as 0.8 or \"80%\"",
            Self::Moment | Self::Whole | Self::Plain => {
                "write it as 2 or 0.5, with no quotes or unit"
            }
        }
    }
}

/// The percent that a key such as `p99`, `"p99.9"`, `p99_9`, `p999` or `median` names.
pub(in crate::input) fn percent_of(key: &str) -> Option<f64> {
    let digits = if key == "median" { "50" } else { key.strip_prefix(['p', 'P'])? };
    let digits = match digits.split_at_checked(2) {
        Some((whole, rest)) if whole.starts_with('9') && !digits.contains(['.', '_']) => {
            format!("{whole}.{rest}")
        }
        _ => digits.replace('_', "."),
    };
    digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'))
}

/// The unit of a file's numbers.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::input) struct Units {
    pub unit: Option<TimeUnit>,
    /// Whether the file names no unit but some of its numbers have one. All must then.
    pub is_implied: bool,
}

impl Units {
    /// A `time_unit` at fault is taken for seconds, so that it brings no more faults.
    pub fn of(tree: &Value) -> Self {
        let Some(value) = tree.get(KEY) else { return Self::default() };
        let named = match &value.kind {
            Kind::Text(name) => name.parse().ok(),
            _ => None,
        };
        Self { unit: Some(named.unwrap_or_default()), is_implied: value.place == IMPLIED }
    }
}

/// Notes in the tree that it is in seconds, if it names no unit and a time or a rate has one. So
/// the unit stays when settings replace those numbers.
pub(super) fn imply(mut tree: Value) -> Value {
    if tree.get(KEY).is_none()
        && has_units(&tree, &mut Vec::new(), false)
        && let Kind::Table(entries) = &mut tree.kind
    {
        let seconds = Value { kind: Kind::Text("s".into()), place: IMPLIED };
        Arc::make_mut(entries).push((KEY.into(), seconds));
    }
    tree
}

fn has_units<'a>(value: &'a Value, keys: &mut Vec<&'a str>, in_law: bool) -> bool {
    let in_law = in_law || value.is_law();
    let mut below = |key: &'a str, inner: &'a Value| {
        keys.push(key);
        let found = has_units(inner, keys, in_law);
        keys.pop();
        found
    };
    match &value.kind {
        Kind::Table(entries) => entries.iter().any(|(key, inner)| below(key, inner)),
        Kind::List(items) => items.iter().any(|item| below("0", item)),
        Kind::Text(text) => {
            Measure::of(keys, in_law).has_time() && text.parse().is_ok_and(Quantity::is_timed)
        }
        Kind::Number(_) | Kind::Flag(_) => false,
    }
}
