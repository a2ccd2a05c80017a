//! The law of the number of jobs at a station that is fed by Poisson arrivals.

use super::lattice::{FLOOR, Lattice, Mix, Series, floored};

/// A law is listed until less than this share of it is left.
const NEGLIGIBLE: f64 = 1e-18;
/// The longest law that is listed: enough for an open load of 0.99998, in 16 MB.
const LONGEST_LAW: usize = 2_000_000;

/// p(n) ∝ loadⁿ / (μ(1) ⋯ μ(n)). From its last listed term on, it falls by `ratio`.
#[derive(Debug, Clone)]
pub(super) struct Occupancy {
    head: Vec<f64>,
    ratio: f64,
}

impl Occupancy {
    /// `rates` are μ(1), μ(2), …, and the last holds beyond. `None` if there is no steady state.
    pub fn new(load: f64, rates: &[f64]) -> Option<Self> {
        let (last, rates) = rates.split_last()?;
        let ratio = Some(load / last).filter(|&ratio| ratio < 1.0)?;
        let mut head = products_of_ratios(rates.iter().map(|rate| load / rate));
        let total = head.iter().sum::<f64>() + head[rates.len()] * ratio / (1.0 - ratio);
        head.iter_mut().for_each(|term| *term /= total);
        Some(Self { head, ratio })
    }

    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    fn probability(&self, jobs: usize) -> f64 {
        let last = self.head.len() - 1;
        self.head[jobs.min(last)] * self.ratio.powi(jobs.saturating_sub(last) as i32)
    }

    /// The mean and the variance.
    pub fn moments(&self) -> (f64, f64) {
        let (last, gap) = (self.head.len() - 1, 1.0 - self.ratio);
        let (tail, tail_mean) = (self.head[last] / gap, last as f64 + self.ratio / gap);
        let head = || self.head[..last].iter().enumerate().map(|(jobs, p)| (jobs as f64, p));
        let mean = head().map(|(jobs, p)| p * jobs).sum::<f64>() + tail * tail_mean;
        let within: f64 = head().map(|(jobs, p)| p * (jobs - mean).powi(2)).sum();
        (mean, within + tail * ((tail_mean - mean).powi(2) + self.ratio / (gap * gap)))
    }

    /// Σ p(n) xⁿ.
    pub fn series(&self) -> Series {
        let (head, last) = self.head.split_at(self.head.len() - 1);
        Series { head: head.to_vec(), level: last[0], slope: 0.0, ratio: self.ratio }
    }

    /// Σ g(n) p(n) xⁿ⁻¹ from n = 1, for a g that is linear once the rates are constant.
    pub fn weighted(&self, g: impl Fn(usize) -> usize) -> Series {
        let last = self.head.len();
        let head = (1..=last).map(|jobs| g(jobs) as f64 * self.probability(jobs)).collect();
        let first = self.probability(last + 1);
        let (level, slope) = (g(last) as f64 * first, (g(last + 1) - g(last)) as f64 * first);
        Series { head, level, slope, ratio: self.ratio }
    }

    /// The law in a network, where k of the jobs are of closed chains with a further weight of
    /// `weights[k]`. `None` if it is too long to list.
    pub fn reweighted(&self, weights: &[f64], open: f64, closed: f64) -> Option<Vec<f64>> {
        // The most that a later term can have for its weight, once `low` closed jobs are certain.
        let mut ceilings = weights.to_vec();
        (1..ceilings.len()).rev().for_each(|k| ceilings[k - 1] = ceilings[k - 1].max(ceilings[k]));
        // The binomial law of the closed jobs among those so far is kept from `low` to `high`.
        let (mut binomial, mut low, mut high) = (vec![0.0; weights.len()], 0, 0);
        binomial[0] = 1.0;
        let (mut law, mut total, mut p) = (Vec::new(), 0.0, 0.0);
        for jobs in 0..LONGEST_LAW {
            p = self.head.get(jobs).copied().unwrap_or(floored(p * self.ratio));
            let term = p * (low..=high).map(|k| binomial[k] * weights[k]).sum::<f64>();
            law.push(term);
            total += term;
            high = (high + usize::from(closed > 0.0)).min(weights.len() - 1);
            for k in (low..=high).rev() {
                let from_fewer = if k > low { closed * binomial[k - 1] } else { 0.0 };
                binomial[k] = open * binomial[k] + from_fewer;
            }
            low += binomial[low..=high].iter().take_while(|&&share| share < FLOOR).count();
            while high > low && binomial[high] < FLOOR {
                binomial[high] = 0.0;
                high -= 1;
            }
            let is_spent = || p * ceilings[low] <= NEGLIGIBLE * total * (1.0 - self.ratio);
            if low > high || (jobs + 1 >= self.head.len() && is_spent()) {
                law.iter_mut().for_each(|term| *term /= total);
                return Some(law);
            }
        }
        None
    }
}

impl Mix {
    /// The chance of each vector of closed jobs at the station, given their number.
    pub fn multinomial(&self, lattice: &Lattice) -> Vec<f64> {
        let total = self.closed.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let closed = Self { open: 0.0, closed: self.closed.iter().map(|it| it / total).collect() };
        let one = lattice.product(|_, jobs| f64::from(jobs == 0));
        lattice.multiply(
            &one,
            &Series { head: vec![], level: 1.0, slope: 0.0, ratio: 1.0 },
            &closed,
        )
    }
}

/// 1, r₁, r₁ r₂, …, scaled so that the largest is 1. Logarithms are summed outward from that one,
/// so that the terms that matter keep their digits.
pub(super) fn products_of_ratios(ratios: impl Iterator<Item = f64>) -> Vec<f64> {
    let steps: Vec<f64> = ratios.map(f64::ln).collect();
    let (mut mode, mut highest, mut sum) = (0, 0.0, 0.0);
    for (at, step) in steps.iter().enumerate() {
        sum += step;
        if sum > highest {
            (mode, highest) = (at + 1, sum);
        }
    }
    let mut logs = vec![0.0; steps.len() + 1];
    (0..mode).rev().for_each(|at| logs[at] = logs[at + 1] - steps[at]);
    (mode..steps.len()).for_each(|at| logs[at + 1] = logs[at] + steps[at]);
    logs.into_iter().map(f64::exp).collect()
}
