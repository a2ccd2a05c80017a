//! What to compute, and by which method.

use crate::results::{Measures, Results};
use crate::{Fault, Result};

/// A way to analyse a network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Passes on a small process that is close to the true departures at every time scale.
    Projection,
    /// Passes on a small process that follows each node's busy periods.
    BusyPeriod,
    /// Whitt's Queueing Network Analyzer: each stream is a rate and an SCV.
    TwoMoment,
    /// Picks the method that meets the accuracy at the least cost, and gives every figure.
    #[default]
    Auto,
    /// The product form, or else the Markov chain of the whole network.
    Exact,
    /// Simulation, until the accuracy is reached.
    Simulation,
}

impl Method {
    /// The decompositions, the most accurate first. Each takes every open network of one class.
    pub const ALL: &[Self] = &[Self::Projection, Self::BusyPeriod, Self::TwoMoment];

    /// Every method, the default first.
    pub const CHOICES: &[Self] = &[
        Self::Auto,
        Self::Exact,
        Self::Projection,
        Self::Simulation,
        Self::BusyPeriod,
        Self::TwoMoment,
    ];

    /// The name on the command line. Results have it too, but name the exact method or the choice
    /// of `auto`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Projection => "projection",
            Self::BusyPeriod => "busy-period",
            Self::TwoMoment => "two-moment",
            Self::Auto => "auto",
            Self::Exact => "exact",
            Self::Simulation => "simulation",
        }
    }

    /// The method that gave `results`.
    pub(crate) fn of(results: &Results) -> Self {
        Self::CHOICES.iter().copied().find(|it| it.name() == results.method).unwrap_or(Self::Exact)
    }
}

impl std::str::FromStr for Method {
    type Err = crate::Error;

    fn from_str(name: &str) -> Result<Self> {
        let is_it = |method: &&Self| method.name().eq_ignore_ascii_case(&name.replace('_', "-"));
        Self::CHOICES.iter().find(is_it).copied().ok_or_else(|| {
            let names = Self::CHOICES.iter().map(|method| method.name());
            Fault::new(format!("there is no method `{name}`")).suggest(name, names).into()
        })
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
    /// The relative error of the mean queue lengths to aim for: 0.01.
    pub accuracy: f64,
    /// A fixed order for the projection method, in place of `accuracy`. `Auto` then projects.
    pub order: Option<usize>,
    /// The seed of whatever is simulated: 1.
    pub seed: u64,
    /// Under `Auto`, this method answers if it can, so that a sweep or a search keeps to one.
    pub(crate) prefer: Option<Method>,
    /// A lower budget for each simulation, in seconds of one core, for a study that makes many.
    pub(crate) most_seconds: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            measures: Measures::default(),
            accuracy: 0.01,
            order: None,
            seed: 1,
            prefer: None,
            most_seconds: f64::INFINITY,
        }
    }
}

impl Options {
    pub(super) fn check(&self) -> Result<()> {
        if self.accuracy > 0.0 && self.accuracy < 1.0 {
            return Ok(());
        }
        let fault = Fault::new(format!("the accuracy cannot be {}", self.accuracy));
        Err(fault.help("give a number above 0 and below 1, such as 0.01 for 1 %").into())
    }
}
