//! Everything that a report says about one network.

mod day;
mod saturation;
mod what_if;

pub(crate) use saturation::{Beyond, Saturation};
pub(crate) use what_if::{CurvePoint, SPEED_UP};

use super::analyst::{Analyst, Stop};
use crate::analysis::Options;
use crate::diagnostic::warning::{PlanningWarning, TransientWarning};
use crate::network::{Feature, Network};
use crate::results::{Measures, NetworkResults, NodeResults, OverTime, Results, Warning};
use crate::simulation::Monitor;
use crate::{Error, Result};
use rayon::join;
use what_if::WhatIf;

/// A network's results, its tails, and what would happen if its load or its nodes changed.
#[derive(Debug, Clone)]
pub struct Overview {
    pub(crate) network: Network,
    results: Results,
    pub(crate) measures: Measures,
    pub(crate) saturation: Option<Saturation>,
    /// The indices of the nodes, those that hold the most jobs first.
    pub(crate) fullest: Vec<usize>,
    /// The results with many percentiles, and the queue's law at the fullest nodes.
    pub(crate) tails: Option<Results>,
    /// Against the factor on the rates of the open sources, if there are any.
    pub(crate) load_curve: Vec<CurvePoint>,
    /// Against the total population of the closed sources, if there are any.
    pub(crate) population_curve: Vec<CurvePoint>,
    /// The whole network's means, found in the same way as those of `faster`.
    pub(crate) baseline: NetworkResults,
    /// The same with one node faster, for the nodes that matter most.
    pub(crate) faster: Vec<(usize, NetworkResults)>,
    /// The results if every open source were Poisson, unless every one is.
    pub(crate) poisson: Option<Results>,
    /// The results over the time that its schedules cover, if it has any.
    pub(crate) day: Option<OverTime>,
}

/// The most nodes whose tails are drawn.
pub(crate) const MAX_TAILS: usize = 5;

impl Overview {
    /// The results of the network as it is given.
    pub fn results(&self) -> &Results {
        &self.results
    }

    /// The factor on every open source's rate at which a node first runs out of servers, if any does.
    pub fn saturation_load(&self) -> Option<f64> {
        self.saturation.as_ref().map(|saturation| saturation.load)
    }

    pub(crate) fn is_poisson(&self) -> bool {
        what_if::is_poisson(&self.network)
    }

    /// The jobs of all closed sources.
    pub(crate) fn population(&self) -> usize {
        what_if::population(&self.network)
    }
}

/// As [`overview_with`], with no monitor.
pub fn overview(network: &Network, options: &Options) -> Result<Overview> {
    overview_with(network, options, &())
}

/// Analyses `network`, and some dozens of variants of it on all cores. Each is a step of `monitor`.
///
/// Only the network itself must have an answer. A variant that has none is left out, with a
/// warning.
pub fn overview_with(
    network: &Network,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Overview> {
    let analyst = Analyst::new(monitor);
    // A node that its schedule staffs may have too few servers outside it, and is then taken at its peak.
    let (mut outcome, mut staffed) = (analyst.analyze(Ok(network.clone()), options), None);
    if matches!(outcome, Err(Error::Unstable(_))) && network.uses(Feature::NodeSchedule) {
        outcome =
            analyst.analyze(Ok(staffed.insert(network.clone().at_peak_staff()).clone()), options);
    }
    let (mut results, day) = (outcome?, day::follow(network, options, &Stop(monitor)));
    let network = staffed.as_ref().unwrap_or(network);
    let fullest = fullest_first(&results.nodes);
    let what_if = WhatIf { network, results: &results, options, analyst: &analyst };
    let curves = || {
        let saturation = saturation::find(&what_if);
        let limit = saturation.as_ref().map(|it| (it.load, it.beyond == Beyond::Overflow));
        let curves = join(|| what_if.load_curve(limit), || what_if.population_curve());
        (saturation, curves)
    };
    let others =
        || join(|| what_if.tails(&fullest[..fullest.len().min(MAX_TAILS)]), || what_if.poisson());
    let (((saturation, (load_curve, population_curve)), (baseline, faster)), (tails, poisson)) =
        join(|| join(curves, || what_if.faster_nodes(&fullest)), others);
    analyst.check()?;

    let warnings = &mut results.warnings;
    let tails = kept("the tails", tails, warnings);
    let poisson = poisson.and_then(|outcome| kept("Poisson sources", outcome, warnings));
    warnings.extend(staffed.is_some().then(|| Warning::new(TransientWarning::PeakStaff)));
    let day = day.and_then(|outcome| kept("the schedule over time", outcome, warnings));
    let new =
        day.iter().flat_map(|day| &day.warnings).filter(|it| !network.warnings().contains(it));
    warnings.extend(new.cloned());
    let faster = faster.into_iter().filter_map(|(index, outcome)| {
        let what = format!("a faster `{}`", network.nodes()[index].name());
        Some((index, kept(&what, outcome, warnings)?.network))
    });
    Ok(Overview {
        network: network.clone(),
        faster: faster.collect(),
        results,
        measures: options.measures.clone(),
        saturation,
        fullest,
        tails,
        load_curve,
        population_curve,
        baseline,
        poisson,
        day,
    })
}

fn kept<T>(what: &str, outcome: Result<T>, warnings: &mut Vec<Warning>) -> Option<T> {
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
