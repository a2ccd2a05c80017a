//! How much time a chain spends in each state of a block.
//!
//! A narrow band is eliminated and any other block is aggregated. If that does not converge, a slow
//! elimination is the last resort.

use super::banded::Banded;
use super::block::Block;
use super::multilevel::{self, NEGLIGIBLE};
use crate::chain::kernel::{Sparse, normalise, row_sums};
use crate::chain::query::{Sum, rounding};
use crate::{Error, Fault, Result};

/// A number of 0 or more for each state of a block.
pub(in crate::chain) struct Weights {
    pub values: Vec<f64>,
    /// An estimate of the largest error of any, as a share of itself plus `negligible`.
    pub relative_error: f64,
    pub negligible: f64,
    pub iterations: usize,
}

impl Weights {
    /// The stationary vector of a closed class, to about this relative `tolerance`.
    pub fn stationary(block: &Block, tolerance: f64) -> Result<Self> {
        Self::solve(block, Banded::stationary, || {
            let mut times = Self::aggregated(&block.rates, &block.exits, tolerance)?;
            times.negligible /= times.values.iter().sum::<f64>();
            normalise(&mut times.values);
            Some(times)
        })
    }

    /// The mean time in each state, from `start` until the block is left. The start must be able
    /// to reach every state.
    pub fn until_left(block: &Block, start: &[f64], tolerance: f64) -> Result<Self> {
        let per_visit = || {
            let rates = block.restarted(start);
            let mut times = Self::aggregated(&rates, &row_sums(&rates), tolerance / 2.0)?;
            // By the renewal-reward theorem. The added state's own time tells the rate of restarts.
            let restarts = times.values.pop().filter(|&time| time > 1e6 * times.negligible)?;
            times.values.iter_mut().for_each(|time| *time /= restarts);
            times.relative_error *= 2.0;
            Some(Self { negligible: times.negligible / restarts, ..times })
        };
        Self::solve(block, |factors| factors.solve_left(start), per_visit)
    }

    fn solve(
        block: &Block,
        eliminate: impl Fn(&Banded) -> Vec<f64>,
        aggregate: impl FnOnce() -> Option<Self>,
    ) -> Result<Self> {
        let eliminated = |factors: Banded| {
            let values = eliminate(&factors);
            let relative_error = rounding(1.0, 4 * values.len());
            let finite = values.iter().all(|value| value.is_finite());
            finite.then_some(Self { values, relative_error, negligible: 0.0, iterations: 0 })
        };
        let found = Banded::cheap(block).and_then(eliminated).or_else(aggregate);
        found.or_else(|| Banded::dear(block).and_then(eliminated)).ok_or_else(|| {
            let fault = format!(
                "the equations for the long run of {} states did not converge",
                block.states()
            );
            let help = "the chain mixes too slowly for its size; ask for a finite time";
            Error::NoConvergence(Fault::new(fault).help(help))
        })
    }

    /// The time in each state for one jump of an irreducible chain.
    fn aggregated(rates: &Sparse, exits: &[f64], tolerance: f64) -> Option<Self> {
        let mut shares = multilevel::solve(rates, exits, tolerance)?;
        shares.values.iter_mut().zip(exits).for_each(|(share, exit)| *share /= exit);
        let slowest = exits.iter().copied().fold(f64::INFINITY, f64::min);
        Some(Self {
            values: shares.values,
            relative_error: shares.error,
            negligible: NEGLIGIBLE / slowest,
            iterations: shares.cycles,
        })
    }

    /// Σ wᵢ `terms`ᵢ, and an estimate of its error.
    pub fn weigh(&self, terms: impl Iterator<Item = f64>) -> (f64, f64) {
        let (mut sum, mut size) = (Sum::default(), 0.0);
        for (weight, term) in self.values.iter().zip(terms) {
            sum.add(weight * term);
            size += (weight + self.negligible) * term.abs();
        }
        (sum.value(), self.relative_error * size)
    }
}
