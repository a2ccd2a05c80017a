//! The order in which jobs flow through the nodes.

use super::{OpenNetwork, OpenNode};
use crate::law::Stream;
use crate::network::components;

impl OpenNetwork {
    /// Where a node's jobs can go, served or not. A node may come twice.
    pub(crate) fn successors(&self, node: usize) -> impl Iterator<Item = usize> {
        let OpenNode { routes, fallback, .. } = &self.nodes[node];
        routes.iter().chain(fallback).map(|route| route.to)
    }

    /// The strongly connected components, each after all that feed it.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        let edges =
            (0..self.nodes.len()).flat_map(|from| self.successors(from).map(move |to| (from, to)));
        components(self.nodes.len(), edges)
    }

    /// Marks also every node that a marked node feeds, directly or not.
    pub(crate) fn spread_downstream(&self, mut marked: Vec<bool>) -> Vec<bool> {
        let mut pending: Vec<usize> = (0..marked.len()).filter(|&node| marked[node]).collect();
        while let Some(node) = pending.pop() {
            for to in self.successors(node) {
                if !std::mem::replace(&mut marked[to], true) {
                    pending.push(to);
                }
            }
        }
        marked
    }

    /// Which nodes have the product form of a Jackson network: they and all that feed them have
    /// unlimited room, Poisson sources only, and exponential service unless they are pure delays.
    ///
    /// Each behaves as if its arrivals were Poisson, and the streams from these nodes to the others
    /// are Poisson and independent.
    pub(crate) fn product_form_nodes(&self) -> Vec<bool> {
        let rates = self.offered_rates(&vec![0.0; self.nodes.len()]);
        let breaks_form = |(node, rate): (&OpenNode, f64)| {
            let insensitive = node.server_count().is_none() || node.service.is_phase_type_within(1);
            let is_plain = !(node.can_lose() || node.is_level_dependent() || node.is_balancer());
            rate > 0.0 && !(is_plain && insensitive)
        };
        let mut broken: Vec<bool> = self.nodes.iter().zip(rates).map(breaks_form).collect();
        for source in &self.sources {
            let is_poisson = match source.arrivals.stream() {
                Stream::Renewal(gap) => gap.is_phase_type_within(1),
                Stream::Markovian(map) => map.order() == 1,
                Stream::Trace(_) => false,
            };
            let breaks_form = !is_poisson || source.batch.is_some();
            source.routes.iter().for_each(|route| broken[route.to] |= breaks_form);
        }
        self.spread_downstream(broken).into_iter().map(|broken| !broken).collect()
    }
}
