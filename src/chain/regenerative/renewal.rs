//! The rewards of the renewal process that two excursions define.
//!
//! The probability of being in the regenerative state at step n obeys uₙ = f′ₙ + Σⱼ fⱼ uₙ₋ⱼ, where
//! f and f′ are the laws of the excursions' lengths. Let γ solve Σⱼ fⱼ exp(γ j) = 1; it is 0 if
//! nothing is absorbed. Then vₙ = uₙ exp(γ n) is a weighted mean of the K values before it, so all
//! later ones lie between the least and the greatest of those. Once these agree, the rest of the
//! series has a closed form with a bound, and the work does not grow with t. The paper inverts a
//! Laplace transform here, which gives no bound.

use super::excursion::Excursion;
use crate::chain::Point;
use crate::chain::kernel::{dot, extremes, shifted_dot};
use crate::chain::query::{Kind, Query, Sum};
use crate::chain::tally::{Rest, Tally};
use crate::numeric::poisson::Poisson;

/// γ is kept below this over the excursions' length, so that exp(γ j) stays moderate.
const MAX_GROWTH: f64 = 10.0;

/// The values at the query's times, for rewards between `low` and `high`.
pub(super) fn solve(
    cycle: &Excursion,
    entry: &Excursion,
    rate: f64,
    (low, high): (f64, f64),
    query: Query,
) -> Vec<Point> {
    let mut process = Process::new(cycle, entry);
    let mut tally = Tally::new(query, rate, high.max(-low));
    let period = (process.reach / 4).max(4);
    loop {
        let term = process.step();
        tally.push(term);
        tally.close_near(term, (high - term).max(term - low));
        if process.steps > process.reach && process.steps.is_multiple_of(period) {
            let tail = process.tail();
            tally.close(|count| tail.rest(count, query.kind));
        }
        if let Some(points) = tally.finished() {
            return points;
        }
    }
}

struct Process<'a> {
    entry: &'a Excursion,
    entry_returns: Vec<f64>,
    /// The length of the longer excursion.
    reach: usize,
    decay: f64,
    /// 1 − Σⱼ fⱼ exp(γ j), which is 0 unless γ was capped.
    deficit: f64,
    /// The cycle's lists, each times exp(γ j), and reversed to line up with `recent`.
    returns: Vec<f64>,
    reward: Vec<f64>,
    banked: Vec<f64>,
    /// The latest values of v, oldest first.
    recent: Vec<f64>,
    steps: usize,
    /// The expected reward of all that has been absorbed.
    bank: Sum,
}

impl<'a> Process<'a> {
    fn new(cycle: &Excursion, entry: &'a Excursion) -> Self {
        let (returns, entry_returns) = (cycle.all_returns(), entry.all_returns());
        let reach = returns.len().max(entry_returns.len());
        let (decay, deficit) = decay(&returns, cycle.absorbed[cycle.steps()], reach);
        let tilted = |list: &[f64], first: usize| -> Vec<f64> {
            let used = if list.iter().all(|&value| value == 0.0) { 0 } else { list.len() };
            (first..used).rev().map(|j| list[j] * (decay * j as f64).exp()).collect()
        };
        Self {
            entry,
            entry_returns,
            reach,
            decay,
            deficit,
            returns: tilted(&returns, 1),
            reward: tilted(&cycle.reward, 0),
            banked: tilted(&cycle.banked, 0),
            recent: vec![0.0; reach],
            steps: 0,
            bank: Sum::default(),
        }
    }

    fn last(&self, count: usize) -> &[f64] {
        &self.recent[self.recent.len() - count..]
    }

    /// The expected reward d(n) at the next step.
    fn step(&mut self) -> f64 {
        let at = |list: &[f64]| list.get(self.steps).copied().unwrap_or(0.0);
        let (entering, entry_reward) = (at(&self.entry_returns), at(&self.entry.reward));
        self.bank.add(at(&self.entry.banked));
        let shrink = (-self.decay * self.steps as f64).exp();
        let source = if entering > 0.0 { entering / shrink } else { 0.0 };
        // As differences from the last value, so that rounding cannot make a constant v drift.
        let previous = self.last(1)[0];
        let change = shifted_dot(&self.returns, self.last(self.returns.len()), previous);
        self.recent.push((previous + (source + change - self.deficit * previous)).max(0.0));
        if self.recent.len() > 4 * self.reach {
            self.recent.drain(..2 * self.reach);
        }
        self.steps += 1;
        self.bank.add(shrink * dot(&self.banked, self.last(self.banked.len())));
        self.bank.value() + entry_reward + shrink * dot(&self.reward, self.last(self.reward.len()))
    }

