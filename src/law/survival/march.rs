//! Survival functions of the form a exp(K t) b, tabulated by steps that double.

use super::curve::{Curve, STEPS};
use crate::numeric::dense::{self, Factor, Target};
use crate::numeric::{Column, Matrix, Row};

/// With ‖K h‖ at most this, `TAYLOR_DEGREE` terms give exp(K h) to rounding.
pub(crate) const TAYLOR_REACH: f64 = 0.1;
/// See [`TAYLOR_REACH`].
pub(crate) const TAYLOR_DEGREE: usize = 9;

/// What a fixed time does to the state of a linear system.
pub(crate) trait Step: Sized {
    type State: Clone;

    /// The step of twice the time; `None` if that is too much work.
    fn twice(&self) -> Option<Self>;

    fn apply(&self, state: &Self::State) -> Self::State;
}

impl Step for Matrix {
    type State = Column;

    fn twice(&self) -> Option<Self> {
        Some(dense::product(self, self))
    }

    fn apply(&self, state: &Column) -> Column {
        let mut next = Column::zeros(state.len());
        let target = Target::new(next.as_mut_slice(), state.len());
        dense::multiply(
            target,
            1.0,
            Factor::of(self),
            Factor::new(state.as_slice(), state.len(), 1),
            0.0,
        );
        next
    }
}

impl Curve {
    /// Tabulates a exp(K t) b.
    pub fn of_exponential(a: &Row, k: &Matrix, b: Column) -> Option<Self> {
        let time = TAYLOR_REACH / k.abs().column_sum().max();
        let identity = Matrix::identity(k.nrows(), k.nrows());
        let mut step = &identity + k * (time / TAYLOR_DEGREE as f64);
        for degree in (1..TAYLOR_DEGREE).rev() {
            let inner = std::mem::replace(&mut step, identity.clone());
            dense::gemm(&mut step, time / degree as f64, k, &inner, 1.0);
        }
        Self::marched(time, step, b, |state| dense::dot(a.as_slice(), state.as_slice()))
    }

    /// Tabulates `survival` along the path of `state`, which `step` advances by `time`.
    pub fn marched<S: Step>(
        time: f64,
        step: S,
        mut state: S::State,
        survival: impl Fn(&S::State) -> f64,
    ) -> Option<Self> {
        let narrowest = time * STEPS as f64;
        let mut steps = vec![step];
        // Where the last trial started, and the state at its end.
        let mut trial = (0.0, state.clone());
        Self::default().continued(
            narrowest,
            |_| narrowest,
            |start, width| {
                if start > trial.0 {
                    std::mem::swap(&mut state, &mut trial.1);
                }
                let doublings = (width / narrowest).log2().round() as usize;
                while steps.len() <= doublings {
                    steps.push(steps.last()?.twice()?);
                }
                trial = (start, state.clone());
                Some(std::array::from_fn(|i| {
                    if i > 0 {
                        trial.1 = steps[doublings].apply(&trial.1);
                    }
                    survival(&trial.1)
                }))
            },
        )
    }
}
