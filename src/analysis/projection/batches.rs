//! The error at a fast node from jobs that reach it almost together.
//!
//! A very variable gamma or Weibull law has many times that are far below its mean. The small law
//! that stands for it has none at any order, so no gap between two orders shows what they do.

use super::node_model::short_time_misfit;
use crate::law::{Distribution, Stream};
use crate::network::open::{OpenNetwork, Route};

/// The misfit hardly depends on the order of the small law, so it is taken at the usual one.
const PHASES: usize = 5;
/// Keeps the mean size of a batch to 10, which is already far past any useful estimate.
const MOST_CHANCE: f64 = 0.9;

/// For each node, the relative error of its mean queue length. `flows` are the offered rates.
pub fn unseen_batches(network: &OpenNetwork, flows: &[f64]) -> Vec<f64> {
    let mut errors = vec![0.0; flows.len()];
    // A share `back_to_back` of the gaps of a stream of this `rate` have the law `gap`.
    let mut add = |gap: &Distribution, rate: f64, back_to_back: f64, routes: &[Route]| {
        for route in routes.iter().filter(|route| flows[route.to] > 0.0) {
            let next = &network.nodes()[route.to];
            if next.server_count() == Some(1) {
                let misfit = short_time_misfit(gap, PHASES, next.service.mean().recip());
                let chance = (back_to_back * route.probability * misfit).min(MOST_CHANCE);
                // A job of a geometric batch finds chance / (1 − chance) others ahead of it.
                errors[route.to] +=
                    rate * route.probability / flows[route.to] * chance / (1.0 - chance);
            }
        }
    };
    for (index, source) in network.sources().iter().enumerate() {
        if let Stream::Renewal(gap) = source.arrivals.stream() {
            add(gap, source.arrivals.rate(), 1.0, network.source_routes(index));
        }
    }
    for (index, node) in network.nodes().iter().enumerate() {
        if let Some(servers) = node.server_count().map(|count| count as f64) {
            let load = (flows[index] * node.service.mean() / servers).min(1.0);
            add(&node.service, flows[index], load.powf(servers.sqrt()), network.node_routes(index));
        }
    }
    errors
}
