//! The steady state of a network.

use crate::diagnostic::Warning;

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
}

/// Utilizations that agree to this share differ by rounding alone.
const SAME_UTILIZATION: f64 = 1e-9;

impl Results {
    /// The results of the node with this name.
    pub fn node(&self, name: &str) -> Option<&NodeResults> {
        self.nodes.iter().find(|node| node.name == name)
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
