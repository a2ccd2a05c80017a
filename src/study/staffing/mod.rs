//! The fewest servers in each step of a day.
//!
//! Each step is judged over time, with the backlog that the steps before it leave.
//!
//! ```
//! use queuenet::analysis::Options;
//! use queuenet::law::{Arrivals, Distribution};
//! use queuenet::network::{Network, Node, Source};
//! use queuenet::results::Measures;
//! use queuenet::study::staffing::size_by_step;
//!
//! let calls = Source::new("calls", Arrivals::poisson(2.0)?).schedule(60.0, 3.0);
//! let network = Network::builder()
//!     .source(calls.route("agents", 1.0))
//!     .node(Node::new("agents", Distribution::exponential(4.5)?))
//!     .build()?;
//! let mut options = Options::default();
//! options.measures = Measures::default().wait_over(1.0 / 3.0)?;
//! let targets = ["agents.service_level>=80%".parse()?];
//! let staffing = size_by_step(&network, "agents", &targets, &options, &())?;
//! assert!(staffing.met && staffing.steps[1].servers > 27);
//! # Ok::<(), queuenet::Error>(())
//! ```

mod day;
mod exact;
mod simulated;

use super::size::Target;
use crate::analysis::{Method, Options};
use crate::diagnostic::warning::StaffingWarning;
use crate::network::Network;
use crate::results::{Estimate, FigurePath, Measures, Warning};
use crate::simulation::Monitor;
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};
use day::{Day, Plan};

/// A node's servers over a day.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Staffing {
    /// The node's name.
    pub node: String,
    /// What every step should keep.
    pub targets: Vec<Target>,
    /// Whether every step does.
    pub met: bool,
    /// How the steps were judged: `markov-chain` or `simulation`.
    pub method: &'static str,
    /// The figures of each step: first those of the targets, in their order.
    pub figures: Vec<FigurePath>,
    /// The steps, in the order of time.
    pub steps: Vec<Step>,
    /// The network with this staffing.
    pub network: Network,
    /// Reasons to doubt it.
    pub warnings: Vec<Warning>,
    pub(crate) measures: Measures,
}

/// A stretch of time in which no source's rate changes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// When it begins.
    pub from: f64,
    /// When the next begins. The last step is judged over as long as the one before it.
    pub to: f64,
    /// The jobs that the sources offer to the node in it, in the mean.
    pub arrivals: f64,
    /// The fewest servers that keep the targets. A step with no arrivals has one if jobs that never give
    /// up may be left waiting.
    pub servers: usize,
    /// As in [`Staffing::figures`], over the jobs that arrive in the step; `None` if none does.
    pub figures: Vec<Option<Estimate>>,
    /// Whether it keeps the targets.
    pub met: bool,
}

impl Staffing {
    /// The most servers of any step.
    pub fn peak(&self) -> usize {
        self.steps.iter().map(|step| step.servers).max().unwrap_or(0)
    }

    /// The servers times the time that they are on duty.
    pub fn server_time(&self) -> f64 {
        self.steps.iter().map(|step| step.servers as f64 * (step.to - step.from)).sum()
    }

    /// The unit of all times, if the network has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.network.time_unit()
    }
}

/// Whether sizing the servers of `node` is a matter of steps: the model has a schedule, the node has
/// room to wait, and the method can follow time.
pub(crate) fn is_by_step(network: &Network, node: &str, options: &Options) -> bool {
    let found = network.structure().nodes.iter().find(|known| known.name == node);
    let can_wait = found.is_some_and(|it| it.servers.is_some() && it.capacity != it.servers);
    let has_steps = found.is_some_and(|node| day::beginnings(network.structure(), node).len() > 1);
    can_wait
        && has_steps
        && matches!(options.method, Method::Auto | Method::Exact | Method::Simulation)
}

/// The fewest servers of `node` in each step of the schedules, so that every step keeps `targets`.
///
/// The day starts empty at time 0. A node with Poisson arrivals and exponential times is solved
/// exactly. Any other is simulated, from the staffing that such a node would need.
pub fn size_by_step(
    network: &Network,
    node: &str,
    targets: &[Target],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Staffing> {
    let day = Day::new(network, node, targets, &options.measures)?;
    let (method, Plan { servers, figures }) = match (options.method, exact::obstacle(&day)) {
        (Method::Auto | Method::Exact, None) => ("markov-chain", exact::plan(&day, monitor)?),
        (Method::Auto | Method::Simulation, _) => {
            let guess = exact::guess(&day, monitor)?;
            ("simulation", simulated::plan(&day, guess, options, monitor)?)
        }
        (method, obstacle) => {
            let why =
                obstacle.filter(|_| method == Method::Exact).unwrap_or("it does not follow time");
            let message = format!("the {} method cannot staff node `{node}`: {why}", method.name());
            return Err(Error::Unsupported(vec![
                Fault::new(message).help("use `--method simulation`"),
            ]));
        }
    };
    let is_lacking = |&at: &usize| figures.iter().all(|step| step[at].is_none());
    if let Some(at) = (0..day.targets.len()).find(is_lacking) {
        let fault = Fault::new(format!("no step of the day has the result `{}`", day.figures[at]));
        return Err(fault
            .help("bound a figure that its jobs have, such as `service_level`")
            .into());
    }
    let step = |(at, figures): (usize, Vec<Option<Estimate>>)| Step {
        from: day.edges[at],
        to: day.edges[at + 1],
        arrivals: day.rates[at] * day.length(at),
        servers: servers[at],
        met: day.is_met(&figures),
        figures,
    };
    let steps: Vec<Step> = figures.into_iter().enumerate().map(step).collect();
    let mut warnings = network.warnings_over_time().to_vec();
    warnings.extend(doubts(&day, &steps).map(Warning::new));
    Ok(Staffing {
        node: node.to_owned(),
        met: steps.iter().all(|step| step.met),
        network: day.staffed(&servers),
        targets: day.targets,
        method,
        figures: day.figures,
        steps,
        warnings,
        measures: day.measures,
    })
}

fn doubts(day: &Day, steps: &[Step]) -> impl Iterator<Item = StaffingWarning> {
    let node = day.network.nodes()[day.node].name().to_owned();
    let missed = steps.iter().filter(|step| !step.met).count();
    let close = steps.iter().filter(|step| step.met && !day.is_clearly_met(&step.figures)).count();
    let doubts = [
        (missed > 0).then(|| StaffingWarning::Missed { node: node.clone(), steps: missed }),
        (close > 0).then_some(StaffingWarning::Close { node, steps: close }),
    ];
    doubts.into_iter().flatten()
}
