//! How the times of one job's visits go together, from how the nodes' queue lengths do.

use super::Paths;
use crate::analysis::projection::links::Link;
use std::collections::BTreeMap;

// These three were fitted together, to the simulated end-to-end p99 of 145 networks.
/// The correlation of two waits, over that of the two queue lengths when the job passes between them.
const WAITS_BY_LENGTHS: f64 = 0.9;
/// How long a queue is felt, in units of the time that its mean drift takes to drain it.
const MEMORY: f64 = 1.4;
/// The jobs ahead in one lap are ahead in the next: this correlation, per chance of returning.
const LAP_CORRELATION: f64 = 0.2;

/// A job is followed for at most this many visits, and along paths that are at least this likely.
const MOST_STEPS: usize = 200;
const LEAST_CHANCE: f64 = 1e-3;
/// Outside a loop, nodes further apart than this are not tracked by any environment.
const MOST_STEPS_OUTSIDE_LOOPS: usize = 16;

/// A later visit of a job: the node, the chance of it, and the mean time since the first visit began.
struct Later {
    node: usize,
    chance: f64,
    lag: f64,
    is_first: bool,
}

/// Twice the sum of the covariances of all pairs of one job's visits.
pub fn total(paths: &Paths) -> f64 {
    let from = |first: usize| {
        let later = later_visits(paths, first);
        let returning = returning_share(&later, first);
        let covariance = |visit: &Later| visit.chance * covariance(paths, first, visit, returning);
        2.0 * paths.counts[first] * later.iter().map(covariance).sum::<f64>()
    };
    (0..paths.visits.len()).filter(|&first| paths.counts[first] > 0.0).map(from).sum()
}

fn later_visits(paths: &Paths, first: usize) -> Vec<Later> {
    let mut later: Vec<Later> = Vec::new();
    let mut here = BTreeMap::from([(first, (1.0, 0.0))]);
    let mut has_returned = false;
    for step in 0..MOST_STEPS {
        let mut next: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
        for (&node, &(chance, lags)) in here.iter().filter(|(_, visit)| visit.0 >= LEAST_CHANCE) {
            for &(to, share) in &paths.routes[node] {
                let entry = next.entry(to).or_default();
                *entry = (
                    entry.0 + chance * share,
                    entry.1 + (lags + chance * paths.visits[node].mean) * share,
                );
            }
        }
        next.retain(|_, visit| visit.0 > 0.0);
        later.extend(next.iter().map(|(&node, &(chance, lags))| Later {
            node,
            chance,
            lag: lags / chance,
            is_first: !has_returned,
        }));
        has_returned |= next.contains_key(&first);
        if next.is_empty() || step >= MOST_STEPS_OUTSIDE_LOOPS && !has_returned {
            break;
        }
        here = next;
    }
    later
}

/// The link of `second` to the earlier node `first`.
fn link<'a>(paths: &'a Paths, first: usize, second: usize) -> Option<&'a Link> {
    paths.visits[second].links.iter().find(|link| link.node == first)
}

/// How much of a node's queue is still felt after `lag`. It drains at its spare rate, less the
/// share `returning` of its jobs that come back.
fn fading(paths: &Paths, node: usize, returning: f64, lag: f64) -> f64 {
    let spare = 1.0 - paths.nodes[node].utilization;
    (-lag * (1.0 - returning) * spare / (MEMORY * paths.visits[node].mean)).exp()
}

fn covariance(paths: &Paths, first: usize, later: &Later, returning: f64) -> f64 {
    let (a, b) = (&paths.visits[first], &paths.visits[later.node]);
    let spreads = (a.variance * b.wait_variance).sqrt();
    if later.node == first {
        return spreads * fading(paths, first, returning, later.lag);
    }
    let lengths = (a.length_variance * b.length_variance).sqrt();
    let correlation = link(paths, first, later.node)
        .filter(|_| lengths > 0.0)
        .map_or(0.0, |link| link.covariance / lengths);
    let laps = if later.is_first { 0.0 } else { LAP_CORRELATION * returning * spreads };
    WAITS_BY_LENGTHS * correlation.clamp(-1.0, 1.0) * (a.wait_variance * b.wait_variance).sqrt()
        + laps
}

/// What the mean time changes by because the jobs that are lost had waited longer than the others.
pub fn shift_by_losses(paths: &Paths) -> f64 {
    if paths.nodes.iter().all(|node| node.loss_probability == 0.0) {
        return 0.0;
    }
    let from = |first: usize| {
        let (later, node) = (later_visits(paths, first), &paths.nodes[first]);
        let returning = returning_share(&later, first);
        let excess = |visit: &Later| {
            let is_fresh = visit.is_first && visit.node != first;
            let felt = if is_fresh { 1.0 } else { fading(paths, first, returning, visit.lag) };
            link(paths, first, visit.node)
                .map_or(0.0, |link| visit.chance * link.when_admitted * felt)
        };
        let time_per_job = node.mean_response_time / (node.mean_queue_length + 1.0);
        paths.counts[first] * time_per_job * later.iter().map(excess).sum::<f64>()
    };
    (0..paths.visits.len()).filter(|&first| paths.counts[first] > 0.0).map(from).sum()
}

/// The chance that a job comes back to `first`.
fn returning_share(later: &[Later], first: usize) -> f64 {
    let returns: f64 =
        later.iter().filter(|visit| visit.node == first).map(|visit| visit.chance).sum();
    returns / (1.0 + returns)
}
