//! Draws times from the true laws.

use super::variates::{Random, exponential, normal, positive_normal};
use super::walk::Walk;
use crate::law::survival::weibull_parameters;
use crate::law::{Arrivals, Distribution, Piecewise, Shape, Stream, Trace};
use rand::RngExt;
use rand_distr::{Distribution as _, Gamma};
use std::sync::Arc;

/// Up to this many phases, adding exponential times beats one gamma draw.
const SHORT_ERLANG: usize = 4;
/// The fewest draws from any random law on which an interval is believed.
const FEWEST_DRAWS: f64 = 200.0;

/// A law in the form in which it is sampled.
#[derive(Debug, Clone)]
pub(crate) enum Sampler {
    Exponential { mean: f64 },
    Erlang { phases: usize, phase_mean: f64 },
    PhaseType(Arc<Walk>),
    Markovian { walk: Arc<Walk>, phase: usize },
    Constant(f64),
    Uniform { min: f64, width: f64 },
    Lognormal { location: f64, spread: f64 },
    Gamma { law: Box<Gamma<f64>>, shape: f64, scale: f64 },
    Weibull { scale: f64, power: f64 },
    Normal { location: f64, spread: f64 },
    Pareto { scale: f64, shape: f64 },
    Piecewise(Box<Piecewise>),
    Replay { trace: Box<Trace>, next: usize, longest: f64 },
}

impl Sampler {
    pub fn of_arrivals(arrivals: &Arrivals) -> Self {
        match arrivals.stream() {
            Stream::Renewal(gap) => Self::of_time(gap),
            Stream::Markovian(map) => {
                Self::Markovian { walk: Arc::new(Walk::of_arrivals(map)), phase: 0 }
            }
            Stream::Trace(gaps) => Self::replay(gaps),
        }
    }

    pub fn of_time(law: &Distribution) -> Self {
        match *law.shape() {
            Shape::Exponential { mean } => Self::Exponential { mean },
            Shape::Erlang { phases, mean } if phases <= SHORT_ERLANG => {
                Self::Erlang { phases, phase_mean: mean / phases as f64 }
            }
            Shape::Erlang { .. } | Shape::Gamma { .. } => Self::gamma(law.mean(), law.scv()),
            Shape::PhaseType(ref law) => Self::PhaseType(Arc::new(Walk::of_time(law))),
            Shape::Moments { .. } => Self::of_time(&law.concrete()),
            Shape::Deterministic { mean } => Self::Constant(mean),
            Shape::Uniform { min, max } if min == max => Self::Constant(min),
            Shape::Uniform { min, max } => Self::Uniform { min, width: max - min },
            Shape::Lognormal { mean, scv } => {
                let variance = scv.ln_1p();
                Self::Lognormal { location: mean.ln() - variance / 2.0, spread: variance.sqrt() }
            }
            Shape::Weibull { mean, scv } => {
                let (shape, scale) = weibull_parameters(mean, scv);
                Self::Weibull { scale, power: 1.0 / shape }
            }
            Shape::Normal { location, spread } => Self::Normal { location, spread },
            Shape::Pareto { shape, scale } => Self::Pareto { scale, shape },
            Shape::Trace(ref trace) => Self::replay(trace),
            Shape::Piecewise(ref law) => Self::Piecewise(Box::new(law.clone())),
            Shape::DiscretePhaseType(ref law) => Self::Piecewise(Box::new(law.atoms.clone())),
        }
    }

    fn replay(trace: &Trace) -> Self {
        let longest = trace.samples().iter().copied().fold(0.0, f64::max);
        Self::Replay { trace: Box::new(trace.clone()), next: 0, longest }
    }

    fn gamma(mean: f64, scv: f64) -> Self {
        match Gamma::new(1.0 / scv, mean * scv) {
            Ok(law) => Self::Gamma { law: Box::new(law), shape: 1.0 / scv, scale: mean * scv },
            Err(_) => Self::Constant(mean),
        }
    }

    /// Begins a run: a Markovian process in its steady state, a replay `share` of the way through.
    pub fn begin(&mut self, share: f64, random: &mut Random) {
        match self {
            Self::Markovian { walk, phase } => *phase = walk.any_phase(random),
            Self::Replay { trace, next, .. } => {
                *next = (share * trace.samples().len() as f64) as usize
            }
            _ => {}
        }
    }

    /// Draws the next times. A Markovian process also notes its phase before them, and after each.
    #[inline(never)]
    pub(super) fn fill(&mut self, times: &mut [f64], phases: &mut [u32], random: &mut Random) {
        match *self {
            Self::Exponential { mean } => times.fill_with(|| mean * exponential(random)),
            Self::Erlang { phases, phase_mean } => {
                times.fill(0.0);
                for _ in 0..phases {
                    times.iter_mut().for_each(|time| *time += phase_mean * exponential(random));
                }
            }
            Self::PhaseType(ref walk) => times.fill_with(|| walk.time(random)),
            Self::Markovian { ref walk, ref mut phase } => {
                phases[0] = *phase as u32;
                walk.fill_gaps(times, &mut phases[1..], phase, random);
            }
            Self::Constant(time) => times.fill(time),
            Self::Uniform { min, width } => {
                times.fill_with(|| min + width * random.random::<f64>())
            }
            Self::Lognormal { location, spread } => {
                times.fill_with(|| (location + spread * normal(random)).exp());
            }
            Self::Gamma { ref law, .. } => times.fill_with(|| law.sample(random)),
            Self::Weibull { scale, power } => {
                times.fill_with(|| scale * exponential(random).powf(power))
            }
            Self::Normal { location, spread } => {
                times.fill_with(|| positive_normal(location, spread, random));
            }
            Self::Pareto { scale, shape } => {
                times.fill_with(|| scale * (exponential(random) / shape).exp())
            }
            Self::Piecewise(ref law) => times.fill_with(|| law.time_with_tail(random.random())),
            Self::Replay { ref trace, ref mut next, .. } => times.fill_with(|| {
                let time = trace.samples()[*next] * trace.scale();
                *next = if *next + 1 < trace.samples().len() { *next + 1 } else { 0 };
                time
            }),
        }
    }

    /// Whether the times are set in advance. Only such times make events coincide.
    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Constant(_) | Self::Replay { .. })
            || matches!(self, Self::Piecewise(law) if law.has_atoms())
    }

    /// The work in one draw, where an exponential time is 1.
    pub fn cost(&self) -> f64 {
        match self {
            Self::PhaseType(walk) | Self::Markovian { walk, .. } => walk.jumps,
            _ => 1.0,
        }
    }

    /// How many draws, over all of `replications`, it takes to have seen what the law can do.
    pub fn draws_needed(&self, replications: usize) -> f64 {
        match *self {
            Self::PhaseType(ref walk) | Self::Markovian { ref walk, .. } => walk.draws_needed,
            Self::Replay { ref trace, .. } => (trace.samples().len() * replications) as f64,
            // Most of the variance lies beyond the normal score 2σ.
            Self::Lognormal { spread, .. } => FEWEST_DRAWS * (2.0 * spread * spread).exp(),
            // A rare long time must have been seen, and it shows in the SCV.
            Self::Piecewise(ref law) => FEWEST_DRAWS * (1.0 + law.scv()),
            _ => FEWEST_DRAWS,
        }
    }
}
