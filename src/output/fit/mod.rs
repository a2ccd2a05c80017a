//! A fitted law as a line of a network file, and beside its data.

mod law;

pub use law::law;

use super::layout::{Table, number, optional};
use crate::fit::{Fit, LAGS, LOADS, Law, PERCENTS, Summary};

const SHOWN_LOADS: [f64; 6] = [0.3, 0.5, 0.7, 0.8, 0.9, 0.95];

/// The data beside the fit: first the times themselves, then the queues that they cause.
pub fn comparison(fit: &Fit) -> String {
    let (kind, against) = match fit.law {
        Law::Arrivals(_) => ("a MAP", "exponential service, and the error with other laws"),
        Law::Service(_) => ("a phase-type law", "Poisson arrivals and times drawn at random"),
    };
    format!(
        "Fitted {kind} of order {}.\n\n{}\nMean jobs at one server with {against}:\n{}",
        fit.order(),
        times(fit),
        queues(fit)
    )
}

/// The figures of a summary, with their names.
fn figures(fit: &Fit, summary: &Summary) -> Vec<(String, String)> {
    let percentiles = PERCENTS
        .iter()
        .zip(summary.percentiles)
        .map(|(percent, time)| (format!("p{percent}"), optional(time.map(|time| time * fit.mean))));
    let correlations = LAGS.iter().zip(summary.correlations).map(|(lag, value)| {
        let shown = value.map_or(optional(None), |value| format!("{:.3}", rounded(value, 1e3)));
        (format!("correlation at lag {lag}"), shown)
    });
    let moments = [("mean".into(), number(fit.mean)), ("SCV".into(), number(summary.scv))];
    moments.into_iter().chain(percentiles).chain(correlations).collect()
}

fn times(fit: &Fit) -> String {
    let subject = if matches!(fit.law, Law::Arrivals(_)) { "gap" } else { "service time" };
    let mut table = Table::new([subject, "data", "fit"]);
    let pairs = figures(fit, &fit.data).into_iter().zip(figures(fit, &fit.fitted));
    pairs.for_each(|((name, data), (_, fitted))| table.row([name, data, fitted]));
    table.render()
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
