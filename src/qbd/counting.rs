//! A wait as the time until the busy servers have completed a random number of jobs.

use super::queue::identity;

use crate::law::survival::{Curve, Step, TAYLOR_DEGREE, TAYLOR_REACH};
use crate::numeric::Matrix;
use crate::numeric::dense::{self, Factor, Target};

/// The most multiplications that one doubling of the time step may take: about a second.
const MOST_WORK: f64 = 4e9;

#[derive(Debug, Clone)]
pub(super) struct Completions {
    /// L and M: the rates of the servers' state without and with a completion, while all are busy.
    pub phase_changes: Matrix,
    pub completions: Matrix,
    /// Column j: the chance to find j jobs waiting, and so to wait for j + 1 completions, by state.
    pub found: Matrix,
}

impl Completions {
    /// P(W > t) = Σᵢ P(find at least i) P(i completions by t), the latter from exp((L + M z) t).
    pub fn curve(&self) -> Option<Curve> {
        let (states, limit) = self.found.shape();
        if self.found.iter().all(|&chance| chance == 0.0) {
            return Some(Curve::default());
        }
        let mut at_least = self.found.as_slice().to_vec();
        (0..at_least.len() - states).rev().for_each(|i| at_least[i] += at_least[i + states]);

        let speed = (self.phase_changes.abs() + self.completions.abs()).column_sum().max();
        let time = TAYLOR_REACH / speed;
        let series = |columns, entries| Series { states, columns, first: 0, limit, entries };
        let rates = self.phase_changes.iter().chain(&self.completions);
        let mut step = series(states, identity(states).as_slice().to_vec());
        for degree in (1..=TAYLOR_DEGREE).rev() {
            let scaled = rates.clone().map(|rate| rate * time / degree as f64);
            step = series(states, scaled.collect()).times(&step);
            (0..states).for_each(|i| step.entries[i * (states + 1)] += 1.0);
        }
        Curve::marched(time, step, series(1, vec![1.0; states]), |counts| {
            dense::dot(&at_least[counts.first * states..][..counts.entries.len()], &counts.entries)
        })
    }
}

/// The terms of a power series from zᶠⁱʳˢᵗ on and below zˡⁱᵐⁱᵗ, each a `states` × `columns` matrix.
#[derive(Debug, Clone)]
struct Series {
    states: usize,
    columns: usize,
    first: usize,
    limit: usize,
    entries: Vec<f64>,
}

impl Series {
    fn terms(&self) -> usize {
        self.entries.len() / (self.states * self.columns)
    }

    /// The product of this series of square matrices and `right`.
    fn times(&self, right: &Self) -> Self {
        let (states, size) = (self.states, self.states * right.columns);
        let first = (self.first + right.first).min(self.limit);
        let terms = (self.terms() + right.terms()).saturating_sub(1).min(self.limit - first);
        let mut entries = vec![0.0; terms * size];
        if right.columns == 1 && states > 1 && terms.min(self.terms()) > 0 {
            self.convolve(&right.entries, &mut entries);
            return Self { first, entries, ..*right };
        }
        for (power, term) in self.entries.chunks_exact(states * states).enumerate().take(terms) {
            let length = right.entries.len().min((terms - power) * size);
            let (sum, right) = (&mut entries[power * size..][..length], &right.entries[..length]);
            if states == 1 {
                dense::axpy(sum, term[0], right);
            } else if length > 0 {
                let right = Factor::new(right, states, length / states);
                dense::multiply(
                    Target::new(sum, states),
                    1.0,
                    Factor::new(term, states, states),
                    right,
                    1.0,
                );
            }
        }
        Self { first, entries, ..*right }
    }

    /// The same for a series of columns, as one product: of this one's terms side by side, the last
    /// first, and a window that slides along `right`.
    fn convolve(&self, right: &[f64], sum: &mut [f64]) {
        let (states, depth) = (self.states, self.states * self.terms());
        let terms = self.entries.chunks_exact(states * states).rev();
        let reversed: Vec<f64> = terms.flatten().copied().collect();
        let mut padded = [&vec![0.0; depth - states], right].concat();
        padded.resize(depth - states + sum.len(), 0.0);
        let (left, windows) =
            (Factor::new(&reversed, states, depth), Factor::windows(&padded, depth, states));
        dense::multiply(Target::new(sum, states), 1.0, left, windows, 0.0);
    }

    /// Drops the negligible terms at both ends, which leaves about √t of them.
    fn trimmed(mut self) -> Self {
        let size = self.states * self.columns;
        let matters = |entry: &f64| entry.abs() > 1e-19;
        let end = self.entries.iter().rposition(matters).map_or(0, |last| last / size + 1);
        let start = self.entries.iter().position(matters).map_or(0, |first| first / size);
        self.entries.truncate(end * size);
        self.entries.drain(..start * size);
        self.first += start;
        self
    }
}

impl Step for Series {
    type State = Self;

    fn twice(&self) -> Option<Self> {
        let work = (self.terms() as f64).powi(2) * (self.states as f64).powi(3);
        (work < MOST_WORK).then(|| self.apply(self))
    }

    fn apply(&self, state: &Self) -> Self {
        self.times(state).trimmed()
    }
}
