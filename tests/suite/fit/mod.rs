//! `fit`, the reading of measurements, and `trace` laws.

mod command;
mod discrete;
mod laws;
mod reading;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

fn exponential(rng: &mut Xoshiro256PlusPlus) -> f64 {
    rng.sample(Exp1)
}

/// Gaps of a Poisson process whose rate switches between two states.
fn mmpp_gaps(rates: [f64; 2], leaving: [f64; 2], count: usize) -> Vec<f64> {
    let (mut rng, mut gaps, mut phase, mut gap) = (rng(3), Vec::new(), 0, 0.0);
    while gaps.len() < count {
        let total = rates[phase] + leaving[phase];
        gap += exponential(&mut rng) / total;
        if rng.random::<f64>() * total < rates[phase] {
            gaps.push(std::mem::take(&mut gap));
        } else {
            phase = 1 - phase;
        }
    }
    gaps
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Response times at one server, by Lindley's recursion over pairs of a gap and a service time.
fn response_times(jobs: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let next = |last: &mut f64, (gap, service): (f64, f64)| {
        *last = (*last - gap).max(0.0) + service;
        Some(*last)
    };
    jobs.scan(0.0, next).collect()
}
