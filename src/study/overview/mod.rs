//! Everything that a report says about one network.

mod saturation;
mod what_if;

pub(crate) use saturation::Saturation;
pub(crate) use what_if::SPEED_UP;

use crate::Result;
use crate::analysis::{Options, analyze};
use crate::diagnostic::warning::PlanningWarning;
use crate::network::Network;
use crate::results::{Measures, NetworkResults, NodeResults, Results, Warning};

/// A network's results, its tails, and what would happen if its load or its nodes changed.
#[derive(Debug, Clone)]
pub struct Overview {
    pub(crate) network: Network,
    results: Results,
    pub(crate) measures: Measures,
    /// The index of the node with the highest utilization, unless all are pure delays.
    pub(crate) bottleneck: Option<usize>,
    pub(crate) saturation: Option<Saturation>,
    /// The indices of the nodes, those that hold the most jobs first.
    pub(crate) fullest: Vec<usize>,
    /// The results with many percentiles, and the queue's law at the fullest nodes.
    pub(crate) tails: Option<Results>,
    pub(crate) load_curve: Vec<what_if::LoadPoint>,
    /// The whole network's means with one node faster, for the fullest nodes.
    pub(crate) faster: Vec<(usize, NetworkResults)>,
    /// The results if every source were Poisson, unless every source is.
    pub(crate) poisson: Option<Results>,
}

/// The most nodes whose tails are drawn.
pub(crate) const MAX_TAILS: usize = 5;

impl Overview {
    /// The results of the network as it is given.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The factor on every source's rate at which a node first runs out of servers, if any does.
    pub fn saturation_load(&self) -> Option<f64> {
        self.saturation.map(|saturation| saturation.load)
    }

    pub(crate) fn is_poisson(&self) -> bool {
        what_if::is_poisson(&self.network)
    }
}

/// Analyses `network`, and some dozens of variants of it on all cores.
///
/// Only the network itself must have an answer. A variant that has none is left out, with a
/// warning.
pub fn overview(network: &Network, options: &Options) -> Result<Overview> {
    let mut results = analyze(network, options)?;
    let fullest = fullest_first(&results.nodes);
    let busiest = results.bottleneck().map(|node| &node.name);
    let bottleneck = results.nodes.iter().position(|node| Some(&node.name) == busiest);
    let (((saturation, load_curve), faster), (tails, poisson)) = rayon::join(
        || {
            let against_load = || {
                let saturation = saturation::find(network, options);
                (saturation, what_if::load_curve(network, options, saturation))
            };
            rayon::join(against_load, || {
                what_if::faster_nodes(network, options, &fullest, bottleneck)
            })
        },
        || (tails(network, options, &fullest), what_if::poisson_sources(network, options)),
    );
    let warnings = &mut results.warnings;
    let tails = kept("the tails", tails, warnings);
    let poisson = poisson.and_then(|outcome| kept("Poisson sources", outcome, warnings));
    let faster = faster.into_iter().filter_map(|(index, outcome)| {
        let what = format!("a faster `{}`", network.nodes()[index].name());
        Some((index, kept(&what, outcome, warnings)?.network))
    });
    let (network, faster) = (network.clone(), faster.collect());
    Ok(Overview {
        network,
        results,
        measures: options.measures.clone(),
        bottleneck,
        saturation,
        fullest,
        tails,
        load_curve,
        faster,
        poisson,
    })
}

fn kept(what: &str, outcome: Result<Results>, warnings: &mut Vec<Warning>) -> Option<Results> {
    let warning = |reason| Warning::new(PlanningWarning::LeftOut { what: what.to_owned(), reason });
    outcome.map_err(|error| warnings.push(warning(error))).ok()
}

/// The indices of the nodes that jobs reach. Nodes that differ only by rounding keep their order.
fn fullest_first(nodes: &[NodeResults]) -> Vec<usize> {
    let key = |index: usize| nodes[index].mean_queue_length as f32;
    let mut order: Vec<usize> = (0..nodes.len()).filter(|&index| key(index) > 0.0).collect();
    order.sort_by(|&a, &b| key(b).total_cmp(&key(a)));
    order
}

fn tails(network: &Network, options: &Options, fullest: &[usize]) -> Result<Results> {
    const PERCENTS: [f64; 13] =
        [1.0, 10.0, 25.0, 50.0, 70.0, 82.0, 90.0, 95.0, 98.0, 99.0, 99.7, 99.9, 99.99];
    let mut measures =
        PERCENTS.into_iter().try_fold(Measures::means_only(), Measures::percentile)?;
    for &index in fullest.iter().take(MAX_TAILS) {
        measures = measures.distribution(network.nodes()[index].name());
    }
    analyze(network, &Options { measures, ..options.clone() })
}

fn at_load(network: &Network, load: f64) -> Network {
    network.clone().with_arrivals(|_, arrivals| arrivals.faster(load))
}

fn means_only(options: &Options) -> Options {
    Options { measures: Measures::means_only(), ..options.clone() }
}
