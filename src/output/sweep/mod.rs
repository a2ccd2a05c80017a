//! A sweep as a table with a plot, as JSON, as tidy CSV, or as SVG.
//!
//! Every function takes the results to show. If there are none, it picks the usual ones.

mod data;
mod plots;
mod table;

use super::plot::svg_file;
use super::{Format, layout};
use crate::Error;
use crate::results::{Figure, ResultPath, Results};
use crate::study::sweep::{Point, Sweep};

/// The sweep as text. Only the JSON holds the warnings.
pub fn render(sweep: &Sweep, shown: &[ResultPath], format: Format) -> String {
    match format {
        Format::Table => table::render(sweep, shown),
        Format::Json => layout::json(&data::json(sweep, shown)),
        Format::Csv => data::csv(sweep, shown),
    }
}

/// An SVG file of curves, or of heat maps for two inputs.
pub fn svg(sweep: &Sweep, shown: &[ResultPath]) -> String {
    svg_file(&plots::drawings(sweep, &or_usual(sweep, shown)))
}

/// Each warning once, with the points that it is about.
pub fn warnings(sweep: &Sweep) -> Vec<String> {
    let line =
        |(warning, points): (_, Vec<&Point>)| format!("{}: {warning}", places(sweep, &points));
    sweep.warnings().into_iter().map(line).collect()
}

/// Such as `at load=1.2 and 3 more points`.
fn places(sweep: &Sweep, points: &[&Point]) -> String {
    let settings = sweep.inputs.iter().zip(&points[0].values);
    let first: Vec<_> =
        settings.map(|(input, &at)| format!("{}={}", input.name(), value(at))).collect();
    match points.len() {
        1 => format!("at {}", first.join(", ")),
        all if all == sweep.points.len() => "at every point".to_owned(),
        2 => format!("at {} and 1 more point", first.join(", ")),
        count => format!("at {} and {} more points", first.join(", "), count - 1),
    }
}

/// The end-to-end times, the loss if there is any, and the service levels if they were asked for.
fn or_usual(sweep: &Sweep, shown: &[ResultPath]) -> Vec<ResultPath> {
    if !shown.is_empty() {
        return shown.to_vec();
    }
    let measures = &sweep.options.measures;
    let percentiles = measures.percentiles().iter().map(|&p| Figure::ResponseTimePercentile(p));
    let figures =
        [Figure::MeanResponseTime].into_iter().chain(percentiles).chain([Figure::LossProbability]);
    let of_network = figures.map(|figure| ResultPath { node: None, figure });
    let figure = Figure::WaitOverProbability;
    let waits = sweep.nodes.iter().map(|name| ResultPath { node: Some(name.clone()), figure });
    let occurs = |path: &ResultPath| {
        path.figure == Figure::MeanResponseTime
            || sweep.points.iter().any(|point| read(point, path).is_some_and(|value| value > 0.0))
    };
    of_network.chain(waits.filter(|_| measures.wait_over.is_some())).filter(occurs).collect()
}

fn read(point: &Point, path: &ResultPath) -> Option<f64> {
    point.outcome.as_ref().ok()?.get(path)
}

fn cell(path: &ResultPath, value: Option<f64>) -> String {
    value
        .map_or(layout::ABSENT.to_owned(), |value| layout::quantity(path.figure.dimension(), value))
}

/// A word for how an analysis ended.
pub(super) fn status(outcome: &Result<Results, Error>) -> &'static str {
    match outcome {
        Ok(_) => "ok",
        Err(Error::Unstable(_)) => "unstable",
        Err(Error::Invalid(_)) => "invalid",
        Err(Error::NoConvergence(_)) => "no_convergence",
        Err(Error::Limit(_)) => "limit",
        Err(Error::Unsupported(_)) => "unsupported",
    }
}

/// Why there is no answer, in one line.
pub(super) fn reason(error: &Error) -> String {
    let faults = error.faults();
    let first = faults.first().map(|fault| fault.message.clone()).unwrap_or_default();
    match faults.len() {
        0 | 1 => first,
        count => format!("{first} (and {} more)", count - 1),
    }
}

/// An input's value to six significant digits, without trailing zeros.
pub(super) fn value(value: f64) -> String {
    if value.is_finite() { crate::digits::brief(value) } else { "infinite".to_owned() }
}

/// An input's value in JSON: a whole number without its point, and no limit as `"infinite"`.
pub(super) fn json_value(value: f64) -> serde_json::Value {
    match value.abs() {
        f64::INFINITY => "infinite".into(),
        ..1e15 if value.fract() == 0.0 => (value as i64).into(),
        _ => value.into(),
    }
}
