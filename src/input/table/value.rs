//! What a cell holds.

use super::calendar::Calendar;
use super::clock::{Clock, Fields, clock, start_of_interval};
use super::number::{self, Decimal, Precise};
use super::span;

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
    /// Seconds east of UTC, if it says.
    pub offset: Option<i32>,
    pub fields: Fields,
}

impl Value {
    pub fn new(kind: Kind, amount: Precise) -> Self {
        Self { kind, amount, offset: None, fields: Fields::Three }
    }

    /// Reads a cell. An interval stands for its start.
    pub(super) fn parse(text: &str, decimal: Decimal, calendar: &Calendar) -> Option<Self> {
        match number::parse(text, decimal) {
            Some(amount) => Some(Self::new(Kind::Number, amount)),
            None => Self::time(start_of_interval(text).unwrap_or(text), decimal, calendar),
        }
    }

    /// Reads anything but a bare number.
    pub(super) fn time(text: &str, decimal: Decimal, calendar: &Calendar) -> Option<Self> {
        if let Some(dated) = Self::dated(text, calendar) {
            Some(dated)
        } else if text.contains(':') {
            let time = clock(text.as_bytes()).or_else(|| span::days_and_clock(text))?;
            let Clock { seconds: amount, offset, fields } = time;
            Some(Self { kind: Kind::Clock, amount, offset, fields })
        } else {
            Some(Self::new(Kind::Span, Precise::new(0, span::seconds(text, decimal)?)))
        }
    }

    pub(super) fn dated(text: &str, calendar: &Calendar) -> Option<Self> {
        Some(match calendar.parse(text)? {
            (amount, Some(Clock { offset, fields, .. })) => {
                Self { kind: Kind::Instant, amount, offset, fields }
            }
            (amount, None) => Self::new(Kind::Date, amount),
        })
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
pub(crate) fn is_missing(text: &str) -> bool {
    const MARKS: [&str; 11] =
        ["", "-", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n", "unknown"];
    text.len() <= 7 && MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(text))
}
