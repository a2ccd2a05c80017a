//! What the report comes to, in two sentences and a few figures.

use super::parts::{P99, cell, name, phrase, style};
use crate::output::layout::Shown;
use crate::output::plot::figure;
use crate::results::{Dimension, Figure, Figures};
use crate::study::overview::{Beyond, Overview, Saturation};
use maud::{Markup, html};

pub(super) fn sentences(overview: &Overview) -> Markup {
    let results = overview.results();
    let whole = |figure| phrase(overview, &results.network, figure);
    let lost = whole(Figure::LossProbability).filter(|_| results.network.loss_probability > 0.0);
    html! {
        p.finding {
            @match results.bottleneck() {
                Some(node) => {
                    "The bottleneck is " b { (name(&node.name)) } ", busy "
                    (phrase(overview, node, Figure::Utilization).unwrap_or_default()) " of the time"
                }
                None => "There is no bottleneck",
            }
            @match &overview.saturation {
                Some(saturation) => (saturates(saturation)),
                None if results.bottleneck().is_some() => ". ",
                None => ": no job ever waits, and no load saturates the network. ",
            }
            @if let Some(rate) = whole(Figure::Throughput).filter(|_| overview.population() > 0) {
                "With a population of " (overview.population()) ", the throughput is " b { (rate) } ". "
            }
            @if let Some(mean) = whole(Figure::MeanResponseTime) {
                "From entry to exit a job takes " b { (mean) } " on average"
                @if let Some(p99) = whole(P99) { ", with a p99 of " b { (p99) } }
                @if let Some(lost) = lost { ", and " b { (lost) } " of jobs are lost" }
                "."
            }
        }
    }
}

fn saturates(saturation: &Saturation) -> Markup {
    html! {
        @if saturation.is_extrapolated {
            ". If use grew in step with the load, " (name(&saturation.name)) " would be full at "
            b { (load(saturation)) " times" } " the present load"
        } @else {
            ", and the network saturates at " b { (load(saturation)) " times" } " the present load"
            @if saturation.beyond == Beyond::Overflow {
                ", beyond which " (name(&saturation.name)) " turns the excess away"
            }
        }
        ". "
    }
}

/// Three digits, or more where that would read as the present load.
pub(super) fn load(saturation: &Saturation) -> String {
    match figure(saturation.load).as_str() {
        "1" => crate::digits::brief(saturation.load),
        text => text.to_owned(),
    }
}

pub(super) fn tiles(overview: &Overview) -> Markup {
    let results = overview.results();
    let tile = |label: &str, value: Markup, note: Markup| {
        html! { div { dt { (label) } dd { (value) span.note { (note) } } } }
    };
    let of = |table: &dyn Figures, label: &str, figure: Figure, note: Markup| {
        let dimension = figure.dimension();
        let blank = if dimension == Dimension::Time { " " } else { "" };
        let unit = style(overview).unit(dimension).map(|unit| format!("{blank}{unit}"));
        let shown = table
            .estimate(figure)
            .map(|estimate| Shown::new(dimension, style(overview).converted(dimension, estimate)));
        html! {
            @if let Some(shown) = shown {
                (tile(label, html! { (cell(&shown)) @if let Some(unit) = unit { small { (unit) } } }, note))
            }
        }
    };
    let whole = &results.network;
    html! {
        dl.tiles {
            @if let Some(node) = results.bottleneck() {
                (of(node, "Highest utilization", Figure::Utilization, html! { "at " (name(&node.name)) }))
            }
            @if overview.population() > 0 { (of(whole, "Throughput", Figure::Throughput, html! { "end to end" })) }
            (of(whole, "Mean response", Figure::MeanResponseTime, html! { "end to end" }))
            (of(whole, "p99 response", P99, html! { "end to end" }))
            @if whole.loss_probability > 0.0 { (of(whole, "Lost", Figure::LossProbability, html! { "of all jobs" })) }
            @if let Some(saturation) = &overview.saturation {
                @let label = if saturation.is_extrapolated { "Full at about" } else { "Saturates at" };
                (tile(label, html! { (load(saturation)) "×" }, html! { "the present load" }))
            }
        }
    }
}
