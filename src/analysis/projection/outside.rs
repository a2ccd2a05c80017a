//! What reaches each node from outside the approximation: from sources and from Jackson networks.

use super::reading::{Detail, Reading};
use super::resolution::Resolution;
use super::roles::Role;
use super::round::stream;
use crate::analysis::node;
use crate::law::Map;
use crate::network::open::OpenNetwork;
use crate::qbd::Solution;
use crate::results::Measures;

pub struct Outside {
    sources: Vec<Vec<(usize, f64)>>,
    pub poisson_rates: Vec<f64>,
}

impl Outside {
    pub fn new(network: &OpenNetwork, roles: &[Role], flows: &[f64]) -> Self {
        let mut outside =
            Self { sources: vec![Vec::new(); roles.len()], poisson_rates: vec![0.0; roles.len()] };
        for source in 0..network.sources().len() {
            network
                .source_routes(source)
                .iter()
                .for_each(|route| outside.sources[route.to].push((source, route.probability)));
        }
        for from in (0..roles.len()).filter(|&from| roles[from] == Role::ProductForm) {
            let exits = network
                .node_routes(from)
                .iter()
                .filter(|route| roles[route.to] != Role::ProductForm);
            exits.for_each(|route| {
                outside.poisson_rates[route.to] += flows[from] * route.probability
            });
        }
        outside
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

    /// The reading of a node that nothing else feeds, if it can be had with no approximation.
    pub fn read_exactly(
        &self,
        network: &OpenNetwork,
        index: usize,
        measures: &Measures,
    ) -> Option<Reading> {
        let node = &network.nodes()[index];
        let arrivals = self.arrivals(network, index, None, node::exact_arrival_order(node))?;
        let read = |model: &node::Model, solution: &Solution| {
            model.is_exact.then(|| Reading::of_solution(solution, Detail::of(node, measures)))
        };
        (node::exact_arrival_order(node) > 0)
            .then(|| node::solve(node, &arrivals, network.self_loop(index), read).ok())??
    }
}
