//! Variants of a network: another load or population, a faster node, Poisson sources.

use crate::Result;
use crate::analysis::Options;
use crate::law::{Arrivals, Shape, Stream};
use crate::network::Network;
use crate::results::{Measures, NetworkResults, Results};
use crate::study::analyst::Analyst;

/// How many times as fast a faster node serves.
pub(crate) const SPEED_UP: f64 = 1.1;
/// Enough for a smooth line, since the steps shrink as it steepens.
const CURVE_POINTS: usize = 12;
/// The most nodes that are made faster for holding many jobs, and for losing many.
const MOST_FASTER: (usize, usize) = (10, 3);
/// Past this many nodes, the projection solves a variant at one order in place of several.
const FEW_NODES: usize = 8;
/// That order. A variant is set against the network at the same order, so most of its error cancels.
const VARIANT_ORDER: usize = 8;

/// What a simulated variant aims for, and the seconds of one core after which it ends all the same.
struct Effort {
    accuracy: f64,
    seconds: f64,
}

/// About the width of a curve's line. A point that gets no nearer shows a wider band.
const FOR_A_CURVE: Effort = Effort { accuracy: 0.05, seconds: 0.1 };
/// Gains that matter are several times this accuracy.
const FOR_A_GAIN: Effort = Effort { accuracy: 0.02, seconds: 0.25 };
const FOR_TAILS: Effort = Effort { accuracy: 0.01, seconds: 1.0 };

/// The whole network's results at one load or population.
#[derive(Debug, Clone)]
pub(crate) struct CurvePoint {
    pub at: f64,
    pub outcome: Result<NetworkResults>,
}

/// A network with its results, from which variants are made.
pub(super) struct WhatIf<'a> {
    pub network: &'a Network,
    pub results: &'a Results,
    pub options: &'a Options,
    pub analyst: &'a Analyst<'a>,
}

