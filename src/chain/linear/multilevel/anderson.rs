//! Anderson acceleration of an iteration on positive vectors, in their relative changes.

use crate::chain::kernel::dot;
use crate::numeric::{Column, Matrix};
use std::collections::VecDeque;

/// The iterates that are combined. Ten saved no time on grids of queues, and take twice the memory.
const DEPTH: usize = 5;

/// About ln(`new` / `old`) where that is small, and never beyond ±2. Values far below `negligible`
/// count for nothing.
pub(super) fn change(new: f64, old: f64, negligible: f64) -> f64 {
    2.0 * (new - old) / (new + old + negligible)
}

/// About exp(`change`) where that is small, and always positive.
pub(super) fn factor(change: f64) -> f64 {
    if change > 0.0 { 1.0 + change } else { 1.0 / (1.0 - change) }
}

#[derive(Default)]
pub(super) struct Anderson {
    /// The last iteration's change and result.
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// How both differed from one iteration to the next, the oldest first.
    differences: VecDeque<(Vec<f64>, Vec<f64>)>,
}

impl Anderson {
    /// Replaces `result`, which an iteration reached by `changes`, by the combination of recent
    /// results that it would change least.
    pub fn improve(&mut self, changes: Vec<f64>, result: &mut [f64], negligible: f64) {
        if let Some((mut step, mut moved)) = self.last.take() {
            step.iter_mut().zip(&changes).for_each(|(old, new)| *old = new - *old);
            moved
                .iter_mut()
                .zip(&*result)
                .for_each(|(old, &new)| *old = change(new, *old, negligible));
            if self.differences.len() == DEPTH {
                self.differences.pop_front();
            }
            self.differences.push_back((step, moved));
        }
        let weights = self.weights(&changes);
        self.last = Some((changes, result.to_vec()));
        let Some(weights) = weights else { return self.differences.clear() };
        for (state, value) in result.iter_mut().enumerate() {
            let terms = self.differences.iter().zip(&weights);
            *value *= factor(-terms.map(|((_, moved), weight)| weight * moved[state]).sum::<f64>());
        }
    }

    /// The least-squares fit of the differences to `changes`, by slightly damped normal equations.
    fn weights(&self, changes: &[f64]) -> Option<Column> {
        let (count, step) = (self.differences.len(), |at: usize| &self.differences[at].0);
        let lower = |i: usize, j: usize| if j > i { 0.0 } else { dot(step(i), step(j)) };
        let mut normal = Matrix::from_fn(count, count, lower);
        (0..count).for_each(|at| normal[(at, at)] *= 1.0 + 1e-10);
        let weights =
            normal.cholesky()?.solve(&Column::from_fn(count, |at, _| dot(step(at), changes)));
        weights.iter().all(|weight| weight.is_finite()).then_some(weights)
    }
}
