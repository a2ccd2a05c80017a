//! The open network that holds the closed one's populations on average.
//!
//! A closed network is such an open one, given its populations. At these rates that condition is
//! likely, so every term of the convolution is a probability, and those that underflow do not matter.

use super::occupancy::Occupancy;
use super::station::Queue;
use crate::numeric::{Column, Matrix};

/// Any rates give the same answer unless terms underflow, so a Newton decrement this large will do.
const CLOSE_ENOUGH: f64 = 0.01;
/// Steps along a shared bottleneck shrink as 1/√N, so this covers a million jobs.
const MOST_STEPS: usize = 2000;
/// A step of this size in the logarithm of a rate keeps the exponential finite.
const LONGEST_STEP: f64 = 8.0;
const MOST_HALVINGS: i32 = 50;

/// The rate of entries for each closed chain, by Newton's method on their logarithms.
pub(super) fn rates(queues: &[Queue], delays: &[f64], populations: &[usize]) -> Vec<f64> {
    let chains = populations.len();
    let wanted = Column::from_fn(chains, |r, _| (populations[r] as f64).max(0.5));
    let mut rates = Column::from_fn(chains, |r, _| {
        let room =
            |queue: &Queue| (queue.last_rate() - queue.station.open) / queue.station.closed[r];
        queues.iter().map(room).fold(wanted[r] / delays[r], f64::min) / (2 * chains) as f64
    });
    let mut current = moments(queues, delays, &rates).filter(|_| chains > 0);
    for _ in 0..MOST_STEPS {
        let Some((means, covariance)) = current.take() else { break };
        let shortfall = &wanted - means;
        let Some(step) = covariance.lu().solve(&shortfall) else { break };
        if step.dot(&shortfall) < CLOSE_ENOUGH {
            break;
        }
        for halvings in 0..MOST_HALVINGS {
            let length = (LONGEST_STEP / step.amax()).min(1.0) / 2f64.powi(halvings);
            let trial = rates.zip_map(&step, |rate, step| rate * (length * step).exp());
            // The objective is convex, so it has fallen if it is still falling.
            current = moments(queues, delays, &trial)
                .filter(|(means, _)| step.dot(&(&wanted - means)) >= 0.0);
            if current.is_some() {
                rates = trial;
                break;
            }
        }
    }
    rates.iter().copied().collect()
}

/// The means and covariances of the chains' jobs. `None` if a queue cannot keep up.
fn moments(queues: &[Queue], delays: &[f64], rates: &Column) -> Option<(Column, Matrix)> {
    let mut means = rates.component_mul(&Column::from_column_slice(delays));
    let mut covariance = Matrix::zeros(rates.len(), rates.len());
    for queue in queues {
        let (load, mix) = queue.load(rates.as_slice());
        let law = Occupancy::new(load, &queue.rates)?;
        let (mean, variance) = law.moments();
        // A geometric law is added as a barrier, which keeps the ratio below 1 − 1/N.
        let barrier = law.ratio() / (1.0 - law.ratio());
        let shares = Column::from_vec(mix.closed);
        means += &shares * (mean + barrier);
        covariance += &shares * shares.transpose() * (variance - mean + barrier * barrier);
    }
    covariance += Matrix::from_diagonal(&means);
    Some((means, covariance))
}
