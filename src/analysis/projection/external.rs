//! What reaches each node from outside the approximation: from sources and from Jackson networks.

use super::links::Past;
use super::node_model::{Rates, rational};
use super::resolution::Resolution;
use super::roles::Role;
use super::rotation::in_turn;
use super::solution::{Detail, Inflow, NodeSolution};
use super::varying::VaryingNode;
use crate::analysis::node;
use crate::law::{Arrivals, Map, Stream};
use crate::network::open::OpenNetwork;
use crate::qbd::Solution;
use crate::results::Measures;

pub struct ExternalArrivals {
    sources: Vec<Vec<(usize, f64)>>,
    pub poisson_rates: Vec<f64>,
    /// For each node, the most phases that the batches take which come to it with no queue in between.
    pub batch_phases: Vec<usize>,
    /// For each node, a balancer that feeds it.
    balancers: Vec<Option<usize>>,
}

impl ExternalArrivals {
    pub fn new(network: &OpenNetwork, roles: &[Role], flows: &[f64]) -> Self {
        let mut external = Self {
            sources: vec![Vec::new(); roles.len()],
            poisson_rates: vec![0.0; roles.len()],
            batch_phases: vec![0; roles.len()],
            balancers: vec![None; roles.len()],
        };
        for (from, node) in network.nodes().iter().enumerate().filter(|&(at, _)| flows[at] > 0.0) {
            node.turns.iter().for_each(|&to| external.balancers[to] = Some(from));
        }
        for source in 0..network.sources().len() {
            let phases = network.sources()[source].batch_phases();
            for to in network.first_nodes(source) {
                external.batch_phases[to] = external.batch_phases[to].max(phases);
            }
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
        if let Some(balancer) = self.balancers[node] {
            let turns = &network.nodes()[balancer].turns;
            let all = self.arrivals(network, balancer, resolution, largest / turns.len())?;
            return Some(in_turn(&all, turns, node)).filter(|dealt| dealt.order() <= largest);
        }
        self.sources[node].iter().try_fold(
            Map::poisson(self.poisson_rates[node]),
            |merged, &(source, share)| {
                let arrivals = &network.sources()[source].arrivals;
                let map = resolution
                    .map_or_else(|| arrivals.as_map(), |resolution| stream(arrivals, resolution))?;
                let map = network.jobs_of(source, map);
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
        (rates, flow): (Rates, f64),
        measures: &Measures,
    ) -> Option<NodeSolution> {
        let node = rates.node;
        if node.repairs.is_some_and(|repairs| repairs.error > 0.0) {
            return None;
        }
        let arrivals = self.arrivals(network, index, None, node::exact_arrival_order(node))?;
        if node.is_level_dependent() {
            let is_small = node.server_count().or(node.capacity).is_some()
                || node.service.is_phase_type_within(1);
            let (inflow, detail) =
                (Inflow::of_stream(arrivals, network.self_loop(index)), Detail::of(node, measures));
            let is_affordable = is_small && node::exact_arrival_order(node) > 0;
            return is_affordable
                .then(|| VaryingNode { rates, inflow: &inflow, flow, detail }.solve_exactly())?;
        }
        let solve = |model: &node::Model, solution: &Solution| {
            model.is_exact.then(|| {
                NodeSolution::of_queue(node, solution, &Past::default(), Detail::of(node, measures))
            })
        };
        (node::exact_arrival_order(node) > 0)
            .then(|| node::solve(node, &arrivals, network.self_loop(index), solve).ok())??
    }
}

/// A source's process, with a small law in place of a general one.
pub fn stream(arrivals: &Arrivals, resolution: &Resolution) -> Option<Map> {
    match arrivals.stream() {
        Stream::Renewal(gap) => Some(Map::renewal(&rational(gap, resolution.source_phases(gap)))),
        _ => arrivals.as_map(),
    }
}
