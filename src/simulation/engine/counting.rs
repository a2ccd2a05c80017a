//! What a run counts and logs as jobs move.

use super::jobs::{Handle, Job};
use super::state::Replication;
use crate::simulation::{Outcome, Visit};

impl Replication<'_> {
    #[inline(always)]
    pub(super) fn count_stay(&mut self, place: usize, response: f64, wait: f64, until_start: f64) {
        let sums = &mut self.tallies[place].sums;
        sums.served += 1.0;
        sums.wait += wait;
        sums.response += response;
        if self.model.long_wait < f64::INFINITY {
            sums.long_waits += f64::from(wait > self.model.long_wait);
            sums.late_starts += f64::from(until_start > self.model.long_wait);
        }
        self.percentiles.record(place, response);
        self.percentiles.record_if(wait > 0.0, self.model.places.waits(place), wait);
    }

    #[inline(always)]
    pub(super) fn count_journey(&mut self, place: usize, begun: f64, lost: bool) {
        let sums = &mut self.tallies[place].sums;
        sums.arrivals += 1.0;
        if lost {
            sums.lost += 1.0;
        } else {
            sums.served += 1.0;
            sums.response += self.now - begun;
            self.percentiles.record(place, self.now - begun);
        }
    }

    pub(super) fn hold_server(&mut self, job: Handle, change: isize) {
        let visit = job.visit as usize;
        let node = &mut self.nodes[self.model.rules.line(visit).node];
        node.taken = node.taken.wrapping_add_signed(change);
        self.tallies[self.model.places.of_visit[visit]].add_blocked(change as f64, self.now);
    }

    #[inline(always)]
    pub(super) fn log_refusal(&mut self, job: u32, visit: usize, outcome: Outcome) {
        if self.log.is_some() {
            self.jobs[job].arrived = self.now;
            self.log_visit(job, visit, outcome, 0.0);
        }
    }

    #[inline(never)]
    pub(super) fn log_visit(&mut self, job: u32, visit: usize, outcome: Outcome, wait: f64) {
        let (Job { number, arrived, started, .. }, made) =
            (self.jobs[job], &self.model.network.visits[visit]);
        self.log.iter_mut().for_each(|log| {
            log.push(Visit {
                job: number,
                node: made.node,
                class: made.class,
                arrival: arrived,
                service: (outcome == Outcome::Served).then_some((started, self.now)),
                departure: self.now,
                wait,
                outcome,
            });
        });
    }
}
