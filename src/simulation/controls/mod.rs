//! Martingale controls: taking the luck of the draws out of the figures.
//!
//! After Henderson and Glynn (2002), with coefficients that are learned from the run. Every control
//! has mean 0, so subtracting any multiple of it adds no bias. `docs/methods/simulation.md` has the
//! method.

mod martingales;
mod regression;
mod selection;
mod stretches;

pub(super) use martingales::{Martingales, Slot};
pub(super) use selection::{Chance, Selection};
pub(super) use stretches::{Stretches, Wanted};
