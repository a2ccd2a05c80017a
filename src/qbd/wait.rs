//! The law of an accepted job's wait.

use super::counting::Completions;
use super::queue::{identity, kronecker};
use super::solution::{Above, Sightings, Solution};
use crate::law::survival::Curve;
use crate::numeric::{Column, Matrix, Row, dense};

/// The law of the wait W before service.
#[derive(Debug, Clone)]
pub(crate) struct Wait(Form);

#[derive(Debug, Clone)]
enum Form {
    /// P(W > t) = a exp(K t) b.
    Exponential {
        a: Row,
        k: Matrix,
        b: Column,
    },
    Counted(Completions),
}

impl Solution<'_> {
    /// The law of the wait. `None` if its equations are singular or too large.
    pub fn wait(&self) -> Option<Wait> {
        let queue = &self.queue;
        let count = queue.servers.count();
        let rates = match &self.above {
            Above::Finite(rates) => rates.clone(),
            Above::Unlimited(..) if queue.self_loop == 0.0 && queue.reaction.is_none() => {
                return self.workload_form().map(Wait);
            }
            Above::Unlimited(..) => self.sightings()?,
        };
        let phase_changes = queue.phase_changes(count);
        let states = phase_changes.nrows();
        Some(Wait(Form::Counted(Completions {
            phase_changes,
            completions: queue.finish(count) * queue.start(count - 1),
            found: Matrix::from_vec(states, rates.len() / states, rates) / self.throughput,
        })))
    }

    /// The time until a server comes free is a fluid that arrivals raise and time drains, and its
    /// return matrix Ψ is the passage from the level just full to the one below. So an arrival finds
    /// it with density π (S ⊗ D1) exp(K t) Ψ (1 ⊗ D1 1) / λ, where K = L ⊗ I + Ψ (S ⊗ D1), L holds the
    /// servers' phase changes, S starts a job, and π is the level with one server free.
    fn workload_form(&self) -> Option<Form> {
        let (queue, count) = (&self.queue, self.queue.servers.count());
        let Above::Unlimited(full, _) = &self.above else { return None };
        let passage = dense::product(&self.sojourn_before_falling()?, &full.down);
        let fill = kronecker(&queue.start(count - 1), &queue.arrivals.d1);
        let mut k = kronecker(&queue.phase_changes(count), &identity(queue.arrivals.order()));
        dense::gemm(&mut k, 1.0, &passage, &fill, 1.0);
        let b = dense::inverse(-&k)? * (passage * fill.column_sum());
        Some(Form::Exponential { a: &self.last_free * fill / self.throughput, k, b })
    }

    /// Where departures act on arrivals there is no such fluid, so the levels are written out.
    fn sightings(&self) -> Option<Vec<f64>> {
        let mut seen = Sightings::new(&self.queue);
        let negligible = 1e-13 * self.just_full.sum().abs();
        let mut left = f64::INFINITY;
        for (waiting, (law, beyond)) in self.repeating_levels()?.enumerate() {
            seen.add(waiting, &law, true);
            left = beyond.abs().max(law.amax());
            if left <= negligible {
                break;
            }
        }
        (left < 1e-6).then_some(seen.rates)
    }
}

impl Wait {
    /// P(W > t) as a table. `None` if it does not die out, or is too much work.
    pub fn curve(&self) -> Option<Curve> {
        match &self.0 {
            Form::Exponential { a, .. } if a.amax() == 0.0 => Some(Curve::default()),
            Form::Exponential { a, k, b } => Curve::of_exponential(a, k, b.clone()),
            Form::Counted(completions) => completions.curve(),
        }
    }
}
