//! The time from entry to exit.
//!
//! Its law is first found as if a job's visits took independent times. They do not: a job that
//! waited long tends to wait long again. So each percentile is then moved as that of a gamma law
//! would be, when the covariances are added to its variance.

mod convolution;
mod covariance;

use super::links::Link;
use super::uncertainty::{state, stated};
use crate::law::Distribution;
use crate::law::survival::Curve;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::results::{Figure, Measures, NodeResults, Results};

/// The relative error that 19 in 20 percentiles of the benchmark stay within.
const ERROR_OF_DEPENDENCE: f64 = 0.05;

/// A job's time at one node.
#[derive(Default)]
pub struct Visit {
    /// The laws of the wait and of the service, if percentiles are wanted.
    curves: Option<[Curve; 2]>,
    mean: f64,
    variance: f64,
    wait_variance: f64,
    length_variance: f64,
    links: Vec<Link>,
}

impl Visit {
    pub fn new(
        node: &OpenNode,
        wait: Option<Curve>,
        length_variance: f64,
        links: Vec<Link>,
        measures: &Measures,
    ) -> Self {
        let [mean_wait, square] = wait.as_ref().map_or([0.0; 2], Curve::moments);
        let (service, wait_variance) =
            (node.service.mean(), (square - mean_wait * mean_wait).max(0.0));
        let wait = wait.filter(|_| !measures.percentiles().is_empty());
        Self {
            curves: wait.and_then(|wait| Some([wait, node.service.curve()?])),
            mean: mean_wait + service,
            variance: wait_variance + node.service.scv() * service * service,
            wait_variance,
            length_variance,
            links,
        }
    }
}

/// The paths of the jobs that are not lost.
struct Paths<'a> {
    network: &'a OpenNetwork,
    nodes: &'a [NodeResults],
    visits: &'a [Visit],
    /// For each node, the chance that such a job goes on to each next one, enters here, and leaves from here.
    routes: Vec<Vec<(usize, f64)>>,
    entries: Vec<f64>,
    exits: Vec<f64>,
    /// Visits to each node per such job.
    counts: Vec<f64>,
}

/// Adds the end-to-end percentiles to `results`, and corrects their mean for who is lost.
pub fn complete(
    network: &OpenNetwork,
    visits: &[Visit],
    measures: &Measures,
    results: &mut Results,
) {
    let paths = Paths::new(network, visits, results);
    let shift = covariance::shift_by_losses(&paths).max(-results.network.mean_response_time / 2.0);
    let is_known = results
        .network
        .response_time_percentiles
        .iter()
        .all(|percentile| percentile.time.is_some());
    let times = if is_known { None } else { paths.percentiles(measures.percentiles(), shift) };
    results.network.mean_response_time += shift;
    for (percentile, time) in
        results.network.response_time_percentiles.iter_mut().zip(times.into_iter().flatten())
    {
        percentile.time = Some(time);
    }
    let spent = |node: &NodeResults| node.throughput * stated(node, Figure::MeanResponseTime);
    let error = results.nodes.iter().map(spent).sum::<f64>() / results.network.throughput;
    let (whole, nodes) = (&mut results.network, &results.nodes);
    state(whole, Figure::MeanResponseTime, error + shift.abs() / 2.0);
    let only = nodes.iter().find(|node| node.throughput > 0.0).filter(|_| is_known);
    for figure in measures.percentiles().iter().map(|&it| Figure::ResponseTimePercentile(it)) {
        let relative = ERROR_OF_DEPENDENCE + 2.0 * error / whole.mean_response_time;
        let of_many = relative * whole.get(figure).unwrap_or(0.0);
        state(whole, figure, only.map_or(of_many, |node| stated(node, figure)));
    }
}

impl<'a> Paths<'a> {
    fn new(network: &'a OpenNetwork, visits: &'a [Visit], results: &'a Results) -> Self {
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

    /// The mean of the whole time, and its variance if the visits were independent.
    fn independent_moments(&self) -> (f64, f64) {
        let all: Vec<usize> = (0..self.visits.len()).collect();
        let spent = |node: usize| self.counts[node] * self.visits[node].mean;
        let mut handed_on = vec![0.0; all.len()];
        for (from, routes) in self.routes.iter().enumerate() {
            routes.iter().for_each(|&(to, chance)| handed_on[to] += spent(from) * chance);
        }
        let chance = |from: usize, to: usize, _| {
            self.routes[from].iter().find(|route| route.0 == to).map_or(0.0, |route| route.1)
        };
        let before = self.network.solve_forward(&all, handed_on, chance);
        let square = |(node, visit): (usize, &Visit)| {
            self.counts[node] * visit.variance + (spent(node) + 2.0 * before[node]) * visit.mean
        };
        let mean: f64 = all.iter().map(|&node| spent(node)).sum();
        (mean, (self.visits.iter().enumerate().map(square).sum::<f64>() - mean * mean).max(0.0))
    }

    /// `shift` is what the mean changes by when only jobs that are not lost are counted.
    fn percentiles(&self, percents: &[f64], shift: f64) -> Option<Vec<f64>> {
        if self
            .visits
            .iter()
            .zip(&self.counts)
            .any(|(visit, &count)| count > 0.0 && visit.curves.is_none())
        {
            return None;
        }
        let (mean, variance) = self.independent_moments();
        let whole_variance = (variance + covariance::total(self)).max(variance / 2.0);
        let gamma = |variance: f64| {
            Distribution::gamma(mean, (variance / (mean * mean)).max(1e-24)).ok()?.curve()
        };
        let (independent, dependent) = (gamma(variance)?, gamma(whole_variance)?);
        let tails: Vec<f64> = percents.iter().map(|percent| 1.0 - percent / 100.0).collect();
        let convolved = (variance > 1e-12 * mean * mean)
            .then(|| convolution::times_with_tails(self, &tails, &independent))
            .flatten();
        let mut latest = 0.0;
        let time = |(index, &tail): (usize, &f64)| {
            let (rough, moved) = (independent.time_with_tail(tail), dependent.time_with_tail(tail));
            let time = convolved.as_ref().map_or(moved, |times| {
                if rough > 0.0 { times[index] * (moved / rough).max(0.5) } else { times[index] }
            });
            latest = f64::max(latest, time * (1.0 + shift / mean));
            latest
        };
        Some(tails.iter().enumerate().map(time).collect())
    }
}
