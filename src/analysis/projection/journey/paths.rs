//! The paths of the jobs that are not lost, and their times if all visits were independent.

use crate::analysis::projection::ages::{Moments, constant, moments_of, sum_of};
use crate::analysis::projection::links::{Links, Timing};
use crate::law::survival::Curve;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::numeric::flows;
use crate::results::{Measures, NodeResults, Results};

/// A job's time at one node.
#[derive(Default)]
pub struct Visit {
    /// The laws of the wait and of the service, if percentiles are wanted.
    pub(super) curves: Option<[Curve; 2]>,
    pub(super) wait: Moments,
    pub(super) service: Moments,
    pub(super) links: Links,
    pub(super) timing: Timing,
    /// Whether jobs wait here, and it is not known how that goes with their other times.
    pub(super) lacks_links: bool,
}

impl Visit {
    pub fn new(
        node: &OpenNode,
        wait: Option<Curve>,
        links: Option<Links>,
        timing: Timing,
        measures: &Measures,
    ) -> Self {
        let points = wait.as_ref().map(Curve::quadrature).unwrap_or_default();
        let moment =
            |k: usize| points.iter().map(|(time, weight)| weight * time.powi(k as i32)).sum();
        let moments = [1.0, moment(1), moment(2), moment(3)];
        let wait = wait.filter(|_| !measures.percentiles().is_empty());
        let curves = wait.and_then(|wait| Some([wait, node.service.curve()?]));
        let (service, lacks_links) =
            (moments_of(&node.service), links.is_none() && moments[1] > 0.0);
        Self {
            curves,
            wait: moments,
            service,
            links: links.unwrap_or_default(),
            timing,
            lacks_links,
        }
    }

    pub(super) fn time(&self) -> Moments {
        sum_of(self.wait, self.service)
    }
}

pub struct Paths<'a> {
    pub network: &'a OpenNetwork,
    pub nodes: &'a [NodeResults],
    pub visits: &'a [Visit],
    /// For each node, the chance that such a job goes on to each next one, enters here, and leaves from here.
    pub routes: Vec<Vec<(usize, f64)>>,
    pub entries: Vec<f64>,
    pub exits: Vec<f64>,
    /// Visits to each node per such job.
    pub counts: Vec<f64>,
}

impl<'a> Paths<'a> {
    pub fn new(network: &'a OpenNetwork, visits: &'a [Visit], results: &'a Results) -> Self {
        let (nodes, throughput) = (&results.nodes[..], results.network.throughput);
        let losses: Vec<f64> = nodes.iter().map(|node| node.loss_probability).collect();
        let survival = network.survival_chances(&losses);
        let given = |chance: f64, from: usize| {
            if survival[from] > 0.0 { chance / survival[from] } else { 0.0 }
        };
        let arriving = |to: usize| network.admission_chance(to, losses[to]) * survival[to];
        let routes_from = |from: usize| {
            let onward = |to: usize| if to == from { survival[to] } else { arriving(to) };
            network
                .node_routes(from)
                .iter()
                .map(|route| (route.to, given(route.probability * onward(route.to), from)))
                .collect()
        };
        Self {
            network,
            nodes,
            visits,
            routes: (0..nodes.len()).map(routes_from).collect(),
            entries: network
                .external_rates()
                .iter()
                .enumerate()
                .map(|(to, rate)| rate * arriving(to) / throughput)
                .collect(),
            exits: (0..nodes.len())
                .map(|from| given(network.exit_probability(from), from))
                .collect(),
            counts: nodes
                .iter()
                .zip(&survival)
                .map(|(node, survival)| node.throughput * survival / throughput)
                .collect(),
        }
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let routes = self.routes.iter().enumerate();
        routes.flat_map(|(from, routes)| routes.iter().map(move |&(to, chance)| (from, to, chance)))
    }

    /// For each node, the moments of the time from leaving it to the exit, and then those of the
    /// whole time.
    pub fn times_to_go(&self) -> (Vec<Moments>, Moments) {
        let mut to_go = vec![constant(0.0); self.visits.len()];
        let from = |to_go: &[Moments], node: usize| sum_of(self.visits[node].time(), to_go[node]);
        for power in 1..to_go.first().map_or(0, |moments| moments.len()) {
            // This power is still 0 everywhere, so `from` gives what the lower ones add to it.
            let onward = |routes: &Vec<(usize, f64)>| {
                routes.iter().map(|&(to, chance)| chance * from(&to_go, to)[power]).sum()
            };
            let backward = self.edges().map(|(from, to, chance)| (to, from, chance));
            let solved = settled(backward, self.routes.iter().map(onward).collect());
            to_go.iter_mut().zip(solved).for_each(|(moments, moment)| moments[power] = moment);
        }
        let entering = || self.entries.iter().enumerate().filter(|(_, share)| **share > 0.0);
        let whole = std::array::from_fn(|power| {
            entering().map(|(node, share)| share * from(&to_go, node)[power]).sum()
        });
        (to_go, whole)
    }

    /// For each node, the mean age of the jobs that arrive there, times their count.
    pub fn ages(&self) -> Vec<f64> {
        let mut handed_on = vec![0.0; self.visits.len()];
        for (from, to, chance) in self.edges() {
            handed_on[to] += self.counts[from] * self.visits[from].time()[1] * chance;
        }
        settled(self.edges(), handed_on)
    }
}

/// The traffic equations have settled on the same routes, so these do.
fn settled(edges: impl Iterator<Item = (usize, usize, f64)>, given: Vec<f64>) -> Vec<f64> {
    flows::solve(edges, given).unwrap_or_else(|unsettled| unsettled.last)
}
