//! The analysis beside a simulation or a log.

use super::parts::{Line, P99, length, message, name, table};
use crate::output::comparison::{describe_inputs, interval, signed};
use crate::output::layout::{Style, number, quantity};
use crate::results::{Dimension, Figure, Part};
use crate::study::compare::{Comparison, Gap, Place, Reference, Row, Verdict};
use maud::{Markup, html};

pub(super) fn section(comparison: &Comparison) -> Markup {
    let (what, measured, basis) = match comparison.reference {
        Reference::Simulation { events } => ("simulation", "Simulated", format!("{events} events")),
        Reference::Log { rows_used, .. } => {
            ("measurements", "Measured", format!("{rows_used} visits"))
        }
    };
    let rows: Vec<(&Place, &Row, Gap)> =
        comparison.places.iter().filter(is_main).flat_map(shown).collect();
    let reach = rows.iter().map(|(_, row, gap)| {
        (relative_width(row).unwrap_or(0.0).min(1.0)).max(gap.error.unwrap_or(0.0).abs().min(1.0))
    });
    let reach = 1.1 * reach.fold(1e-3, f64::max);
    let headings = [
        "Figure",
        "Analysis",
        measured,
        "95% interval",
        "Gap",
        "Analysis on the interval",
        "The gap is",
    ];
    let rows = rows.iter().map(|&(place, row, gap)| {
        let (label, dimension) = (name(&place.scope.label()), row.figure.dimension());
        let texts = [
            Style::new(comparison.time_unit).label(row.figure.name(), dimension),
            quantity(dimension, gap.analysed),
            quantity(dimension, row.measured),
            interval(dimension, row.half_width),
        ];
        let mut cells = Vec::from_iter(texts.map(|text| html! { (text) }));
        cells.push(html! { (gap.error.map_or("–".to_owned(), signed)) });
        cells.extend([plot(row, gap, reach), verdict(gap.verdict)]);
        Line::new(label, cells)
    });
    html! {
        section #comparison {
            h2 { "Comparison with " (what) }
            p.about {
                "From " (basis) ". The bar is the 95% confidence interval and the stroke is the analysis, "
                "both relative to the " (measured.to_lowercase()) " value."
            }
            (table("Where", &headings.map(str::to_owned), rows))
            (inputs(comparison))
        }
    }
}

/// Classes are shown only from end to end, or the table would fill the page.
fn is_main(place: &&Place) -> bool {
    place.scope.class.is_none() || place.scope.part == Part::Network
}

/// A place's main figures, each with the first method's gap.
fn shown(place: &Place) -> impl Iterator<Item = (&Place, &Row, Gap)> {
    let tail = place.row(P99).filter(|_| place.scope.part == Part::Network);
    let loss = place.row(Figure::LossProbability).filter(|row| row.measured > 0.0);
    let rows = [place.headline(), tail, loss, place.row(Figure::WaitOverProbability)];
    rows.into_iter().flatten().filter_map(move |row| Some((place, row, (*row.gaps.first()?)?)))
}

fn relative_width(row: &Row) -> Option<f64> {
    row.half_width.filter(|_| row.measured > 0.0).map(|half_width| half_width / row.measured)
}

/// The interval and the analysis on a line from −`reach` to `reach`.
fn plot(row: &Row, gap: Gap, reach: f64) -> Markup {
    let at = |offset: f64| length(0.5 + offset / reach / 2.0);
    html! {
        span.interval {
            @if let Some(width) = relative_width(row) {
                span.pale-fill style={ "left:" (at(-width)) ";width:" (length(width / reach)) } {}
            }
            @if let Some(error) = gap.error { span.point style={ "left:" (at(error)) } {} }
        }
    }
}

fn verdict(verdict: Verdict) -> Markup {
    html! {
        @match verdict {
            Verdict::Noise => "within noise",
            Verdict::Borderline => "borderline",
            Verdict::Real => b.hot { "beyond noise" },
            Verdict::Unknown => "not judged",
        }
    }
}

/// The inputs of the model that the log contradicts.
fn inputs(comparison: &Comparison) -> Markup {
    let Some(summary) = describe_inputs(comparison) else { return html! {} };
    let off = Vec::from_iter(comparison.inputs.iter().filter(|check| check.off).map(|check| {
        let texts = [
            number(check.model),
            number(check.measured),
            interval(Dimension::Jobs, check.half_width),
        ];
        Line::new(
            message(&check.input.to_string()),
            Vec::from_iter(texts.map(|text| html! { (text) })),
        )
    }));
    html! {
        h3 { "The model's inputs" }
        p { (message(&summary)) }
        @if !off.is_empty() { (table("Input", &["Model", "Measured", "95% interval"].map(str::to_owned), off)) }
    }
}
