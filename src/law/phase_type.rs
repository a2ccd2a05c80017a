//! A distribution as matrices.

use crate::numeric::{Column, Matrix, Row};

/// The law with survival function α exp(T x) 1.
///
/// The algebra also holds where entries are negative, that is, for a matrix-exponential law.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct PhaseType {
    pub alpha: Row,
    pub t: Matrix,
}

impl PhaseType {
    pub fn exponential(mean: f64) -> Self {
        Self::erlang(1, mean)
    }

    pub fn erlang(phases: usize, mean: f64) -> Self {
        let rate = phases as f64 / mean;
        let t = Matrix::from_fn(phases, phases, |i, j| match j.checked_sub(i) {
            Some(0) => -rate,
            Some(1) => rate,
            _ => 0.0,
        });
        Self { alpha: Row::from_fn(phases, |_, j| f64::from(j == 0)), t }
    }

    /// A mixture of Erlang laws, each given by its probability, its phases and its mean.
    pub fn hyper_erlang(branches: impl Iterator<Item = (f64, usize, f64)> + Clone) -> Self {
        let order = branches.clone().map(|(_, phases, _)| phases).sum();
        let (mut law, mut first) =
            (Self { alpha: Row::zeros(order), t: Matrix::zeros(order, order) }, 0);
        for (probability, phases, mean) in branches {
            law.alpha[first] = probability;
            law.t
                .view_mut((first, first), (phases, phases))
                .copy_from(&Self::erlang(phases, mean).t);
            first += phases;
        }
        law
    }

    pub fn hyperexponential(probabilities: &[f64], rates: &[f64]) -> Self {
        let t = -Matrix::from_diagonal(&Column::from_column_slice(rates));
        Self { alpha: Row::from_row_slice(probabilities), t }
    }

    pub fn order(&self) -> usize {
        self.alpha.len()
    }

    /// The rate of finishing from each phase, −T 1.
    pub fn exits(&self) -> Column {
        -self.t.column_sum()
    }

    /// Whether the signs are those of a Markov chain, so that the law is truly phase-type.
    pub fn is_markovian(&self) -> bool {
        let mut moves = self.t.clone();
        moves.fill_diagonal(0.0);
        let mut exits = self.exits().component_div(&-self.t.diagonal());
        exits.add_scalar_mut(1e-12);
        self.alpha.iter().chain(&moves).chain(&exits).all(|&entry| entry >= 0.0)
    }

    /// The raw moments k! α (−T)⁻ᵏ 1 for k = 1, 2, … They are infinite if T is singular.
    pub fn moment_series(&self) -> impl Iterator<Item = f64> {
        let lu = (-&self.t).lu();
        let mut power = Column::repeat(self.order(), 1.0);
        (1..).map(move |k| {
            if !lu.solve_mut(&mut power) {
                return f64::INFINITY;
            }
            power *= f64::from(k);
            self.alpha.tr_dot(&power)
        })
    }

    /// The first `N` raw moments.
    pub fn moments<const N: usize>(&self) -> [f64; N] {
        let mut series = self.moment_series();
        std::array::from_fn(|_| series.next().unwrap_or(f64::INFINITY))
    }

    pub fn mean(&self) -> f64 {
        self.moments::<1>()[0]
    }

    /// The squared coefficient of variation.
    pub fn scv(&self) -> f64 {
        let [mean, square] = self.moments();
        square / (mean * mean) - 1.0
    }

    /// The sum of a geometric number of these times: after each, another follows with probability `again`.
    pub fn repeated(&self, again: f64) -> Self {
        Self { alpha: self.alpha.clone(), t: &self.t + self.exits() * &self.alpha * again }
    }

    /// The law of `factor` times this one's value.
    pub fn stretched(&self, factor: f64) -> Self {
        Self { alpha: self.alpha.clone(), t: &self.t / factor }
    }
}
