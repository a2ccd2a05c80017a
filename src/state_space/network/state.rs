//! A network's state: counts of like jobs, store by store. Servers and jobs have no identity.

use crate::dynamics::{Step, Tasks};
use std::ops::Range;

/// A place where jobs are kept, or a counter: its kind in the high bits, and its index in the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Store(pub u16);

/// Those whose order matters come first, since joins are numbered as their tasks appear.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// By line.
    Waiting,
    /// By the node that has no room.
    Blocked,
    /// By region.
    Outside,
    /// By node, with the jobs whose server is in repair.
    Serving,
    /// By source.
    Thinking,
    /// By node: the servers in repair under processor sharing, which hold no job.
    Repair,
    /// By source: the phase of its arrivals.
    Arrivals,
    /// By balancer: whose turn it is.
    Turn,
    /// By node: the phase of its server's time up.
    Wear,
    /// Only in a key, by split.
    Join,
}

const KINDS: [Kind; 10] = {
    use Kind::*;
    [Waiting, Blocked, Outside, Serving, Thinking, Repair, Arrivals, Turn, Wear, Join]
};
const INDEX_BITS: u16 = 12;
/// The most stores of one kind.
pub(super) const MOST_STORES: usize = 1 << INDEX_BITS;

impl Kind {
    pub fn at(self, index: usize) -> Store {
        Store((self as u16) << INDEX_BITS | index as u16)
    }
}

impl Store {
    pub fn kind(self) -> Kind {
        KINDS[usize::from(self.0 >> INDEX_BITS)]
    }

    pub fn index(self) -> usize {
        usize::from(self.0) % MOST_STORES
    }
}

/// All that tells one job from another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(super) struct Job {
    pub visit: u16,
    /// Of its service if that has begun, else of its patience or its thinking.
    pub phase: u16,
    /// The phase of its server's repair, or the visit that it is blocked from.
    pub extra: u16,
    pub flags: u8,
    /// The class in which it entered the network.
    pub origin: u8,
    /// Its join if it is a task, else its source if that is closed.
    pub owner: u16,
}

impl Job {
    pub const CLOSED: u8 = 1;
    pub const TASK: u8 = 2;
    pub const IN_REGION: u8 = 4;
    pub const TAGGED: u8 = 8;
    /// It waits, and its service has begun.
    pub const INTERRUPTED: u8 = 16;
    /// Its server is in repair.
    pub const DOWN: u8 = 32;
    /// It has spent no time in the network yet.
    pub const FRESH: u8 = 64;

    pub fn is(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub fn with(self, flag: u8) -> Self {
        Self { flags: self.flags | flag, ..self }
    }

    pub fn without(self, flag: u8) -> Self {
        Self { flags: self.flags & !flag, ..self }
    }

    pub fn in_phase(self, phase: u16) -> Self {
        Self { phase, ..self }
    }
}

/// Like jobs next to each other in a store.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Group {
    pub store: Store,
    pub job: Job,
    pub count: u32,
}

/// A job that has forked. Once it has gone on, `job` is blank.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Join {
    pub job: Job,
    pub split: usize,
    pub tasks: Tasks,
}

/// What is still to happen at this instant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Pending {
    Move(Step<Job>),
    /// More jobs of a source's batch or population. A geometric batch has `None`.
    Jobs {
        source: usize,
        left: Option<usize>,
    },
    /// More jobs that a node has at the start.
    Backlog {
        visit: usize,
        left: usize,
    },
}

/// What has become of the tagged job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Fate {
    #[default]
    Untagged,
    Running,
    Done,
    Lost,
}

#[derive(Debug, Clone, Default)]
pub(super) struct State {
    /// Sorted by store.
    pub groups: Vec<Group>,
    pub joins: Vec<Join>,
    /// A stack.
    pub pending: Vec<Pending>,
    pub fate: Fate,
    /// For each node and then each region, its jobs and those of them that hold a server.
    pub totals: Vec<Totals>,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Totals {
    pub jobs: u32,
    pub holding: u32,
}

impl State {
    /// Becomes `other`, in its own memory.
    pub fn copy_from(&mut self, other: &Self) {
        self.groups.clone_from(&other.groups);
        self.joins.clone_from(&other.joins);
        self.pending.clone_from(&other.pending);
        self.totals.clone_from(&other.totals);
        self.fate = other.fate;
    }

    /// The places of a store's groups.
    pub fn range(&self, store: Store) -> Range<usize> {
        let start = self.groups.iter().take_while(|group| group.store < store).count();
        start..start + self.groups[start..].iter().take_while(|group| group.store == store).count()
    }

    pub fn count(&self, store: Store) -> usize {
        self.groups[self.range(store)].iter().map(|group| group.count as usize).sum()
    }

    pub fn push_back(&mut self, store: Store, job: Job) {
        let range = self.range(store);
        match self.groups[range.clone()].last_mut() {
            Some(last) if last.job == job => last.count += 1,
            _ => self.groups.insert(range.end, Group { store, job, count: 1 }),
        }
    }

    pub fn push_front(&mut self, store: Store, job: Job) {
        self.groups.insert(self.range(store).start, Group { store, job, count: 1 });
    }

    /// Takes one job out of the group at this place.
    pub fn take(&mut self, at: usize) -> Job {
        self.groups[at].count -= 1;
        if self.groups[at].count == 0 { self.groups.remove(at).job } else { self.groups[at].job }
    }

    pub fn pop_front(&mut self, store: Store) -> Option<Job> {
        self.range(store).next().map(|at| self.take(at))
    }

    /// Replaces the job of a group that has `ahead` of the group's jobs before it.
    pub fn replace(&mut self, at: usize, ahead: u32, job: Job) {
        let old = self.groups[at];
        self.groups[at] = Group { job, count: 1, ..old };
        for (at, count) in [(at + 1, old.count - ahead - 1), (at, ahead)] {
            if count > 0 {
                self.groups.insert(at, Group { count, ..old });
            }
        }
    }

    /// The value of a counter. One that is 0 has no group.
    pub fn counter(&self, store: Store) -> u16 {
        self.range(store).next().map_or(0, |at| self.groups[at].job.phase)
    }

    pub fn set_counter(&mut self, store: Store, value: u16) {
        self.pop_front(store);
        if value > 0 {
            self.push_back(store, Job::default().in_phase(value));
        }
    }
}
