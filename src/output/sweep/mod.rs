//! A sweep as a table with a plot, as JSON, as tidy CSV, or as SVG.
//!
//! Every function takes the results to show. If there are none, it shows those of the sweep's plan,
//! or else the usual ones.

mod csv;
mod json;
mod plots;
mod table;
mod view;

use super::plot::svg_file;
use super::{Format, layout};
use crate::results::ResultPath;
use crate::study::sweep::{Point, Sweep};
use view::View;

/// The sweep as text. Only the JSON holds the warnings.
pub fn render(sweep: &Sweep, shown: &[ResultPath], format: Format) -> String {
    let view = View::new(sweep, shown);
    match format {
        Format::Table => table::render(&view),
        Format::Json => layout::json(&json::to_json(&view)),
        Format::Csv => csv::render(&view),
    }
}

/// An SVG file of curves, or of heat maps for two inputs.
pub fn svg(sweep: &Sweep, shown: &[ResultPath]) -> String {
    svg_file(&plots::drawings(&View::new(sweep, shown)))
}

/// Each warning once, with the points that it is about.
pub fn warnings(sweep: &Sweep) -> Vec<String> {
    let view = View::new(sweep, &[]);
    let line = |(warning, points): (_, Vec<&Point>)| format!("{}: {warning}", view.places(&points));
    sweep.warnings().into_iter().map(line).collect()
}
