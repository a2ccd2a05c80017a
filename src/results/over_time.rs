//! The results of a network over time, and the state that it starts from.

use super::Warning;
use super::figure::Figure;
use super::part::Part;
use super::path::FigurePath;
use super::uncertainty::Estimate;
use crate::network::Network;
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};

/// A network's figures at chosen times.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct OverTime {
    /// How they were found: `joint-chain`, `decomposition` or `simulation`.
    pub method: &'static str,
    /// True if no approximation touched them, beyond `lost_mass`.
    pub exact: bool,
    /// The nodes' names, in the network's order.
    pub names: Vec<String>,
    /// The figures at each time that was asked for, in rising order of time.
    pub points: Vec<TimePoint>,
    /// The figures on a fine grid up to the last of those times, for plots. It may be empty.
    pub curve: Vec<TimePoint>,
    /// When each node settles, in the order of `names`. Empty if that was not computed.
    pub settling: Vec<Settling>,
    /// The number of states of the joint chain, if that was solved.
    pub states: Option<usize>,
    /// A bound on the probability that truncating the joint chain left out.
    pub lost_mass: Option<f64>,
    /// The number of independent runs, if the figures were simulated.
    pub runs: Option<u64>,
    /// Reasons to doubt some of the figures.
    pub warnings: Vec<Warning>,
    /// Why this method answered, if the choice was left open and the joint chain did not.
    pub reason: Option<String>,
    /// The unit of all times and rates, if the network has one.
    pub time_unit: Option<TimeUnit>,
    /// The time that the figures of waits are about, if one was given.
    pub wait_over: Option<f64>,
    /// The times at which a schedule changes a rate or the staff, up to the last point.
    pub changes: Vec<f64>,
}

impl OverTime {
    /// The figures of the node with this name at each time.
    pub fn node(&self, name: &str) -> Option<Vec<NodeAtTime>> {
        let index = self.names.iter().position(|known| known == name)?;
        Some(self.points.iter().map(|point| point.nodes[index]).collect())
    }

    /// The figure at `path` at each time, with its uncertainty; `None` where there is no such figure.
    pub fn at(&self, path: &FigurePath) -> Vec<Option<Estimate>> {
        let find = |point| self.figures(point).into_iter().find(|(known, _)| known == path);
        self.points.iter().map(|point| Some(find(point)?.1)).collect()
    }

    /// Every figure of one of the `points`: those of its `nodes`, and then its others.
    pub fn figures(&self, point: &TimePoint) -> Vec<(FigurePath, Estimate)> {
        let mut all = Vec::new();
        for (name, node) in self.names.iter().zip(&point.nodes) {
            let half = node.half_widths;
            let own = [
                (
                    Figure::MeanQueueLength,
                    node.mean_queue_length,
                    half.map(|it| it.mean_queue_length),
                ),
                (Figure::Utilization, node.utilization, half.map(|it| it.utilization)),
                (
                    Figure::LossProbability,
                    node.loss_probability,
                    half.map(|it| it.loss_probability),
                ),
            ];
            all.extend(own.map(|(figure, value, half)| {
                let path = FigurePath::new(Part::Node(name.clone()), figure);
                (path, half.map_or(self.solved(value), |half| Estimate::within(value, Some(half))))
            }));
        }
        all.extend(point.others.iter().cloned());
        all
    }

    /// A figure that was not simulated. If it is exact, only the lost mass is in doubt.
    pub(crate) fn solved(&self, value: f64) -> Estimate {
        /// A smaller relative error counts as none.
        const EXACT: f64 = 1e-9;
        /// What a lost state would add to a figure, beside 1 or the figure: it lies far in a tail.
        const FAR: f64 = 30.0;
        let lost = self.lost_mass.filter(|_| self.exact);
        let found = Estimate::within(value, lost.map(|lost| lost * (FAR * value).max(1.0)));
        let uncertainty = found.uncertainty.map(|error| if error < EXACT { 0.0 } else { error });
        Estimate { value, uncertainty }
    }
}

/// Every node's figures at one time.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct TimePoint {
    /// The time since the start.
    pub time: f64,
    /// The nodes, in the network's order.
    pub nodes: Vec<NodeAtTime>,
    /// The nodes' other figures, and those of classes, regions and forks. Times and shares of
    /// arrivals are over the jobs that arrive at this time. The points of a curve may have none.
    pub(crate) others: Vec<(FigurePath, Estimate)>,
}

