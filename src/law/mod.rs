//! Distributions of times, and arrival processes.

mod arrivals;
pub(crate) mod check;
mod discrete_phase_type;
mod distribution;
mod families;
mod generators;
mod map;
pub(crate) mod matching;
mod phase_type;
pub(crate) mod piecewise;
mod statistics;
pub(crate) mod survival;
mod trace;

pub use arrivals::Arrivals;
pub(crate) use arrivals::Stream;
pub(crate) use discrete_phase_type::DiscretePhaseType;
pub use discrete_phase_type::least_discrete_scv;
pub use distribution::Distribution;
pub(crate) use distribution::Shape;
pub(crate) use map::Map;
pub(crate) use phase_type::PhaseType;
pub(crate) use piecewise::Piecewise;
pub use statistics::Statistic;
pub(crate) use trace::Trace;

#[cfg(test)]
mod tests;
