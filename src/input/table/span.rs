//! Lengths of time with their units.

use super::clock::{Clock, DAY, Fields, clock};
use super::number::{self, Decimal, Precise};
use crate::units::TimeUnit;

/// The seconds in `12 ms`, `6m 42s`, `1h2m3.5s` or ISO 8601's `PT2M8S`.
pub(super) fn seconds(text: &str, decimal: Decimal) -> Option<f64> {
    if let Some(period) = text.strip_prefix('P') {
        // Before the `T`, an `M` is a month, which has no one length.
        let (days, time) = period.split_once('T').unwrap_or((period, ""));
        return (!days.contains('M')).then(|| terms(&format!("{days}{time}"), decimal))?;
    }
    match text.strip_prefix('-') {
        Some(size) => Some(-terms(size, decimal)?),
        None => terms(text, decimal),
    }
}

/// Each unit is smaller than the one before.
fn terms(mut rest: &str, decimal: Decimal) -> Option<f64> {
    let (mut seconds, mut last_unit) = (0.0, f64::INFINITY);
    loop {
        // No unit begins with an `e`, so that is an exponent.
        let (amount, after) =
            rest.split_at(rest.find(|c: char| c.is_alphabetic() && !"eE".contains(c))?);
        let (name, after) =
            after.split_at(after.find(|c: char| !c.is_alphabetic()).unwrap_or(after.len()));
        let amount = number::parse(amount.trim_end(), decimal)?.get();
        let unit = TimeUnit::named(name)?.in_units_of(TimeUnit::Seconds);
        last_unit = Some(unit).filter(|&unit| unit < last_unit && amount >= 0.0)?;
        seconds += amount * unit;
        rest = after.trim_start_matches([' ', ',']);
        if rest.is_empty() {
            return Some(seconds).filter(|seconds| seconds.is_finite());
        }
    }
}

/// Days and a clock time: Slurm's `1-02:03:04`, .NET's `1.02:03:04`, Python's `1 day, 2:03:04`.
pub(super) fn days_and_clock(text: &str) -> Option<Clock> {
    let (days, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit())?);
    let marks = ["-", ".", " days, ", " day, ", " days ", " day "];
    let time = clock(marks.iter().find_map(|mark| rest.strip_prefix(mark))?.as_bytes())?;
    let days = Precise::new(i64::from(days.parse::<u16>().ok()?) * DAY, 0.0);
    let is_plain = time.fields == Fields::Three && time.offset.is_none();
    is_plain.then(|| Clock { seconds: days.plus(time.seconds), ..time })
}
