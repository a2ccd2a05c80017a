//! Poisson probabilities for any mean, without overflow or underflow.
//!
//! As in Fox and Glynn, "Computing Poisson probabilities" (1988), the weights grow outward from
//! the mode over a finite window, and are summed from the small ends inward.

use std::cell::OnceCell;

/// A weight below this share of the mode's ends the window. Less than 10⁻⁵⁰ lies outside it.
const CUT: f64 = 1e-60;
/// The same for a law whose upper tail must be known far out.
const FAR_CUT: f64 = 1e-240;
/// By Chernoff's bound, less than exp(−17²/2) lies this many deviations below the mean.
const DEVIATIONS: f64 = 17.0;
/// Weights that are kept past the mode however small: high moments rest on them.
const LEAST_TERMS: usize = 48;

/// The law of a Poisson count N. Its table is built only if a count inside the window is asked for.
#[derive(Debug, Clone)]
pub(crate) struct Poisson {
    mean: f64,
    left: usize,
    cut: f64,
    window: OnceCell<Vec<Entry>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Entry {
    weight: f64,
    at_least: f64,
    excess: f64,
}

impl Poisson {
    pub fn new(mean: f64) -> Self {
        let left = (mean - DEVIATIONS * mean.sqrt()) as usize;
        Self { mean, left, cut: CUT, window: OnceCell::new() }
    }

    /// The same law, with less than 10⁻²³⁰ left out of its upper tail.
    pub fn with_far_tail(mean: f64) -> Self {
        Self { cut: FAR_CUT, ..Self::new(mean) }
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The least count that is not negligible.
    pub fn left(&self) -> usize {
        self.left
    }

    /// P(N = n).
    pub fn weight(&self, n: usize) -> f64 {
        self.entry(n).weight
    }

    /// P(N ≥ n).
    pub fn at_least(&self, n: usize) -> f64 {
        self.entry(n).at_least
    }

    /// E max(N − n, 0).
    pub fn excess(&self, n: usize) -> f64 {
        self.entry(n).excess
    }

    fn entry(&self, n: usize) -> Entry {
        match n.checked_sub(self.left) {
            None => Entry { weight: 0.0, at_least: 1.0, excess: self.mean - n as f64 },
            Some(at) => {
                self.window.get_or_init(|| self.table()).get(at).copied().unwrap_or_default()
            }
        }
    }

    fn table(&self) -> Vec<Entry> {
        let peak = self.mean as usize - self.left;
        let mut weights = vec![1.0; peak + 1];
        for at in (0..peak).rev() {
            weights[at] = weights[at + 1] * ((self.left + at + 1) as f64 / self.mean);
        }
        let mut weight = 1.0;
        while weight > self.cut || weights.len() <= peak + LEAST_TERMS {
            weight *= self.mean / (self.left + weights.len()) as f64;
            weights.push(weight);
        }
        let (below, above) = weights.split_at(peak);
        let total = below.iter().sum::<f64>() + above.iter().rev().sum::<f64>();
        let mut table = vec![Entry::default(); weights.len()];
        let mut next = Entry::default();
        for (entry, weight) in table.iter_mut().zip(&weights).rev() {
            let weight = weight / total;
            next = Entry {
                weight,
                at_least: next.at_least + weight,
                excess: next.excess + next.at_least,
            };
            *entry = next;
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use statrs::function::gamma::{gamma_lr, ln_gamma};

    #[test]
    fn weights_and_tails_match_the_gamma_functions() {
        for mean in [1e-6_f64, 0.3, 25.0, 400.0, 1e4] {
            let law = Poisson::new(mean);
            for n in [1.0, mean.ceil(), (mean + 5.0 * mean.sqrt()).ceil() + 2.0] {
                let weight = (n * mean.ln() - mean - ln_gamma(n + 1.0)).exp();
                let (at, tail) = (n as usize, gamma_lr(n, mean));
                assert_relative_eq!(law.weight(at), weight, epsilon = 1e-55, max_relative = 1e-9);
                assert_relative_eq!(law.at_least(at), tail, max_relative = 1e-9);
                let excess = n * weight + (mean - n) * tail;
                assert_relative_eq!(law.excess(at), excess, max_relative = 1e-7);
            }
        }
    }

    #[test]
    fn a_huge_mean_builds_no_table() {
        let law = Poisson::new(1e25);
        assert_eq!((law.weight(9), law.at_least(9), law.excess(9)), (0.0, 1.0, 1e25));
        assert!(law.window.get().is_none());
    }

    #[test]
    fn a_mean_of_zero_counts_nothing() {
        let law = Poisson::new(0.0);
        assert_eq!((law.weight(0), law.at_least(1), law.excess(0)), (1.0, 0.0, 0.0));
    }
}
