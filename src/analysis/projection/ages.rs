//! How long the jobs of a stream have been in the network, jointly with the stream's past.
//!
//! An output matrix M gives the rate M 1 of jobs as a function of the state. Beside it stand the same
//! rates with each job weighted by a power of its age. They pair with a measure as M 1 does, so the
//! next node can tell whether the jobs that are already late are those that find it crowded.

use super::reduction::POWERS;
use crate::law::Distribution;
use crate::numeric::Matrix;
use crate::numeric::dense::product;

/// E[Xᵏ] for each k below [`POWERS`].
pub type Moments = [f64; POWERS];

/// The moments of X + Y, for independent X and Y.
pub fn sum_of(x: Moments, y: Moments) -> Moments {
    std::array::from_fn(|k| (0..=k).map(|j| BINOMIALS[k][j] * x[j] * y[k - j]).sum())
}

/// The moments of a constant.
pub fn constant(value: f64) -> Moments {
    std::array::from_fn(|k| value.powi(k as i32))
}

/// The moments of a law. An infinite third one is replaced by that of a gamma law.
pub fn moments_of(law: &Distribution) -> Moments {
    let (mean, scv) = (law.mean(), law.scv());
    let square = mean * mean * (1.0 + scv);
    let third = Some(law.moment(3)).filter(|third| third.is_finite());
    [1.0, mean, square, third.unwrap_or(square * mean * (1.0 + 2.0 * scv))]
}

const BINOMIALS: [Moments; POWERS] =
    [[1.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.0, 0.0], [1.0, 2.0, 1.0, 0.0], [1.0, 3.0, 3.0, 1.0]];

#[derive(Clone)]
pub struct Ages {
    /// Ages count from here, which is near their mean so that the powers do not cancel.
    pub origin: f64,
    /// A row for each state, and in column k the rate of jobs weighted by (age − origin)ᵏ.
    pub rates: Matrix,
}

impl Ages {
    /// The jobs of `output`, all of age 0.
    pub fn new(output: &Matrix) -> Self {
        let rate = |state, power| if power == 0 { output[(state, 0)] } else { 0.0 };
        Self { origin: 0.0, rates: Matrix::from_fn(output.nrows(), POWERS, rate) }
    }

    /// The same jobs after an independent time.
    pub fn after(&self, time: Moments) -> Self {
        let centred = sum_of(time, constant(-time[1]));
        Self { origin: self.origin + time[1], rates: self.convolved(centred) }
    }

    /// A share of the jobs.
    pub fn thinned(&self, share: f64) -> Self {
        Self { origin: self.origin, rates: &self.rates * share }
    }

    /// These jobs together with `other`, on the same states.
    pub fn merged(self, other: &Self) -> Self {
        Self { rates: self.rates + other.counted_from(self.origin).rates, ..self }
    }

    /// On the pairs of a state of `outer` and one of `inner`, of which one holds the weighted rates
    /// and the other is a single function. Rows of 0 fill it up to `states`.
    pub fn on_pairs(&self, outer: &Matrix, inner: &Matrix, states: usize) -> Self {
        Self { origin: self.origin, rates: outer.kronecker(inner).resize_vertically(states, 0.0) }
    }

    /// As the measures `left` see them, where the same measures see the jobs' true rates as `output`.
    ///
    /// Only the covariances of the ages with the state are kept, so that whatever was approximate
    /// in following a job does not pass for a dependence.
    pub fn projected(&self, left: &Matrix, output: &Matrix) -> Option<Self> {
        let seen = Self { origin: self.origin, rates: product(left, &self.rates) };
        let mut ages = seen.counted_from(seen.origin + seen.rates[(0, 1)] / seen.rates[0]);
        let followed = ages.rates[0] / output[0];
        ages.rates /= followed;
        let misfit = output.column(0) - ages.rates.column(0);
        let means = ages.rates.row(0) / output[0];
        ages.rates += misfit * means;
        (followed > 0.5 && ages.rates.iter().all(|rate| rate.is_finite())).then_some(ages)
    }

    fn counted_from(&self, origin: f64) -> Self {
        Self { origin, rates: self.convolved(constant(self.origin - origin)) }
    }

    fn convolved(&self, time: Moments) -> Matrix {
        let term = |j: usize, k: usize| if j <= k { BINOMIALS[k][j] * time[k - j] } else { 0.0 };
        &self.rates * Matrix::from_fn(POWERS, POWERS, term)
    }
}
