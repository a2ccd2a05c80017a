//! Analysis beside a simulation or a log.

mod csv;
mod json;
mod table;

use super::Format;
use super::layout::{self, ABSENT, number, significant};
use crate::results::{Dimension, Figure, Part, Scope};
use crate::study::compare::{Comparison, InputCheck, Miss, Place, Reference, Verdict};

/// `comparison` as text. JSON and CSV hold every figure. The table holds the main ones and those
/// in `also`. Only the JSON holds the warnings.
pub fn render(comparison: &Comparison, also: &[Figure], format: Format) -> String {
    match format {
        Format::Table => table::render(comparison, also),
        Format::Json => layout::json(&json::to_json(comparison)),
        Format::Csv => csv::render(comparison),
    }
}

/// A sentence that says what `miss` is.
pub fn describe_miss(miss: &Miss) -> String {
    let place = describe_place(miss.place);
    let size =
        miss.gap.error.map_or("a measured 0".into(), |error| format!("by {}", signed(error)));
    let verb = if miss.gap.error.is_some() { "is off" } else { "is off against" };
    format!("{}: the {} {place} {verb} {size}", miss.method, miss.figure.name())
}

/// Such as `end to end`, or ``at `db` for class `checkout` ``.
pub fn describe_place(place: &Place) -> String {
    let Scope { part, class } = &place.scope;
    let mut text = match part {
        Part::Network => "end to end".to_owned(),
        _ => format!("at `{}`", part.name().unwrap_or_default()),
    };
    text.extend(class.iter().map(|class| format!(" for class `{class}`")));
    text
}

/// Half the width of an interval, in per cent for a share.
pub(crate) fn interval(dimension: Dimension, half_width: Option<f64>) -> String {
    let (scale, sign) = if dimension == Dimension::Share { (100.0, "%") } else { (1.0, "") };
    half_width
        .map_or(ABSENT.to_owned(), |width| format!("±{}{sign}", significant(scale * width, 2)))
}

/// A sentence on the inputs that a log was checked for, or `None` if there is no log.
pub fn describe_inputs(comparison: &Comparison) -> Option<String> {
    let Reference::Log { .. } = comparison.reference else { return None };
    Some(match comparison.worst_input() {
        Some(InputCheck { input, model, measured, .. }) => format!(
            "The input that differs most is the {input}: {} in the model, {} in the log.",
            number(*model),
            number(*measured)
        ),
        None if comparison.inputs.iter().all(|check| check.half_width.is_none()) => {
            "The log is too short to judge the inputs.".to_owned()
        }
        None => {
            "No input is off: each agrees with the log, within noise or a few percent.".to_owned()
        }
    })
}

/// A relative error as a percentage with its sign.
pub(crate) fn signed(error: f64) -> String {
    match 100.0 * error {
        percent if percent.abs() < 0.05 => "0.0%".to_owned(),
        percent if percent.abs() < 1e4 => format!("{percent:+.1}%"),
        percent => format!("+{}%", significant(percent, 2)),
    }
}

/// The word for `verdict` in every format.
pub(crate) fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Noise => "noise",
        Verdict::Borderline => "borderline",
        Verdict::Real => "real",
        Verdict::Unknown => "unknown",
    }
}

/// The model's value of an input, relative to the log's.
fn input_error(check: &InputCheck) -> Option<f64> {
    // An SCV that is 0 but for rounding is no base for a relative error.
    (check.half_width.unwrap_or(0.0) < check.measured
        && check.measured > 1e-12 * (1.0 + check.model))
        .then(|| check.model / check.measured - 1.0)
}
