//! Units of time.

use crate::{Error, Fault};
use std::fmt;
use std::str::FromStr;

/// A unit of time. It parses from names such as `ms`, `s`, `min` and `hours`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum TimeUnit {
    /// `ns`.
    Nanoseconds,
    /// `us`.
    Microseconds,
    /// `ms`.
    Milliseconds,
    /// `s`.
    #[default]
    Seconds,
    /// `min`.
    Minutes,
    /// `h`.
    Hours,
    /// `d`.
    Days,
}

/// Each unit's length in nanoseconds and its names, the full one first.
const UNITS: [(TimeUnit, f64, &[&str]); 7] = [
    (TimeUnit::Nanoseconds, 1.0, &["nanoseconds", "nanosecond", "ns", "nsec", "nanos"]),
    (
        TimeUnit::Microseconds,
        1e3,
        &["microseconds", "microsecond", "us", "\u{b5}s", "\u{3bc}s", "usec", "micros"],
    ),
    (TimeUnit::Milliseconds, 1e6, &["milliseconds", "millisecond", "ms", "msec", "millis"]),
    (TimeUnit::Seconds, 1e9, &["seconds", "second", "s", "sec", "secs"]),
    (TimeUnit::Minutes, 6e10, &["minutes", "minute", "min", "mins", "m"]),
    (TimeUnit::Hours, 3.6e12, &["hours", "hour", "h", "hr", "hrs"]),
    (TimeUnit::Days, 8.64e13, &["days", "day", "d"]),
];

impl TimeUnit {
    /// The short name, such as `ms`.
    pub fn symbol(self) -> &'static str {
        UNITS[self as usize].2[2]
    }

    /// How many of `other` make one of this unit.
    pub(crate) fn in_units_of(self, other: Self) -> f64 {
        UNITS[self as usize].1 / UNITS[other as usize].1
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let is_it = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
        UNITS.iter().find(|(_, _, names)| is_it(names)).map(|&(unit, ..)| unit)
    }

    /// The unit in which `number`, counted from 1970, falls between 1989 and 2100.
    pub(crate) fn of_epoch(number: f64) -> Option<Self> {
        [Self::Seconds, Self::Milliseconds, Self::Microseconds, Self::Nanoseconds]
            .into_iter()
            .find(|unit| (6e8..4.1e9).contains(&(number * unit.in_units_of(Self::Seconds))))
    }
}

impl FromStr for TimeUnit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::named(name.trim()).ok_or_else(|| {
            let fault = Fault::new(format!("`{}` is not a unit of time", name.escape_debug()));
            fault.help("use ns, us, ms, s, min, h or d").into()
        })
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(UNITS[*self as usize].2[0])
    }
}
