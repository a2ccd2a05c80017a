//! Draws from the standard laws that the others are made of.

use rand_distr::{Distribution as _, Exp1, StandardNormal};

/// The generator of all random numbers.
pub(crate) type Random = rand_xoshiro::Xoshiro256PlusPlus;

#[inline(always)]
pub(super) fn exponential(random: &mut Random) -> f64 {
    Exp1.sample(random)
}

pub(super) fn normal(random: &mut Random) -> f64 {
    StandardNormal.sample(random)
}

/// A normal time, given that it is positive.
pub(super) fn positive_normal(location: f64, spread: f64, random: &mut Random) -> f64 {
    let cut = -location / spread;
    loop {
        if cut < 1.0 {
            let time = location + spread * normal(random);
            if time >= 0.0 {
                return time;
            }
        } else {
            // Far in the tail nearly every draw would be negative: reject from an exponential.
            let excess = exponential(random) / cut;
            if 2.0 * exponential(random) > excess * excess {
                return spread * excess;
            }
        }
    }
}
