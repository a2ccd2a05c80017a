//! How a simulation is cut into replications and batches. The number of threads plays no part in it.

use super::model::Model;
use super::outline::is_random;
use super::sampling::Sampler;
use super::{Length, Options};

pub(super) const BUDGET: f64 = 2e9;
/// The budget when every visit is written down.
const WATCHED_BUDGET: f64 = 1e7;
const MAX_REPLICATIONS: f64 = 64.0;
/// Each replication has its own warm-up, so there are as many as this at a precision of 1 %, and
/// fewer at a looser one. Controls reach it after so few events that they can share them among fewer.
const REPLICATIONS: f64 = 64.0;
const CONTROLLED_REPLICATIONS: f64 = 8.0;
/// On more nodes than this, controls follow too few of them to gain much.
pub(super) const MOST_CONTROLLED_NODES: usize = 16;
/// A replication also needs this many events of the budget, in all and for each node.
const REPLICATION_EVENTS: f64 = 1e6;
const REPLICATION_EVENTS_PER_NODE: f64 = 5e4;
/// And this many cycles of a replayed source.
const REPLICATION_CYCLES: f64 = 32.0;
/// Replications are fewer where together they would hold more jobs than this.
const JOBS_IN_ALL_REPLICATIONS: f64 = 1e6;
/// A shorter batch would cost more to sum up than to run.
const FIRST_BATCH_PER_NODE: f64 = 256.0;
const CONTROLLED_FIRST_BATCH_PER_NODE: f64 = 64.0;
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
    pub controls: bool,
}

impl Plan {
    pub fn new(model: &Model, options: &Options, watched: bool) -> Self {
        let budget = match options.length {
            Length::AtMost(events) | Length::Exactly(events) => events,
            Length::Automatic if watched => WATCHED_BUDGET as u64,
            Length::Automatic => (BUDGET / model.event_cost) as u64,
        };
        let controls = options.controls && is_random(model.network);
        let (nodes, cycle) = (model.network.nodes.len() as f64, replay_cycle(model));
        let own_events = REPLICATION_EVENTS
            .max(REPLICATION_EVENTS_PER_NODE * nodes)
            .max(REPLICATION_CYCLES * cycle.unwrap_or(0.0));
        let by_precision = match controls && nodes <= MOST_CONTROLLED_NODES as f64 {
            true => CONTROLLED_REPLICATIONS * (0.01 / options.precision).max(0.5),
            false => REPLICATIONS * 0.01 / options.precision,
        };
        let replications = if watched || !is_random(model.network) {
            1.0
        } else {
            MAX_REPLICATIONS
                .min(by_precision)
                .min(budget as f64 / own_events)
                .min(JOBS_IN_ALL_REPLICATIONS / model.outline.jobs(model.network))
        };
        let replications = 1 << (replications as usize).max(1).ilog2();
        let warm_up_budget = WARM_UP_SHARE * budget as f64;
        let longest = warm_up_budget / (replications * Self::batches(replications)) as f64;
        let per_node =
            if controls { CONTROLLED_FIRST_BATCH_PER_NODE } else { FIRST_BATCH_PER_NODE };
        let mut first_batch = shortest_batch(model, per_node).min(longest).max(1.0);
        if let Some(cycle) = cycle {
            // Batches double, and are alike once they hold whole cycles.
            first_batch = cycle * (first_batch / cycle).log2().floor().exp2();
        }
        Self { replications, budget, warm_up_budget: warm_up_budget as u64, first_batch, controls }
    }

    /// The plan of a short run that only looks for a steady state.
    pub fn of_probe(model: &Model, replications: usize, budget: u64) -> Self {
        let first_batch = shortest_batch(model, CONTROLLED_FIRST_BATCH_PER_NODE);
        Self { replications, budget, warm_up_budget: budget, first_batch, controls: false }
    }

    /// The fewest batches of each of `replications` replications that are judged together.
    pub fn batches(replications: usize) -> usize {
        (64 / replications).max(8)
    }
}

/// In an epoch of such batches, every job of a closed source also moves several times.
fn shortest_batch(model: &Model, per_node: f64) -> f64 {
    (per_node * model.network.nodes.len().max(4) as f64).max(model.outline.population as f64 / 2.0)
}

/// The events in one cycle of the slowest replayed source, if no job is lost.
fn replay_cycle(model: &Model) -> Option<f64> {
    let open = model.gaps.iter().zip(&model.network.sources).filter(|it| it.1.rate().is_some());
    let cycles = open.flat_map(|(gaps, _)| gaps).filter_map(|gaps| match &gaps.sampler {
        Sampler::Replay { trace, .. } => {
            Some(trace.samples().len() as f64 * gaps.mean * model.outline.event_rate())
        }
        _ => None,
    });
    cycles.reduce(f64::max)
}
