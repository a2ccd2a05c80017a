//! The distribution of a time.

use super::{DiscretePhaseType, PhaseType, Piecewise, Trace};

/// The distribution of a service time, or of the gap between arrivals. It is valid once built.
///
/// Each constructor checks its arguments. A fault's path names the argument as the network file
/// does.
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution(Shape);

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Exponential {
        mean: f64,
    },
    Erlang {
        phases: usize,
        mean: f64,
    },
    /// Hyperexponential, Coxian and general phase-type laws.
    PhaseType(PhaseType),
    /// Known only by its moments; `third_moment` is raw.
    Moments {
        mean: f64,
        scv: f64,
        third_moment: Option<f64>,
    },
    Deterministic {
        mean: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Lognormal {
        mean: f64,
        scv: f64,
    },
    Gamma {
        mean: f64,
        scv: f64,
    },
    Weibull {
        mean: f64,
        scv: f64,
    },
    /// A normal time with mean `location` and deviation `spread`, drawn again while it is negative.
    Normal {
        location: f64,
        spread: f64,
    },
    /// P(X > x) = (scale / x)^shape from x = scale on, with shape > 2.
    Pareto {
        shape: f64,
        scale: f64,
    },
    Trace(Trace),
    /// Discrete, triangular and histogram laws, and those through percentiles.
    Piecewise(Piecewise),
    DiscretePhaseType(Box<DiscretePhaseType>),
}

impl Distribution {
    /// The mean.
    pub fn mean(&self) -> f64 {
        match self.0 {
            Shape::PhaseType(ref law) => law.mean(),
            Shape::Uniform { min, max } => (min + max) / 2.0,
            Shape::Normal { location, spread } => positive_normal(location, spread).0,
            Shape::Pareto { shape, scale } => shape * scale / (shape - 1.0),
            Shape::Trace(ref trace) => trace.mean(),
            Shape::Piecewise(ref law) => law.mean(),
            Shape::DiscretePhaseType(ref law) => law.atoms.mean(),
            Shape::Exponential { mean }
            | Shape::Erlang { mean, .. }
            | Shape::Moments { mean, .. }
            | Shape::Deterministic { mean }
            | Shape::Lognormal { mean, .. }
            | Shape::Gamma { mean, .. }
            | Shape::Weibull { mean, .. } => mean,
        }
    }

    /// The squared coefficient of variation: variance over squared mean.
    pub fn scv(&self) -> f64 {
        match self.0 {
            Shape::Exponential { .. } => 1.0,
            Shape::Erlang { phases, .. } => 1.0 / phases as f64,
            Shape::PhaseType(ref law) => {
                let [mean, square] = law.moments();
                square / (mean * mean) - 1.0
            }
            Shape::Deterministic { .. } => 0.0,
            Shape::Normal { location, spread } => positive_normal(location, spread).1,
            Shape::Pareto { shape, .. } => 1.0 / (shape * (shape - 2.0)),
            Shape::Trace(ref trace) => trace.scv(),
            Shape::Piecewise(ref law) => law.scv(),
            Shape::DiscretePhaseType(ref law) => law.atoms.scv(),
            Shape::Uniform { min, max } => ((max - min) / (max + min)).powi(2) / 3.0,
            Shape::Moments { scv, .. }
            | Shape::Lognormal { scv, .. }
            | Shape::Gamma { scv, .. }
            | Shape::Weibull { scv, .. } => scv,
        }
    }

    /// The law of `factor` times this one's value.
    pub(crate) fn stretched(&self, factor: f64) -> Self {
        let mut shape = self.0.clone();
        match &mut shape {
            Shape::PhaseType(law) => *law = law.stretched(factor),
            Shape::Uniform { min, max } => (*min, *max) = (*min * factor, *max * factor),
            Shape::Normal { location, spread } => {
                (*location, *spread) = (*location * factor, *spread * factor)
            }
            Shape::Pareto { scale, .. } => *scale *= factor,
            Shape::Trace(trace) => *trace = trace.stretched(factor),
            Shape::Piecewise(law) => *law = law.stretched(factor),
            Shape::DiscretePhaseType(law) => {
                (law.step, law.atoms) = (law.step * factor, law.atoms.stretched(factor))
            }
            Shape::Moments { mean, third_moment, .. } => {
                *mean *= factor;
                *third_moment = third_moment.map(|moment| moment * factor.powi(3));
            }
            Shape::Exponential { mean }
            | Shape::Erlang { mean, .. }
            | Shape::Deterministic { mean }
            | Shape::Lognormal { mean, .. }
            | Shape::Gamma { mean, .. }
            | Shape::Weibull { mean, .. } => *mean *= factor,
        }
        Self(shape)
    }

    pub(crate) fn from_shape(shape: Shape) -> Self {
        Self(shape)
    }

    pub(crate) fn shape(&self) -> &Shape {
        &self.0
    }

    /// Whether it is exponential, under whatever name.
    pub(crate) fn is_exponential(&self) -> bool {
        match self.0 {
            Shape::Gamma { scv, .. } | Shape::Weibull { scv, .. } => scv == 1.0,
            Shape::Moments { scv, third_moment, .. } => scv == 1.0 && third_moment.is_none(),
            _ => self.phase_count() == Some(1),
        }
    }

    /// The law as matrices, if it is phase-type as given.
    pub(crate) fn as_phase_type(&self) -> Option<PhaseType> {
        match self.0 {
            Shape::Exponential { mean } => Some(PhaseType::exponential(mean)),
            Shape::Erlang { phases, mean } => Some(PhaseType::erlang(phases, mean)),
            Shape::PhaseType(ref law) => Some(law.clone()),
            _ => None,
        }
    }
}

/// The mean and SCV of a normal law, given that it is positive.
fn positive_normal(location: f64, spread: f64) -> (f64, f64) {
    use statrs::{consts::SQRT_2PI, function::erf::erfc};
    let z = location / spread;
    let hazard = (-z * z / 2.0).exp() / SQRT_2PI / (erfc(-z / std::f64::consts::SQRT_2) / 2.0);
    let mean = location + spread * hazard;
    (mean, (spread / mean).powi(2) * (1.0 - hazard * (z + hazard)))
}
