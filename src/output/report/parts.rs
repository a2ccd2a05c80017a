//! Pieces that several sections use.

use crate::output::layout::{Shown, Style, printable};
use crate::output::plot::{Chart, Colour};
use crate::results::{Figure, Figures};
use crate::study::overview::{MAX_TAILS, Overview};
use maud::{Markup, html};

/// A name of the user's, kept apart so that its writing direction cannot reorder the sentence.
pub(super) fn name(text: &str) -> Markup {
    html! { bdi { (printable(text)) } }
}

pub(super) const P99: Figure = Figure::ResponseTimePercentile(99.0);

/// A figure of `table` with its unit, in the digits that it has everywhere on the page.
pub(super) fn phrase(overview: &Overview, table: &dyn Figures, figure: Figure) -> Option<String> {
    let estimate = table.estimate(figure)?;
    Some(style(overview).phrase(figure.dimension(), estimate).replace(' ', "\u{a0}"))
}

pub(super) fn style(overview: &Overview) -> Style {
    Style::new(overview.results().time_unit)
}

/// A figure in a table, with its margin set apart.
pub(super) fn cell(shown: &Shown) -> Markup {
    html! { (shown.value) @if !shown.margin.is_empty() { " " small { (shown.margin) } } }
}

/// The colour that the node at `index` has throughout, if it is one of those whose tails are drawn.
pub(super) fn colour(overview: &Overview, index: usize) -> Option<Colour> {
    overview.fullest.iter().take(MAX_TAILS).position(|&node| node == index).map(Colour::Hue)
}

/// The class that gives an element that colour, or grey.
pub(super) fn colour_class(overview: &Overview, index: usize) -> String {
    colour(overview, index).map_or("grey".to_owned(), Colour::class)
}

/// A message of the library's, with what it quotes in backticks set as code.
pub(super) fn message(text: &str) -> Markup {
    let text = printable(text);
    html! {
        @if text.matches('`').count() % 2 == 1 { (text) } @else {
            @for (index, part) in text.split('`').enumerate() {
                @if index % 2 == 1 { code { (part) } } @else { (part) }
            }
        }
    }
}

/// A share as a CSS length.
pub(super) fn length(share: f64) -> String {
    format!("{:.1}%", if share > 0.0 { 100.0 * share.min(1.0) } else { 0.0 })
}

/// One row of [`bars`].
pub(super) struct Bar {
    pub label: Markup,
    /// The class of its colour.
    pub colour: String,
    /// The lengths of its dark part and of the pale part after it.
    pub parts: (f64, f64),
    pub value: String,
    /// Shown small, after the value.
    pub aside: String,
}

/// Labelled bars on one scale.
pub(super) fn bars(rows: &[Bar]) -> Markup {
    let longest = rows.iter().map(|row| row.parts.0 + row.parts.1).fold(0.0, f64::max);
    html! {
        div.bars {
            @for row in rows {
                div { (row.label) }
                div class={ "bar " (row.colour) } {
                    @for (class, part) in [("strong-fill", row.parts.0), ("pale-fill", row.parts.1)] {
                        @if part > 0.0 { span class=(class) style={ "width:" (length(part / longest)) } {} }
                    }
                }
                div { (row.value) " " }
                small { (row.aside) }
            }
        }
    }
}

/// A row of a [`table`].
pub(super) struct Line {
    pub label: Markup,
    /// Whether it is a part of the row above it.
    pub is_detail: bool,
    pub cells: Vec<Markup>,
}

impl Line {
    pub fn new(label: Markup, cells: Vec<Markup>) -> Self {
        Self { label, is_detail: false, cells }
    }
}

/// A table with a column of labels. One that is too wide scrolls, and the labels stay.
pub(super) fn table(
    corner: &str,
    headings: &[String],
    rows: impl IntoIterator<Item = Line>,
) -> Markup {
    html! {
        div.sheet tabindex="0" {
            table {
                thead { tr { th scope="col" { (corner) } @for heading in headings { th scope="col" { (heading) } } } }
                tbody {
                    @for row in rows {
                        tr.detail[row.is_detail] {
                            th scope="row" { (row.label) }
                            @for cell in row.cells { td { (cell) } }
                        }
                    }
                }
            }
        }
    }
}

/// A chart in a `div.pair` is this wide, and one alone twice that with the gap.
const HALF_WIDTH: f64 = 520.0;
const FULL_WIDTH: f64 = 1080.0;

/// Drawn twice, so that its text has its own size on a desktop and on a phone.
fn drawn(chart: &Chart, width: f64) -> Markup {
    html! {
        figure.chart {
            div.wide { (chart.svg(width, 320.0).inline()) }
            div.narrow { (chart.svg(340.0, 280.0).inline()) }
        }
    }
}

/// Charts side by side, or one across the page.
pub(super) fn charts(charts: &[Chart]) -> Markup {
    html! {
        @match charts {
            [only] => (drawn(only, FULL_WIDTH)),
            _ => div.pair { @for chart in charts { (drawn(chart, HALF_WIDTH)) } },
        }
    }
}
