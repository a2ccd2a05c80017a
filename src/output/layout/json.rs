//! What every JSON output has.

use crate::diagnostic::Warning;
use serde_json::{Value, json};

/// Indented JSON with a final line end. A number that is not finite is null.
pub(crate) fn json(value: &Value) -> String {
    format!("{value:#}\n")
}

/// Adds `warnings`, as texts, and `diagnostics`, the same with their codes and nodes.
pub(crate) fn add_warnings<'a>(
    object: &mut Value,
    warnings: impl IntoIterator<Item = &'a Warning>,
) {
    let (mut texts, mut diagnostics) = (Vec::new(), Vec::new());
    for warning in warnings {
        let mut diagnostic = json!({ "code": warning.code(), "message": warning.to_string() });
        if let Some(node) = warning.node() {
            diagnostic["node"] = node.into();
        }
        texts.push(warning.to_string());
        diagnostics.push(diagnostic);
    }
    object["warnings"] = texts.into();
    object["diagnostics"] = diagnostics.into();
}
