//! The traffic equations.

use super::{OpenNetwork, OpenNode, Route};
use crate::Result;
use crate::network::traffic::unsettled;
use crate::numeric::flows::{self, Unsettled};

/// [`OpenNetwork::check_traffic`] has seen the equations settle with no loss. Losses only shrink
/// their weights, so every later iteration converges at least as fast.
fn settled(outcome: std::result::Result<Vec<f64>, Unsettled>) -> Vec<f64> {
    outcome.unwrap_or_else(|unsettled| unsettled.last)
}

impl OpenNetwork {
    /// Fails if jobs circle for so long that the traffic equations do not settle.
    pub(super) fn check_traffic(&self) -> Result<()> {
        let nodes: Vec<usize> = (0..self.nodes.len()).collect();
        flows::solve(self.routes_among(&nodes), self.external_rates())
            .map(drop)
            .map_err(|_| unsettled())
    }

    /// The rate at which sources send jobs to each node.
    pub(crate) fn external_rates(&self) -> Vec<f64> {
        let mut rates = vec![0.0; self.nodes.len()];
        for source in &self.sources {
            let rate = source.rate();
            source.routes.iter().for_each(|route| rates[route.to] += rate * route.probability);
        }
        rates
    }

    /// The rate offered to each node, given the share `loss[i]` of its arrivals that node i does not
    /// serve: λⱼ = γⱼ + Σᵢ λᵢ ((1 − lossᵢ) pᵢⱼ + lossᵢ qᵢⱼ), where q is the fallback.
    pub(crate) fn offered_rates(&self, loss: &[f64]) -> Vec<f64> {
        let edges = (0..self.nodes.len()).flat_map(|from| {
            self.onward(from, loss[from]).map(move |route| (from, route.to, route.probability))
        });
        settled(flows::solve(edges, self.external_rates()))
    }

    /// Where a node's arrivals go next if it does not serve this share of them. A node may come twice.
    pub(crate) fn onward(&self, node: usize, loss: f64) -> impl Iterator<Item = Route> {
        let times =
            |share: f64| move |it: &Route| Route { probability: it.probability * share, ..*it };
        let OpenNode { routes, fallback, .. } = &self.nodes[node];
        routes.iter().map(times(1.0 - loss)).chain(fallback.iter().map(times(loss)))
    }

    /// Solves xⱼ = `given`ⱼ + Σᵢ xᵢ `weight(i, j, pᵢⱼ)` over the routes among `nodes`, which are
    /// in rising order. `given` and x follow `nodes`; `weight` takes the network's indices.
    pub(crate) fn solve_forward(
        &self,
        nodes: &[usize],
        given: Vec<f64>,
        weight: impl Fn(usize, usize, f64) -> f64,
    ) -> Vec<f64> {
        let edges = self.routes_among(nodes).map(|(i, j, p)| (i, j, weight(nodes[i], nodes[j], p)));
        settled(flows::solve(edges, given))
    }

    /// For each node, the chance that a job served there goes on to leave the network unharmed.
    /// `loss` is as in [`Self::offered_rates`].
    pub(crate) fn survival_chances(&self, loss: &[f64]) -> Vec<f64> {
        let nodes: Vec<usize> = (0..self.nodes.len()).collect();
        let admitted: Vec<f64> =
            nodes.iter().map(|&node| self.admission_chance(node, loss[node])).collect();
        let edges = self
            .routes_among(&nodes)
            .map(|(i, j, p)| (j, i, if i == j { p } else { p * admitted[j] }));
        settled(flows::solve(
            edges,
            (0..nodes.len()).map(|node| self.exit_probability(node)).collect(),
        ))
    }

    /// The chance that a job from elsewhere finds room at a node that loses this share of all arrivals.
    /// A job that rejoins its own node always finds room, so the losses fall on the others.
    pub(crate) fn admission_chance(&self, node: usize, loss: f64) -> f64 {
        let (accepted, rejoin) = (1.0 - loss, self.self_loop(node));
        accepted * (1.0 - rejoin) / (1.0 - accepted * rejoin)
    }

    /// The share of a node's served jobs that leave the network.
    pub(crate) fn exit_probability(&self, node: usize) -> f64 {
        (1.0 - self.node_routes(node).iter().map(|route| route.probability).sum::<f64>()).max(0.0)
    }

    /// The share of a node's served jobs that rejoin it at once.
    pub(crate) fn self_loop(&self, node: usize) -> f64 {
        let back = self.node_routes(node).iter().filter(|route| route.to == node);
        back.fold(0.0, |sum, route| sum + route.probability)
    }

    /// Each route among `nodes`, as two positions in `nodes` and a probability.
    fn routes_among(&self, nodes: &[usize]) -> impl Iterator<Item = (usize, usize, f64)> {
        nodes.iter().enumerate().flat_map(move |(i, &from)| {
            let routes = self.node_routes(from).iter();
            routes.filter_map(move |route| {
                Some((i, nodes.binary_search(&route.to).ok()?, route.probability))
            })
        })
    }
}
