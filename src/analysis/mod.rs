//! Steady-state results without simulation.

mod busy_period;
mod markov_chain;
mod node;
mod product_form;
mod projection;
mod summary;
mod time_law;
mod traces;
mod two_moment;

use crate::Result;
use crate::network::Network;
use crate::network::open::OpenNetwork;
use crate::results::{Measures, Results};

/// A way to analyse a network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Passes on a small process that is close to the true departures at every time scale.
    #[default]
    Projection,
    /// Passes on a small process that follows each node's busy periods.
    BusyPeriod,
    /// Whitt's Queueing Network Analyzer: each stream is a rate and an SCV.
    TwoMoment,
}

impl Method {
    /// Every method, the default first.
    pub const ALL: &[Self] = &[Self::Projection, Self::BusyPeriod, Self::TwoMoment];

    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Projection => "projection",
            Self::BusyPeriod => "busy-period",
            Self::TwoMoment => "two-moment",
        }
    }
}

/// How to analyse. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// The figures that are wanted beside the means.
    pub measures: Measures,
    /// The relative error of the mean queue lengths that the projection method aims for: 0.01.
    pub accuracy: f64,
    /// A fixed order for the projection method, in place of `accuracy`.
    pub order: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            measures: Measures::default(),
            accuracy: 0.01,
            order: None,
        }
    }
}

/// The steady state of `network`.
pub fn analyze(network: &Network, options: &Options) -> Result<Results> {
    let open = |network: &Network, support| OpenNetwork::new(network, support);
    let mut results = traces::with_fitted_laws(network, |network| match options.method {
        Method::Projection => projection::analyze(&open(network, &projection::SUPPORT)?, options),
        Method::BusyPeriod => {
            busy_period::analyze(&open(network, &busy_period::SUPPORT)?, &options.measures)
        }
        Method::TwoMoment => {
            two_moment::analyze(&open(network, &two_moment::SUPPORT)?, &options.measures)
        }
    })?;
    results.method = options.method.name();
    results.warnings.splice(0..0, network.warnings().iter().cloned());
    Ok(results)
}
