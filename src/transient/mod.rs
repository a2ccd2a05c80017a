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
mod node_chain;
pub(crate) mod pool;
mod settling;
mod timeline;
mod unfolding;
pub(crate) mod waits;

use crate::diagnostic::warning::TransientWarning;
use crate::network::open::OpenNetwork;
use crate::network::{Feature, Network, Support};
use crate::results::{OverTime, Start, TimePoint, Warning, checked_times};
use crate::{Error, Fault, Result};
use decomposition::{Decomposition, Survey};
use laws::Laws;
use settling::Steady;
use timeline::Timeline;

const SUPPORT: Support = Support::new("transient", &[Feature::Capacity, Feature::SourceSchedule]);

/// The most nodes that can be followed over time, and the most figures that can be asked for.
const MAX_NODES: usize = 5000;
const MAX_FIGURES: usize = 5_000_000;

/// A way to follow a network over time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The joint chain if it fits and takes under a minute or so, else decomposition.
    #[default]
    Auto,
    /// The Markov chain of the whole network, however long it takes.
    JointChain,
    /// Each node on its own, fed by small time-varying models of the nodes before it.
    Decomposition,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[Self::Auto, Self::JointChain, Self::Decomposition];

    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::JointChain => "joint-chain",
            Self::Decomposition => "decomposition",
        }
    }
}

/// How to follow a network. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The jobs that are there at time 0: none.
    pub start: Start,
}

/// Each node's mean queue length, utilization and loss at `times`, and when it settles.
///
/// Sources follow their schedules, and a node may be overloaded.
pub fn transient(network: &Network, times: &[f64], options: &Options) -> Result<OverTime> {
    let times = checked_times(times)?;
    let jobs = options.start.jobs(network)?;
    let open = &OpenNetwork::new(network, &SUPPORT)?;
    check_size(open, &times)?;
    let laws = Laws::new(open, jobs)?;
    let timeline = Timeline::new(&laws, &times);
    let steady = Steady::new(network);
    let study = Study { laws: &laws, timeline: &timeline, steady: steady.as_ref().ok() };
    let mut warnings = laws.warnings.clone();
    let mut results = study.solve(options.method, &mut warnings)?;
    match &steady {
        Ok(steady) => {
            results.settling = steady.settle(&results.curve, &timeline, network, &mut warnings)
        }
        Err(reason) => {
            results.settling = vec![Default::default(); network.nodes().len()];
            warnings.push(TransientWarning::NoSteadyState { reason: reason.clone() });
        }
    }
    let at = |&time: &f64| {
        results.curve[results.curve.partition_point(|point| point.time < time)].clone()
    };
    results.points = times.iter().map(at).collect();
    results.curve.retain(|point| point.time <= timeline.horizon);
    results.names = network.nodes().iter().map(|node| node.name().to_owned()).collect();
    let own = warnings.into_iter().map(Warning::new);
    results.warnings = network.warnings_over_time().iter().cloned().chain(own).collect();
    Ok(results)
}

fn check_size(network: &OpenNetwork, times: &[f64]) -> Result<()> {
    let nodes = network.nodes().len();
    let changes: usize = network.sources().iter().map(|source| source.schedule.len()).sum();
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

/// The question, as both methods take it.
#[derive(Clone, Copy)]
struct Study<'a> {
    laws: &'a Laws<'a>,
    timeline: &'a Timeline,
    steady: Option<&'a Steady>,
}

impl Study<'_> {
    /// Results whose `curve` holds every point that was found, those for settling included.
    fn solve(self, method: Method, warnings: &mut Vec<TransientWarning>) -> Result<OverTime> {
        // A rough decomposition tells how long the queues get, and how much work the rest is.
        let rough = Decomposition::rough(self.laws).run(self)?;
        let refined = |(curve, survey): (Vec<TimePoint>, Survey)| match Decomposition::refined(
            self.laws, &survey,
        ) {
            Some(decomposition) => decomposition.run(self).map(|(curve, _)| curve),
            None => Ok(curve),
        };
        let joint = (method != Method::Decomposition).then(|| joint::solve(self, &rough.1, method));
        match joint {
            Some(Ok((mut results, settled))) => {
                if !settled {
                    let reached = results.curve.last().map_or(0.0, |point| point.time);
                    results
                        .curve
                        .extend(refined(rough)?.into_iter().filter(|point| point.time > reached));
                    warnings.push(TransientWarning::ApproximateSettling);
                }
                Ok(results)
            }
            Some(Err(error)) if method == Method::JointChain => Err(error),
            _ => {
                warnings.extend((method == Method::Auto).then_some(TransientWarning::Decomposed));
                Ok(OverTime {
                    method: Method::Decomposition.name(),
                    curve: refined(rough)?,
                    ..OverTime::default()
                })
            }
        }
    }
}
