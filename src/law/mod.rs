//! Distributions of times, and arrival processes.

mod arrivals;
pub(crate) mod check;
mod distribution;
mod families;
mod generators;
mod map;
pub(crate) mod matching;
mod phase_type;
pub(crate) mod survival;
mod trace;

pub use arrivals::Arrivals;
pub(crate) use arrivals::Stream;
pub use distribution::Distribution;
pub(crate) use distribution::Shape;
pub(crate) use map::Map;
pub(crate) use phase_type::PhaseType;
pub(crate) use trace::Trace;
