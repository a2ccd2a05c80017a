//! A slice of time by a series in the resolvent W = (I − τQ)⁻¹.
//!
//! The generating function of Laguerre's polynomials gives exp(tQ) = Σₖ Lₖ(t/τ) (I − W)ᵏ W. Each
//! term is one solve with the same banded factors. The terms fall quickly once the distribution is
//! smooth on the scale τ, however fast single states are left, so slices grow with the time.

use super::Forward;
use super::explored::Generator;
use crate::Result;
use crate::chain::kernel::{Rows, Sparse, dot};
use crate::chain::linear::{Banded, Block};
use crate::numeric::dense::axpy;

/// A slice is this many τ long. No Lₖ then passes e⁶, so rounding costs under three digits.
const SPAN: f64 = 12.0;
/// A state with less probability is dropped. Rounding leaves about this much where there is none.
const NEGLIGIBLE: f64 = 1e-17;
/// The error that a slice may make beside that, as the first term left out estimates it.
const TOLERANCE: f64 = 1e5;
/// The next slice is longer after fewer terms than the first, and shorter after more than the
/// second. At the third, the slice is given up.
const TERMS: [usize; 3] = [26, 38, 48];
/// What a state costs in a solve beside its band, in multiplications: mostly a division's latency.
const SOLVE_COST: f64 = 16.0;
/// Even a birth-death chain is randomized with less work over fewer steps than this.
const FEWEST_STEPS: f64 = 150.0;
/// The most states: their terms take 200 MB.
const MAX_STATES: usize = 500_000;

/// What earlier slices have taught about the next.
pub(super) struct Control {
    /// Its length, unless the series is not in use.
    length: Option<f64>,
    /// The time before which the series is not tried again.
    idle_until: f64,
    /// How many moves the window reaches beyond the states that have any probability.
    margin: usize,
}

impl Default for Control {
    fn default() -> Self {
        Self { length: None, idle_until: 0.0, margin: 8 }
    }
}

/// The states of a slice in the order of their levels, and the rates among them.
struct Window {
    states: Vec<usize>,
    rates: Sparse,
    /// The rate from each state to those outside.
    leaks: Vec<f64>,
}

pub(super) struct Series {
    pub length: f64,
    states: Vec<usize>,
    known: usize,
    /// Each term on the window's states, and on one more that stands for all the others.
    terms: Vec<(Vec<f64>, f64)>,
    /// What was dropped at the start, and the estimate of the terms that were left out.
    error: f64,
}

impl<G: Generator> Forward<G> {
    /// The next slice, of `longest` at most, if it takes less work than randomization would.
    pub(super) fn series(&mut self, longest: f64) -> Result<Option<Series>> {
        if self.elapsed < self.control.idle_until || self.rate * longest < FEWEST_STEPS {
            return Ok(None);
        }
        let mut planned = self.control.length.take().unwrap_or(self.elapsed / 2.0);
        while self.rate * planned >= FEWEST_STEPS {
            let (window, length) = (self.window()?, planned.min(longest));
            let Some(factors) = self.factors(&window, length)? else { break };
            let Some(series) = self.terms(window, &factors, length) else {
                planned = length / 2.0;
                continue;
            };
            if series.leaked(length).abs() > TOLERANCE * self.least() {
                self.control.margin *= 2;
                continue;
            }
            self.control.length = Some(match series.terms.len() {
                count if count < TERMS[0] => planned.max(1.6 * length),
                count if count > TERMS[1] => 0.8 * length,
                _ => planned.max(1.1 * length),
            });
            return Ok(Some(series));
        }
        self.control = Control { idle_until: 1.5 * self.elapsed, ..Control::default() };
        Ok(None)
    }

    fn least(&self) -> f64 {
        self.floor.max(NEGLIGIBLE)
    }

