//! What the outputs of a sweep and of a search say about one point.

use crate::Error;
use crate::results::Results;

/// A word for how an analysis ended.
pub(super) fn status(outcome: &Result<Results, Error>) -> String {
    outcome.as_ref().map_or_else(|error| error.code().replace('-', "_"), |_| "ok".to_owned())
}

/// The same for people.
pub(super) fn failure(error: &Error) -> String {
    error.code().replace('-', " ")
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
