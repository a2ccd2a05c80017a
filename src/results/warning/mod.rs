//! Reasons to doubt a figure.

mod fit;
mod model;
mod planning;
mod projection;
mod simulation;
mod solver;
mod transient;

pub(crate) use fit::FitWarning;
pub(crate) use model::ModelWarning;
pub(crate) use planning::PlanningWarning;
pub(crate) use projection::ProjectionWarning;
pub(crate) use simulation::SimulationWarning;
pub(crate) use solver::SolverWarning;
pub(crate) use transient::TransientWarning;

/// A reason to doubt a figure. Its text says what to do about it.
#[derive(Debug, Clone, PartialEq)]
pub struct Warning(Kind);

impl Warning {
    pub(crate) fn new(kind: impl Into<Kind>) -> Self {
        Self(kind.into())
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Kind {
    #[error(transparent)]
    Model(#[from] ModelWarning),
    #[error(transparent)]
    Solver(#[from] SolverWarning),
    #[error(transparent)]
    Projection(#[from] ProjectionWarning),
    #[error(transparent)]
    Simulation(#[from] SimulationWarning),
    #[error(transparent)]
    Fit(#[from] FitWarning),
    #[error(transparent)]
    Planning(#[from] PlanningWarning),
    #[error(transparent)]
    Transient(#[from] TransientWarning),
}
