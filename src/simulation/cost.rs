//! What a simulation will cost, roughly and without running it.

use super::model::Model;
use super::outline::output;
use super::plan::MOST_CONTROLLED_NODES;
use crate::network::Checked;
use crate::results::Measures;

/// Events in a second on one core with controls: on a small network, and the share of that which
/// each doubling of the visits leaves. From `benches/controls.py`.
const EVENTS_PER_SECOND: f64 = 1e7;
const SLOWDOWN_PER_DOUBLING: f64 = 0.92;
const SMALL_NETWORK: f64 = 8.0;
const JOBS_LIKE_A_VISIT: f64 = 100.0;
/// The fewest events of a run that stops by itself, for each node.
const FEWEST_EVENTS: f64 = 5e4;
/// How many times fewer events controls need on a small network, in the median.
const GAIN: f64 = 15.0;
/// A queue that a population, a capacity or patience holds down varies like one at this load.
const BOUNDED_LOAD: f64 = 0.8;

/// The seconds on one core that it takes to reach `precision`, within a factor of ten or so.
///
/// The mean queue length of M/M/1 has the relative variance 2 (1 + ρ) / ((1 − ρ)² n) after n jobs.
pub(crate) fn cost(network: &Checked, precision: f64) -> f64 {
    let Ok(model) = Model::new(network, &Measures::means_only()) else { return f64::INFINITY };
    let outline = &model.outline;
    let arrivals = network.sources.iter().filter_map(|source| source.workload.arrivals());
    let burstiness = arrivals.map(|arrivals| arrivals.scv()).fold(1.0, f64::max);
    let time =
        network.nodes.iter().zip(&outline.work).filter(|it| *it.1 > 0.0).map(|(node, work)| {
            let visits = node.visits.iter().map(|&visit| &network.visits[visit]);
            let scv = visits.clone().map(|visit| visit.service.scv()).fold(0.0, f64::max);
            let is_bounded = node.capacity.is_some()
                || outline.population > 0
                || visits.clone().any(|visit| visit.patience.is_some());
            let load = (work / output(node)).min(if is_bounded { BOUNDED_LOAD } else { 0.999 });
            let rate: f64 = node.visits.iter().map(|&visit| outline.rates[visit]).sum();
            (burstiness + scv) * (1.0 + load) / (1.0 - load).powi(2) * (1.96 / precision).powi(2)
                / rate
        });
    let gain = if network.nodes.len() <= MOST_CONTROLLED_NODES { GAIN } else { 1.0 };
    let events = time.fold(0.0, f64::max) * outline.event_rate() / gain;
    events.max(FEWEST_EVENTS * network.nodes.len() as f64) / events_per_second(&model)
}

/// The events that take about `seconds` on one core. It depends on the network alone, so a budget
/// from it gives the same results on every machine.
pub(crate) fn events_within(network: &Checked, seconds: f64) -> u64 {
    let model = Model::new(network, &Measures::means_only());
    ((seconds * model.as_ref().map_or(EVENTS_PER_SECOND, events_per_second)) as u64).max(1)
}

fn events_per_second(model: &Model) -> f64 {
    let size = model.services.len() as f64 + model.outline.population as f64 / JOBS_LIKE_A_VISIT;
    let doublings = (size / SMALL_NETWORK).max(1.0).log2();
    EVENTS_PER_SECOND * SLOWDOWN_PER_DOUBLING.powf(doublings) / model.event_cost
}
