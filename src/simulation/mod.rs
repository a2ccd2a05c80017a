//! Results by discrete-event simulation of the true laws.
//!
//! A simulation is a fixed number of independent runs, called replications, that advance in rounds on
//! rayon's current thread pool. The replications depend on the network and the [`Options`] alone, so a
//! seed gives the same results with any number of threads.

mod arriving;
mod batch;
mod calendar;
mod cohorts;
mod controls;
mod cost;
mod dead_ends;
mod engine;
mod experiment;
mod histogram;
mod interval;
mod judge;
mod measurement;
mod model;
mod net;
mod outline;
mod over_time;
mod percentiles;
mod places;
mod plan;
mod record;
mod sampling;
mod snapshots;
mod stability;
mod steady;

pub(crate) use arriving::{simulate_arrivals, simulate_steps};
pub(crate) use batch::{Batch, Sums, long_wait, marks};
pub(crate) use cost::{cost, events_within};
pub(crate) use histogram::Histogram;
pub(crate) use interval::Ratio;
pub use net::{simulate_net, simulate_net_over_time};
pub(crate) use places::loses_jobs;
pub(crate) use places::{Part as PlacePart, Places};
pub(crate) use record::Record;
pub(crate) use sampling::{Draws, Random};
pub(crate) use stability::check_stability;

use crate::network::{Feature, Network, Support};
use crate::results::{Measures, OverTime, Results, Start};
use crate::{Fault, Result};

pub(crate) const SUPPORT: Support = Support::new(
    "simulation",
    &[
        Feature::Capacity,
        Feature::SourceSchedule,
        Feature::Classes,
        Feature::ClosedWorkload,
        Feature::Path,
        Feature::Batches,
        Feature::ProcessorSharing,
        Feature::Priority,
        Feature::Preemption,
        Feature::Lcfs,
        Feature::RandomOrder,
        Feature::Speeds,
        Feature::Patience,
        Feature::Breakdowns,
        Feature::NodeSchedule,
        Feature::Blocking,
        Feature::Fallback,
        Feature::RoundRobin,
        Feature::ShortestQueue,
        Feature::TwoChoices,
        Feature::RandomBalancer,
        Feature::Fork,
        Feature::Region,
    ],
);

/// How to simulate. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The figures that are wanted beside the means.
    pub measures: Measures,
    /// The half width that every mean queue length's 95 % interval should reach, as a share of
    /// that mean: 0.01.
    pub precision: f64,
    /// When to stop.
    pub length: Length,
    /// The seed of all random numbers: 1.
    pub seed: u64,
    /// Whether to take the luck of the draws out of the steady state's figures, which narrows their
    /// intervals several times: true.
    pub controls: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            measures: Measures::default(),
            precision: 0.01,
            length: Length::Automatic,
            seed: 1,
            controls: true,
        }
    }
}

impl Options {
    fn check(&self) -> Result<()> {
        if !(self.precision > 0.0 && self.precision < 1.0) {
            let fault = Fault::new(format!("the precision cannot be {}", self.precision));
            return Err(fault
                .help("give a share above 0 and below 1, such as 0.01 for 1 %")
                .into());
        }
        if matches!(self.length, Length::AtMost(0) | Length::Exactly(0)) {
            let fault = Fault::new("a simulation cannot have 0 events");
            return Err(fault.help("give a number such as 1000000").into());
        }
        Ok(())
    }
}

/// How long to simulate, in events. An event is an arrival from a source, the end of a service, a
/// job's giving up, a failure or a repair; those of the warm-up count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Length {
    /// Until the precision is reached, within a budget of 2 billion events, or of 10 million if
    /// the visits are watched.
    Automatic,
    /// Until the precision is reached, within this budget.
    AtMost(u64),
    /// This many events, whatever the precision.
    Exactly(u64),
}

/// The steady state as simulated.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Simulation {
    /// The figures, each with its uncertainty.
    pub results: Results,
    /// The events that were simulated.
    pub events: u64,
    /// How many of them were discarded as the warm-up.
    pub warm_up_events: u64,
}

/// One job's stay at one node.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Visit {
    /// The job's number, counted from 1 as jobs enter the network. A task has its job's.
    pub job: u64,
    /// The node's index in the network.
    pub node: usize,
    /// The index in [`Network::classes`] of the class in which it came; 0 if there are none.
    pub class: usize,
    /// When the job reached the node.
    pub arrival: f64,
    /// When its service started and when it left, or `None` if it was not served.
    pub service: Option<(f64, f64)>,
    /// When it left, served or not.
    pub departure: f64,
    /// Its waiting time, as the results count it.
    pub wait: f64,
    /// How the stay ended.
    pub outcome: Outcome,
}

/// How a [`Visit`] ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The job was served.
    Served,
    /// It found the node full.
    TurnedAway,
    /// Its patience ran out.
    GaveUp,
    /// It found the node's region full, and never reached the node.
    ShutOut,
}

/// Follows a simulation, from any of its threads. `()` is the monitor that does nothing.
pub trait Monitor: Sync {
    /// Hears that `events` more events were simulated.
    fn advanced(&self, _events: u64) {}

    /// Hears how many events the whole simulation now seems to need.
    fn expects(&self, _events: u64) {}

    /// Whether to stop now and give the results so far.
    fn interrupted(&self) -> bool {
        false
    }

    /// Whether to call [`Self::visited`]. The simulation is then a single replication, which starts empty
    /// at time 0. After the last counted event, the jobs that are left are served to their end.
    fn watches_visits(&self) -> bool {
        false
    }

    /// Hears of visits, in the order in which they ended.
    fn visited(&self, _visits: &[Visit]) {}
}

impl Monitor for () {}

/// The steady state of `network`. An unstable network is refused.
///
/// ```
/// use queuenet::law::{Arrivals, Distribution};
/// use queuenet::network::{Network, Node, Source};
/// use queuenet::simulation::{Options, simulate};
///
/// let network = Network::builder()
///     .source(Source::new("calls", Arrivals::poisson(0.5)?).route("desk", 1.0))
///     .node(Node::new("desk", Distribution::exponential(1.0)?))
///     .build()?;
/// let simulation = simulate(&network, &Options::default(), &())?;
/// assert!((simulation.results.nodes[0].mean_queue_length - 1.0).abs() < 0.03);
/// # Ok::<(), queuenet::Error>(())
/// ```
pub fn simulate(network: &Network, options: &Options, monitor: &dyn Monitor) -> Result<Simulation> {
    options.check()?;
    let mut simulation = steady::simulate(SUPPORT.check(network)?, options, monitor)?;
    simulation.results.warnings.splice(0..0, network.warnings().iter().cloned());
    simulation.results.time_unit = network.time_unit();
    Ok(simulation)
}

/// The figures of `network` at each of `times`, from `start` and under its schedules.
///
/// They are averages of independent runs. Runs are added until every interval of a node's mean
/// queue length is within the precision of that node's longest one. Overload is allowed. The
/// options' measures and the monitor's visits play no part.
pub fn simulate_over_time(
    network: &Network,
    times: &[f64],
    start: &Start,
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<OverTime> {
    options.check()?;
    let checked = SUPPORT.check(network)?;
    let mut results = over_time::simulate(checked, times, start.jobs(network)?, options, monitor)?;
    results.warnings.splice(0..0, network.warnings_over_time().iter().cloned());
    results.time_unit = network.time_unit();
    Ok(results)
}
