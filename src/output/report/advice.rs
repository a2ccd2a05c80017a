//! Where the time goes, and what would shorten it.

use super::parts::{Bar, P99, bars, colour_class, name, phrase, style};
use crate::network::Feature;
use crate::output::plot::percent;
use crate::results::{Dimension, Estimate, Figure, NetworkResults, NodeResults};
use crate::study::overview::{Overview, SPEED_UP};
use maud::{Markup, html};

/// The most nodes that get a bar for their share of the time.
const MAX_BARS: usize = 12;
/// A relative change below this is none.
const NO_CHANGE: f64 = 5e-5;

pub(super) fn section(overview: &Overview) -> Markup {
    html! {
        section #advice {
            div.pair {
                div #time { (time_spent(overview)) }
                div #gains { (gains(overview)) }
            }
            @if !overview.load_curve.is_empty() { (burstiness(overview)) }
        }
    }
}

/// By Little's law, a node's share of the time is its share of the jobs.
fn time_spent(overview: &Overview) -> Markup {
    let results = overview.results();
    let jobs: f64 = results.nodes.iter().map(|node| node.mean_queue_length).sum();
    let entering = results.network.throughput / (1.0 - results.network.loss_probability);
    let bar = |label: Markup, colour: String, nodes: &[usize]| {
        let sum = |of: &dyn Fn(&NodeResults) -> Option<f64>| -> Option<f64> {
            nodes.iter().map(|&index| Some(of(&results.nodes[index])? / entering)).sum()
        };
        let all = sum(&|node| Some(node.mean_queue_length)).unwrap_or(0.0);
        let margin = sum(&|node| node.estimate(Figure::MeanQueueLength)?.half_width());
        let serving =
            sum(&|it| Some(it.throughput * (it.mean_response_time - it.mean_waiting_time)));
        let serving = serving.unwrap_or(0.0).min(all);
        Bar {
            label,
            colour,
            parts: (all - serving, serving),
            value: style(overview).phrase(Dimension::Time, Estimate::within(all, margin)),
            aside: percent(all * entering / jobs),
        }
    };
    let (first, rest) = overview.fullest.split_at(overview.fullest.len().min(MAX_BARS));
    let own = |&it: &usize| bar(name(&results.nodes[it].name), colour_class(overview, it), &[it]);
    let mut rows: Vec<Bar> = first.iter().map(own).collect();
    let others = || bar(html! { (rest.len()) " more" }, "grey".to_owned(), rest);
    rows.extend((!rest.is_empty()).then(others));
    html! {
        h2 { "Where the time goes" }
        p.about {
            "Mean time per job, over all its visits: "
            span.swatch.strong-fill.grey {} "waiting and " span.swatch.pale-fill.grey {} "in service."
            @if results.network.loss_probability > 0.0 { " Jobs that are lost later count too." }
            @if overview.network.uses(Feature::Fork) { " The tasks of a fork count each, though they run side by side." }
            @if overview.network.uses(Feature::Region) { " The wait outside a region is in the table above." }
        }
        (bars(&rows))
    }
}

fn gains(overview: &Overview) -> Markup {
    let times = ranked(overview, Figure::MeanResponseTime, true);
    let losses = ranked(overview, Figure::LossProbability, false);
    html! {
        h2 { "What would help most" }
        p.about {
            "The change in the end-to-end mean if one node were " (percent(SPEED_UP - 1.0)) " faster."
            @if overview.faster.len() < overview.fullest.len() { " Only the nodes that take the most time were tried." }
        }
        (bars(&times))
        @if !losses.is_empty() {
            p.about { "The change in the share of jobs that are lost." }
            (bars(&losses))
        }
    }
}

