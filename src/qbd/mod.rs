//! Quasi-birth-death solvers, infinite and finite, for the MAP/PH/c and MAP/PH/c/K queues.
//!
//! The level is the number of jobs, and a state within it is (servers' state) ⊗ (arrival phase).
//! Entries may be negative, as with rational arrivals and matrix-exponential service: only the row
//! sums are relied on.

mod counting;
mod levels;
mod outflow;
mod queue;
mod reduction;
mod servers;
mod solution;
mod wait;

pub(crate) use outflow::sojourn;
pub(crate) use queue::Queue;
pub(crate) use servers::{ServerPhases, with_unit_sums};
pub(crate) use solution::Solution;

use crate::numeric::Matrix;

/// The rates out of one level: to the level above, within it, and to the level below.
#[derive(Debug, Clone)]
pub(crate) struct Level {
    pub up: Matrix,
    pub local: Matrix,
    pub down: Matrix,
}

/// Why a queue has no solution.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Failure {
    #[error("its queue grows without end")]
    Unstable,
    #[error("its equations are singular")]
    Singular,
    #[error("cyclic reduction did not converge")]
    NoConvergence,
    #[error("it has too many states")]
    TooLarge,
}

#[cfg(test)]
mod tests;
