//! The law of a wait or a response time, as the exact methods find it.

use crate::law::Distribution;
use crate::law::survival::Curve;
use crate::numeric::poisson::Poisson;
use crate::numeric::roots;
use crate::results::{Measures, NodeResults, Percentile, QueueDistribution};
use std::rc::Rc;

/// The law of a queue length is listed until this much probability is left.
const LISTED_TAIL: f64 = 1e-12;
/// Percentiles are found to this share, well within the 10⁻⁹ that exact figures keep.
const PERCENTILE_TOLERANCE: f64 = 1e-12;

/// P(X > t) for a time X.
#[derive(Debug, Clone)]
pub(super) enum TimeLaw {
    /// A random number of exponential stages. `tails[j]` is the chance of more than j.
    Stages {
        rate: f64,
        tails: Rc<[f64]>,
    },
    Table(Rc<Curve>),
    /// The sum of two independent times.
    Sum(Rc<[Curve; 2]>),
    /// Laws with weights that add up to 1. With none, the time is 0.
    Mixture(Vec<(f64, TimeLaw)>),
}

impl TimeLaw {
    pub const ZERO: Self = Self::Mixture(Vec::new());

    /// The mixture with these relative weights. `None` if a law with any weight is unknown.
    pub fn mixed(parts: impl IntoIterator<Item = (f64, Option<Self>)>) -> Option<Self> {
        let parts = parts.into_iter().filter(|(weight, _)| *weight > 0.0);
        let mut parts: Vec<_> =
            parts.map(|(weight, law)| Some((weight, law?))).collect::<Option<_>>()?;
        let total: f64 = parts.iter().map(|(weight, _)| weight).sum();
        parts.iter_mut().for_each(|(weight, _)| *weight /= total);
        Some(if parts.len() == 1 { parts.remove(0).1 } else { Self::Mixture(parts) })
    }

    /// The law of this time and a service that does not depend on it.
    pub fn then(&self, service: &Distribution) -> Option<Self> {
        let (service, chance) = (service.curve()?, self.survival(0.0));
        if chance == 0.0 {
            return Some(Self::Table(Rc::new(service)));
        }
        let first = Curve::of_function(0.0, self.guess(chance / 2.0), |time| self.survival(time))?;
        Some(Self::Sum(Rc::new([first, service])))
    }

    pub fn survival(&self, time: f64) -> f64 {
        match self {
            Self::Stages { rate, tails } => {
                let ended = Poisson::new(rate * time);
                let counts = (ended.left()..tails.len()).take_while(|&j| ended.at_least(j) > 0.0);
                counts
                    .map(|j| ended.weight(j) * tails[j])
                    .fold(0.0, |sum, term| sum + term)
                    .min(1.0)
            }
            Self::Table(curve) => curve.survival(time),
            Self::Sum(terms) => terms[0].survival_of_sum(&terms[1], time),
            Self::Mixture(parts) => {
                parts.iter().fold(0.0, |sum, (weight, law)| sum + weight * law.survival(time))
            }
        }
    }

    /// The least time t with P(X > t) ≤ `tail`.
    fn time_with_tail(&self, tail: f64) -> Option<f64> {
        if let Self::Table(curve) = self {
            return Some(curve.time_with_tail(tail));
        }
        // Tails are near exponential, so their logarithm is near a line. A tie counts as below.
        let excess = |time: f64| (self.survival(time).max(1e-300) / tail).ln() - f64::MIN_POSITIVE;
        if excess(0.0) < 0.0 {
            return Some(0.0);
        }
        let doublings = std::iter::successors(Some(self.guess(tail)), |time| Some(2.0 * time));
        let high = doublings.take(64).find(|&time| excess(time) < 0.0)?;
        roots::bracketed(excess, 0.0, high, PERCENTILE_TOLERANCE)
    }

    fn guess(&self, tail: f64) -> f64 {
        match self {
            Self::Stages { rate, tails } => {
                (1 + tails.partition_point(|&it| it > tail)) as f64 / rate
            }
            Self::Table(curve) => curve.time_with_tail(tail),
            Self::Sum(terms) => terms.iter().map(|term| term.time_with_tail(tail)).sum(),
            Self::Mixture(parts) => {
                parts.iter().map(|(_, law)| law.guess(tail)).fold(0.0, f64::max)
            }
        }
    }
}

/// Each of `percents`, without a time if the law is unknown.
pub(super) fn percentiles(law: Option<&TimeLaw>, percents: &[f64]) -> Vec<Percentile> {
    let time = |percent: f64| law?.time_with_tail((100.0 - percent) / 100.0);
    percents.iter().map(|&percent| Percentile { percent, time: time(percent) }).collect()
}

/// Sets the figures that follow from the laws of the served jobs' times. The loss and the share that
/// gives up must be there already.
pub(super) fn add_times(
    table: &mut NodeResults,
    wait: Option<&TimeLaw>,
    response: Option<&TimeLaw>,
    measures: &Measures,
) {
    table.response_time_percentiles = percentiles(response, measures.percentiles());
    table.waiting_time_percentiles = percentiles(wait, measures.wait_percents());
    table.wait_over_probability =
        wait.zip(measures.wait_over).map(|(law, time)| law.survival(time));
    let served = (1.0 - table.loss_probability - table.abandon_probability).max(0.0);
    table.service_level = table.wait_over_probability.map(|late| served * (1.0 - late));
}

/// P(N > n) for each n, summed from the far end so that small tails keep their digits.
pub(super) fn tails(probabilities: &[f64]) -> Vec<f64> {
    let mut tails = vec![0.0; probabilities.len()];
    (1..tails.len()).rev().for_each(|n| tails[n - 1] = (tails[n] + probabilities[n]).min(1.0));
    tails
}

/// The law of a queue length, as results list it.
pub(super) fn distribution(probabilities: &[f64]) -> QueueDistribution {
    let mut tail = tails(probabilities);
    tail.truncate(1 + tail.partition_point(|&tail| tail > LISTED_TAIL));
    QueueDistribution { probability: probabilities[..tail.len()].to_vec(), tail }
}

/// The table of a node that no job reaches: it is empty, and a job would be served at once.
pub(super) fn unreached(
    name: String,
    service: Option<&Distribution>,
    measures: &Measures,
) -> NodeResults {
    let mut table = NodeResults {
        name,
        mean_response_time: service.map_or(0.0, Distribution::mean),
        mean_number_waiting: Some(0.0),
        ..NodeResults::default()
    };
    let response = service.map_or(Some(TimeLaw::ZERO), |service| TimeLaw::ZERO.then(service));
    add_times(&mut table, Some(&TimeLaw::ZERO), response.as_ref(), measures);
    table
}
