//! What the method does when a step fails, and why it failed.

use crate::qbd;
use std::collections::BTreeMap;
use std::fmt;

/// The result of a step, or why there is none.
pub type Attempt<T> = Result<T, Cause>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Cause {
    #[error("singular equations")]
    Singular,
    #[error("a reduced queue with no steady state")]
    NoSteadyState,
    #[error("too many states")]
    TooLarge,
    #[error("negative probabilities")]
    NegativeProbability,
    #[error("flows that do not balance")]
    FlowImbalance,
    #[error("a spurious root")]
    SpuriousRoot,
    #[error("an unstable truncation")]
    UnstableTruncation,
    #[error("a wait that is no distribution")]
    UnsoundWait,
    #[error("orders that contradict each other")]
    Contradiction,
}

impl From<qbd::Failure> for Cause {
    fn from(failure: qbd::Failure) -> Self {
        match failure {
            qbd::Failure::Singular => Self::Singular,
            qbd::Failure::TooLarge => Self::TooLarge,
            _ => Self::NoSteadyState,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remedy {
    /// The servers' states are truncated at a neighbouring degree.
    OtherDegree,
    /// The means come from the Galerkin grid, and not from the whole queue.
    Grid,
    /// A node hands on its arrivals as its departures.
    Bypass,
    /// A reduction keeps fewer directions than were asked for.
    LowerOrder,
    /// The law of the wait is that of another order, or else exponential, scaled to the right mean.
    OtherWait,
    /// The order gives no solution, and the others must do.
    OtherOrder,
    /// The figures are those of `busy-period` or `two-moment`.
    SimplerMethod,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fallback {
    pub remedy: Remedy,
    pub cause: Cause,
}

/// How often each fallback was taken.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fallbacks(BTreeMap<Fallback, usize>);

impl Fallbacks {
    pub fn count(&mut self, remedy: Remedy, cause: Cause) {
        *self.0.entry(Fallback { remedy, cause }).or_default() += 1;
    }

    pub fn add(&mut self, other: &Self) {
        for (&fallback, times) in &other.0 {
            *self.0.entry(fallback).or_default() += times;
        }
    }
}

/// For a warning: " (it met singular equations 2 times)", or nothing if there were none.
impl fmt::Display for Fallbacks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut by_cause = BTreeMap::<Cause, usize>::new();
        for (fallback, times) in &self.0 {
            *by_cause.entry(fallback.cause).or_default() += times;
        }
        let part = |(cause, times): (&Cause, &usize)| match times {
            1 => format!("{cause} once"),
            _ => format!("{cause} {times} times"),
        };
        let parts: Vec<String> = by_cause.iter().map(part).collect();
        if parts.is_empty() { Ok(()) } else { write!(f, " (it met {})", parts.join(", ")) }
    }
}
