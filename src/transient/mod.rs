//! A network over time: how a backlog drains, and what a peak does.
//!
//! ```
//! use queuenet::law::{Arrivals, Distribution};
//! use queuenet::network::{Network, Node, Source};
//! use queuenet::results::Start;
//! use queuenet::transient::{Options, transient};
//!
//! let network = Network::builder()
//!     .source(Source::new("users", Arrivals::poisson(0.5)?).route("web", 1.0))
//!     .node(Node::new("web", Distribution::exponential(1.0)?))
//!     .build()?;
//! let mut options = Options::default();
//! options.start = Start::default().with("web", 100);
//! let results = transient(&network, &[20.0], &options)?;
//!
//! // The backlog drains by half a job per unit of time.
//! assert!(results.exact);
//! assert!((results.points[0].nodes[0].mean_queue_length - 90.0).abs() < 1e-9);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod decomposition;
mod joint;
mod laws;
mod line;
mod methods;
mod node_chain;
mod options;
pub(crate) mod pool;
mod settling;
mod simulated;
mod timeline;
mod unfolding;
pub(crate) mod waits;

pub use options::{Method, Options};

use crate::diagnostic::warning::TransientWarning;
use crate::network::{Checked, Network};
use crate::results::{OverTime, Settling, Warning, checked_times};
use crate::simulation::Monitor;
use crate::{Error, Fault, Result};
use methods::Question;
use settling::Steady;
use timeline::Timeline;

/// The most nodes that can be followed over time, and the most figures that can be asked for.
const MAX_NODES: usize = 5000;
const MAX_FIGURES: usize = 5_000_000;

/// Each node's mean queue length, utilization and loss at `times`, and when it settles.
///
/// Sources and nodes follow their schedules, and a node may be overloaded.
pub fn transient(network: &Network, times: &[f64], options: &Options) -> Result<OverTime> {
    transient_with(network, times, options, &())
}

/// The same, with a `monitor` that follows long work and can stop it.
pub fn transient_with(
    network: &Network,
    times: &[f64],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    let times = &checked_times(times)?;
    let jobs = &options.start.jobs(network)?;
    check_size(network.structure(), times)?;
    let timeline = &Timeline::new(network.structure(), times);
    let steady = options.settling.then(|| Steady::new(network, monitor));
    let reached = steady.as_ref().and_then(|steady| steady.as_ref().ok());
    let mut results =
        Question { network, times, jobs, timeline, steady: reached, options, monitor }.answer()?;
    if let Some(Err(reason)) = steady {
        results.settling = vec![Settling::default(); jobs.len()];
        results.warnings.push(Warning::new(TransientWarning::NoSteadyState { reason }));
    }
    let at = |&time: &f64| {
        let mut point =
            results.curve[results.curve.partition_point(|point| point.time < time)].clone();
        if results.runs.is_none() {
            point.others.iter_mut().for_each(|(_, found)| *found = results.solved(found.value));
        }
        point
    };
    results.points = times.iter().map(at).collect();
    results.curve.retain(|point| point.time <= timeline.horizon);
    results.curve.iter_mut().for_each(|point| point.others = Vec::new());
    results.names = network.nodes().iter().map(|node| node.name().to_owned()).collect();
    results.warnings.splice(0..0, network.warnings_over_time().iter().cloned());
    (results.time_unit, results.wait_over) = (network.time_unit(), options.measures.wait_over);
    results.changes = timeline.changes().to_vec();
    Ok(results)
}

fn check_size(network: &Checked, times: &[f64]) -> Result<()> {
    let nodes = network.nodes.len();
    let of_sources = network.sources.iter().map(|source| source.schedule.len());
    let changes: usize =
        of_sources.chain(network.nodes.iter().map(|node| node.schedule.len())).sum();
    let fault = if nodes > MAX_NODES {
        Fault::new(format!("{nodes} nodes are too many to follow over time"))
            .help(format!("the limit is {MAX_NODES}; use `simulate --at`"))
    } else if nodes * (times.len() + changes) > MAX_FIGURES {
        Fault::new(format!(
            "{} times and steps of schedules are too many for {nodes} nodes",
            times.len() + changes
        ))
        .help(format!("their product may be {MAX_FIGURES} at most"))
    } else {
        return Ok(());
    };
    Err(Error::Limit(fault))
}
