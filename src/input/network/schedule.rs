//! The steps of a `schedule`.

use super::fields::{Fields, all};
use super::tree::Kind;

/// Each step's time, and what `read` gives at its `key`. There are none if any is at fault.
pub(super) fn steps<T>(
    fields: &mut Fields<'_, '_>,
    key: &'static str,
    example: &str,
    read: fn(&mut Fields<'_, '_>, &str) -> Option<T>,
) -> Vec<(f64, T)> {
    let Some(value) = fields.get("schedule") else { return Vec::new() };
    let Kind::List(steps) = &value.kind else {
        let help = format!("write {example}");
        return fields.mismatch(&["schedule"], value, "a list of steps", &help).unwrap_or_default();
    };
    let steps = steps.iter().enumerate().map(|(index, step)| {
        let index = index.to_string();
        let mut step = fields.enter(&["schedule", &index], step, example)?;
        step.allow("a step of a schedule", &["from", key]);
        step.number("from").zip(read(&mut step, key))
    });
    all(steps).unwrap_or_default()
}
