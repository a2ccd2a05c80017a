//! What the report comes to, in two sentences and four figures.

use super::parts::name;
use crate::output::plot::{figure, percent};
use crate::results::Figure;
use crate::study::overview::{Overview, Saturation};
use maud::{Markup, html};

pub(super) const P99: Figure = Figure::ResponseTimePercentile(99.0);

pub(super) fn sentences(overview: &Overview) -> Markup {
    let results = overview.results();
    let whole = &results.network;
    html! {
        p.finding {
            @match results.bottleneck() {
                Some(node) => {
                    "The bottleneck is " b.hot { (name(&node.name)) } ", busy "
                    (percent(node.utilization)) " of the time"
                }
                None => "There is no bottleneck",
            }
            @match overview.saturation {
                Some(saturation) => (saturates(overview, saturation)),
                None => ": no job ever waits, and no load saturates the network. ",
            }
            "From entry to exit a job takes " b { (figure(whole.mean_response_time)) } " on average"
            @if let Some(p99) = whole.get(P99) { ", with a p99 of " b { (figure(p99)) } }
            @if whole.loss_probability > 0.0 { ", and " b { (percent(whole.loss_probability)) } " of jobs are lost" }
            "."
        }
    }
}

fn saturates(overview: &Overview, saturation: Saturation) -> Markup {
    let node = name(overview.network.nodes()[saturation.node].name());
    html! {
        ", and the network saturates at " b { (load(saturation)) " times" } " the present load"
        @if saturation.overflows { ", beyond which " (node) " turns the excess away" }
        ". "
    }
}

/// Three digits, or more where that would read as the present load.
pub(super) fn load(saturation: Saturation) -> String {
    match figure(saturation.load).as_str() {
        "1" => crate::digits::brief(saturation.load),
        text => text.to_owned(),
    }
}

pub(super) fn tiles(overview: &Overview) -> Markup {
    let results = overview.results();
    let whole = &results.network;
    let tile = |label: &str, value: String, note: Markup| {
        html! { div { dt { (label) } dd { (value) small { (note) } } } }
    };
    html! {
        dl.tiles {
            @if let Some(node) = results.bottleneck() {
                (tile("Highest utilization", percent(node.utilization), html! { "at " (name(&node.name)) }))
            }
            (tile("Mean response", figure(whole.mean_response_time), html! { "end to end" }))
            @if let Some(p99) = whole.get(P99) { (tile("p99 response", figure(p99), html! { "end to end" })) }
            @if whole.loss_probability > 0.0 {
                (tile("Lost", percent(whole.loss_probability), html! { "of all jobs" }))
            }
            @if let Some(saturation) = overview.saturation {
                (tile("Saturates at", load(saturation) + "×", html! { "the present load" }))
            }
        }
    }
}
