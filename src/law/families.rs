//! The families of distributions, and the checks of their parameters.

use super::check::{self, fault};
use super::{Distribution, Shape, generators};
use crate::Result;
use crate::digits::brief;

impl Distribution {
    /// The exponential law.
    pub fn exponential(mean: f64) -> Result<Self> {
        check::positive("mean", mean)?;
        Ok(Self::from_shape(Shape::Exponential { mean }))
    }

    /// The sum of `phases` exponential times.
    pub fn erlang(phases: usize, mean: f64) -> Result<Self> {
        check::all([check::phases("phases", phases), check::positive("mean", mean)])?;
        Ok(Self::from_shape(Shape::Erlang { phases, mean }))
    }

    /// Two exponential phases with balanced means. `scv` is at least 1.
    pub fn hyperexponential(mean: f64, scv: f64) -> Result<Self> {
        let variable = if scv < 1.0 {
            let message = format!("a hyperexponential law cannot have `scv` {}", brief(scv));
            Err(fault("scv", message, "give 1 or more, or use a `gamma` or `erlang` law").into())
        } else {
            check::scv(scv)
        };
        check::all([check::positive("mean", mean), variable])?;
        // (1 − root) / 2, written so that a large SCV loses no digits.
        let slow = 1.0 / ((scv + 1.0) * (1.0 + ((scv - 1.0) / (scv + 1.0)).sqrt()));
        let shares = [1.0 - slow, slow];
        Ok(Self::exponential_mixture(&shares, &shares.map(|share| 2.0 * share))?.stretched(mean))
    }

    /// An exponential time whose rate is drawn from `rates`.
    pub fn exponential_mixture(probabilities: &[f64], rates: &[f64]) -> Result<Self> {
        generators::mixture(probabilities, rates).map(Shape::PhaseType).map(Self::from_shape)
    }

    /// With each probability, an Erlang law of those phases and that mean.
    pub fn hyper_erlang(probabilities: &[f64], phases: &[usize], means: &[f64]) -> Result<Self> {
        generators::hyper_erlang(probabilities, phases, means)
            .map(Shape::PhaseType)
            .map(Self::from_shape)
    }

    /// Exponential phases in a row: after phase i a job goes on with probability `go_on[i]`, and
    /// else finishes. `go_on` is one shorter than `rates`.
    pub fn coxian(rates: &[f64], go_on: &[f64]) -> Result<Self> {
        generators::coxian(rates, go_on).map(Shape::PhaseType).map(Self::from_shape)
    }

    /// The time until a Markov chain that starts from `alpha` leaves the states of `generator`.
    pub fn phase_type(alpha: &[f64], generator: &[Vec<f64>]) -> Result<Self> {
        generators::phase_type(alpha, generator).map(Shape::PhaseType).map(Self::from_shape)
    }

    /// A law known only by its mean, its SCV and perhaps its raw third moment.
    pub fn from_moments(mean: f64, scv: f64, third_moment: Option<f64>) -> Result<Self> {
        let spread = if scv == 0.0 { Ok(()) } else { check::scv(scv) };
        check::all([check::positive("mean", mean), spread])?;
        third_moment.map_or(Ok(()), |third| check_third_moment(mean, scv, third))?;
        if scv == 0.0 {
            return Self::deterministic(mean);
        }
        Ok(Self::from_shape(Shape::Moments { mean, scv, third_moment }))
    }

    /// A constant time.
    pub fn deterministic(mean: f64) -> Result<Self> {
        check::positive("mean", mean)?;
        Ok(Self::from_shape(Shape::Deterministic { mean }))
    }

    /// The uniform law from `min` to `max`.
    pub fn uniform(min: f64, max: f64) -> Result<Self> {
        check::all([check::not_negative("min", min), check::positive("max", max)])?;
        if min > max {
            let message = format!("`min` ({}) is above `max` ({})", brief(min), brief(max));
            return Err(fault("min", message, "swap them").into());
        }
        if min == max {
            return Self::deterministic(max);
        }
        Ok(Self::from_shape(Shape::Uniform { min, max }))
    }

    /// The lognormal law.
    pub fn lognormal(mean: f64, scv: f64) -> Result<Self> {
        check_mean_and_scv(mean, scv).map(|()| Self::from_shape(Shape::Lognormal { mean, scv }))
    }

    /// The gamma law.
    pub fn gamma(mean: f64, scv: f64) -> Result<Self> {
        check_mean_and_scv(mean, scv).map(|()| Self::from_shape(Shape::Gamma { mean, scv }))
    }

    /// The Weibull law.
    pub fn weibull(mean: f64, scv: f64) -> Result<Self> {
        check_mean_and_scv(mean, scv).map(|()| Self::from_shape(Shape::Weibull { mean, scv }))
    }

    /// A normal time that is drawn again while it is negative.
    ///
    /// `mean` and `std_dev` describe the normal law before that cut, which raises the mean by less
    /// than 0.2 % where `mean` is at least three times `std_dev`.
    pub fn normal(mean: f64, std_dev: f64) -> Result<Self> {
        check::all([check::not_negative("mean", mean), check::positive("std_dev", std_dev)])?;
        Ok(Self::from_shape(Shape::Normal { location: mean, spread: std_dev }))
    }

    /// The law with P(X > x) = (`scale` / x)^`shape` from x = `scale` on. `shape` is above 2.
    pub fn pareto(shape: f64, scale: f64) -> Result<Self> {
        let tail = if shape > 2.0 && shape.is_finite() {
            Ok(())
        } else {
            let message =
                format!("a Pareto law with `shape` {} has no finite variance", brief(shape));
            Err(fault("shape", message, "give a finite number above 2").into())
        };
        check::all([tail, check::positive("scale", scale)])?;
        Ok(Self::from_shape(Shape::Pareto { shape, scale }))
    }

    /// The Pareto law with this mean and SCV.
    pub fn pareto_from_moments(mean: f64, scv: f64) -> Result<Self> {
        check_mean_and_scv(mean, scv)?;
        let shape = 1.0 + (1.0 + 1.0 / scv).sqrt();
        Self::pareto(shape, mean * (shape - 1.0) / shape)
    }

    /// The same shape with time rescaled to this mean.
    pub fn with_mean(&self, mean: f64) -> Result<Self> {
        check::positive("mean", mean)?;
        Ok(self.stretched(mean / self.mean()))
    }
}

fn check_mean_and_scv(mean: f64, scv: f64) -> Result<()> {
    check::all([check::positive("mean", mean), check::scv(scv)])
}

/// A positive time has m₁ m₃ > m₂², by Cauchy and Schwarz, unless it is constant.
fn check_third_moment(mean: f64, scv: f64, third: f64) -> Result<()> {
    let least = mean.powi(3) * (1.0 + scv).powi(2);
    let (possible, bound) = if scv == 0.0 {
        ((third / least - 1.0).abs() < 1e-6, "equal to")
    } else {
        (third > least && third.is_finite(), "above")
    };
    if possible {
        return Ok(());
    }
    let message = format!("no time with this `mean` and `scv` has `third_moment` {}", brief(third));
    let help = format!("give the raw moment E[X³], {bound} {}, or leave it out", brief(least));
    Err(fault("third_moment", message, help).into())
}
