//! A number with its unit.

use super::TimeUnit;
use crate::digits::rounded;
use crate::{Error, Fault, Result};
use std::str::FromStr;

/// A number as it was written, with or without a unit.
///
/// ```
/// use queuenet::units::{Quantity, TimeUnit};
///
/// let in_minutes = Some(TimeUnit::Minutes);
/// assert_eq!("1h30min".parse::<Quantity>()?.time(in_minutes)?, 90.0);
/// assert_eq!("08:30".parse::<Quantity>()?.instant(in_minutes)?, 510.0);
/// assert_eq!("2/s".parse::<Quantity>()?.rate(in_minutes)?, 120.0);
/// assert_eq!("80%".parse::<Quantity>()?.share()?, 0.8);
/// # Ok::<(), queuenet::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Quantity {
    /// A bare number.
    Number(f64),
    /// A duration in seconds, from `4ms` or `1h30min`.
    Time(f64),
    /// Events in a second, from `100/s` or `45/30min`.
    Rate(f64),
    /// A share of 1, from `80%`.
    Share(f64),
    /// Seconds since midnight, from `08:30` or `08:30:15`. The hours may pass 24.
    Clock(f64),
}

/// Converting between units rounds in the last digit, and `0.1min` should be exactly 6 s.
const EXACT_DIGITS: usize = 15;

impl Quantity {
    /// A duration in `unit`, which is the model's. A bare number is in that unit already.
    pub fn time(self, unit: Option<TimeUnit>) -> Result<f64> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Time(seconds) => Ok(rounded(seconds / seconds_in(unit)?, EXACT_DIGITS)),
            // Nobody can tell whether `3:20` is in hours or in minutes.
            _ => Err(self.is_not("a duration", "`4ms`, `3min20s` or `1.5h`")),
        }
    }

    /// A point in time in `unit`: a time of day, or a duration since time 0.
    pub fn instant(self, unit: Option<TimeUnit>) -> Result<f64> {
        match self {
            Self::Clock(seconds) => Self::Time(seconds).time(unit),
            Self::Number(_) | Self::Time(_) => self.time(unit),
            _ => Err(self.is_not("a point in time", "`08:30` or `90min`")),
        }
    }

    /// Events in one `unit`.
    pub fn rate(self, unit: Option<TimeUnit>) -> Result<f64> {
        match self {
            Self::Number(number) => Ok(number),
            Self::Rate(per_second) => Ok(rounded(per_second * seconds_in(unit)?, EXACT_DIGITS)),
            _ => Err(self.is_not("a rate", "`100/s` or `1200/min`")),
        }
    }

    /// A share of 1, or a factor.
    pub fn share(self) -> Result<f64> {
        match self {
            Self::Number(share) | Self::Share(share) => Ok(share),
            _ => Err(self.is_not("a share", "`0.8` or `80%`")),
        }
    }

    /// Whether it has a unit of time.
    pub fn is_timed(self) -> bool {
        !matches!(self, Self::Number(_) | Self::Share(_))
    }

    fn is_not(self, wanted: &str, examples: &str) -> Error {
        let found = match self {
            Self::Number(_) => "a number",
            Self::Time(_) => "a duration",
            Self::Rate(_) => "a rate",
            Self::Share(_) => "a percentage",
            Self::Clock(_) => "a time of day",
        };
        let fault = Fault::new(format!("{found} stands where {wanted} belongs"));
        fault.help(format!("write it as {examples}")).into()
    }
}

fn seconds_in(unit: Option<TimeUnit>) -> Result<f64> {
    unit.map(|unit| unit.in_units_of(TimeUnit::Seconds)).ok_or_else(|| {
        let help = "give a bare number, or say what the model's numbers are in with a first \
                    line such as `time_unit = \"s\"`";
        Fault::new("a unit is given, but the model has no unit of time").help(help).into()
    })
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        parse(text).ok_or_else(|| {
            let help = if text.contains(',') {
                "write a decimal point, and no mark between thousands: `1200.5`"
            } else {
                "write a number, with a unit if you like: `4ms`, `1h30min`, `100/s`, `80%`, \
                 `08:30`; the units are ns, us, ms, s, min, h and d"
            };
            Fault::new(format!("cannot read `{}` as a number", text.escape_debug()))
                .help(help)
                .into()
        })
    }
}

fn parse(text: &str) -> Option<Quantity> {
    if let Ok(number) = text.parse() {
        return Some(Quantity::Number(number));
    }
    if let Some(percent) = text.strip_suffix('%') {
        let percent: f64 = percent.trim_end().parse().ok()?;
        return Some(Quantity::Share(rounded(percent / 100.0, EXACT_DIGITS)));
    }
    if let Some((count, period)) = text.split_once('/').or_else(|| text.split_once(" per ")) {
        let period = period.trim();
        let period =
            unit_seconds(period).or_else(|| duration(period)).filter(|&span| span > 0.0)?;
        return Some(Quantity::Rate(count.trim().parse::<f64>().ok()? / period));
    }
    if text.contains(':') {
        clock(text).map(Quantity::Clock)
    } else {
        duration(text).map(Quantity::Time)
    }
}

/// A capital `M` is as often a million or a month as a minute.
fn unit_seconds(name: &str) -> Option<f64> {
    TimeUnit::named(name).filter(|_| name != "M").map(|unit| unit.in_units_of(TimeUnit::Seconds))
}

/// The seconds in `1h 30min`. Each unit is smaller than the one before.
fn duration(text: &str) -> Option<f64> {
    let (sign, mut rest) = text.strip_prefix('-').map_or((1.0, text), |rest| (-1.0, rest));
    let (mut seconds, mut last_unit) = (0.0, f64::INFINITY);
    loop {
        // No unit begins with an `e`, so that is an exponent.
        let end = rest.find(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E'))?;
        let (amount, after) = rest.split_at(end);
        let (name, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let amount =
            amount.trim().parse::<f64>().ok().filter(|amount| amount.is_sign_positive())?;
        last_unit = unit_seconds(name).filter(|&unit| unit < last_unit)?;
        seconds += amount * last_unit;
        rest = after.trim_start();
        if rest.is_empty() {
            return Some(sign * seconds);
        }
    }
}

/// The seconds in `HH:MM` or `HH:MM:SS`.
fn clock(text: &str) -> Option<f64> {
    let sixtieths = |text: &str| {
        let two_digits =
            text.split('.').next()?.bytes().map(|byte| byte.is_ascii_digit()).eq([true; 2]);
        text.parse::<f64>().ok().filter(|&number| two_digits && number < 60.0)
    };
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let minutes = sixtieths(minutes).filter(|_| !minutes.contains('.'))?;
    Some(3600.0 * f64::from(hours.parse::<u32>().ok()?) + 60.0 * minutes + sixtieths(seconds)?)
}
