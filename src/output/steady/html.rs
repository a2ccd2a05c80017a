//! The steady state as HTML that needs no style sheet.

use super::sheet::{legend, method, sheets};
use crate::output::layout::printable;
use crate::results::{Measures, Results};
use maud::html;

/// `results` as tables for a notebook, with the warnings below them.
pub fn html(results: &Results, measures: &Measures) -> String {
    const LEFT: &str = "text-align:left";
    let sheets = sheets(results, measures);
    let markup = html! {
        div.queuenet {
            @for sheet in &sheets {
                table {
                    thead { tr {
                        th style=(LEFT) { (sheet.title) }
                        @for heading in &sheet.headings { th { (heading.replace('\n', " ")) } }
                    } }
                    tbody { @for row in &sheet.rows { tr {
                        @if row.scope.class.is_some() {
                            td style={ (LEFT) ";padding-left:2em" } { (printable(row.label())) }
                        } @else {
                            th style=(LEFT) { (printable(row.label())) }
                        }
                        @for cell in &row.cells {
                            td style="white-space:nowrap" { (cell.value) " " small { (cell.margin) } }
                        }
                    } } }
                }
            }
            p { "Method: " (printable(&method(results))) ". " (legend(&sheets)) }
            @for warning in &results.warnings { p { b { "Warning: " } (printable(&warning.to_string())) } }
        }
    };
    markup.into_string()
}
