//! The tables of results.

use super::parts::{Line, cell, colour, length, name, table};
use crate::output::steady::sheet::{Row, Sheet, legend, sheets};
use crate::results::{Figure, Part};
use crate::study::overview::Overview;
use maud::{Markup, html};
use std::collections::HashMap;

/// Past this many rows a table is folded away, and that of the nodes leaves its classes to another.
const LONG: usize = 24;

pub(super) fn section(overview: &Overview) -> Markup {
    let results = overview.results();
    let mut sheets = sheets(results, &overview.measures);
    // The whole comes first.
    sheets.rotate_right(1);
    let nodes = results.nodes.iter().enumerate().map(|(index, node)| (node.name.as_str(), index));
    let mut estimates = sheets.iter().flat_map(|sheet| &sheet.rows).flat_map(|row| &row.estimates);
    let is_exact = estimates.all(|estimate| estimate.is_none_or(|it| it.uncertainty == Some(0.0)));
    let page = Page { overview, indices: nodes.collect(), is_exact };
    html! {
        section #results {
            h2 { "Results" }
            p.about {
                @if results.time_unit.is_none() { "Times are in the unit of the network file. " }
                "A node's times are per visit, and its queue length counts the jobs in service. "
                (legend(&sheets))
            }
            @for sheet in &sheets { (page.sheet(sheet)) }
        }
    }
}

struct Page<'a> {
    overview: &'a Overview,
    indices: HashMap<&'a str, usize>,
    /// Whether every figure is, so that none needs to say so.
    is_exact: bool,
}

impl Page<'_> {
    fn sheet(&self, sheet: &Sheet) -> Markup {
        let headings = Vec::from_iter(sheet.headings.iter().map(|text| text.replace('\n', " ")));
        let rows = |with_classes: bool| {
            let rows = sheet.rows.iter().filter(|row| with_classes || row.scope.class.is_none());
            table(sheet.title, &headings, rows.map(|row| self.line(sheet, row)))
        };
        let has_classes = sheet.rows.iter().any(|row| row.scope.class.is_some());
        let is_of_waits = sheet.figures.iter().all(|figure| figure.details_the_wait());
        html! {
            @if sheet.rows.len() <= LONG {
                (rows(true))
            } @else if is_of_waits {
                details { summary { "The waits in detail" } (rows(true)) }
            } @else {
                (rows(false))
                @if has_classes { details { summary { "The same by class" } (rows(true)) } }
            }
        }
    }

    fn line(&self, sheet: &Sheet, row: &Row) -> Line {
        let node = match (&row.scope.part, &row.scope.class) {
            (Part::Node(name), None) => self.indices.get(name.as_str()).copied(),
            _ => None,
        };
        let label = html! {
            (name(row.label()))
            @if let Some(colour) = node.and_then(|index| colour(self.overview, index)) {
                span class={ "swatch strong-fill " (colour.class()) } {}
            }
        };
        let cells = sheet.figures.iter().zip(&row.estimates).zip(&row.cells);
        let cells = cells.map(|((&figure, estimate), shown)| {
            html! {
                @if self.is_exact { (shown.value) } @else { (cell(shown)) }
                @if let Some(busy) = estimate.filter(|_| figure == Figure::Utilization) {
                    span.meter { span style={ "width:" (length(busy.value)) } {} }
                }
            }
        });
        Line { label, is_detail: row.scope.class.is_some(), cells: cells.collect() }
    }
}
