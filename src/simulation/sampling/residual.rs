//! The first gap of a source that has always been running.
//!
//! An arbitrary moment falls into a gap with a chance in proportion to its length, and anywhere
//! within it. A source that starts so has its mean rate from time 0 on.

use super::sampler::Sampler;
use super::variates::{Random, exponential, normal, positive_normal};
use rand::RngExt;
use rand_distr::Gamma;

/// No normal draw lies more than this many deviations out.
const NORMAL_REACH: f64 = 9.0;

impl Sampler {
    /// The time from an arbitrary moment to the next arrival. Later draws follow on from it.
    pub fn residual(&mut self, random: &mut Random) -> f64 {
        let whole_gap = match *self {
            Self::Exponential { mean } => return mean * exponential(random),
            Self::PhaseType(ref walk) => return walk.time_from(walk.any_phase(random), random),
            Self::Markovian { ref walk, ref mut phase } => {
                let mut gap = [0.0];
                *phase = walk.any_phase(random);
                walk.fill_gaps(&mut gap, &mut [0], phase, random);
                return gap[0];
            }
            Self::Erlang { phases, phase_mean } => phase_mean * gamma(phases as f64 + 1.0, random),
            Self::Gamma { shape, scale, .. } => scale * gamma(shape + 1.0, random),
            Self::Weibull { scale, power } => scale * gamma(1.0 + power, random).powf(power),
            Self::Constant(time) => time,
            Self::Uniform { min, width } => {
                (min * min + width * (2.0 * min + width) * random.random::<f64>()).sqrt()
            }
            Self::Lognormal { location, spread } => {
                (location + spread * (spread + normal(random))).exp()
            }
            Self::Pareto { scale, shape } => scale * (exponential(random) / (shape - 1.0)).exp(),
            Self::Normal { location, spread } => {
                let longest = location.max(0.0) + NORMAL_REACH * spread;
                by_length(longest, random, |random| positive_normal(location, spread, random))
            }
            Self::Piecewise(ref law) => law.by_length(random.random(), random.random()),
            Self::Replay { ref trace, ref mut next, longest } => {
                let samples = trace.samples();
                trace.scale()
                    * by_length(longest, random, |random| {
                        let index = random.random_range(0..samples.len());
                        *next = (index + 1) % samples.len();
                        samples[index]
                    })
            }
        };
        whole_gap * random.random::<f64>()
    }
}

fn gamma(shape: f64, random: &mut Random) -> f64 {
    Gamma::new(shape, 1.0).map_or(shape, |law| random.sample(law))
}

/// One of the times that `draw` gives, kept with a chance in proportion to its length.
fn by_length(longest: f64, random: &mut Random, mut draw: impl FnMut(&mut Random) -> f64) -> f64 {
    loop {
        let time = draw(random);
        if random.random::<f64>() * longest < time {
            return time;
        }
    }
}
