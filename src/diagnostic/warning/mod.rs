//! Reasons to doubt a figure: a file for each area, with an enum of its own.

mod fit;
mod model;
pub(crate) mod petri;
mod planning;
mod projection;
mod simulation;
mod solver;
mod staffing;
mod transient;

pub(crate) use fit::FitWarning;
pub(crate) use model::ModelWarning;
pub(crate) use planning::PlanningWarning;
pub(crate) use projection::ProjectionWarning;
pub(crate) use simulation::SimulationWarning;
pub(crate) use solver::SolverWarning;
pub(crate) use staffing::StaffingWarning;
pub(crate) use transient::TransientWarning;

use super::Place;
use std::fmt;

/// What a [`Warning`] is made from. Its text says what to do about it.
pub(crate) trait Concern: fmt::Display {
    /// Its code, which never changes once released, and the part that it is about.
    fn identify(&self) -> (&'static str, Option<Place>);
}

/// A reason to doubt a figure. Its text says what to do about it.
#[derive(Debug, Clone, PartialEq)]
pub struct Warning {
    code: &'static str,
    place: Option<Place>,
    message: String,
}

impl Warning {
    pub(crate) fn new(concern: impl Concern) -> Self {
        let (code, place) = concern.identify();
        Self { code, place, message: concern.to_string() }
    }

    /// The kind of warning, such as `unreached-node`. Unlike the text, it stays the same in every
    /// release.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// The part of the network that it is about, if there is one.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// The name of the node that it is about, if there is one.
    pub fn node(&self) -> Option<&str> {
        self.place.as_ref()?.node()
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
