//! The ways to say how variable a law is: `scv`, `cv`, `std_dev` or percentiles.

use super::fields::{Fields, all};
use super::tree::Kind;
use super::units::percent_of;
use crate::law::{Distribution, Statistic, check};
use crate::{Fault, Result};

pub(super) const MEAN_AND_SPREAD: &[&str] = &["mean", "scv", "cv", "std_dev"];
/// Other percentiles than these may be given too.
pub(super) const STATISTICS: &[&str] = &["mean", "scv", "cv", "std_dev", "p50", "p90", "p99"];

pub(super) fn mean_and_scv(
    law: &mut Fields<'_, '_>,
    make: impl FnOnce(f64, f64) -> Result<Distribution>,
) -> Option<Distribution> {
    let mean = law.read_or("mean", Fields::number, f64::NAN);
    let scv = law.read_or("scv", |law, _| scv(law), f64::NAN);
    law.keep(make(mean, scv))
}

/// The SCV, from whichever key gives it.
fn scv(law: &mut Fields<'_, '_>) -> Option<f64> {
    let given: Vec<&str> =
        MEAN_AND_SPREAD[1..].iter().copied().filter(|key| law.has(key)).collect();
    match given[..] {
        [] => {
            let help = "add `scv = …`, the variance over the squared mean, or `std_dev` or `cv`";
            law.require("scv", help).and(None)
        }
        ["scv"] => law.number("scv"),
        [key] => {
            let spread = law.number(key)?;
            law.keep(check::not_negative(key, spread))?;
            let mean = if key == "cv" { 1.0 } else { law.peek_number("mean")? };
            Some((spread / mean).powi(2)).filter(|_| mean > 0.0)
        }
        [first, second, ..] => {
            let fault = Fault::new(format!("the law has both `{first}` and `{second}`"));
            law.report(
                fault.help("keep one: `cv` is `std_dev` over the mean, and `scv` its square"),
            );
            None
        }
    }
}

/// A law of two parameters, from its mean and spread or from any two statistics.
pub(super) fn any_two(
    law: &mut Fields<'_, '_>,
    by_moments: fn(f64, f64) -> Result<Distribution>,
    by_statistics: fn([Statistic; 2]) -> Result<Distribution>,
) -> Option<Distribution> {
    if law.entries().iter().all(|(key, _)| percent_of(key).is_none()) {
        return mean_and_scv(law, by_moments);
    }
    let mut given = statistics(law)?;
    if law.has("scv") || law.has("cv") {
        given.push(Statistic::Scv(scv(law)?));
    }
    let (what, help) = match given[..] {
        _ if law.has("std_dev") => (
            "`std_dev` beside a percentile".into(),
            "give `std_dev` with `mean` alone, or use `cv`",
        ),
        [first, second] => return law.keep(by_statistics([first, second])),
        [_] => ("only one percentile".into(), "add `mean`, `cv` or a second percentile"),
        _ => (
            format!("{} figures, and takes two", given.len()),
            "keep two, or use `type = \"percentiles\"`",
        ),
    };
    law.report(Fault::new(format!("the law has {what}")).help(help));
    None
}

pub(super) fn percentiles(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let given = statistics(law)?;
    law.keep(Distribution::percentiles(&given))
}

/// The percentiles, and the mean if there is one.
fn statistics(law: &mut Fields<'_, '_>) -> Option<Vec<Statistic>> {
    let mut given = Vec::new();
    for (key, value) in law.entries() {
        let percentile = |percent, time| Statistic::Percentile { percent, time };
        match (percent_of(key), &value.kind) {
            // TOML reads a bare `p99.9` as the key 9 in a table `p99`.
            (Some(_), Kind::Table(entries)) => given.extend(entries.iter().map(|(rest, time)| {
                let percent = percent_of(&format!("{key}.{rest}")).unwrap_or(f64::NAN);
                law.as_number(&[key, rest], time).map(|time| percentile(percent, time))
            })),
            (Some(percent), _) => given.push(law.number(key).map(|time| percentile(percent, time))),
            (None, _) if key == "mean" => given.push(law.number(key).map(Statistic::Mean)),
            (None, _) => {}
        }
    }
    all(given.into_iter())
}
