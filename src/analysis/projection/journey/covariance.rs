//! How the times of one job's visits go together, from how the nodes' queue lengths do.

use super::Paths;
use crate::analysis::projection::knob;
use std::collections::BTreeMap;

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
        let returning: f64 =
            later.iter().filter(|visit| visit.node == first).map(|visit| visit.chance).sum();
        let covariance = |visit: &Later| {
            visit.chance * covariance(paths, first, visit, returning / (1.0 + returning))
        };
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

/// The correlation of the two nodes' queue lengths.
fn correlation(paths: &Paths, first: usize, second: usize) -> f64 {
    let Some(dependence) = &paths.visits[second].dependence else { return 0.0 };
    let Some(other) = paths.visits[first].dependence.as_ref() else { return 0.0 };
    let links = dependence.links.iter().filter(|link| link.node == first);
    let covariance: f64 = links
        .map(|link| knob("TIME", 1.0) * link.covariance + knob("ARR", 0.0) * link.at_arrivals)
        .sum();
    let correlation = covariance / (dependence.variance * other.variance).sqrt();
    if correlation.is_finite() { correlation.clamp(-1.0, 1.0) } else { 0.0 }
}

fn covariance(paths: &Paths, first: usize, later: &Later, returning: f64) -> f64 {
    let (a, b) = (&paths.visits[first], &paths.visits[later.node]);
    let utilization = paths.nodes[first].utilization;
    let spreads = (a.wait_variance + knob("SVC", 1.0) * (a.variance - a.wait_variance)).sqrt()
        * b.wait_variance.sqrt();
    let relaxation =
        a.mean / ((1.0 - returning) * (1.0 - utilization)).max(1e-6) * knob("RELAX", 1.0);
    let fading = |lag: f64| (-lag.max(0.0) / relaxation).exp();
    if later.node == first {
        return spreads * fading(later.lag);
    }
    let together = correlation(paths, first, later.node);
    let together = if together > 0.0 {
        1.0 - (1.0 - together).powf(knob("GAIN", 2.0))
    } else {
        together * knob("NEG", 1.0)
    };
    let fade = fading(knob("FADE", 0.0) * (later.lag - a.mean));
    let fade =
        if later.is_first { fade } else { fading(knob("FADE2", 1.0) * (later.lag - a.mean)) };
    let cross = if returning > 0.0 && paths.routes.len() > 0 && !later.is_first {
        knob("CROSS", 0.0) * returning * fade
    } else {
        0.0
    };
    spreads * (together * fade + cross)
}

/// What the mean time changes by because the jobs that are lost had waited longer than the others.
pub fn shift_by_losses(paths: &Paths) -> f64 {
    let mut shift = 0.0;
    for first in (0..paths.visits.len()).filter(|&first| {
        paths.counts[first] > 0.0 && paths.nodes.iter().any(|node| node.loss_probability > 0.0)
    }) {
        let node = &paths.nodes[first];
        let per_job = node.mean_response_time / (node.mean_queue_length + 1.0);
        for later in later_visits(paths, first).iter().filter(|later| later.is_first) {
            let links =
                paths.visits[later.node].dependence.iter().flat_map(|dependence| &dependence.links);
            let excess: f64 =
                links.filter(|link| link.node == first).map(|link| link.when_admitted).sum();
            shift += knob("SHIFT", 1.0) * paths.counts[first] * later.chance * excess * per_job;
        }
    }
    shift
}