/// A bar for each faster node's change of `figure`, the greatest fall first.
fn ranked(overview: &Overview, figure: Figure, with_unchanged: bool) -> Vec<Bar> {
    let results = overview.results();
    let mut changes = Vec::from_iter(overview.faster.iter().filter_map(|(index, faster)| {
        Some((*index, Change::new(overview, figure, &overview.baseline, faster)?))
    }));
    changes.retain(|(_, change)| with_unchanged || change.is_real());
    changes.sort_by(|a, b| (a.1.share as f32).total_cmp(&(b.1.share as f32)));
    let bar = |(index, change): (usize, Change)| {
        let then =
            results.network.estimate(figure).filter(|_| change.is_real()).map(|now| Estimate {
                value: now.value * (1.0 + change.share),
                uncertainty: now.uncertainty.map(|uncertainty| uncertainty.max(change.noise)),
            });
        let then =
            then.map(|then| format!("to {}", style(overview).phrase(figure.dimension(), then)));
        Bar {
            label: name(&results.nodes[index].name),
            colour: colour_class(overview, index),
            parts: (if change.is_real() { (-change.share).max(0.0) } else { 0.0 }, 0.0),
            value: change.text(),
            aside: then.unwrap_or_default(),
        }
    };
    changes.into_iter().map(bar).collect()
}

/// A relative change of an end-to-end figure.
struct Change {
    share: f64,
    /// How much of it may be error: the chance of two simulations, or else the distance of the
    /// cheaper analysis that it is measured from.
    noise: f64,
}

impl Change {
    fn new(
        overview: &Overview,
        figure: Figure,
        from: &NetworkResults,
        to: &NetworkResults,
    ) -> Option<Self> {
        let (from, to) = (from.estimate(figure)?, to.estimate(figure)?);
        let errors = from.half_width().zip(to.half_width());
        let errors = errors.filter(|_| overview.results().method == "simulation");
        let offset =
            (overview.results().network.get(figure)? - overview.baseline.get(figure)?).abs();
        let noise = errors.map_or(offset, |(of_from, of_to)| of_from.hypot(of_to)) / from.value;
        (from.value > 0.0).then(|| Self { share: to.value / from.value - 1.0, noise })
    }

    fn is_real(&self) -> bool {
        self.share.abs() > self.noise.max(NO_CHANGE)
    }

    fn text(&self) -> String {
        match self.share {
            share if self.is_real() => {
                format!("{}{}", if share < 0.0 { '−' } else { '+' }, percent(share.abs()))
            }
            _ if self.noise > NO_CHANGE => format!("under {}", percent(self.noise)),
            _ => "0%".to_owned(),
        }
    }
}

fn burstiness(overview: &Overview) -> Markup {
    let now = &overview.results().network;
    html! {
        h3 #burstiness { "What burstiness costs" }
        @if let Some(poisson) = overview.poisson.as_ref().map(|results| &results.network) {
            @let both = |figure| phrase(overview, poisson, figure).zip(phrase(overview, now, figure));
            p {
                "With Poisson traffic at the same rates"
                @if let Some((then, now)) = both(Figure::MeanResponseTime) {
                    ", the end-to-end mean would be " b { (then) } " in place of " (now)
                }
                @if let Some((then, now)) = both(P99) { ", the p99 " b { (then) } " in place of " (now) }
                @if let Some((then, now)) = both(Figure::LossProbability).filter(|_| now.loss_probability > 0.0) {
                    ", the loss " b { (then) } " in place of " (now)
                }
                ". "
                @match Change::new(overview, Figure::MeanResponseTime, now, poisson).filter(Change::is_real) {
                    Some(Change { share, .. }) if share < 0.0 => {
                        "So the sources' burstiness accounts for " b { (percent(-share)) } " of the mean."
                    }
                    Some(Change { share, .. }) => {
                        "So the sources' own pattern makes the mean " b { (percent(share / (1.0 + share))) } " shorter."
                    }
                    None => "The shape of the traffic makes no clear difference to the mean.",
                }
            }
        } @else if overview.is_poisson() {
            p { "Nothing: every source is Poisson already." }
        } @else {
            p { "There is no answer for Poisson traffic; see the warnings." }
        }
    }
}
