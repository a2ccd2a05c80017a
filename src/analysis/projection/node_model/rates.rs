//! How a node's rates depend on its number of jobs, and where that puts its queue.

use super::grid::Limits;
use super::patience::Patience;
use crate::network::open::OpenNode;
use crate::numeric::roots;

/// An unlimited queue gets its grid as if its load were at most this, even while flows are a guess.
/// Any load below 1 would do.
const HIGHEST_LOAD: f64 = 1.0 - 1e-9;
/// A queue that giving up holds this many standard deviations from empty is gridded as a delay is.
const APART: f64 = 2.0;
/// The grid has every queue length that has a speed of its own, up to this many. A limit on cost.
const MOST_SPEEDS: usize = 12;

/// Its functions take any number of jobs, whole or not.
#[derive(Clone, Copy)]
pub struct Rates<'a> {
    pub node: &'a OpenNode,
    pub patience: Option<&'a Patience>,
    /// Both may be infinite.
    pub servers: f64,
    pub capacity: f64,
}

impl<'a> Rates<'a> {
    pub fn new(node: &'a OpenNode, patience: Option<&'a Patience>) -> Self {
        let count = |count: Option<usize>| count.map_or(f64::INFINITY, |count| count as f64);
        let capacity = count(node.capacity);
        Self { node, patience, servers: count(node.server_count()).min(capacity), capacity }
    }

    pub fn speed(&self, jobs: f64) -> f64 {
        self.node.speed(jobs.round() as usize)
    }

    /// The work that is done per unit of time.
    pub fn work(&self, jobs: f64) -> f64 {
        jobs.min(self.servers) * self.speed(jobs)
    }

    pub fn abandonment(&self, jobs: f64) -> f64 {
        self.patience.map_or(0.0, |patience| patience.rate(jobs - self.servers))
    }

    /// The chance that an arrival joins so many jobs.
    pub fn admission(&self, jobs: f64) -> f64 {
        let joins = self.patience.map_or(1.0, |patience| patience.admission(jobs - self.servers));
        if jobs < self.capacity { joins } else { 0.0 }
    }

    /// The queue length up to which the grid takes steps of 1.
    pub fn varies_up_to(&self) -> usize {
        self.node.speeds.len().min(MOST_SPEEDS)
    }

    /// The plain queue whose grid suits this one, if `flow` jobs are offered to it.
    pub fn limits(&self, flow: f64, never_waits: bool) -> Limits {
        let Self { servers, capacity, .. } = *self;
        let offered = flow * self.node.service.mean();
        let listed = (1..=self.node.speeds.len()).map(|jobs| jobs as f64);
        let enough = listed.take_while(|&jobs| jobs <= servers).find(|&n| self.work(n) >= offered);
        let busy = offered / self.speed(enough.unwrap_or(f64::INFINITY));
        let limits = Limits { servers, capacity, busy, never_waits };
        let Some(patience) = self.patience else {
            let most = if capacity.is_finite() { busy } else { servers * HIGHEST_LOAD };
            return Limits { busy: busy.min(most), ..limits };
        };
        let excess = |waiting: f64| {
            patience.rate(waiting) + patience.drain - flow * patience.admission(waiting)
        };
        let most = 2.0 * flow * patience.mean / patience.factor + 1.0;
        let likeliest = roots::bracketed(excess, 0.0, most, 1e-3).unwrap_or(0.0);
        let spread = (flow / (excess(likeliest + 1.0) - excess(likeliest))).sqrt();
        let capacity = capacity.min(servers + patience.room());
        if servers + likeliest + APART * spread > capacity {
            Limits { capacity, ..limits }
        } else if likeliest > APART * spread {
            Limits { servers: capacity, capacity, busy: servers + likeliest, ..limits }
        } else {
            Limits { busy: busy.min(servers - servers.sqrt() / 4.0), capacity, ..limits }
        }
    }
}
