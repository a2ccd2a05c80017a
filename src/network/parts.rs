//! The parts of a network that take no time: classes, balancers, forks and regions.

use super::Route;

fn owned(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

/// A kind of job. It needs declaring only to give it a priority.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Class {
    /// The class's name.
    pub name: String,
    /// A higher one goes first, at nodes that serve by priority.
    pub priority: i32,
}

impl Class {
    /// A class of priority 0.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), priority: 0 }
    }

    /// Sets the priority.
    #[must_use]
    pub fn priority(self, priority: i32) -> Self {
        Self { priority, ..self }
    }
}

/// How a balancer picks a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    /// Each in turn.
    RoundRobin,
    /// The one with the fewest jobs, those in service included; ties at random.
    ShortestQueue,
    /// The shorter of two different ones drawn at random.
    TwoChoices,
    /// Any, with equal chances.
    Random,
}

/// Sends each job to one of several nodes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Balancer {
    /// The balancer's name.
    pub name: String,
    /// How it picks.
    pub rule: Rule,
    /// The names of the nodes.
    pub to: Vec<String>,
}

impl Balancer {
    /// A balancer over the nodes `to`.
    pub fn new(
        name: impl Into<String>,
        rule: Rule,
        to: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self { name: name.into(), rule, to: owned(to) }
    }
}

/// Splits a job into tasks, and lets it go on when they have ended.
///
/// A task has the job's class, and ends where a job would leave the network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fork {
    /// The fork's name.
    pub name: String,
    /// Where each task goes first. An entry may repeat.
    pub to: Vec<String>,
    /// How many tasks must end, if not all. The others run on.
    pub wait_for: Option<usize>,
    /// Where the job goes then. What is left of 1 leaves the network.
    pub routes: Vec<Route>,
    /// Routes that replace those for single classes, by their names.
    pub classes: Vec<(String, Vec<Route>)>,
}

impl Fork {
    /// A fork that sends a task to each entry of `to`, waits for all, and has no routes.
    pub fn new(name: impl Into<String>, to: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let (routes, classes) = Default::default();
        Self { name: name.into(), to: owned(to), wait_for: None, routes, classes }
    }

    /// Lets the job go on once this many tasks have ended.
    #[must_use]
    pub fn wait_for(self, tasks: usize) -> Self {
        Self { wait_for: Some(tasks), ..self }
    }

    /// Sends a share of the joined jobs to `node`.
    #[must_use]
    pub fn route(self, node: impl Into<String>, probability: f64) -> Self {
        self.routes([Route::new(node, probability)])
    }

    /// Adds routes, which may change a job's class.
    #[must_use]
    pub fn routes(mut self, routes: impl IntoIterator<Item = Route>) -> Self {
        self.routes.extend(routes);
        self
    }

    /// Gives one class routes of its own.
    #[must_use]
    pub fn class(
        mut self,
        class: impl Into<String>,
        routes: impl IntoIterator<Item = Route>,
    ) -> Self {
        self.classes.push((class.into(), routes.into_iter().collect()));
        self
    }
}

/// What a full region does with one more job.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum RegionWhenFull {
    /// The job waits outside, first come, first served, and holds no server.
    #[default]
    Wait,
    /// The job is lost.
    Drop,
}

/// A limit on the jobs at several nodes together: a thread pool, or a kanban loop.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// The region's name.
    pub name: String,
    /// The names of its nodes. A node is in one region at most.
    pub nodes: Vec<String>,
    /// The most jobs that they hold together.
    pub capacity: usize,
    /// What it does with one more.
    pub when_full: RegionWhenFull,
}

impl Region {
    /// A region that one more job waits for.
    pub fn new(
        name: impl Into<String>,
        nodes: impl IntoIterator<Item = impl Into<String>>,
        capacity: usize,
    ) -> Self {
        let when_full = RegionWhenFull::default();
        Self { name: name.into(), nodes: owned(nodes), capacity, when_full }
    }

    /// Sets what the region does when it is full.
    #[must_use]
    pub fn when_full(self, when_full: RegionWhenFull) -> Self {
        Self { when_full, ..self }
    }
}
