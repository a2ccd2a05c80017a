//! A first guess of the share of its arrivals that each node does not serve.

use crate::analysis::node::{Relaxation, no_fixed_point};
use crate::analysis::two_moment;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::results::Measures;
use crate::{Error, Fault, Result};

/// A guess is at least this where there is a fallback, so that its routes are planned for.
const LEAST_FALLBACK: f64 = 1e-3;
/// Losses and flows are iterated until they agree this well, or this often.
const TOLERANCE: f64 = 1e-5;
const MOST_SWEEPS: usize = 500;
/// Retries that multiply a node's arrivals by this much are taken to grow without end.
const STORM: f64 = 1e4;
/// A queue is followed this far; beyond, its loss is the work that it cannot do.
const MOST_LEVELS: usize = 100_000;

pub fn losses(network: &OpenNetwork) -> Result<Vec<f64>> {
    let nodes = network.nodes();
    let mut losses = vec![0.0; nodes.len()];
    if !nodes.iter().any(OpenNode::can_lose) {
        return Ok(losses);
    }
    if network.is_plain()
        && let Ok(results) = two_moment::analyze(network, &Measures::means_only())
    {
        return Ok(results.nodes.iter().map(|node| node.loss_probability).collect());
    }
    let entering: f64 = network.external_rates().iter().sum();
    let (calm, mut relaxation) = (network.offered_rates(&losses), Relaxation::default());
    for _ in 0..MOST_SWEEPS {
        let flows = network.offered_rates(&losses);
        let is_stormy =
            |&at: &usize| nodes[at].can_lose() && flows[at] > STORM * calm[at].max(entering);
        if let Some(node) = (0..nodes.len()).find(is_stormy) {
            return Err(storm(&nodes[node]));
        }
        let found: Vec<f64> = nodes.iter().zip(flows).map(|(it, flow)| loss(it, flow)).collect();
        let is_settled = |(old, new): (&f64, &f64)| (old - new).abs() <= TOLERANCE * (1.0 - new);
        if losses.iter().zip(&found).all(is_settled) {
            return Ok(losses);
        }
        relaxation.step(&mut losses, &found);
    }
    // Retries that are still growing may never stop. Without any, a rough guess does no harm.
    let retried = nodes.iter().find(|node| !node.fallback.is_empty());
    retried.map_or(Ok(losses), |node| Err(no_fixed_point(node, MOST_SWEEPS)))
}

fn storm(node: &OpenNode) -> Error {
    let fault = Fault::new(format!("node `{}` cannot keep up with its retries", node.name))
        .help("add servers, or let some jobs be lost: give its `fallback` shares below 1");
    Error::Unstable(vec![fault.under(&["nodes", &node.name, "fallback"])])
}

/// The loss if the arrivals were Poisson, and service and patience exponential.
fn loss(node: &OpenNode, flow: f64) -> f64 {
    if !node.can_lose() || flow == 0.0 {
        return 0.0;
    }
    let servers = node.server_count().unwrap_or(usize::MAX);
    let serving = |jobs: usize| jobs.min(servers) as f64 * node.speed(jobs) / node.service.mean();
    let hazard = node.patience.as_ref().map_or(0.0, |patience| patience.mean().recip());
    // The share of the weight so far that the highest level has, and the mean rate of service.
    let (mut highest, mut served) = (1.0, 0.0);
    let top = node.capacity.unwrap_or(usize::MAX).min(servers.saturating_add(MOST_LEVELS));
    for jobs in 1..=top {
        let weight =
            highest * flow / (serving(jobs) + hazard * jobs.saturating_sub(servers) as f64);
        (highest, served) =
            (weight / (1.0 + weight), (served + weight * serving(jobs)) / (1.0 + weight));
        if highest < TOLERANCE * TOLERANCE {
            break;
        }
    }
    (1.0 - served / flow).max(if node.fallback.is_empty() { 0.0 } else { LEAST_FALLBACK })
}
