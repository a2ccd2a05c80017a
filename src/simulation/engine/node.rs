//! One node of a running network.

use super::deadlines::Deadlines;
use super::jobs::{Handle, Queue};
use crate::network::Discipline;
use crate::network::checked::CheckedNode;
use crate::simulation::controls::Slot;
use std::collections::VecDeque;

/// The fields that every event touches come first and together, so that a large network needs
/// few cache lines for each node.
#[derive(Debug, Clone, Default)]
#[repr(C, align(64))]
pub(super) struct Node {
    /// The jobs here, those in service included.
    pub jobs: usize,
    /// The servers on duty, or `usize::MAX`; and those that serve, are blocked or are in repair.
    pub servers: usize,
    pub taken: usize,
    first_line: Queue,
    /// The jobs in service, by the reading of the pace's `work` at which each is done.
    pub serving: Deadlines<Handle>,
    pub work_slot: Slot,
    pub wants_law: bool,
    /// Whether the speed of service varies.
    pub is_paced: bool,
    /// Whether a job's wait is its response time less its service time.
    pub is_stretched: bool,
    pub can_fail: bool,
    pub pace: Pace,
    lower_lines: Vec<Queue>,
    /// The jobs elsewhere that wait for room here, each with the visit that it wants.
    pub blocking: VecDeque<(Handle, u32)>,
    /// The time spent with each number of jobs, up to `counted`.
    pub occupancy: Vec<f64>,
    pub counted: f64,
}

/// Two clocks that all jobs in service share. With them a change of speed costs the same for any
/// number of jobs.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Pace {
    since: f64,
    /// The work that a job in service all along would have had by `since`, and its rate.
    work: f64,
    pub speed: f64,
    /// The same for the time of servers that it would have used.
    effort: f64,
    share: f64,
}

impl Pace {
    #[inline(always)]
    pub fn work(&self, now: f64) -> f64 {
        self.work + self.speed * (now - self.since)
    }

    #[inline(always)]
    pub fn effort(&self, now: f64) -> f64 {
        self.effort + self.share * (now - self.since)
    }

    #[inline(always)]
    pub fn change(&mut self, now: f64, speed: f64, share: f64) {
        *self = Self { since: now, work: self.work(now), speed, effort: self.effort(now), share };
    }
}

impl Node {
    pub fn new(node: &CheckedNode, lines: usize, wants_law: bool) -> Self {
        let is_paced = node.discipline == Discipline::ProcessorSharing || !node.speeds.is_empty();
        Self {
            servers: node.servers.unwrap_or(usize::MAX),
            wants_law,
            is_paced,
            is_stretched: is_paced || node.discipline == Discipline::Preemptive,
            can_fail: node.breakdowns.is_some(),
            pace: Pace { speed: 1.0, share: 1.0, ..Pace::default() },
            lower_lines: vec![Queue::default(); lines - 1],
            ..Self::default()
        }
    }

    #[inline(always)]
    pub fn line(&mut self, rank: usize) -> &mut Queue {
        if rank == 0 { &mut self.first_line } else { &mut self.lower_lines[rank - 1] }
    }

    #[inline(always)]
    pub fn is_waiting(&self, rank: usize) -> bool {
        !if rank == 0 { &self.first_line } else { &self.lower_lines[rank - 1] }.is_empty()
    }

    /// The servers on duty that are neither blocked nor in repair.
    #[inline(always)]
    pub fn working_servers(&self) -> usize {
        self.servers.saturating_sub(self.taken - self.serving.len())
    }

    /// Call before the number of jobs changes.
    #[inline(always)]
    pub fn count_law(&mut self, now: f64) {
        if self.wants_law {
            self.count_occupancy(now);
        }
    }

    #[inline(never)]
    fn count_occupancy(&mut self, now: f64) {
        if self.jobs >= self.occupancy.len() {
            self.occupancy.resize(self.jobs + 1, 0.0);
        }
        self.occupancy[self.jobs] += now - std::mem::replace(&mut self.counted, now);
    }

    /// Sets all its clocks back to 0, from `now`.
    pub fn rebase(&mut self, now: f64) {
        self.counted -= now;
        self.serving.rebase(self.pace.work(now));
        self.pace = Pace { since: 0.0, work: 0.0, effort: 0.0, ..self.pace };
    }
}
