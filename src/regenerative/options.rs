//! What to ask of a net, and how to solve it.

use crate::chain::{self, Tolerance};
use crate::{Error, Fault};

/// What a measure is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject<'a> {
    /// A rate of 1 where this label holds, or with `!` before its name, where it does not.
    Label(&'a str),
    /// The sum of these rewards.
    Rewards(&'a [&'a str]),
}

/// What to compute at each point. B(t) is the reward that is held at time t.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Measure {
    /// The expected rate at t; of a label, its probability.
    Rate,
    /// The probability that the rate has been other than 0 by t.
    Reach,
    /// The mean of B(t).
    Accumulated,
    /// The mean of B(t), divided by t.
    Average,
    /// This many moments of B(t).
    Moments(usize),
    /// This many moments of the time until B reaches the work. The points are mean amounts of work.
    CompletionTime(usize),
    /// The probability that work of this mean is complete by t.
    Completed(f64),
}

impl Measure {
    /// The number of moments in each point.
    pub(super) fn order(self) -> usize {
        match self {
            Self::Moments(order) | Self::CompletionTime(order) => order,
            _ => 1,
        }
    }

    /// Whether it is about the reward that is held, and not its rate.
    pub(super) fn is_held(self) -> bool {
        matches!(self, Self::Accumulated | Self::Average | Self::Moments(_))
    }
}

/// A way to solve a net.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The chain's own methods where every delay is phase-type, and else any that meets the
    /// tolerance.
    #[default]
    Auto,
    /// One of the methods for Markov chains. Every delay must be phase-type.
    Chain(chain::Method),
    /// Small steps of time, extrapolated to a step of 0 (Telek, 2002, chapter 10).
    Steps,
    /// Stochastic state classes and the Markov renewal equations (Biagi and others, 2017).
    StateClasses,
}

impl Method {
    /// Every method, the default first.
    pub fn all() -> impl Iterator<Item = Self> {
        let of_chains = chain::Method::ALL[1..].iter().copied().map(Self::Chain);
        [Self::Auto].into_iter().chain(of_chains).chain([Self::Steps, Self::StateClasses])
    }

    /// The name on the command line and in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Chain(method) => method.name(),
            Self::Steps => "steps",
            Self::StateClasses => "state-classes",
        }
    }

    /// The error for a net or a question that does not meet one of this method's conditions.
    pub(super) fn refusal(self, condition: impl AsRef<str>) -> Error {
        Fault::new(format!("method `{}` does not apply: {}", self.name(), condition.as_ref()))
            .help("the methods `auto` and `steps` apply to every net")
            .into()
    }
}

/// How to solve a net. Start from `Options::default()` and set what differs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub method: Method,
    /// How large each error bound may be. By default it is ten digits for a Markov chain, and six
    /// where time is cut into steps.
    pub tolerance: Option<Tolerance>,
    /// Whether to start in the long-run law, with no reward. Every delay must be exponential.
    pub starts_stationary: bool,
    /// A fixed step for [`Method::Steps`], which turns extrapolation off.
    pub scale_factor: Option<f64>,
    /// The most classes that [`Method::StateClasses`] expands in approximate epochs.
    pub max_classes: Option<usize>,
    /// Multiplies the work after which a method gives what it has. At 1 that takes about ten seconds.
    pub effort: f64,
    /// The limit on steps, the progress and the regenerative state. Its method and tolerance are
    /// not used.
    pub chain: chain::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            tolerance: None,
            starts_stationary: false,
            scale_factor: None,
            max_classes: None,
            effort: 1.0,
            chain: chain::Options::default(),
        }
    }
}
