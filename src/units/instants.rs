//! Lists and ranges of points in time.

use super::quantity::Quantity;
use super::time_unit::TimeUnit;
use crate::digits::rounded;
use crate::{Error, Fault, Result};

/// A range without a step is cut into at most this many: the hours of a day.
const PIECES: f64 = 24.0;
/// The steps in seconds that a clock suggests. Beyond them, and without a unit, steps are decimal.
const CLOCK_STEPS: [f64; 14] = [
    5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0, 10800.0,
    21600.0,
];
const MAX_POINTS: f64 = 1e6;
/// Drops what binary rounding adds to a multiple of the step.
const DIGITS: usize = 14;

/// The points in time that `texts` name, in `unit`. Each is a point, a range such as `0..60` with
/// both its ends and a round step, or a range with its own step.
///
/// ```
/// use queuenet::units::{TimeUnit, instants};
///
/// let times = instants(&["90s", "08:00..09:00/30min"], Some(TimeUnit::Minutes))?;
/// assert_eq!(times, [1.5, 480.0, 510.0, 540.0]);
/// # Ok::<(), queuenet::Error>(())
/// ```
pub fn instants(texts: &[impl AsRef<str>], unit: Option<TimeUnit>) -> Result<Vec<f64>> {
    // A bare `inf` is left to the caller, who knows what to advise.
    let instant =
        |text: &str| text.trim().parse().or_else(|_| text.parse::<Quantity>()?.instant(unit));
    let mut times = Vec::new();
    for text in texts.iter().map(AsRef::as_ref) {
        let Some((from, rest)) = text.split_once("..") else {
            times.push(instant(text)?);
            continue;
        };
        let (to, step) = rest.split_once('/').map_or((rest, None), |(to, step)| (to, Some(step)));
        let refuse = |why: &str| {
            let help = "write it as `0..60`, `08:00..18:00` or `22:00..30:00/15min`";
            Fault::new(format!("the range `{text}` {why}")).help(help)
        };
        if from.trim().is_empty()
            || to.trim().is_empty()
            || to.starts_with('.')
            || to.contains("..")
        {
            return Err(refuse("needs two ends, with two dots between them").into());
        }
        let is_bare = [from, to].iter().all(|end| end.trim().parse::<f64>().is_ok());
        let (from, to): (f64, f64) = (instant(from)?, instant(to)?);
        if !(from <= to && (to - from).is_finite()) {
            return Err(refuse("does not rise to a finite time").into());
        }
        let step = match step {
            Some(step) => step.parse::<Quantity>()?.time(unit)?,
            None => round_step((to - from) / PIECES, unit.filter(|_| !is_bare)),
        };
        if from < to && step <= 0.0 {
            return Err(refuse("needs a step above 0").into());
        }
        let count = if from < to { rounded((to - from) / step, DIGITS - 2).ceil() } else { 0.0 };
        if count + times.len() as f64 > MAX_POINTS {
            return Err(Error::Limit(
                refuse("has over a million points").help("take a longer step"),
            ));
        }
        times.extend((0..count as usize).map(|at| rounded(from + at as f64 * step, DIGITS)));
        times.push(to);
    }
    Ok(times)
}

/// The least round step of `least` or more.
fn round_step(least: f64, unit: Option<TimeUnit>) -> f64 {
    let decimal = |least: f64| {
        let power = 10_f64.powf(least.log10().floor());
        [1.0, 2.0, 5.0]
            .into_iter()
            .map(|digit| digit * power)
            .find(|&step| step >= least)
            .unwrap_or(10.0 * power)
    };
    let Some(unit) = unit else { return decimal(least) };
    let (second, day) = (TimeUnit::Seconds.in_units_of(unit), TimeUnit::Days.in_units_of(unit));
    match CLOCK_STEPS.iter().find(|&&step| step >= rounded(least / second, DIGITS)) {
        _ if least <= 2.0 * second => decimal(least / second) * second,
        Some(step) => step * second,
        None => decimal(least / day) * day,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_has_both_ends_and_a_round_step() {
        let hours = Some(TimeUnit::Hours);
        let cases = [
            ("0..60", None, 13, 5.0, 60.0),
            ("0..1", None, 21, 0.05, 1.0),
            ("0..0.9/0.3", None, 4, 0.3, 0.9),
            ("1..10/4", None, 4, 5.0, 10.0),
            ("08:00..18:00", hours, 21, 8.5, 18.0),
            ("00:00..24:00", hours, 25, 1.0, 24.0),
            ("0..7d", hours, 15, 12.0, 168.0),
        ];
        for (text, unit, count, second, last) in cases {
            let times = instants(&[text], unit).unwrap();
            assert_eq!((times.len(), times[1], times[count - 1]), (count, second, last), "{text}");
        }
        assert_eq!(instants(&["3..3"], None), Ok(vec![3.0]));
    }

    #[test]
    fn a_wrong_range_is_refused() {
        for text in [
            "5..1",
            "0..",
            "..4",
            "0...4",
            "0..inf",
            "0..nan",
            "0..1/0",
            "0..1/1e-9",
            "08:00..09:00",
        ] {
            assert!(instants(&[text], None).is_err(), "{text}");
        }
    }
}
