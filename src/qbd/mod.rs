//! Quasi-birth-death solvers, infinite and finite, for the MAP/PH/c and MAP/PH/c/K queues.
//!
//! The level is the number of jobs, and a state within it is (servers' state) ⊗ (arrival phase).
//! Entries may be negative, as with rational arrivals and matrix-exponential service: only the row
//! sums are relied on.

mod blocks;
mod counting;
mod found;
mod level_sums;
mod levels;
mod offered_wait;
mod outflow;
mod queue;
mod reduction;
mod servers;
mod solution;
mod varying;
mod wait;

pub(crate) use blocks::{Failure, Level};
pub(crate) use offered_wait::Cell;
pub(crate) use outflow::sojourn;
pub(crate) use queue::Queue;
pub(crate) use servers::{ServerPhases, with_unit_sums};
pub(crate) use solution::Solution;
pub(crate) use varying::{LevelLaw, Rates};

#[cfg(test)]
mod tests;
