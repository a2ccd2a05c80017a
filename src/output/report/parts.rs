//! Pieces that several sections use.

use crate::output::layout::printable;
use maud::{Markup, html};

/// A name of the user's, kept apart so that its writing direction cannot reorder the sentence.
pub(super) fn name(text: &str) -> Markup {
    html! { bdi { (printable(text)) } }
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
                div.bar {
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

/// A table whose rows each have a label and a cell under each of `headings`.
pub(super) fn table(
    corner: &str,
    headings: &[String],
    rows: impl IntoIterator<Item = (Markup, Vec<Markup>)>,
    foot: Option<(Markup, Vec<Markup>)>,
) -> Markup {
    let row = |(label, cells): (Markup, Vec<Markup>)| {
        html! {
            tr {
                th scope="row" { (label) }
                @for (heading, cell) in headings.iter().zip(cells) { td data-label=(heading) { (cell) } }
            }
        }
    };
    html! {
        div.sheet {
            table {
                thead { tr { th scope="col" { (corner) } @for heading in headings { th scope="col" { (heading) } } } }
                tbody { @for cells in rows { (row(cells)) } }
                @if let Some(cells) = foot { tfoot { (row(cells)) } }
            }
        }
    }
}
