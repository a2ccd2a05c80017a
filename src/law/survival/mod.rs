//! Survival functions and higher moments of the true laws.

mod cells;
mod curve;
mod march;
mod reshape;
mod sum;

pub(crate) use curve::Curve;
pub(crate) use march::{Step, TAYLOR_DEGREE, TAYLOR_REACH};

use super::{Distribution, Shape, Trace};
use crate::numeric::{Column, roots};
use statrs::function::erf::erfc;
use statrs::function::gamma::{checked_gamma_ur, ln_gamma};
use std::f64::consts::SQRT_2;

impl Distribution {
    /// The raw moment E[Xᵖ]. It may be infinite.
    pub(crate) fn moment(&self, power: u8) -> f64 {
        let (p, whole) = (f64::from(power), i32::from(power));
        let gamma =
            |mean: f64, scv: f64| (0..power).map(|i| mean * (1.0 + f64::from(i) * scv)).product();
        match *self.shape() {
            Shape::Exponential { mean } | Shape::Erlang { mean, .. } => gamma(mean, self.scv()),
            Shape::Gamma { mean, scv } => gamma(mean, scv),
            Shape::Deterministic { mean } => mean.powi(whole),
            Shape::PhaseType(ref law) => {
                law.moment_series().take(power.into()).last().unwrap_or(1.0)
            }
            Shape::Moments { .. } => self.concrete().moment(power),
            Shape::Uniform { min, max } => {
                (0..=whole).map(|i| min.powi(i) * max.powi(whole - i)).sum::<f64>() / (p + 1.0)
            }
            Shape::Lognormal { mean, scv } => {
                mean.powi(whole) * (1.0 + scv).powf(p * (p - 1.0) / 2.0)
            }
            Shape::Weibull { mean, scv } => {
                let (shape, scale) = weibull_parameters(mean, scv);
                scale.powi(whole) * ln_gamma(1.0 + p / shape).exp()
            }
            Shape::Normal { location, spread } => {
                let next = |(before, last): (f64, f64), i: u8| {
                    (last, location * last + f64::from(i) * spread * spread * before)
                };
                (1..=power).fold((1.0, self.mean()), next).0
            }
            Shape::Pareto { shape, scale } if shape > p => shape * scale.powi(whole) / (shape - p),
            Shape::Pareto { .. } => f64::INFINITY,
            Shape::Trace(ref trace) => trace.moment(whole),
            Shape::Piecewise(ref law) => law.moment(power),
            Shape::DiscretePhaseType(ref law) => law.atoms.moment(power),
        }
    }

    /// The survival function as a table, which gives quantiles and expectations too.
    /// `None` only if the parameters are beyond floating point.
    pub(crate) fn curve(&self) -> Option<Curve> {
        let (mean, scv) = (self.mean(), self.scv());
        let smooth = |start: f64, survival: &dyn Fn(f64) -> f64| {
            Curve::of_function(start, mean * scv.sqrt().min(1.0), survival)
        };
        let normal = |z: f64| erfc(z / SQRT_2) / 2.0;
        let lognormal = |x: f64| normal(((x / mean).ln() + scv.ln_1p() / 2.0) / scv.ln_1p().sqrt());
        match *self.shape() {
            Shape::Moments { .. } => self.concrete().curve(),
            Shape::Trace(ref trace) => Some(empirical(trace)),
            Shape::Piecewise(ref law) => Some(Curve::through(&law.corners())),
            Shape::DiscretePhaseType(ref law) => Some(Curve::through(&law.atoms.corners())),
            Shape::Uniform { min, max } => {
                Some(Curve::through(&[(0.0, 1.0), (min, 1.0), (max, 0.0)]))
            }
            Shape::PhaseType(ref law) => {
                Curve::of_exponential(&law.alpha, &law.t, Column::repeat(law.order(), 1.0))
            }
            Shape::Deterministic { .. } => Some(Curve::through(&[(0.0, 1.0), (mean, 1.0)])),
            _ if scv < 1e-20 => Some(Curve::through(&[(0.0, 1.0), (mean, 1.0)])),
            Shape::Exponential { .. } => smooth(0.0, &|x| (-x / mean).exp()),
            Shape::Lognormal { .. } => smooth(0.0, &lognormal),
            // The incomplete gamma function loses its digits here, where the two laws all but agree.
            Shape::Erlang { .. } | Shape::Gamma { .. } if scv < 1e-6 => smooth(0.0, &lognormal),
            Shape::Erlang { .. } | Shape::Gamma { .. } => {
                smooth(0.0, &|x| checked_gamma_ur(1.0 / scv, x / (mean * scv)).unwrap_or(1.0))
            }
            Shape::Weibull { .. } => {
                let (shape, scale) = weibull_parameters(mean, scv);
                smooth(0.0, &|x| (-(x / scale).powf(shape)).exp())
            }
            Shape::Normal { location, spread } => {
                smooth(0.0, &|x| normal((x - location) / spread) / normal(-location / spread))
            }
            Shape::Pareto { shape, scale } => smooth(scale, &|x| (scale / x).powf(shape)),
        }
    }
}

/// The shape and the scale of the Weibull law with this mean and SCV.
pub(crate) fn weibull_parameters(mean: f64, scv: f64) -> (f64, f64) {
    let excess = |x: f64| ln_gamma(1.0 + 2.0 * x) - 2.0 * ln_gamma(1.0 + x) - scv.ln_1p();
    // For a large shape k, the SCV tends to π² / 6k², and `excess` drowns in rounding.
    let limit = (6.0 * scv).sqrt() / std::f64::consts::PI;
    let root = (scv > 1e-9).then(|| roots::bracketed(excess, limit.min(1.0) / 2.0, 600.0, 0.0));
    let inverse = root.flatten().unwrap_or(limit);
    (1.0 / inverse, mean / ln_gamma(1.0 + inverse).exp())
}

/// Joins order statistics: all of a short trace, and of a long one more the further out they lie.
fn empirical(trace: &Trace) -> Curve {
    let mut sorted: Vec<f64> = trace.samples().iter().map(|x| x * trace.scale()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let count = sorted.len();
    let mut corners = vec![(0.0, 1.0)];
    let mut rank = 0;
    while rank < count {
        let next = rank + (count / 500).min((count - rank) / 50).max(1);
        corners.push((sorted[rank], (count - rank) as f64 / count as f64));
        corners.push((sorted[next - 1], (count - next) as f64 / count as f64));
        rank = next;
    }
    Curve::through(&corners)
}

#[cfg(test)]
mod tests;
