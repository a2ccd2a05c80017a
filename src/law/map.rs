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

    pub fn poisson(rate: f64) -> Self {
        Self { d0: Matrix::repeat(1, 1, -rate), d1: Matrix::repeat(1, 1, rate) }
    }

    /// The arrivals that are left when each is kept with probability `share`.
    pub fn thinned(&self, share: f64) -> Self {
        Self { d0: &self.d0 + &self.d1 * (1.0 - share), d1: &self.d1 * share }
    }

    /// The arrivals of this process and of an independent one, by Kronecker sums.
    pub fn merged(&self, other: &Self) -> Self {
        let identity = |map: &Self| Matrix::identity(map.order(), map.order());
        let sum =
            |a: &Matrix, b: &Matrix| a.kronecker(&identity(other)) + identity(self).kronecker(b);
        Self { d0: sum(&self.d0, &other.d0), d1: sum(&self.d1, &other.d1) }
    }

    pub fn order(&self) -> usize {
        self.d0.nrows()
    }

    /// The phase law π at an arbitrary time: π (D0 + D1) = 0, π 1 = 1. `None` if it is not unique.
    pub fn stationary(&self) -> Option<Row> {
        let mut equations = (&self.d0 + &self.d1).transpose();
        // The diagonal comes from the row sums, since D0 + D1 cancels where phases change rarely.
        equations.fill_diagonal(0.0);
        equations.set_diagonal(&-equations.row_sum_tr());
        let scale = Some(equations.amax()).filter(|&scale| scale > 0.0).unwrap_or(1.0);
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