    fn window(&mut self) -> Result<Window> {
        const OUTSIDE: usize = usize::MAX;
        let mut states: Vec<usize> =
            (0..self.law.len()).filter(|&state| self.law[state] > self.least()).collect();
        let mut places = vec![OUTSIDE; self.law.len()];
        states.iter().for_each(|&state| places[state] = 0);
        // A margin that holds many times the states within it is no longer worth having.
        let (mut next, most) = (0, 4 * states.len() + 1000);
        for depth in 0..=self.control.margin {
            let grows = depth < self.control.margin && states.len() < most;
            for at in std::mem::replace(&mut next, states.len())..states.len() {
                let row = self.chain.row(states[at])?;
                places.resize(places.len().max(self.chain.states()), OUTSIDE);
                for to in self.chain.moves(row).0.iter().map(|&to| to as usize).filter(|_| grows) {
                    if std::mem::replace(&mut places[to], 0) == OUTSIDE {
                        states.push(to);
                    }
                }
            }
        }
        states.sort_by_cached_key(|&state| (self.chain.generator.level(state), state));
        states.iter().enumerate().for_each(|(place, &state)| places[state] = place);
        let (mut rows, mut leaks) = (Rows::new(), vec![0.0; states.len()]);
        for (&state, leak) in states.iter().zip(&mut leaks) {
            let row = self.chain.row(state)?;
            let (targets, rates) = self.chain.moves(row);
            for (to, &rate) in targets.iter().map(|&to| to as usize).zip(rates) {
                if places[to] == OUTSIDE { *leak += rate } else { rows.add(places[to], rate) }
            }
            rows.end_row();
        }
        Ok(Window { states, rates: rows.finish(), leaks })
    }

    /// The factors of I/τ − Q, unless they and their solves cost more than randomization.
    fn factors(&mut self, window: &Window, length: f64) -> Result<Option<Banded>> {
        let states = window.states.len() as f64;
        let leaks = window.leaks.iter().map(|leak| leak + SPAN / length).collect();
        let block = Block::leaking(&window.rates, leaks);
        let (below, above) = block.band();
        let solves = TERMS[1] as f64 * (SOLVE_COST + (below + above) as f64 / 2.0);
        let work = states * ((below * above) as f64 / 2.0 + solves);
        let randomized = self.rate * length * (window.rates.nnz() as f64 + 4.0 * states);
        if work > randomized
            || window.states.len() > MAX_STATES
            || self.control.margin > 2 * window.states.len() + 8
        {
            return Ok(None);
        }
        self.chain.generator.spend(work)?;
        Ok(Banded::new(&block, f64::INFINITY))
    }

    fn terms(&self, window: Window, factors: &Banded, length: f64) -> Option<Series> {
        let tau = length / SPAN;
        // x W, and what that sends out of the window.
        let resolved = |x: &[f64]| {
            let mut times = factors.solve_left(x);
            let leaked = dot(&times, &window.leaks);
            times.iter_mut().for_each(|time| *time /= tau);
            (times, leaked)
        };
        let share =
            |&state: &usize| self.law.get(state).copied().filter(|&share| share > self.least());
        let start: Vec<f64> =
            window.states.iter().map(|state| share(state).unwrap_or(0.0)).collect();
        let dropped: f64 = self.law.iter().filter(|&&share| share <= self.least()).sum();
        let mut terms = vec![resolved(&start)];
        while terms.len() <= TERMS[2] {
            let last = &terms[terms.len() - 1].0;
            let (mut next, leaked) = resolved(last);
            next.iter_mut().zip(last).for_each(|(next, last)| *next = last - *next);
            let size = next.iter().map(|share| share.abs()).sum::<f64>() + leaked.abs();
            terms.push((next, -leaked));
            let error = size * (SPAN / 2.0).exp();
            if error <= TOLERANCE * self.least() {
                let (states, known) = (window.states, self.chain.states());
                return Some(Series { length, states, known, terms, error: error + dropped });
            }
        }
        None
    }
}

impl Series {
    /// Each term with its Lₖ(`offset`/τ), by the three-term recurrence.
    fn weighted(&self, offset: f64) -> impl Iterator<Item = (f64, &(Vec<f64>, f64))> {
        let x = SPAN * (offset / self.length).min(1.0);
        let weights = (0..).scan((0.0, 1.0), move |(before, now), k| {
            let k = f64::from(k);
            let next = ((2.0 * k + 1.0 - x) * *now - k * *before) / (k + 1.0);
            (*before, *now) = (*now, next);
            Some(*before)
        });
        weights.zip(&self.terms)
    }

    fn leaked(&self, offset: f64) -> f64 {
        self.weighted(offset).map(|(weight, term)| weight * term.1).sum()
    }

    /// The distribution at `offset`, and the probability that it has lost.
    pub fn law_at(&self, offset: f64) -> (Vec<f64>, f64) {
        let mut sum = vec![0.0; self.states.len()];
        self.weighted(offset).for_each(|(weight, term)| axpy(&mut sum, weight, &term.0));
        let (mut law, mut lost) = (vec![0.0; self.known], self.error + self.leaked(offset).abs());
        for (&state, share) in self.states.iter().zip(sum) {
            if share > NEGLIGIBLE { law[state] = share } else { lost += share.abs() }
        }
        (law, lost)
    }
}
