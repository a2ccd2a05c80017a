//! The jobs of a run, and the lines in which they wait.

use std::collections::VecDeque;
use std::ops::{Index, IndexMut};

/// Stands for no index.
pub(super) const NONE: u32 = u32::MAX;

/// The fields that a plain network uses fill the first cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Job {
    /// Counted from 1 as jobs enter. A task has that of the job that forked.
    pub number: u64,
    /// When it entered the network, reached its present node, and was first served there.
    pub entered: f64,
    pub arrived: f64,
    pub started: f64,
    pub visit: u32,
    pub source: u32,
    /// The place at which its journey is counted.
    pub journey: u32,
    /// Changes when a job with patience leaves its line, which voids its tickets.
    pub stamp: u32,
    /// The join whose task it is.
    pub join: u32,
    /// Its service time at this node, or NaN until that begins.
    pub work: f64,
    /// What is left of that while it is interrupted or its server is in repair, and else 0.
    pub left: f64,
    /// The region in which it holds a place, and the server that it uses if that can fail.
    pub region: u32,
    pub server: u32,
    /// When it reached that region, and how long it waited outside.
    pub reached: f64,
    pub waited_outside: f64,
}

impl Job {
    /// Moves the clock's zero to `origin`.
    #[inline]
    pub fn rebase(&mut self, origin: f64) {
        [&mut self.entered, &mut self.arrived, &mut self.started, &mut self.reached]
            .into_iter()
            .for_each(|time| *time -= origin);
    }
}

/// A job as the rules hold it. Its visit decides most branches, so that travels with it, and does not
/// have to be fetched first.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Handle {
    pub index: u32,
    pub visit: u32,
}

impl Slab<Job> {
    #[inline(always)]
    pub fn handle(&self, index: u32) -> Handle {
        Handle { index, visit: self[index].visit }
    }
}

/// Items that keep their index while they live.
#[derive(Debug, Clone)]
pub(super) struct Slab<T> {
    pub items: Vec<T>,
    free: Vec<u32>,
}

impl<T> Default for Slab<T> {
    fn default() -> Self {
        Self { items: Vec::new(), free: Vec::new() }
    }
}

impl<T: Default> Slab<T> {
    /// A free index. Its item is as its last user left it.
    #[inline(always)]
    pub fn take(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.items.push(T::default());
            self.items.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn release(&mut self, index: u32) {
        self.free.push(index);
    }

    pub fn len(&self) -> usize {
        self.items.len() - self.free.len()
    }
}

impl<T> Index<u32> for Slab<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.items[index as usize]
    }
}

impl<T> IndexMut<u32> for Slab<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.items[index as usize]
    }
}

/// A claim on a job, which holds while the job's stamp is the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Ticket {
    pub job: u32,
    pub stamp: u32,
}

impl Ticket {
    #[inline(always)]
    pub fn holds(self, jobs: &Slab<Job>) -> bool {
        jobs[self.job].stamp == self.stamp
    }
}

/// Void entries are swept out once they outnumber the others by this many.
pub(super) const SLACK: usize = 64;

/// Waiting jobs in their order. One that gives up leaves a void ticket, so that it costs no search.
#[derive(Debug, Clone, Default)]
pub(super) struct Queue {
    pub tickets: VecDeque<Ticket>,
    void: usize,
}

impl Queue {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.tickets.len() == self.void
    }

    /// Takes out the first job with a ticket that holds, among those that `next` takes out.
    #[inline(always)]
    pub fn call(
        &mut self,
        jobs: &Slab<Job>,
        mut next: impl FnMut(&mut VecDeque<Ticket>) -> Option<Ticket>,
    ) -> Option<u32> {
        loop {
            let ticket = next(&mut self.tickets)?;
            if self.void == 0 || ticket.holds(jobs) {
                return Some(ticket.job);
            }
            self.void -= 1;
        }
    }

    /// Hears that one of its tickets has become void.
    pub fn lose_one(&mut self, jobs: &Slab<Job>) {
        self.void += 1;
        if 2 * self.void > self.tickets.len() + SLACK {
            self.tickets.retain(|ticket| ticket.holds(jobs));
            self.void = 0;
        }
    }
}
