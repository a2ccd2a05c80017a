//! A network with schedules, over the time that they cover.

use super::parts::{charts, colour, message, style};
use crate::output::layout::printable;
use crate::output::plot::{Axis, Chart, Colour, Series};
use crate::output::transient::{Charts, provenance};
use crate::results::{Dimension, OverTime};
use crate::study::overview::Overview;
use maud::{Markup, html};

pub(super) fn section(overview: &Overview) -> Markup {
    let Some(day) = &overview.day else { return html! {} };
    let drawn = Charts::new(day).coloured(|node| colour(overview, node));
    let all = [schedules(overview, day, &drawn), drawn.all()].concat();
    html! {
        section #day {
            h2 { "Over the schedule" }
            p.about {
                "The network starts empty at time 0, and each vertical line is a step of a schedule. "
                "A backlog carries from one step into the next. The rest of this page is about a steady state without the schedules. "
                "These curves are " (message(&provenance(day))) "."
            }
            (charts(&all))
        }
    }
}

/// The rates of the sources that have a schedule, and the servers of the nodes that have one.
fn schedules(overview: &Overview, day: &OverTime, drawn: &Charts) -> Vec<Chart> {
    let network = overview.network.structure();
    let end = day.points.last().map_or(0.0, |point| point.time);
    let stairs = |name: &str, first: f64, steps: Vec<(f64, f64)>| {
        let steps: Vec<_> = [(0.0, first)].into_iter().chain(steps).chain([(end, 0.0)]).collect();
        let treads = steps.windows(2).filter(|pair| pair[0].0 < pair[1].0);
        let corners = treads.flat_map(|pair| [pair[0], (pair[1].0, pair[0].1)]);
        Series::new(printable(name), corners.map(|(time, value)| (drawn.scale() * time, value)))
            .plain()
    };
    let sources = network.sources.iter().filter(|source| !source.schedule.is_empty());
    let rates = sources.filter_map(|source| {
        let rate = style(overview).scaled(Dimension::Rate, source.rate()?);
        Some(stairs(
            &source.name,
            rate,
            source.schedule.iter().map(|&(from, factor)| (from, rate * factor)).collect(),
        ))
    });
    let mut rates: Vec<Series> = rates.collect();
    if let [only] = &mut rates[..] {
        *only = only.clone().coloured(Colour::Ink);
    }
    let nodes = network.nodes.iter().enumerate().filter(|(_, node)| !node.schedule.is_empty());
    let staff = nodes.map(|(index, node)| {
        let steps = node.schedule.iter().map(|&(from, servers)| (from, servers as f64)).collect();
        stairs(&node.name, node.servers.unwrap_or(0) as f64, steps)
            .coloured(colour(overview, index))
    });
    let axes = [
        Axis::linear(style(overview).label("arrival rate", Dimension::Rate)),
        Axis::whole("servers on duty"),
    ];
    let both =
        axes.into_iter().zip([rates, staff.collect()]).filter(|(_, series)| !series.is_empty());
    both.map(|(axis, series)| drawn.chart(axis, series)).collect()
}
