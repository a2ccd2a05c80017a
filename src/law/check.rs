//! Checks of single numbers and lists. Each fault's path is the key that it is about.

use crate::diagnostic::Faults;
use crate::digits::brief;
use crate::{Error, Fault, Result};
use std::ops::RangeInclusive;

/// The most phases that a law may have.
pub(crate) const MAX_PHASES: usize = 1000;

/// The times and rates whose low powers, and the ratios of those, fit in an `f64`.
const MAGNITUDES: RangeInclusive<f64> = 1e-30..=1e30;

const SCVS: RangeInclusive<f64> = 1e-9..=1e9;

/// How far from 1 a list of rounded probabilities may add up.
const ROUNDING: f64 = 1e-3;

pub(crate) fn fault(key: &str, message: String, help: impl Into<String>) -> Fault {
    Fault::new(message).help(help).under(&[key])
}

/// Fails with the faults of all `checks`.
pub(super) fn all(checks: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    let mut faults = Faults::default();
    for check in checks {
        faults.keep(check);
    }
    faults.finish()
}

/// A time or a rate.
pub(crate) fn positive(key: &str, value: f64) -> Result<()> {
    if !(value > 0.0 && value.is_finite()) {
        let message = format!("`{key}` cannot be {}", brief(value));
        return Err(fault(key, message, "give a finite number above 0").into());
    }
    within(key, value, MAGNITUDES, "choose another unit of time")
}

/// A time or a rate that may be 0.
pub(crate) fn not_negative(key: &str, value: f64) -> Result<()> {
    if !(value >= 0.0 && value.is_finite()) {
        let message = format!("`{key}` cannot be {}", brief(value));
        return Err(fault(key, message, "give a finite number, 0 or more").into());
    }
    within(key, value, 0.0..=*MAGNITUDES.end(), "choose another unit of time")
}

/// The SCV of a law that is not constant.
pub(super) fn scv(value: f64) -> Result<()> {
    if !(value > 0.0 && value.is_finite()) {
        let help = "give the variance over the squared mean, a number above 0; for a constant \
                    time use `type = \"deterministic\"`";
        return Err(fault("scv", format!("`scv` cannot be {}", brief(value)), help).into());
    }
    within("scv", value, SCVS, "it is the variance over the squared mean, and has no unit")
}

fn within(key: &str, value: f64, limits: RangeInclusive<f64>, help: &str) -> Result<()> {
    if limits.contains(&value) {
        return Ok(());
    }
    let [value, low, high] = [value, *limits.start(), *limits.end()].map(brief);
    let message = format!("`{key}` is {value}, outside the limits of {low} to {high}");
    Err(Error::Limit(fault(key, message, help)))
}

pub(super) fn phases(key: &str, count: usize) -> Result<()> {
    match count {
        0 => Err(fault(key, format!("`{key}` gives no phase"), "give at least one").into()),
        1..=MAX_PHASES => Ok(()),
        _ => {
            let message = format!("{count} phases pass the limit of {MAX_PHASES}");
            let help = "use fewer, or a `gamma` or `deterministic` law";
            Err(Error::Limit(fault(key, message, help)))
        }
    }
}

pub(super) fn at_most(key: &str, count: usize, most: usize) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    let message = format!("{count} entries pass the limit of {most}");
    Err(Error::Limit(fault(key, message, "give fewer, or a file of them as a `trace`")))
}

/// Runs `check` on each of `values`, and points its faults at the entry.
pub(super) fn each(key: &str, values: &[f64], check: fn(&str, f64) -> Result<()>) -> Result<()> {
    all(values.iter().enumerate().map(|(index, &value)| {
        check(key, value).map_err(|error| {
            error.map_faults(|mut fault| {
                fault.message.insert_str(0, "an entry of ");
                fault.path.push(index.to_string());
                fault
            })
        })
    }))
}

pub(super) fn length(key: &str, found: usize, wanted: usize, why: &str) -> Result<()> {
    if found == wanted {
        return Ok(());
    }
    let message = format!("`{key}` has length {found}, not {wanted}");
    Err(fault(key, message, format!("give {why}")).into())
}

pub(super) fn probability(key: &str, value: f64) -> Result<()> {
    if (0.0..=1.0).contains(&value) {
        return Ok(());
    }
    let message = format!("`{key}` cannot be {}", brief(value));
    Err(fault(key, message, "give a probability, from 0 to 1").into())
}

/// Probabilities that add up to 1, but for rounding.
pub(super) fn shares(key: &str, values: &[f64]) -> Result<()> {
    each(key, values, probability)?;
    let sum: f64 = values.iter().sum();
    if (sum - 1.0).abs() <= ROUNDING * (1.0 + 1e-9) {
        return Ok(());
    }
    let message = format!("`{key}` adds up to {}", brief(sum));
    Err(fault(key, message, "make the probabilities add up to 1").into())
}
