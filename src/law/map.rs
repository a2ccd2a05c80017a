//! An arrival process as matrices.

use super::PhaseType;
use crate::numeric::{Matrix, Row};

/// A Markovian arrival process: `d1` holds the rates with an arrival, `d0` the rest, and
/// (D0 + D1) 1 = 0.
///
/// The algebra also holds where entries are negative, that is, for a rational arrival process.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Map {
    pub d0: Matrix,
    pub d1: Matrix,
}

impl Map {
    pub fn renewal(gap: &PhaseType) -> Self {
        Self { d0: gap.t.clone(), d1: gap.exits() * &gap.alpha }
    }

    pub fn order(&self) -> usize {
        self.d0.nrows()
    }

    /// The phase law π at an arbitrary time: π (D0 + D1) = 0, π 1 = 1. `None` if it is not unique.
    pub fn stationary(&self) -> Option<Row> {
        let mut equations = (&self.d0 + &self.d1).transpose();
        let scale = equations.amax().max(self.d1.amax());
        equations.row_mut(0).fill(scale);
        let mut law = crate::numeric::Column::zeros(self.order());
        law[0] = scale;
        equations.lu().solve_mut(&mut law).then(|| law.transpose())
    }

    /// Arrivals per unit of time, π D1 1.
    pub fn rate(&self) -> f64 {
        self.stationary().map_or(0.0, |law| (law * &self.d1).sum())
    }

    /// The law of one gap between arrivals.
    pub fn gap(&self) -> PhaseType {
        let after = self.stationary().unwrap_or_else(|| Row::zeros(self.order())) * &self.d1;
        PhaseType { alpha: &after / after.sum(), t: self.d0.clone() }
    }

    /// The same process, `factor` times as fast.
    pub fn faster(&self, factor: f64) -> Self {
        Self { d0: &self.d0 * factor, d1: &self.d1 * factor }
    }
}
