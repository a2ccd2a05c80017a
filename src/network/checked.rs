//! A network with its names resolved, as the methods see it.
//!
//! Classes and paths are unfolded into *visits*. A job's visit says all about it: which node it
//! is at, how it is served there, and where it goes next. Sources, nodes, balancers, forks and
//! regions keep their indices in the [`Network`](super::Network).

use super::{BatchSize, Breakdowns, Class, Discipline, RegionWhenFull, Rule, WhenFull, Workload};
use crate::law::Distribution;

/// Where a job goes: an index into the visits, the dispatches or the splits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Visit(usize),
    Dispatch(usize),
    Split(usize),
}

/// One of a list of routes. Their probabilities are positive, and add up to 1 at most.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hop {
    pub to: Target,
    pub probability: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CheckedSource {
    pub name: String,
    pub class: usize,
    pub workload: Workload,
    /// `None` if every arrival is one job. Listed probabilities add up to 1.
    pub batch: Option<BatchSize>,
    /// From each time on, what the source's speed is multiplied by; 1 before the first. Times rise.
    pub schedule: Vec<(f64, f64)>,
    /// What is left of 1 never enters. Nothing is left at a closed source.
    pub routes: Vec<Hop>,
}

/// What a node is like for all classes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CheckedNode {
    pub name: String,
    /// `None` at a pure delay.
    pub servers: Option<usize>,
    pub capacity: Option<usize>,
    /// `Drop` if there is no `capacity`.
    pub when_full: WhenFull,
    /// `Fcfs` where it can make no difference: at a delay, and among equal priorities.
    pub discipline: Discipline,
    /// Positive; empty if every speed is 1.
    pub speeds: Vec<f64>,
    pub breakdowns: Option<Breakdowns>,
    /// From each time on, the servers on duty, which may be 0; `servers` before the first.
    pub schedule: Vec<(f64, usize)>,
    pub region: Option<usize>,
    /// The visits to this node, in rising order. There may be none.
    pub visits: Vec<usize>,
}

/// A stay at a node in one class, at one step of a path if the job is on one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Visit {
    pub node: usize,
    pub class: usize,
    pub service: Distribution,
    /// `None` also where nobody waits: at a delay, and under processor sharing.
    pub patience: Option<Distribution>,
    /// For served jobs. What is left of 1 leaves the network, or ends a task.
    pub routes: Vec<Hop>,
    /// For jobs that are turned away or give up; empty if none can be. What is left of 1 is lost.
    pub fallback: Vec<Hop>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CheckedBalancer {
    pub name: String,
    pub rule: Rule,
    /// Its nodes. They repeat only under `RoundRobin` and `Random`.
    pub to: Vec<usize>,
}

/// A passage through a balancer in one class. All classes share the balancer's turn.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Dispatch {
    pub balancer: usize,
    pub class: usize,
    /// The visit to each of the balancer's nodes.
    pub visits: Vec<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CheckedFork {
    pub name: String,
    /// From 1 to the number of tasks.
    pub wait_for: usize,
}

/// A passage through a fork in one class.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Split {
    pub fork: usize,
    pub class: usize,
    /// Where each task goes first.
    pub tasks: Vec<Target>,
    /// For the job, once it is joined. What is left of 1 leaves the network, or ends a task.
    pub routes: Vec<Hop>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CheckedRegion {
    pub name: String,
    pub nodes: Vec<usize>,
    pub capacity: usize,
    pub when_full: RegionWhenFull,
}

/// Every job can leave by its routes, and makes finitely many tasks in the mean.
///
/// With one class and no path, visit i is to node i.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Checked {
    /// The classes that jobs are given: at least one.
    pub classes: Vec<Class>,
    /// Whether results are given by class. If not, there is one class, and it has no name.
    pub by_class: bool,
    pub sources: Vec<CheckedSource>,
    pub nodes: Vec<CheckedNode>,
    pub balancers: Vec<CheckedBalancer>,
    pub forks: Vec<CheckedFork>,
    pub regions: Vec<CheckedRegion>,
    pub visits: Vec<Visit>,
    pub dispatches: Vec<Dispatch>,
    pub splits: Vec<Split>,
}

impl Checked {
    /// The class of a job on its way to `target`.
    pub fn class_at(&self, target: Target) -> usize {
        match target {
            Target::Visit(index) => self.visits[index].class,
            Target::Dispatch(index) => self.dispatches[index].class,
            Target::Split(index) => self.splits[index].class,
        }
    }

    /// The name of the node, balancer or fork.
    pub fn name_at(&self, target: Target) -> &str {
        match target {
            Target::Visit(index) => &self.nodes[self.visits[index].node].name,
            Target::Dispatch(index) => &self.balancers[self.dispatches[index].balancer].name,
            Target::Split(index) => &self.forks[self.splits[index].fork].name,
        }
    }
}

impl CheckedSource {
    /// Jobs per unit of time, those that never enter included, or `None` if the source is closed.
    pub fn rate(&self) -> Option<f64> {
        let size = self.batch.as_ref().map_or(1.0, BatchSize::mean);
        self.workload.arrivals().map(|arrivals| arrivals.rate() * size)
    }
}

impl CheckedNode {
    /// What each server's speed is multiplied by while `jobs` are at the node.
    pub fn speed(&self, jobs: usize) -> f64 {
        self.speeds.get(jobs.saturating_sub(1)).or(self.speeds.last()).copied().unwrap_or(1.0)
    }
}