impl WhatIf<'_> {
    /// Options that give `measures` at less cost.
    fn cheaper(&self, measures: Measures, effort: &Effort) -> Options {
        let mut options = Options { measures, ..self.options.clone() };
        if self.results.method == "projection" && self.network.nodes().len() > FEW_NODES {
            options.order = options.order.or(Some(VARIANT_ORDER));
        }
        if self.analyst.simulates() {
            // Every node needs its share of events, and a finer accuracy was asked for on purpose.
            let size = (self.network.nodes().len() as f64 / FEW_NODES as f64).max(1.0);
            let finer = (Options::default().accuracy / options.accuracy).max(1.0);
            options.accuracy = options.accuracy.max(effort.accuracy / finer);
            options.most_seconds = effort.seconds * size * finer * finer;
        }
        options
    }

    /// The means with every open source's rate multiplied by `load`.
    pub fn at_load(&self, load: f64) -> Result<Results> {
        let options = self.cheaper(Measures::means_only(), &FOR_A_CURVE);
        self.analyst.analyze(Ok(at_load(self.network, load)), &options)
    }

    /// The results at each of `places`, and at `now`.
    fn curve(
        &self,
        now: f64,
        places: impl Iterator<Item = f64>,
        variant: impl Fn(f64) -> Network + Sync,
    ) -> Vec<CurvePoint> {
        let mut places: Vec<f64> = places.chain([now]).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let options = self.cheaper(means_and_p99(), &FOR_A_CURVE);
        let outcomes = self.analyst.analyze_all(&places, |&at| Ok(variant(at)), &options);
        let point = |(at, outcome): (f64, Result<Results>)| CurvePoint {
            at,
            outcome: outcome.map(|it| it.network),
        };
        places.into_iter().zip(outcomes).map(point).collect()
    }

    /// From a light load to near `limit`, or past it if the network is stable there.
    pub fn load_curve(&self, limit: Option<(f64, bool)>) -> Vec<CurvePoint> {
        if self.network.sources().iter().all(|source| source.workload.arrivals().is_none()) {
            return Vec::new();
        }
        // A simulation's length grows with the inverse square of the idle share.
        let nearest = if self.analyst.simulates() { 0.9 } else { 0.95 };
        let load = |along: f64| match limit {
            Some((load, false)) => {
                load * nearest * (1.0 - 0.95 * (1.0 - along) * (1.0 - 0.7 * along))
            }
            Some((load, true)) => 1.5 * load.max(1.0) * (0.04 + 0.96 * along),
            None => 0.1 + 1.9 * along,
        };
        self.curve(1.0, steps().map(load), |load| at_load(self.network, load))
    }

    /// From a few jobs to twice the present number or twice the knee of the curve, whichever is more.
    pub fn population_curve(&self) -> Vec<CurvePoint> {
        let now = population(self.network) as f64;
        if now == 0.0 {
            return Vec::new();
        }
        // The asymptotic bounds meet where the jobs that do not wait would fill the bottleneck.
        let waits = self.results.nodes.iter().map(|node| node.throughput * node.mean_waiting_time);
        let busy = self.results.bottleneck().map_or(1.0, |node| node.utilization);
        let knee = (now - waits.sum::<f64>()) / busy;
        let most = 2.0 * knee.max(now).min(10.0 * now).max(CURVE_POINTS as f64 / 2.0);
        let scaled = |total: f64| {
            let scale = |_, jobs: usize| (jobs as f64 * total / now).round() as usize;
            self.network.clone().with_populations(scale)
        };
        // Each source has a whole number of jobs, and one at least.
        let totals = steps().map(|along| population(&scaled(along * most)) as f64);
        self.curve(now, totals, scaled)
    }

    /// The means as they are, and with each of the nodes that matter most faster.
    pub fn faster_nodes(
        &self,
        fullest: &[usize],
    ) -> (NetworkResults, Vec<(usize, Result<Results>)>) {
        let nodes = &self.results.nodes;
        let lost =
            |index: &usize| nodes[*index].loss_probability + nodes[*index].abandon_probability;
        let mut losing: Vec<usize> = fullest.iter().copied().filter(|it| lost(it) > 0.0).collect();
        losing.sort_by(|a, b| lost(b).total_cmp(&lost(a)));
        let busiest = self.results.bottleneck().map(|node| &node.name);
        let busiest = nodes.iter().position(|node| Some(&node.name) == busiest);
        let mut chosen: Vec<usize> = fullest.iter().copied().take(MOST_FASTER.0).collect();
        for index in losing.into_iter().take(MOST_FASTER.1).chain(busiest) {
            chosen.extend((!chosen.contains(&index)).then_some(index));
        }
        let options = self.cheaper(Measures::means_only(), &FOR_A_GAIN);
        let faster = |&node: &usize| {
            Ok(self.network.clone().with_services(|index, service| {
                if index == node { service.stretched(1.0 / SPEED_UP) } else { service.clone() }
            }))
        };
        let baseline = || {
            let is_other_order = options.order != self.options.order;
            let results =
                is_other_order.then(|| self.analyst.analyze(Ok(self.network.clone()), &options));
            results
                .and_then(Result::ok)
                .map_or_else(|| self.results.network.clone(), |it| it.network)
        };
        let (baseline, outcomes) =
            rayon::join(baseline, || self.analyst.analyze_all(&chosen, faster, &options));
        (baseline, chosen.into_iter().zip(outcomes).collect())
    }

    /// The results with Poisson sources of the same rates, or `None` if that is what they are.
    pub fn poisson(&self) -> Option<Result<Results>> {
        if is_poisson(self.network) {
            return None;
        }
        let variant = self.network.clone().with_arrivals(|_, arrivals| {
            Arrivals::poisson(arrivals.rate()).unwrap_or_else(|_| arrivals.clone())
        });
        Some(self.analyst.analyze(Ok(variant), &self.cheaper(means_and_p99(), &FOR_TAILS)))
    }

    /// The results with many percentiles, and with the queue's law at `nodes`.
    pub fn tails(&self, nodes: &[usize]) -> Result<Results> {
        let mut percents =
            vec![1.0, 10.0, 25.0, 50.0, 70.0, 82.0, 90.0, 95.0, 98.0, 99.0, 99.7, 99.9];
        // A simulation that is long enough for the means seldom is for this.
        percents.extend((!self.analyst.simulates()).then_some(99.99));
        let distributions = nodes.iter().map(|&it| self.results.nodes[it].name.clone()).collect();
        let measures = Measures { percents, distributions, skips_waits: true, wait_over: None };
        self.analyst.analyze(Ok(self.network.clone()), &self.cheaper(measures, &FOR_TAILS))
    }
}

fn means_and_p99() -> Measures {
    Measures { percents: vec![99.0], skips_waits: true, ..Measures::means_only() }
}

/// Evenly from 0 to 1.
fn steps() -> impl Iterator<Item = f64> {
    (0..CURVE_POINTS).map(|step| step as f64 / (CURVE_POINTS - 1) as f64)
}

fn at_load(network: &Network, load: f64) -> Network {
    network.clone().with_arrivals(|_, arrivals| arrivals.faster(load))
}

pub(super) fn population(network: &Network) -> usize {
    network.sources().iter().filter_map(|source| source.workload.population()).sum()
}

pub(super) fn is_poisson(network: &Network) -> bool {
    let mut open = network.sources().iter().filter_map(|source| source.workload.arrivals());
    open.all(|arrivals| match arrivals.stream() {
        Stream::Renewal(gap) => matches!(gap.shape(), Shape::Exponential { .. }),
        _ => false,
    })
}
