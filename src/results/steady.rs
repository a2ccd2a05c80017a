//! The steady state of a network.

use super::figure::Figure;
use super::uncertainty::Uncertainty;
use crate::diagnostic::Warning;
use crate::units::TimeUnit;

/// The steady state of a network.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Results {
    /// The name of the method, such as `projection` or `simulation`.
    pub method: &'static str,
    /// The nodes, in the network's order.
    pub nodes: Vec<NodeResults>,
    /// The figures from entry to exit.
    pub network: NetworkResults,
    /// Reasons to doubt some of the figures.
    pub warnings: Vec<Warning>,
    /// For each fork, the figures from fork to join.
    pub forks: Vec<NetworkResults>,
    /// For each region, the figures of its nodes together, with the jobs that wait outside.
    pub regions: Vec<NodeResults>,
    /// The keys of the figures that the method lacks, and that were simulated in its place.
    pub simulated: Vec<String>,
    /// Why this method answered, if the choice was left open.
    pub reason: Option<String>,
    /// The unit of all times and rates, if the network has one.
    pub time_unit: Option<TimeUnit>,
    /// The events that it took, the warm-up included, if the method was simulation.
    pub events: Option<u64>,
}

/// Utilizations that agree to this share differ by rounding alone.
const SAME_UTILIZATION: f64 = 1e-9;

impl Results {
    /// The results of the node with this name.
    pub fn node(&self, name: &str) -> Option<&NodeResults> {
        self.nodes.iter().find(|node| node.name == name)
    }

    /// Whether any figure comes from a simulation.
    pub fn is_simulated(&self) -> bool {
        self.method == "simulation" || !self.simulated.is_empty()
    }

    /// Whether `figure` does.
    pub(crate) fn simulates(&self, figure: Figure) -> bool {
        self.method == "simulation" || self.simulated.contains(&figure.to_string())
    }

    /// The node whose servers are busiest; of several as busy, the one with the longest wait.
    /// `None` if no job meets a limited number of servers.
    pub fn bottleneck(&self) -> Option<&NodeResults> {
        let most = self.nodes.iter().map(|node| node.utilization).fold(0.0, f64::max);
        let least = most * (1.0 - SAME_UTILIZATION);
        let busiest = self.nodes.iter().rev().filter(|node| node.utilization > least);
        busiest.max_by(|a, b| a.mean_waiting_time.total_cmp(&b.mean_waiting_time))
    }
}

/// The steady state of one node. Times are per visit, over the jobs that it serves.
///
/// A mean time that a forced exact method cannot give is NaN, and `None` in [`Self::get`].
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct NodeResults {
    /// The node's name.
    pub name: String,
    /// Services finished per unit of time.
    pub throughput: f64,
    /// The share of time that a server is busy; 0 at a pure delay.
    pub utilization: f64,
    /// The share of arrivals that find the node full.
    pub loss_probability: f64,
    /// The time average of jobs at the node, those in service included.
    pub mean_queue_length: f64,
    /// The mean time before service starts.
    pub mean_waiting_time: f64,
    /// The mean of waiting plus service.
    pub mean_response_time: f64,
    /// The response time's percentiles, as in [`super::Measures::percentiles`].
    pub response_time_percentiles: Vec<Percentile>,
    /// P(wait > T), if [`super::Measures::wait_over`] asked for it and the method can give it.
    pub wait_over_probability: Option<f64>,
    /// The law of the queue length, if [`super::Measures::distribution`] asked for it and the
    /// method can give it.
    pub distribution: Option<QueueDistribution>,
    /// How far to trust `mean_queue_length`.
    pub trust: Trust,
    /// The time average of jobs whose service has not begun.
    pub mean_number_waiting: Option<f64>,
    /// The waiting time's percentiles.
    pub waiting_time_percentiles: Vec<Percentile>,
    /// The share of all arrivals whose service begins within the time of
    /// [`super::Measures::wait_over`].
    pub service_level: Option<f64>,
    /// The share of arrivals that give up.
    pub abandon_probability: f64,
    /// The share of time that a server is held by a job with nowhere to go.
    pub blocked_probability: f64,
    /// The share of time that a server is in repair.
    pub down_probability: f64,
    /// The same for the jobs that arrive in each class, by the class's name. Empty if the network
    /// names no class.
    pub classes: Vec<NodeResults>,
    pub(crate) uncertainty: Uncertainty,
}

/// The figures of whole journeys. Times are over jobs that are not lost.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct NetworkResults {
    /// Jobs that leave fully served, per unit of time.
    pub throughput: f64,
    /// The share of entering jobs that are lost at some node.
    pub loss_probability: f64,
    /// The mean time from entry to exit.
    pub mean_response_time: f64,
    /// That time's percentiles, as in [`super::Measures::percentiles`].
    pub response_time_percentiles: Vec<Percentile>,
    /// Half the width of the 95 % interval of `mean_response_time`, if it was measured.
    pub half_width: Option<f64>,
    /// The name of the fork or the class; empty for the whole network.
    pub name: String,
    /// The same for the jobs that enter in each class. Empty if the network names no class.
    pub classes: Vec<NetworkResults>,
    pub(crate) uncertainty: Uncertainty,
}

/// One percentile of a time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Percentile {
    /// Which one, between 0 and 100.
    pub percent: f64,
    /// The time, or `None` if the method cannot give it.
    pub time: Option<f64>,
}

/// The law of the number N of jobs at a node, from n = 0 until the tail is negligible.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct QueueDistribution {
    /// P(N = n).
    pub probability: Vec<f64>,
    /// P(N > n).
    pub tail: Vec<f64>,
}

/// How far to trust a node's mean queue length.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Trust {
    /// No approximation touched the node.
    Exact,
    /// The method's own estimate of the relative error.
    Estimated(f64),
    /// An approximation whose method has no estimate of its error.
    #[default]
    Unknown,
    /// Half the width of a 95 % interval, if the run was long enough to give one.
    Measured(Option<f64>),
}
