//! One node of a running network.

use super::sampling::Choice;
use super::sampling::{Sampler, Times};
use super::{Random, Sums};
use crate::network::open::OpenNode;
use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

/// Where a job goes next: the index of a node, or `None` to leave.
pub(super) type Routes = Choice<Option<u32>>;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Job {
    pub id: u64,
    /// When it entered the network.
    pub entered: f64,
    /// When it reached its present node.
    pub arrived: f64,
}

/// A job at a server. The one that ends first is the greatest.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Service {
    pub job: Job,
    pub start: f64,
    end: f64,
}

impl Ord for Service {
    fn cmp(&self, other: &Self) -> Ordering {
        other.end.to_bits().cmp(&self.end.to_bits()).then(other.job.id.cmp(&self.job.id))
    }
}

impl PartialOrd for Service {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Service {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Service {}

/// The fields that every event touches come first and together, so that a large network needs
/// few cache lines for each node.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct NodeState {
    /// `usize::MAX` where there is no limit.
    pub servers: usize,
    capacity: usize,
    long_wait: f64,
    /// The jobs here, those in service included.
    pub jobs: usize,
    /// The time up to which the integrals in `sums` run.
    counted: f64,
    pub sums: Sums,
    waiting: VecDeque<Job>,
    /// The service in progress at a single server, which needs no heap.
    sole: Service,
    pub routes: Routes,
    several: BinaryHeap<Service>,
    /// The time spent with each number of jobs. Empty if that is not wanted.
    pub occupancy: Vec<f64>,
    pub services: Times,
}

impl NodeState {
    pub fn new(
        node: &OpenNode,
        sampler: Sampler,
        routes: Routes,
        long_wait: f64,
        law: bool,
    ) -> Self {
        Self {
            services: Times::new(sampler),
            routes,
            servers: node.server_count().unwrap_or(usize::MAX),
            capacity: node.capacity.unwrap_or(usize::MAX),
            long_wait,
            jobs: 0,
            waiting: VecDeque::new(),
            sole: Service::default(),
            several: BinaryHeap::new(),
            counted: 0.0,
            sums: Sums::default(),
            occupancy: if law { vec![0.0] } else { Vec::new() },
        }
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.jobs >= self.capacity
    }

    /// Takes in a job. Gives the time of the next end of service, if a server was free.
    #[inline(always)]
    pub fn admit(&mut self, job: Job, random: &mut Random) -> Option<f64> {
        let now = job.arrived;
        self.count_until(now);
        self.jobs += 1;
        if self.jobs > self.servers {
            self.waiting.push_back(job);
            return None;
        }
        Some(self.serve(job, now, random))
    }

    /// Ends the service that is due. Gives it, and the time of the next end of service.
    #[inline(always)]
    pub fn finish(&mut self, now: f64, random: &mut Random) -> (Service, f64) {
        self.count_until(now);
        self.jobs -= 1;
        let done = if self.servers == 1 { self.sole } else { self.pop() };
        let (wait, response) = (done.start - done.job.arrived, now - done.job.arrived);
        self.sums.served += 1.0;
        self.sums.wait += wait;
        self.sums.long_waits += f64::from(wait > self.long_wait);
        self.sums.response += response;
        let next_end = match self.waiting.pop_front() {
            Some(job) => self.serve(job, now, random),
            None => {
                // Rewinds the ring, so that short queues keep to the same cache lines.
                self.waiting.clear();
                self.first_of_several()
            }
        };
        (done, next_end)
    }

    #[inline(always)]
    fn serve(&mut self, job: Job, now: f64, random: &mut Random) -> f64 {
        let service = Service { job, start: now, end: now + self.services.draw(random) };
        if self.servers == 1 {
            self.sole = service;
            service.end
        } else {
            self.push(service)
        }
    }

    #[inline(never)]
    fn push(&mut self, service: Service) -> f64 {
        self.several.push(service);
        self.first_of_several()
    }

    #[inline(never)]
    fn pop(&mut self) -> Service {
        self.several.pop().expect("a timer is on only while a job is in service")
    }

    #[inline]
    fn first_of_several(&self) -> f64 {
        self.several.peek().map_or(f64::INFINITY, |service| service.end)
    }

    /// Brings the integrals over time up to `now`.
    #[inline(always)]
    pub fn count_until(&mut self, now: f64) {
        let span = now - self.counted;
        self.counted = now;
        // Signed integers become floats in one instruction.
        self.sums.jobs += span * self.jobs as i64 as f64;
        self.sums.busy += span * self.jobs.min(self.servers) as i64 as f64;
        if !self.occupancy.is_empty() {
            self.count_occupancy(span);
        }
    }

    #[inline(never)]
    fn count_occupancy(&mut self, span: f64) {
        if self.jobs >= self.occupancy.len() {
            self.occupancy.resize(self.jobs + 1, 0.0);
        }
        self.occupancy[self.jobs] += span;
    }

    /// Moves the clock's zero to `origin`.
    pub fn rebase(&mut self, origin: f64) {
        let shift_job = |job: &mut Job| {
            job.entered -= origin;
            job.arrived -= origin;
        };
        let shift = |service: &mut Service| {
            shift_job(&mut service.job);
            service.start -= origin;
            service.end -= origin;
        };
        self.counted -= origin;
        self.waiting.iter_mut().for_each(shift_job);
        shift(&mut self.sole);
        let mut several = std::mem::take(&mut self.several).into_vec();
        several.iter_mut().for_each(shift);
        self.several = several.into();
    }
}