    fn tail(&self) -> Tail {
        let (low, high) = extremes(
            self.last(self.returns.len().max(self.reward.len()).max(self.banked.len()).max(1)),
        );
        let low = if self.deficit > 0.0 { 0.0 } else { low };
        let shrink = (-self.decay * self.steps as f64).exp();
        let sums = |list: &[f64]| {
            let (mut sum, mut size) = (Sum::default(), 0.0);
            for value in list {
                sum.add(shrink * value);
                size += shrink * value.abs();
            }
            [sum.value(), size]
        };
        // v stops changing when its steps round to nothing, which leaves a spread of some ulps.
        let noise = f64::EPSILON * high * (self.steps as f64).sqrt();
        Tail {
            steps: self.steps,
            decay: self.decay,
            bank: self.bank.value(),
            level: (low + high) / 2.0,
            spread: if high - low > noise { (high - low) / 2.0 } else { 0.0 },
            reward: sums(&self.reward),
            banked: sums(&self.banked),
        }
    }
}

/// From step m = `steps` on, d(m + j) = bank + v (reward ρʲ + banked (1 + ρ + … + ρʲ)), where
/// ρ = exp(−γ) and v is within `spread` of `level`.
struct Tail {
    steps: usize,
    decay: f64,
    bank: f64,
    level: f64,
    spread: f64,
    /// Each holds a sum, and the sum of its terms' sizes.
    reward: [f64; 2],
    banked: [f64; 2],
}

impl Tail {
    /// The closed form holds for a count N that is all but sure to pass m.
    fn rest(&self, count: &Poisson, kind: Kind) -> Option<Rest> {
        if count.left() < self.steps {
            return None;
        }
        let (steps, gap) = (self.steps as f64, -(-self.decay).exp_m1());
        // For j = N − m: the expectations of ρʲ, of its sum over i < j, and of the sum of that.
        let exponent = gap * count.mean() - self.decay * steps;
        let power = (-exponent).exp();
        let once = -(-exponent).exp_m1() / gap;
        let twice = (steps * curvature(self.decay) + curvature(exponent)) / (gap * gap);
        let (constant, going, absorbed) = match kind {
            Kind::Rate => (1.0, power, power + once),
            _ => (count.mean() - steps, once, once + twice),
        };
        let [sum, size] = [0, 1].map(|at| self.reward[at] * going + self.banked[at] * absorbed);
        Some(Rest { sum: self.bank * constant + self.level * sum, error: self.spread * size.abs() })
    }
}

/// exp(−x) − 1 + x, without cancellation.
fn curvature(x: f64) -> f64 {
    if x.abs() > 0.5 {
        return (-x).exp_m1() + x;
    }
    (3..20).rev().fold(1.0, |series, k| 1.0 - x / f64::from(k) * series) * x * x / 2.0
}

/// γ, from Σⱼ fⱼ (exp(γ j) − 1) = `absorbed`, and what the sum falls short by if γ is capped.
fn decay(returns: &[f64], absorbed: f64, reach: usize) -> (f64, f64) {
    let miss_and_slope = |decay: f64| {
        let (mut miss, mut slope) = (Sum::default(), 0.0);
        miss.add(-absorbed);
        for (j, share) in returns.iter().enumerate() {
            let growth = (decay * j as f64).exp_m1();
            miss.add(share * growth);
            slope += share * j as f64 * (1.0 + growth);
        }
        (miss.value(), slope)
    };
    let cap = MAX_GROWTH / reach as f64;
    let at_cap = miss_and_slope(cap).0;
    if at_cap < 0.0 {
        return (cap, -at_cap);
    }
    // The sum is convex, so Newton's method comes down to the root without passing it.
    let mut decay = cap.min(absorbed / miss_and_slope(0.0).1);
    for _ in 0..100 {
        let (miss, slope) = miss_and_slope(decay);
        if miss / slope <= f64::EPSILON * decay {
            break;
        }
        decay -= miss / slope;
    }
    // A tiny γ stands in for 0, and spares the closed forms a special case.
    (decay.max(1e-100), 0.0)
}
