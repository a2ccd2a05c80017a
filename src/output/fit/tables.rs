//! A fitted law beside its data.

use crate::fit::{Fit, LAGS, LOADS, Law, PERCENTS, Summary};
use crate::output::layout::{Style, Table, number, optional};
use crate::results::Dimension;
use crate::units::TimeUnit;

const SHOWN_LOADS: [f64; 6] = [0.3, 0.5, 0.7, 0.8, 0.9, 0.95];

/// One figure of the data and of the fit.
pub(super) struct Pair {
    /// Its key in JSON and CSV, and its name in a table.
    pub key: String,
    name: String,
    pub values: [Option<f64>; 2],
}

/// The figures of the data and of a fit, given their means. Percentiles are in the data's mean.
pub(super) fn pairs(means: [f64; 2], both: [&Summary; 2], unit: Option<TimeUnit>) -> Vec<Pair> {
    let time = |key: String, values| Pair {
        name: Style::new(unit).label(&key, Dimension::Time),
        key,
        values,
    };
    let scv = Pair { key: "scv".into(), name: "SCV".into(), values: both.map(|it| Some(it.scv)) };
    let percentiles = PERCENTS.iter().enumerate().map(|(at, percent)| {
        time(format!("p{percent}"), both.map(|it| Some(it.percentiles[at]? * means[0])))
    });
    let correlations = LAGS.iter().enumerate().map(|(at, lag)| Pair {
        key: format!("correlation_{lag}"),
        name: format!("correlation at lag {lag}"),
        values: both.map(|it| it.correlations[at]),
    });
    let known = correlations.filter(|pair| pair.values[1].is_some());
    [time("mean".into(), means.map(Some)), scv]
        .into_iter()
        .chain(percentiles)
        .chain(known)
        .collect()
}

pub(super) fn times(subject: &str, pairs: &[Pair]) -> String {
    let mut table = Table::new([subject, "data", "fit"]);
    for pair in pairs {
        let [data, fitted] = pair.values.map(|value| match value {
            Some(value) if pair.key.starts_with("correlation") => {
                format!("{:.3}", rounded(value, 1e3))
            }
            _ => optional(value),
        });
        table.row([&pair.name, &data, &fitted]);
    }
    table.render()
}

/// The data beside the fit: first the times themselves, then the queues that they cause.
pub fn comparison(fit: &Fit) -> String {
    let (kind, subject, against) = match fit.law {
        Law::Arrivals(_) => ("a MAP", "gap", "exponential service, and the error with other laws"),
        Law::Service(_) => {
            ("a phase-type law", "service time", "Poisson arrivals and times drawn at random")
        }
    };
    format!(
        "Fitted {kind} of order {}.\n\n{}\nMean jobs at one server with {against}:\n{}\
         These errors are on the data that was fitted; another day's log will differ by more.\n",
        fit.order(),
        times(subject, &pairs([fit.mean; 2], [&fit.data, &fit.fitted], fit.unit)),
        queues(fit)
    )
}

fn queues(fit: &Fit) -> String {
    let laws = &fit.checks.0;
    let others = laws[1..].iter().map(|(name, _)| *name);
    let mut table = Table::new(["load", "data", "fit", "error"].into_iter().chain(others));
    for (index, load) in LOADS.iter().enumerate().filter(|(_, load)| SHOWN_LOADS.contains(load)) {
        let main = laws[0].1[index];
        let errors = laws.iter().map(|(_, checks)| 100.0 * checks[index].error());
        let lengths = [load.to_string(), number(main.replayed), number(main.fitted)];
        table
            .row(lengths.into_iter().chain(errors.map(|it| format!("{:+.1}%", rounded(it, 10.0)))));
    }
    table.render()
}

/// `value` to the nearest 1 / `steps`, and never −0.
fn rounded(value: f64, steps: f64) -> f64 {
    (value * steps).round() / steps + 0.0
}
