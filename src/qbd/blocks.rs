//! What the solvers take, and how they fail.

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
