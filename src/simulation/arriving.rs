//! The figures of the jobs that arrive in each step of a day, or at each of some times.

use super::cohorts::{self, Windows};
use super::model::Model;
use super::{Monitor, Options, SUPPORT};
use crate::Result;
use crate::network::Network;
use crate::network::checked::CheckedNode;
use crate::results::{Figure, Figures, NodeResults, Results, Start};

/// The arrivals at a time are those within this share of the time in which a node's queue changes:
/// a mean service over the root of its servers. Beside a change of a schedule the window has only
/// one side, and so an error of the first order, and is narrower.
const REACH: f64 = 0.1;
const ONE_SIDED_REACH: f64 = 0.02;

/// For each step between two `edges`, the figures of the jobs that arrive at nodes in it, its means
/// over time, and the figures of the journeys that end in it. The network is empty at time 0.
pub(crate) fn simulate_steps(
    network: &Network,
    edges: &[f64],
    options: &Options,
    events: u64,
    monitor: &dyn Monitor,
) -> Result<Vec<Results>> {
    let model = Model::new(SUPPORT.check(network)?, &options.measures)?.following_schedules();
    let (steps, nodes) =
        (edges.windows(2).map(|step| (step[0], step[1])).collect(), network.nodes().len());
    let windows = Windows { by_node: vec![steps; nodes], edges: edges.to_vec() };
    Ok(cohorts::simulate(&model, &windows, &vec![0; nodes], (options, events), monitor)?.0)
}

/// For each of the rising `times`, the figures of the jobs that arrive at nodes then, and whether
/// some of them never leave. No window reaches across one of the `changes`.
pub(crate) fn simulate_arrivals(
    network: &Network,
    (times, changes): (&[f64], &[f64]),
    start: &Start,
    (options, events): (&Options, u64),
    monitor: &dyn Monitor,
) -> Result<(Vec<Results>, bool)> {
    let checked = SUPPORT.check(network)?;
    let model = Model::new(checked, &options.measures)?.following_schedules();
    let windows = |node: &CheckedNode| {
        let service = node
            .visits
            .iter()
            .map(|&visit| checked.visits[visit].service.mean())
            .fold(0.0, f64::max);
        let window = |(at, &time): (usize, &f64)| {
            let servers = node
                .schedule
                .iter()
                .rfind(|step| step.0 <= time)
                .map(|step| step.1)
                .or(node.servers);
            let scale = service / (servers.unwrap_or(1).max(1) as f64).sqrt();
            let next = changes.partition_point(|&change| change <= time);
            let since = time - next.checked_sub(1).map_or(0.0, |last| changes[last]);
            let until = changes.get(next).map_or(f64::INFINITY, |change| change - time);
            let reach = since.min(until).clamp(ONE_SIDED_REACH * scale, REACH * scale);
            let before =
                at.checked_sub(1).map_or(since, |before| since.min((time - times[before]) / 2.0));
            let after = times.get(at + 1).map_or(until, |next| until.min((next - time) / 2.0));
            // The jobs of the start are no arrivals.
            ((time - reach.min(before)).max(f64::MIN_POSITIVE), time + reach.min(after))
        };
        times.iter().enumerate().map(window).collect()
    };
    let windows =
        Windows { by_node: checked.nodes.iter().map(windows).collect(), edges: Vec::new() };
    let (mut all, is_stuck) =
        cohorts::simulate(&model, &windows, &start.jobs(network)?, (options, events), monitor)?;
    for (at, results) in all.iter_mut().enumerate() {
        for ((node, given), windows) in
            results.nodes.iter_mut().zip(&checked.nodes).zip(&windows.by_node)
        {
            let (from, to) = windows[at];
            if given.schedule.last().is_some_and(|step| step.0 >= to) {
                node.classes.iter_mut().for_each(|class| blur(class, options, (to - from) / 2.0));
                blur(node, options, (to - from) / 2.0);
            }
        }
    }
    Ok((all, is_stuck))
}

/// Many waits end at once when servers come on duty. The window spreads them over its own width.
fn blur(node: &mut NodeResults, options: &Options, reach: f64) {
    for figure in options.measures.percents.iter().map(|&it| Figure::WaitingTimePercentile(it)) {
        if let Some(found) = node.estimate(figure).filter(|found| found.value > 0.0) {
            node.set_measured(figure, found.value, found.half_width().map(|half| half + reach));
        }
    }
}
