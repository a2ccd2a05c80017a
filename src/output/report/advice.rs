//! Where the time goes, and what would shorten it.

use super::finding::P99;
use super::parts::{Bar, bars, name};
use crate::output::plot::{figure, percent};
use crate::results::{NetworkResults, NodeResults};
use crate::study::overview::{Overview, SPEED_UP};
use maud::{Markup, html};

/// The most nodes that get a bar for their share of the time.
const MAX_BARS: usize = 60;
/// A relative change below this is none.
const NO_CHANGE: f64 = 5e-5;

pub(super) fn section(overview: &Overview) -> Markup {
    html! {
        section #advice {
            div.pair {
                div #time { (time_spent(overview)) }
                div #gains { (gains(overview)) }
            }
            (burstiness(overview))
        }
    }
}

/// By Little's law, a node's share of the time is its share of the jobs.
fn time_spent(overview: &Overview) -> Markup {
    let results = overview.results();
    let jobs: f64 = results.nodes.iter().map(|node| node.mean_queue_length).sum();
    let entering = results.network.throughput / (1.0 - results.network.loss_probability);
    let bar = |label: Markup, nodes: &[usize]| {
        let time = |per_visit: fn(&NodeResults) -> f64| -> f64 {
            let nodes = nodes.iter().map(|&index| &results.nodes[index]);
            nodes.map(|node| node.throughput * per_visit(node) / entering).sum()
        };
        let (waiting, all) =
            (time(|node| node.mean_waiting_time), time(|node| node.mean_response_time));
        Bar {
            label,
            parts: (waiting, all - waiting),
            value: figure(all),
            aside: percent(all * entering / jobs),
        }
    };
    let (first, rest) = overview.fullest.split_at(overview.fullest.len().min(MAX_BARS));
    let mut rows: Vec<Bar> =
        first.iter().map(|&index| bar(name(&results.nodes[index].name), &[index])).collect();
    rows.extend((!rest.is_empty()).then(|| bar(html! { (rest.len()) " more" }, rest)));
    html! {
        h2 { "Where the time goes" }
        p.about {
            "Mean time per job, over all its visits: "
            span.swatch.strong-fill {} "waiting and " span.swatch.pale-fill {} "in service."
            @if results.network.loss_probability > 0.0 { " Jobs that are lost later count too." }
        }
        (bars(&rows))
    }
}

fn gains(overview: &Overview) -> Markup {
    let results = overview.results();
    let ranked = |measure: fn(&NetworkResults) -> f64| {
        let now = measure(&results.network);
        let bar = move |(index, faster): &(usize, NetworkResults)| Bar {
            label: name(&results.nodes[*index].name),
            parts: ((now - measure(faster)).max(0.0), 0.0),
            value: change(now, measure(faster)),
            aside: String::new(),
        };
        let mut faster: Vec<_> = overview.faster.iter().collect();
        faster.sort_by(|a, b| (measure(&a.1) as f32).total_cmp(&(measure(&b.1) as f32)));
        faster.into_iter().map(move |entry| (bar(entry), measure(&entry.1)))
    };
    let times = ranked(|whole| whole.mean_response_time)
        .map(|(bar, time)| Bar { aside: format!("to {}", figure(time)), ..bar });
    let losses = ranked(|whole| whole.loss_probability)
        .filter(|(_, loss)| (loss / results.network.loss_probability - 1.0).abs() > NO_CHANGE)
        .map(|(bar, loss)| Bar { aside: format!("to {}", percent(loss)), ..bar });
    let losses: Vec<Bar> = losses.collect();
    html! {
        h2 { "What would help most" }
        p.about {
            "The change in the end-to-end mean if one node were " (percent(SPEED_UP - 1.0)) " faster."
            @if overview.faster.len() < overview.fullest.len() { " Only the nodes that take the most time were tried." }
        }
        (bars(&times.collect::<Vec<_>>()))
        @if !losses.is_empty() {
            p.about { "The change in the share of jobs that are lost." }
            (bars(&losses))
        }
    }
}

fn change(from: f64, to: f64) -> String {
    match to / from - 1.0 {
        share if share.abs() < NO_CHANGE => "0%".to_owned(),
        share => format!("{}{}", if share < 0.0 { '−' } else { '+' }, percent(share.abs())),
    }
}

fn burstiness(overview: &Overview) -> Markup {
    let now = &overview.results().network;
    html! {
        h3 #burstiness { "What burstiness costs" }
        @if let Some(poisson) = &overview.poisson {
            @let (poisson, mean) = (&poisson.network, now.mean_response_time);
            @let extra = mean - poisson.mean_response_time;
            p {
                "With Poisson traffic at the same rates, the end-to-end mean would be "
                b { (figure(poisson.mean_response_time)) } " in place of " (figure(mean))
                @if let Some((then, now)) = poisson.get(P99).zip(now.get(P99)) {
                    ", the p99 " b { (figure(then)) } " in place of " (figure(now))
                }
                @if now.loss_probability > 0.0 {
                    ", the loss " b { (percent(poisson.loss_probability)) } " in place of " (percent(now.loss_probability))
                }
                ". "
                @if extra.abs() < NO_CHANGE * mean {
                    "The shape of the traffic makes no difference to the mean."
                } @else if extra > 0.0 {
                    "So the sources' burstiness accounts for " b { (percent(extra / mean)) } " of the mean."
                } @else {
                    "So the sources' own pattern makes the mean "
                    b { (percent(-extra / poisson.mean_response_time)) } " shorter."
                }
            }
        } @else if overview.is_poisson() {
            p { "Nothing: every source is Poisson already." }
        } @else {
            p { "There is no answer for Poisson traffic; see the warnings." }
        }
    }
}
