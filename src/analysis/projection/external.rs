//! What reaches each node from outside the approximation: from sources and from Jackson networks.

use super::node_model::rational;
use super::resolution::Resolution;
use super::roles::Role;
use super::solution::{Detail, NodeSolution};
use crate::analysis::node;
use crate::law::{Arrivals, Map, Stream};
use crate::network::open::OpenNetwork;
use crate::qbd::Solution;
use crate::results::Measures;

pub struct ExternalArrivals {
    sources: Vec<Vec<(usize, f64)>>,
    pub poisson_rates: Vec<f64>,
}

impl ExternalArrivals {
    pub fn new(network: &OpenNetwork, roles: &[Role], flows: &[f64]) -> Self {
        let mut external =
            Self { sources: vec![Vec::new(); roles.len()], poisson_rates: vec![0.0; roles.len()] };
        for source in 0..network.sources().len() {
            network
                .source_routes(source)
                .iter()
                .for_each(|route| external.sources[route.to].push((source, route.probability)));
        }
        for from in (0..roles.len()).filter(|&from| roles[from] == Role::ProductForm) {
            let exits = network
                .node_routes(from)
                .iter()
                .filter(|route| roles[route.to] != Role::ProductForm);
            exits.for_each(|route| {
                external.poisson_rates[route.to] += flows[from] * route.probability
            });
        }
        external
    }

    /// All of it as one process of at most `largest` phases. Without a `resolution` that is the
    /// process itself, which must then be Markovian.
    pub fn arrivals(
        &self,
        network: &OpenNetwork,
        node: usize,
        resolution: Option<&Resolution>,
        largest: usize,
    ) -> Option<Map> {
        self.sources[node].iter().try_fold(
            Map::poisson(self.poisson_rates[node]),
            |merged, &(source, share)| {
                let arrivals = &network.sources()[source].arrivals;
                let map = resolution
                    .map_or_else(|| arrivals.as_map(), |resolution| stream(arrivals, resolution))?;
                (merged.order() * map.order() <= largest)
                    .then(|| merged.merged(&map.thinned(share)))
            },
        )
    }

    /// The solution of a node that nothing else feeds, if it can be had with no approximation.
    pub fn solve_exactly(
        &self,
        network: &OpenNetwork,
        index: usize,
        measures: &Measures,
    ) -> Option<NodeSolution> {
        let node = &network.nodes()[index];
        let arrivals = self.arrivals(network, index, None, node::exact_arrival_order(node))?;
        let solve = |model: &node::Model, solution: &Solution| {
            model.is_exact.then(|| NodeSolution::of_queue(solution, Detail::of(node, measures)))
        };
        (node::exact_arrival_order(node) > 0)
            .then(|| node::solve(node, &arrivals, network.self_loop(index), solve).ok())??
    }
}

/// A source's process, with a small law in place of a general one.
pub fn stream(arrivals: &Arrivals, resolution: &Resolution) -> Option<Map> {
    match arrivals.stream() {
        Stream::Renewal(gap) => Some(Map::renewal(&rational(gap, resolution.phases + 1))),
        _ => arrivals.as_map(),
    }
}
