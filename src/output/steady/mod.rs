//! The steady state of a network, by analysis or by simulation.

pub(super) mod csv;
mod distribution;
mod html;
mod json;
pub(super) mod sheet;
mod table;
mod trust;

pub use html::html;
pub(crate) use json::to_json;

use super::{Format, layout};
use crate::results::{Measures, Results};

/// `results`, which were computed for `measures`, as text. Only the JSON holds the warnings.
pub fn render(results: &Results, measures: &Measures, format: Format) -> String {
    match format {
        Format::Table => table::render(results, measures),
        Format::Json => layout::json(&to_json(results, measures)),
        Format::Csv => csv::render(results, measures),
    }
}
