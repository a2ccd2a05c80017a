//! A network's results over time, whether solved or simulated.

mod charts;
mod clock;
mod data;
mod sheet;
mod table;

pub(super) use charts::Charts;
pub use charts::{plot, svg};
pub(super) use clock::Clock;
pub(super) use table::provenance;

use super::Format;
use super::layout;
use crate::results::OverTime;

/// The results as text. The table leaves the warnings out.
pub fn render(results: &OverTime, format: Format) -> String {
    match format {
        Format::Table => table::render(results),
        Format::Json => layout::json(&data::json(results)),
        Format::Csv => data::csv(results),
    }
}
