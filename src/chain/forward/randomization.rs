//! A slice of time by randomization: x(t) = Σₖ P(N = k) x (I + Q/Λ)ᵏ, with N Poisson of mean Λt.

use super::Forward;
use super::explored::{Count, Generator};
use crate::Result;
use crate::chain::standard::APERIODIC;
use crate::numeric::dense::axpy;
use crate::numeric::poisson::Poisson;

/// A state is dropped below the first probability in a chain of up to `SMALL` states. That grows as
/// the square of a larger chain's size, up to the second. Then 10⁴ steps lose about 10⁻¹⁴ of a small
/// chain, and 10⁻⁶ of a million states.
const NEGLIGIBLE: (f64, f64) = (1e-20, 3e-14);
const SMALL: f64 = 500.0;
/// The Poisson tail at which a slice ends, beside the negligible probability of one state.
const TAIL: f64 = 1e4;
/// When a state turns out faster than Λ, the slice starts again with a Λ this much above it.
const HEADROOM: f64 = 1.2;

impl<G: Generator> Forward<G> {
    /// A rate of randomization for the states that have any probability now.
    pub(super) fn first_rate(&mut self) -> Result<f64> {
        let (mut fastest, least) = (1e-100_f64, self.negligible(self.law.len()));
        for state in (0..self.law.len()).filter(|&state| self.law[state] > least) {
            fastest = fastest.max(self.chain.row(state)?.exit);
        }
        Ok(APERIODIC * fastest)
    }

    fn negligible(&self, states: usize) -> f64 {
        let by_size = NEGLIGIBLE.0 * (states as f64 / SMALL).powi(2);
        by_size.clamp(NEGLIGIBLE.0, NEGLIGIBLE.1).max(self.floor)
    }

    /// Moves on by `length`, and gives the distributions at `offsets`. If the rate proves too low,
    /// it is raised and nothing else happens.
    pub(super) fn randomize(
        &mut self,
        offsets: &[f64],
        length: f64,
    ) -> Result<Option<Vec<Vec<f64>>>> {
        let times = offsets.iter().chain((offsets.last() != Some(&length)).then_some(&length));
        let counts: Vec<Poisson> = times.map(|time| Poisson::new(self.rate * time)).collect();
        let whole = &counts[counts.len() - 1];
        let mut laws = vec![Vec::new(); counts.len()];
        let (mut x, mut y, mut lost) = (self.law.clone(), Vec::new(), 0.0);
        // Both vectors are 0 below this state, so a law that moves on leaves no work behind.
        let mut low = 0;
        for step in 0.. {
            let least = self.negligible(x.len());
            let Some(dropped) = self.step(&mut x, &mut y, &mut low, least)? else {
                return Ok(None);
            };
            lost += dropped * whole.at_least(step);
            let is_last = whole.at_least(step + 1) <= TAIL * least;
            for (count, law) in counts.iter().zip(&mut laws) {
                // The last distribution stands for all that would follow it.
                let weight = if is_last { count.at_least(step) } else { count.weight(step) };
                if weight > least {
                    law.resize(x.len(), 0.0);
                    axpy(&mut law[low..], weight, &x[low..]);
                    self.chain.generator.spend((x.len() - low) as f64 / 2.0)?;
                }
            }
            if is_last {
                lost += whole.at_least(step + 1);
                self.is_steady = movement(&x, &y) <= dropped.max(8.0 * f64::EPSILON);
                break;
            }
            std::mem::swap(&mut x, &mut y);
        }
        // The distribution at the end is a mixture of earlier ones, which may not yet be steady.
        self.law.clone_from(&laws[laws.len() - 1]);
        self.is_steady &= movement(&self.law, &x) <= (2.0 * lost).max(1e3 * f64::EPSILON);
        self.lost += lost;
        laws.truncate(offsets.len());
        Ok(Some(laws))
    }

    /// Drops the states of x below `least`, and sets y = x (I + Q/Λ). Gives what was dropped,
    /// unless Λ had to be raised.
    fn step(
        &mut self,
        x: &mut [f64],
        y: &mut Vec<f64>,
        low: &mut usize,
        least: f64,
    ) -> Result<Option<f64>> {
        self.chain.pack();
        y.truncate(*low);
        y.resize(x.len().max(self.chain.states()), 0.0);
        let lowest = *low + x[*low..].iter().position(|&share| share != 0.0).unwrap_or(0);
        let (mut count, mut first) = (Count { dropped: 0.0, work: x.len() - *low }, lowest);
        while let Some(state) = self.chain.push(x, y, first, (self.rate, least), &mut count) {
            let exit = self.chain.row(state)?.exit;
            if exit > self.rate {
                self.rate = HEADROOM * exit;
                return Ok(None);
            }
            y.resize(y.len().max(self.chain.states()), 0.0);
            first = state;
        }
        *low = lowest.saturating_sub(self.chain.longest_fall);
        self.chain.generator.spend(count.work as f64)?;
        Ok(Some(count.dropped))
    }
}

/// The distance between two distributions, once both have the same sum.
fn movement(x: &[f64], y: &[f64]) -> f64 {
    let pairs =
        || (0..x.len().max(y.len())).map(|at| [x, y].map(|law| *law.get(at).unwrap_or(&0.0)));
    let gain = pairs().map(|[x, y]| y - x).sum::<f64>() / x.iter().sum::<f64>();
    pairs().map(|[x, y]| (y - x - gain * x).abs()).sum()
}
