//! Moves the percentiles of a law as its moments change.

use crate::law::Distribution;
use crate::law::survival::Curve;
use crate::numeric::roots;
use statrs::function::gamma::ln_gamma;

/// A gamma law is all but normal below this skewness. Above the other, its percentiles say nothing.
const SKEWNESS: (f64, f64) = (0.01, 5.0);

#[derive(Clone, Copy)]
pub struct Cumulants {
    pub mean: f64,
    pub variance: f64,
    pub third: f64,
}

/// The gamma law, shifted and perhaps mirrored, that has given cumulants: Pearson's type III.
pub struct Pearson {
    cumulants: Cumulants,
    skewness: f64,
    /// With the mean 1.
    gamma: Curve,
}

impl Pearson {
    pub fn new(cumulants: Cumulants) -> Option<Self> {
        let skewness = cumulants.third / cumulants.variance.powf(1.5);
        let skewness = skewness.abs().clamp(SKEWNESS.0, SKEWNESS.1).copysign(skewness);
        let gamma = Distribution::gamma(1.0, (skewness / 2.0).powi(2)).ok()?.curve()?;
        Some(Self { cumulants, skewness, gamma })
    }

    /// How many deviations above the mean the time with this `tail` lies.
    fn score(&self, tail: f64) -> f64 {
        let tail = if self.skewness > 0.0 { tail } else { 1.0 - tail };
        (self.gamma.time_with_tail(tail) - 1.0) * 2.0 / self.skewness
    }

    pub fn time_with_tail(&self, tail: f64) -> f64 {
        self.cumulants.mean + self.score(tail) * self.cumulants.variance.sqrt()
    }

    /// Where the `time` with this `tail` goes, if its law had the cumulants `before` and now has these.
    pub fn moved(&self, before: &Self, time: f64, tail: f64) -> f64 {
        let own_shape = time - before.time_with_tail(tail);
        let scale = (self.cumulants.variance / before.cumulants.variance).sqrt();
        self.time_with_tail(tail) + own_shape * scale
    }
}

/// The map t ↦ a tᵇ that keeps the mean of a gamma law and multiplies its variance by `ratio`. In a
/// loop the jobs with many laps gain most, so long times must grow faster than short ones.
pub fn power_map(Cumulants { mean, variance, .. }: Cumulants, ratio: f64) -> impl Fn(f64) -> f64 {
    // Past this shape the differences of logarithms drown in rounding, and b is the root of `ratio`.
    let shape = (mean * mean / variance).min(1e4);
    let log_moment =
        move |power: f64| ln_gamma(shape + power) - ln_gamma(shape) - power * shape.ln();
    let excess = |b: f64| log_moment(2.0 * b) - 2.0 * log_moment(b) - (ratio / shape).ln_1p();
    let power = roots::bracketed(excess, 0.1, 10.0, 1e-9).unwrap_or(1.0);
    move |time: f64| mean * (time / mean).powf(power) * (-log_moment(power)).exp()
}
