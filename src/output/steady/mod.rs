//! The steady state of a network, by analysis or by simulation.

mod csv;
mod json;
mod table;

pub(crate) use json::to_json;

use super::{Format, layout};
use crate::results::{Measures, Results, Trust};

/// `results`, which were computed for `measures`, as text. Only the JSON holds the warnings.
pub fn render(results: &Results, measures: &Measures, format: Format) -> String {
    match format {
        Format::Table => table::render(results, measures),
        Format::Json => layout::json(&to_json(results, measures)),
        Format::Csv => csv::render(results, measures),
    }
}

/// Whether the results have intervals, in place of estimated errors.
fn is_measured(results: &Results) -> bool {
    results.nodes.iter().any(|node| matches!(node.trust, Trust::Measured(_)))
}
