//! How long a state takes, and how much work goes into what the accuracy does not ask for.

use crate::analysis::Method;
use crate::network::BatchSize;
use crate::state_space::network::Model;

// Seconds to build, solve and read a state, from `benches/exact_speed.py` and from single queues.
/// For each node or source.
const PER_PART: f64 = 3e-6;
/// For each job in the mean of a geometric batch, which is followed to 46 times that mean.
const PER_GEOMETRIC_JOB: f64 = 5e-5;
/// For each job of any other batch.
const PER_BATCH_JOB: f64 = 3e-7;
/// For each place in a queue of tasks, which cannot be counted together.
const PER_TASK: f64 = 2e-7;

#[derive(Debug, Clone, Copy)]
pub(super) struct Effort {
    pub seconds_per_state: f64,
    /// The states up to which the queues are cut further out, and those of a tagged job's chain.
    pub states: f64,
    /// The multiplications for the laws of all tagged jobs.
    pub passages: f64,
}

impl Effort {
    pub fn new(model: &Model, method: Method) -> Self {
        // Each kind of work may take about this long, at 10⁹ multiplications a second.
        let (seconds, passages) = if method == Method::Exact { (4.0, 1.5e9) } else { (0.2, 2e8) };
        let seconds_per_state = seconds_per_state(model);
        Self { seconds_per_state, states: seconds / seconds_per_state, passages }
    }
}

fn seconds_per_state(model: &Model) -> f64 {
    let network = model.network;
    let batches = network.sources.iter().map(|source| match &source.batch {
        None => 0.0,
        Some(BatchSize::Geometric(mean)) => PER_GEOMETRIC_JOB * mean,
        Some(BatchSize::Fixed(size)) => PER_BATCH_JOB * *size as f64,
        Some(BatchSize::Listed(shares)) => {
            let sizes = (1..).zip(shares).filter(|(_, share)| **share > 0.0);
            PER_BATCH_JOB * sizes.map(|(size, _)| f64::from(size)).sum::<f64>()
        }
    });
    let places = model.cut.queues.iter().map(|queue| queue.longest(2.0 * model.cut.budget) as f64);
    let tasks = if network.forks.is_empty() { 0.0 } else { places.sum() };
    let parts = (network.nodes.len() + network.sources.len()) as f64;
    PER_PART * parts + batches.sum::<f64>() + PER_TASK * tasks
}
