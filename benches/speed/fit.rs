//! Fitting 100,000 samples. `benches/fit.py` times whole runs, with reading and memory.

use divan::Bencher;
use queuenet::fit::{Options, Role, fit};
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Exponential times whose mean wanders on three time scales.
fn bursty(count: usize) -> Vec<f64> {
    let (mut rng, mut levels) = (Xoshiro256PlusPlus::seed_from_u64(1), [0.0; 3]);
    let sample = |_| {
        for (level, memory) in levels.iter_mut().zip([10.0, 300.0, 5000.0f64]) {
            let shock: f64 = rng.sample(StandardNormal);
            *level += 0.5 * shock / memory.sqrt() - *level / memory;
        }
        levels.iter().sum::<f64>().exp() * rng.sample::<f64, _>(Exp1)
    };
    (0..count).map(sample).collect()
}

#[divan::bench(args = [Role::Arrivals, Role::Service], sample_count = 3)]
fn hundred_thousand_samples(bencher: Bencher, role: Role) {
    let (samples, mut options) = (bursty(100_000), Options::default());
    options.role = role;
    bencher.bench(|| fit(&samples, &options));
}
