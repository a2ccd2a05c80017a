//! How to follow a network over time.

use crate::results::{Measures, Start};

/// A way to follow a network over time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The joint chain if it is exact and takes under a minute or so, else simulation.
    #[default]
    Auto,
    /// The Markov chain of the whole network, however long it takes. In an open network of one
    /// class, a law that is not Markovian is replaced by a fit.
    JointChain,
    /// Each node on its own, fed by small time-varying models of the nodes before it. It has no
    /// estimate of its error.
    Decomposition,
    /// The joint chain of the laws as they are given.
    Exact,
    /// The means of independent runs.
    Simulation,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] =
        &[Self::Auto, Self::JointChain, Self::Decomposition, Self::Exact, Self::Simulation];

    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::JointChain => "joint-chain",
            Self::Decomposition => "decomposition",
            Self::Exact => "exact",
            Self::Simulation => "simulation",
        }
    }
}

/// How to follow a network. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The jobs that are there at time 0: none.
    pub start: Start,
    /// With a percentile or a time to wait over, the times of the jobs that arrive at each point are
    /// found too. By default there is neither.
    pub measures: Measures,
    /// The half width that a simulation aims for, as a share of each node's longest mean queue: 0.01.
    pub accuracy: f64,
    /// The seed of a simulation: 1.
    pub seed: u64,
    /// Whether to find when each node settles, which may take longer than the rest: yes.
    pub settling: bool,
}

impl Default for Options {
    fn default() -> Self {
        let (method, start, measures) =
            (Method::default(), Start::default(), Measures::means_only());
        Self { method, start, measures, accuracy: 0.01, seed: 1, settling: true }
    }
}