impl TimePoint {
    pub(crate) fn new(time: f64, nodes: Vec<NodeAtTime>) -> Self {
        Self { time, nodes, others: Vec::new() }
    }
}

/// One node at one time.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct NodeAtTime {
    /// The mean number of jobs at the node, those in service included.
    pub mean_queue_length: f64,
    /// The mean share of its servers that are busy; 0 at a pure delay.
    pub utilization: f64,
    /// The share of the arrival rate at this time that finds the node full.
    pub loss_probability: f64,
    /// The uncertainty of these three, if they were simulated.
    pub half_widths: Option<HalfWidths>,
}

/// Half the widths of the 95 % intervals of a [`NodeAtTime`].
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct HalfWidths {
    /// Of the mean queue length.
    pub mean_queue_length: f64,
    /// Of the utilization.
    pub utilization: f64,
    /// Of the loss probability.
    pub loss_probability: f64,
}

/// Where a node's mean queue length ends up under the last rates of the schedules, and when.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Settling {
    /// The mean queue length in the steady state, or `None` if there is none.
    pub steady_queue_length: Option<f64>,
    /// The time from which the mean queue length stays within 5 % of that, if it was reached.
    pub time: Option<f64>,
}

/// The jobs that are in a network at time 0. The default is an empty network.
///
/// Those that find a server begin a fresh service at time 0.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Start(Vec<(String, usize)>);

impl Start {
    /// The most jobs that a node can start with.
    pub const MAX_JOBS: usize = 10_000_000;

    /// Puts `jobs` at `node`, those in service included.
    #[must_use]
    pub fn with(mut self, node: impl Into<String>, jobs: usize) -> Self {
        self.0.push((node.into(), jobs));
        self
    }

    /// Adds a backlog written as `NODE=JOBS`.
    pub fn with_text(self, text: &str) -> Result<Self> {
        let parts = text.rsplit_once('=');
        match parts.and_then(|(node, jobs)| Some((node, jobs.trim().parse().ok()?))) {
            Some((node, jobs)) => Ok(self.with(node.trim(), jobs)),
            None => Err(Fault::new(format!("cannot read the start `{text}`"))
                .help("write a node and a whole number of jobs, such as `web=50`")
                .into()),
        }
    }

    /// The jobs at each node of `network`, once they are checked against it.
    pub(crate) fn jobs(&self, network: &Network) -> Result<Vec<usize>> {
        let mut jobs = vec![None; network.nodes().len()];
        for (name, count) in &self.0 {
            let index = network.nodes().iter().position(|node| node.name() == name);
            let index = index.ok_or_else(|| unknown_node(name, network))?;
            if jobs[index].replace(*count).is_some() {
                let fault = Fault::new(format!("the start names node `{name}` twice"));
                return Err(fault.help("give each node's jobs once").into());
            }
            let too_many = Fault::new(format!("node `{name}` cannot start with {count} jobs"));
            if let Some(capacity) = network.nodes()[index].capacity.filter(|room| count > room) {
                let help = format!("its capacity is {capacity}, jobs in service included");
                return Err(too_many.help(help).into());
            }
            if *count > Self::MAX_JOBS {
                let help = format!("the limit is {}", Self::MAX_JOBS);
                return Err(Error::Limit(too_many.help(help)));
            }
        }
        Ok(jobs.into_iter().map(Option::unwrap_or_default).collect())
    }
}

fn unknown_node(name: &str, network: &Network) -> Fault {
    let fault = Fault::new(format!("the start names `{name}`, which is not a node"));
    fault.suggest(name, network.nodes().iter().map(|node| node.name()))
}

/// The times at which figures are wanted, checked, in rising order and without repeats.
pub(crate) fn checked_times(times: &[f64]) -> Result<Vec<f64>> {
    if times.is_empty() {
        return Err(Fault::new("no time is given").help("give one or more, such as 10,60").into());
    }
    if let Some(time) = times.iter().find(|time| !(time.is_finite() && **time >= 0.0)) {
        let help = "give finite times of 0 or more; `analyze` gives the steady state";
        return Err(Fault::new(format!("there are no results at time {time}")).help(help).into());
    }
    let mut times: Vec<f64> = times.iter().map(|time| time.abs()).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    Ok(times)
}
