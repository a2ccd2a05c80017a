//! Elimination within a band, in the manner of Grassmann, Taksar and Heyman.
//!
//! A pivot is the sum of the rates that leave, so nothing is ever subtracted and every result has a
//! small relative error, however stiff the chain.

use super::block::Block;
use crate::chain::kernel::{dot, extremes, normalise};
use crate::numeric::dense::{axpy, vectorised};

/// The most entries that the factors may have: 240 MB.
const MAX_ENTRIES: usize = 30_000_000;

pub(in crate::chain) struct Banded {
    below: usize,
    above: usize,
    /// Each row from `below` before its diagonal to `above` after it: multipliers, then rates.
    entries: Vec<f64>,
    pivots: Vec<f64>,
}

impl Banded {
    /// The factors of −A, if they cost no more than iteration would: a few milliseconds, or the
    /// thousand sparse products that aggregation takes on a grid.
    pub fn cheap(block: &Block) -> Option<Self> {
        Self::new(block, 3e6 + 1000.0 * block.rates.nnz() as f64)
    }

    /// The same, if they can be had in several seconds.
    pub fn dear(block: &Block) -> Option<Self> {
        Self::new(block, 3e10)
    }

    /// The factors of −A, unless they take more than `budget` multiplications or underflow.
    pub fn new(block: &Block, budget: f64) -> Option<Self> {
        let states = block.states();
        let (below, above) = block.band();
        let size = states * (below + above + 1);
        if size > MAX_ENTRIES || size as f64 + states as f64 * (below * above) as f64 > budget {
            return None;
        }
        let mut factors =
            Self { below, above, entries: vec![0.0; size], pivots: vec![0.0; states] };
        for (from, to, rate) in block.transitions() {
            let at = factors.at(from, to);
            factors.entries[at] = rate;
        }
        let mut leaks = block.leaks.clone();
        vectorised(
            #[inline(always)]
            || {
                for state in 0..states {
                    factors.eliminate(state, &mut leaks)?;
                }
                Some(())
            },
        )?;
        Some(factors)
    }

    fn at(&self, from: usize, to: usize) -> usize {
        from * (self.below + self.above) + self.below + to
    }

    /// The states after `state` that lie within `width` of it.
    fn later(&self, state: usize, width: usize) -> std::ops::Range<usize> {
        state + 1..self.pivots.len().min(state + 1 + width)
    }

    fn rates_onward(&self, state: usize) -> &[f64] {
        &self.entries[self.at(state, state) + 1..][..self.later(state, self.above).len()]
    }

    #[inline(always)]
    fn eliminate(&mut self, state: usize, leaks: &mut [f64]) -> Option<()> {
        let onward = self.rates_onward(state).to_vec();
        let pivot = leaks[state] + onward.iter().sum::<f64>();
        self.pivots[state] = pivot;
        // Only the last state of a closed class has nowhere left to go.
        if pivot < 1e-200 && state + 1 < self.pivots.len() {
            return None;
        }
        for from in self.later(state, self.below) {
            let at = self.at(from, state);
            let multiplier = self.entries[at] / pivot;
            self.entries[at] = multiplier;
            if multiplier > 0.0 {
                leaks[from] += multiplier * leaks[state];
                let rates = self.entries[at + 1..].iter_mut().zip(&onward);
                rates.for_each(|(rate, detour)| *rate += multiplier * detour);
            }
        }
        Some(())
    }

    /// Solves −A x = b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        for state in 0..x.len() {
            let first = state.saturating_sub(self.below);
            x[state] +=
                dot(&self.entries[self.at(state, first)..self.at(state, state)], &x[first..state]);
        }
        for state in (0..x.len()).rev() {
            let onward = dot(self.rates_onward(state), &x[self.later(state, self.above)]);
            x[state] = (x[state] + onward) / self.pivots[state];
        }
        x
    }

    /// Solves −x A = b: from a start b, the mean time in each state.
    pub fn solve_left(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        for state in 0..x.len() {
            x[state] /= self.pivots[state];
            let (time, later) = (x[state], self.later(state, self.above));
            axpy(&mut x[later], time, self.rates_onward(state));
        }
        for state in (0..x.len()).rev() {
            let (time, first) = (x[state], state.saturating_sub(self.below));
            let multipliers = &self.entries[self.at(state, first)..self.at(state, state)];
            axpy(&mut x[first..state], time, multipliers);
        }
        x
    }

    /// The stationary vector of a closed class.
    pub fn stationary(&self) -> Vec<f64> {
        // A weight is kept over RANGE to a power, so that none overflows or underflows on the way.
        const RANGE: f64 = (1_u128 << 127) as f64;
        let (states, mut power) = (self.pivots.len(), 0);
        let (mut weights, mut powers) = (vec![1.0; states], vec![0; states]);
        for state in (0..states - 1).rev() {
            let feeders = self.later(state, self.below);
            let inflow = |from: usize| weights[from] * self.entries[self.at(from, state)];
            (weights[state], powers[state]) = (feeders.clone().map(inflow).sum(), power);
            let needed = state..feeders.end.min(state + self.below);
            while let largest = extremes(&weights[needed.clone()]).1
                && largest.is_normal()
                && !(1.0 / RANGE..=RANGE).contains(&largest)
            {
                let step = if largest > 1.0 { 1 } else { -1 };
                power += step;
                weights[needed.clone()].iter_mut().for_each(|weight| *weight /= RANGE.powi(step));
                powers[needed.clone()].fill(power);
            }
        }
        let top = powers.iter().copied().max().unwrap_or(0);
        for (weight, power) in weights.iter_mut().zip(powers) {
            // In two halves, each of which a float can hold.
            let half = (power - top) / 2;
            *weight = *weight * RANGE.powi(half) * RANGE.powi(power - top - half);
        }
        normalise(&mut weights);
        weights
    }
}
