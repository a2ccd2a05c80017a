//! How a simulation is cut into replications and batches. The number of threads plays no part in it.

use super::model::Model;
use super::sampling::Sampler;
use super::{Length, Options};
use crate::network::open::OpenNetwork;

pub(super) const BUDGET: f64 = 2e9;
/// The budget when every visit is written down.
const WATCHED_BUDGET: f64 = 1e7;
const MAX_REPLICATIONS: f64 = 64.0;
/// Each replication has its own warm-up, so it needs this many events, in all and for each node.
const REPLICATION_EVENTS: f64 = 1e6;
const REPLICATION_EVENTS_PER_NODE: f64 = 5e4;
/// And this many cycles of a replayed source.
const REPLICATION_CYCLES: f64 = 32.0;
/// Replications are fewer where together they would hold more jobs than this.
const JOBS_IN_ALL_REPLICATIONS: f64 = 1e6;
/// A shorter batch would cost more to sum up than to run.
const FIRST_BATCH_PER_NODE: f64 = 256.0;
/// The share of the budget that the warm-up may take.
const WARM_UP_SHARE: f64 = 0.2;

#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    pub replications: usize,
    /// The most events, over all replications.
    pub budget: u64,
    pub warm_up_budget: u64,
    /// The events in each of a replication's first batches.
    pub first_batch: f64,
}

impl Plan {
    pub fn new(network: &OpenNetwork, model: &Model, options: &Options, watched: bool) -> Self {
        let budget = match options.length {
            Length::AtMost(events) | Length::Exactly(events) => events,
            Length::Automatic if watched => WATCHED_BUDGET as u64,
            Length::Automatic => (BUDGET / model.event_cost()) as u64,
        };
        let rates = network.offered_rates(&vec![0.0; network.nodes().len()]);
        let (nodes, cycle) = (rates.len() as f64, replay_cycle(network, model, &rates));
        let own_events = REPLICATION_EVENTS
            .max(REPLICATION_EVENTS_PER_NODE * nodes)
            .max(REPLICATION_CYCLES * cycle.unwrap_or(0.0));
        let replications = if watched || !model.is_random() {
            1.0
        } else {
            // A loose precision is reached after few events, too few to share among many replications.
            MAX_REPLICATIONS
                .min(MAX_REPLICATIONS * 0.01 / options.precision)
                .min(budget as f64 / own_events)
                .min(JOBS_IN_ALL_REPLICATIONS / population(network, &rates))
        };
        let replications = 1 << (replications as usize).max(1).ilog2();
        let warm_up_budget = WARM_UP_SHARE * budget as f64;
        let longest = warm_up_budget / (replications * Self::batches(replications)) as f64;
        let mut first_batch = (FIRST_BATCH_PER_NODE * nodes).min(longest).max(1.0);
        if let Some(cycle) = cycle {
            // Batches double, and are alike once they hold whole cycles.
            first_batch = cycle * (first_batch / cycle).log2().floor().exp2();
        }
        Self { replications, budget, warm_up_budget: warm_up_budget as u64, first_batch }
    }

    /// The fewest batches of each of `replications` replications that are judged together.
    pub fn batches(replications: usize) -> usize {
        (64 / replications).max(8)
    }
}

/// The events in one cycle of the slowest replayed source, if no job is lost.
fn replay_cycle(network: &OpenNetwork, model: &Model, rates: &[f64]) -> Option<f64> {
    let sources = network.sources().iter().map(|source| source.arrivals.rate());
    let event_rate = sources.clone().sum::<f64>() + rates.iter().sum::<f64>();
    let cycles =
        model.sources.iter().zip(sources).filter_map(|(state, rate)| match &state.gaps.sampler {
            Sampler::Replay { trace, .. } => Some(trace.samples().len() as f64 * event_rate / rate),
            _ => None,
        });
    cycles.reduce(f64::max)
}

/// Roughly the jobs in the network: those in service, and the whole room of an overloaded node.
fn population(network: &OpenNetwork, rates: &[f64]) -> f64 {
    let jobs = network.nodes().iter().zip(rates).map(|(node, rate)| {
        let work = rate * node.service.mean();
        let room = node.capacity.map(|room| room as f64);
        match (room, node.server_count()) {
            (Some(room), Some(servers)) if work >= servers as f64 => room,
            _ => work.min(room.unwrap_or(work)),
        }
    });
    jobs.sum()
}
