//! The running sums of one place.

use crate::simulation::Sums;
use crate::simulation::controls::Slot;

/// An integral over time is the sum of the times at which stays end, less those at which they
/// begin. So a change costs one addition, and the stays that go on are made up for on reading.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Tally {
    /// The jobs here, and those of them in service.
    pub jobs: f64,
    pub serving: f64,
    pub slot: Slot,
    pub sums: Sums,
    pub blocked: f64,
    pub down: f64,
}

impl Tally {
    #[inline(always)]
    pub fn add_jobs(&mut self, jobs: f64, now: f64) {
        self.jobs += jobs;
        self.sums.jobs -= jobs * now;
    }

    /// `effort` is the reading of the clock of that name at the node.
    #[inline(always)]
    pub fn add_serving(&mut self, jobs: f64, effort: f64) {
        self.serving += jobs;
        self.sums.busy -= jobs * effort;
    }

    pub fn add_blocked(&mut self, servers: f64, now: f64) {
        self.blocked += servers;
        self.sums.blocked -= servers * now;
    }

    pub fn add_down(&mut self, servers: f64, now: f64) {
        self.down += servers;
        self.sums.down -= servers * now;
    }

    /// Counts the stays that go on as if they ended at these readings, and began again at 0.
    pub fn rebase(&mut self, now: f64, effort: f64) {
        self.sums.jobs += self.jobs * now;
        self.sums.busy += self.serving * effort;
        self.sums.blocked += self.blocked * now;
        self.sums.down += self.down * now;
    }

    /// The sums since the last call.
    pub fn take(&mut self, now: f64, effort: f64) -> Sums {
        self.rebase(now, effort);
        let sums = std::mem::take(&mut self.sums);
        self.rebase(-now, -effort);
        sums
    }
}
