//! How a job's times go together in a loop, or on the way to one, by a linear model of the queues.
//!
//! The job carries the covariance of its age with each queue. While it stays at a node:
//! - Each extra job ahead of it leaves, and prolongs its stay by one service. In that time ρ jobs
//!   arrive behind it, and ρ would have left anyway. So a share 1 − ρ of the excess moves on.
//! - Every other queue sheds its excess at the rate by which its output grows with its length.
//! - Its own stay adds to each covariance, as the node's queue goes together with the others.
//!
//! For Jackson lines and for one M/M/1 queue with feedback, these covariances are exact.

use super::paths::{Paths, Visit};
use crate::analysis::projection::links::Timing;
use std::collections::BTreeMap;

/// The queues that a job keeps a covariance with, the largest. A limit on cost.
const MOST_QUEUES: usize = 32;
/// The laps that are followed, until this share of the covariances is left: too little for the
/// order of the nodes to show in a figure.
const MOST_LAPS: usize = 2000;
const NEGLIGIBLE: f64 = 1e-8;

/// By node, and summed over the visits of a job.
type Covariances = BTreeMap<usize, f64>;

/// What these covariances add to the mean of the whole time, by who is lost, and to its variance.
pub fn mean_and_variance(paths: &Paths) -> (f64, f64) {
    let mut added = own_stays(paths);
    let mut arriving = vec![Covariances::new(); paths.visits.len()];
    let (mut mean, mut variance) = (0.0, 0.0);
    for component in paths.network.components() {
        let mut largest: f64 = 0.0;
        for _ in 0..MOST_LAPS {
            for &node in &component {
                let (found, links) =
                    (std::mem::take(&mut arriving[node]), &paths.visits[node].links);
                if let Some(here) = found.get(&node).filter(|_| links.variance > 0.0) {
                    // The age is taken as linear in the queue that the job finds.
                    let slope = here / links.variance;
                    mean += slope * links.when_admitted;
                    variance += 2.0 * slope * links.admitted_variance * spacing(paths, node);
                }
                let leaving = after_stay(paths, node, found, std::mem::take(&mut added[node]));
                for &(to, chance) in &paths.routes[node] {
                    leaving
                        .iter()
                        .for_each(|(&at, it)| *arriving[to].entry(at).or_default() += chance * it);
                }
            }
            let left =
                component.iter().flat_map(|&node| arriving[node].values()).map(|it| it.abs());
            let left: f64 = left.sum();
            largest = largest.max(left);
            if left <= NEGLIGIBLE * largest {
                break;
            }
        }
    }
    (mean, variance)
}

/// The time between completions while all servers are busy.
fn spacing(paths: &Paths, node: usize) -> f64 {
    let node = &paths.network.nodes()[node];
    node.server_count().map_or(0.0, |servers| node.service.mean() / servers as f64)
}

/// The rate at which an excess of jobs at a node is served: the slope of its output on its queue.
/// At a single server, Cov(busy, X) = (1 − ρ) E[X].
fn serving(paths: &Paths, node: usize) -> f64 {
    let (links, results) = (&paths.visits[node].links, &paths.nodes[node]);
    let is_single = paths.network.nodes()[node].server_count() == Some(1) && links.variance > 0.0;
    let stay = if is_single {
        spacing(paths, node) * links.variance / links.mean
    } else {
        results.mean_response_time
    };
    (1.0 - results.utilization) / stay
}

/// The rate at which an excess of jobs at a node is lost, by turning more arrivals away.
fn losing(paths: &Paths, node: usize) -> f64 {
    let links = &paths.visits[node].links;
    let rate = -paths.nodes[node].throughput * links.when_admitted / links.variance;
    if links.variance > 0.0 { rate.max(0.0) } else { 0.0 }
}

/// For each node, the covariances of a stay there with the queues as it ends.
fn own_stays(paths: &Paths) -> Vec<Covariances> {
    let variance = |node: usize| {
        let Visit { links, service: [_, mean, square, _], .. } = &paths.visits[node];
        let is_single = paths.network.nodes()[node].server_count() == Some(1);
        links.wait_variance + f64::from(is_single) * (square - mean * mean).max(0.0)
    };
    let is_linked = |node: usize| {
        paths.visits[node].timing == Timing::ByQueue && paths.visits[node].links.variance > 0.0
    };
    // A stay is as correlated with other queues as its own queue is (the snapshot principle).
    let per_job = |node: usize| (variance(node) / paths.visits[node].links.variance).sqrt();
    let mut all = vec![Covariances::new(); paths.visits.len()];
    for (node, visit) in paths.visits.iter().enumerate() {
        for &(before, covariance) in visit.links.covariances.iter().filter(|it| is_linked(it.0)) {
            all[before].insert(node, paths.counts[before] * per_job(before) * covariance);
        }
        if is_linked(node) {
            // The jobs that it leaves behind are those that arrived during it, and found room.
            let results = &paths.nodes[node];
            let behind =
                (results.throughput * variance(node)).min(per_job(node) * visit.links.variance);
            let kept = (-losing(paths, node) * results.mean_response_time).exp();
            all[node].insert(node, paths.counts[node] * behind * kept);
        }
    }
    all
}

/// Adds an `excess` of jobs that leave `node` to the queues that admit them.
fn hand_on(paths: &Paths, node: usize, excess: f64, to: &mut Covariances) {
    for route in paths.network.node_routes(node) {
        let admitted = 1.0 - f64::from(route.to != node) * paths.nodes[route.to].loss_probability;
        *to.entry(route.to).or_default() += route.probability * admitted * excess;
    }
}

/// The covariances after this `time` of a job's stay at `node`, whose own queue keeps what it gets.
fn relaxed(paths: &Paths, node: usize, time: f64, before: Covariances) -> Covariances {
    let mut after = Covariances::new();
    for (at, excess) in before {
        let (serving, losing) = (serving(paths, at), losing(paths, at));
        let rate = serving + losing;
        let kept = if at != node && rate > 0.0 { (-rate * time).exp() } else { 1.0 };
        *after.entry(at).or_default() += kept * excess;
        if kept < 1.0 {
            hand_on(paths, at, (1.0 - kept) * excess * (1.0 - losing / rate), &mut after);
        }
    }
    after
}

/// What a stay at `node` makes of the covariances that the job `found`, with those of the stay itself.
fn after_stay(paths: &Paths, node: usize, mut found: Covariances, own: Covariances) -> Covariances {
    let (stay, load) = (paths.nodes[node].mean_response_time, paths.nodes[node].utilization);
    let ahead = found.remove(&node);
    // The jobs ahead leave in the middle of the stay, on average.
    let mut midway = relaxed(paths, node, stay / 2.0, found);
    if let Some(ahead) = ahead {
        hand_on(paths, node, (1.0 - load) * ahead, &mut midway);
        *midway.entry(node).or_default() += load * (-losing(paths, node) * stay).exp() * ahead;
    }
    let mut after = relaxed(paths, node, stay / 2.0, midway);
    own.into_iter().for_each(|(at, more)| *after.entry(at).or_default() += more);
    if after.len() > MOST_QUEUES {
        let mut sizes: Vec<f64> = after.values().map(|it| it.abs()).collect();
        let (_, least, _) = sizes.select_nth_unstable_by(MOST_QUEUES, |a, b| b.total_cmp(a));
        let least = *least;
        after.retain(|_, it| it.abs() > least);
    }
    after
}
