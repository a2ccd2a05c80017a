//! What a cell holds.

use super::TimeUnit;
use super::date::{Calendar, clock};
use super::number::{self, Decimal, Precise};

/// How a time is written. All but `Number` are in seconds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A bare number.
    Number,
    /// A number with a unit, such as `12 ms`.
    Span,
    /// Hours, minutes and seconds: a time of day or a duration.
    Clock,
    /// A date alone, counted from 1970.
    Date,
    /// A date and a time of day, counted from 1970.
    Instant,
}

impl Kind {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Span => "a number with a unit",
            Self::Clock => "a clock time",
            Self::Date => "a date",
            Self::Instant => "a date and time",
        }
    }

    /// Whether both count from the same zero in the same unit. Spreadsheets drop a midnight.
    pub fn agrees_with(self, other: Self) -> bool {
        use Kind::{Date, Instant};
        self == other || matches!((self, other), (Date, Instant) | (Instant, Date))
    }
}

/// A number or a time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Value {
    pub kind: Kind,
    pub amount: Precise,
}

impl Value {
    pub(super) fn parse(text: &str, decimal: Decimal, calendar: &Calendar) -> Option<Self> {
        let (kind, amount) = if let Some(amount) = number::parse(text, decimal) {
            (Kind::Number, amount)
        } else if let Some((amount, timed)) = calendar.parse(text) {
            (if timed { Kind::Instant } else { Kind::Date }, amount)
        } else if text.contains(':') {
            (Kind::Clock, clock(text.as_bytes())?)
        } else {
            let digits = text.trim_end_matches(char::is_alphabetic);
            let unit = TimeUnit::named(&text[digits.len()..])?;
            let count = number::parse(digits.trim_end(), decimal)?.get();
            (Kind::Span, Precise::new(0, count * unit.in_units_of(TimeUnit::Seconds)))
        };
        Some(Self { kind, amount })
    }

    /// Reads `text` with nothing known about its table.
    pub fn alone(text: &str) -> Option<Self> {
        Self::parse(text, Decimal::Point, &Calendar::default())
    }

    pub(super) fn kind_of(text: &str) -> Option<Kind> {
        Self::alone(text).map(|value| value.kind)
    }
}

/// Whether `text` is one of the usual ways to leave a cell without a value.
pub(super) fn is_missing(text: &str) -> bool {
    const MARKS: [&str; 10] = ["", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"];
    text.len() <= 4 && MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}
