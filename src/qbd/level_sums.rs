//! Sums of the stationary vector over the levels of a queue.

use super::queue::Queue;
use crate::numeric::{Row, dense};

/// Sums of π over levels. X is the number of completions that an arrival must wait for.
#[derive(Debug, Clone)]
pub(super) struct LevelSums {
    /// Over the levels with a free server, and the one with no room, by the arrivals' phase.
    pub free: Row,
    pub refused: Row,
    /// Over the levels between, weighted by 1, X and X², with the servers' states kept apart.
    pub waiting: [Row; 3],
}

impl LevelSums {
    pub fn new(phases: usize, size: usize) -> Self {
        let (free, refused) = (Row::zeros(phases), Row::zeros(phases));
        Self { free, refused, waiting: [0; 3].map(|_| Row::zeros(size)) }
    }

    /// Adds the level with this many jobs.
    pub fn add(&mut self, queue: &Queue, jobs: usize, law: &Row) {
        let ahead = ahead(queue, jobs);
        if Some(jobs) == queue.capacity {
            add_folded(&mut self.refused, 1.0, law);
        } else if ahead == 0.0 {
            add_folded(&mut self.free, 1.0, law);
        } else {
            (0..).zip(&mut self.waiting).for_each(|(k, sum)| add_folded(sum, ahead.powi(k), law));
        }
    }

    pub fn scale(&mut self, factor: f64) {
        let rows = self.waiting.iter_mut().chain([&mut self.refused, &mut self.free]);
        rows.for_each(|row| *row *= factor);
    }
}

pub(super) fn ahead(queue: &Queue, jobs: usize) -> f64 {
    (jobs + 1).saturating_sub(queue.servers.count()) as f64
}

/// Adds each stretch of `law` that is as long as `sum`.
fn add_folded(sum: &mut Row, weight: f64, law: &Row) {
    let length = sum.len();
    law.as_slice().chunks_exact(length).for_each(|it| dense::axpy(sum.as_mut_slice(), weight, it));
}
