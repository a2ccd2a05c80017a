//! Where jobs wait and are served.

use super::Route;
use crate::law::{Distribution, Shape};
use std::sync::LazyLock;

/// How many jobs a node can serve at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Servers {
    /// This many.
    Finite(usize),
    /// Any number: the node is a pure delay.
    Infinite,
}

/// Who is served next. Equal priorities are first come, first served.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Discipline {
    /// First come, first served.
    #[default]
    Fcfs,
    /// Each of n jobs is served at speed min(1, servers / n).
    ProcessorSharing,
    /// The highest priority, without interruption.
    Priority,
    /// The highest priority. The latest arrival of the lowest priority in service steps back, and
    /// later resumes.
    Preemptive,
    /// Last come, first served, without interruption.
    Lcfs,
    /// Any of those who wait, with equal chances.
    Random,
}

/// What a full node does with a job that has been served elsewhere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum WhenFull {
    /// It turns the job away.
    #[default]
    Drop,
    /// The job holds its last server until there is room, the longest blocked first.
    Block,
}

/// A server fails after an `up` of serving, is repaired in a `down`, and resumes its job.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Breakdowns {
    /// The time of serving between two failures.
    pub up: Distribution,
    /// The time of a repair.
    pub down: Distribution,
}

/// How a node treats jobs: all of them, or one class. What a class leaves out is the node's.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Handling {
    /// The law of a service time.
    pub service: Option<Distribution>,
    /// A job whose service has not begun after this time gives up.
    pub patience: Option<Distribution>,
    /// Where served jobs go. What is left of 1 leaves the network.
    pub routes: Option<Vec<Route>>,
    /// Where jobs go that are turned away or give up. What is left of 1 is lost.
    pub fallback: Option<Vec<Route>>,
}

impl Handling {
    /// Sets the law of a service time.
    #[must_use]
    pub fn service(mut self, service: Distribution) -> Self {
        self.service = Some(service);
        self
    }

    /// Sets how long a job waits before it gives up.
    #[must_use]
    pub fn patience(mut self, patience: Distribution) -> Self {
        self.patience = Some(patience);
        self
    }

    /// Adds routes for served jobs. With none, the class leaves here whatever the node's routes.
    #[must_use]
    pub fn routes(mut self, routes: impl IntoIterator<Item = Route>) -> Self {
        self.routes.get_or_insert_default().extend(routes);
        self
    }

    /// Adds routes for jobs that are turned away or give up.
    #[must_use]
    pub fn fallback(mut self, routes: impl IntoIterator<Item = Route>) -> Self {
        self.fallback.get_or_insert_default().extend(routes);
        self
    }
}

/// A queue with its servers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// The node's name.
    pub name: String,
    /// How it treats every class.
    pub handling: Handling,
    /// What differs for single classes, by their names.
    pub classes: Vec<(String, Handling)>,
    /// How many jobs it can serve at once.
    pub servers: Servers,
    /// The most jobs that it holds, those in service included.
    pub capacity: Option<usize>,
    /// What it does with one more.
    pub when_full: WhenFull,
    /// Who is served next.
    pub discipline: Discipline,
    /// What each server's speed is multiplied by while 1, 2, 3, … jobs are at the node.
    pub speeds: Vec<f64>,
    /// How its servers fail.
    pub breakdowns: Option<Breakdowns>,
    /// From each time on, how many servers are on duty; `servers` before the first.
    pub schedule: Vec<(f64, usize)>,
}

impl Node {
    /// A node with one server, unlimited room and no routes, which serves in order of arrival.
    pub fn new(name: impl Into<String>, service: Distribution) -> Self {
        Self { handling: Handling::default().service(service), ..Self::by_class(name) }
    }

    /// The same with no service of its own: each class that comes gets one by [`Self::class`].
    pub fn by_class(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            handling: Handling::default(),
            classes: Vec::new(),
            servers: Servers::Finite(1),
            capacity: None,
            when_full: WhenFull::default(),
            discipline: Discipline::default(),
            speeds: Vec::new(),
            breakdowns: None,
            schedule: Vec::new(),
        }
    }

    /// Sets the number of servers.
    #[must_use]
    pub fn servers(self, servers: Servers) -> Self {
        Self { servers, ..self }
    }

    /// Limits the jobs at the node, those in service included. An arrival at a full node is lost,
    /// but for [`Self::when_full`] and [`Self::fallback`].
    #[must_use]
    pub fn capacity(self, capacity: usize) -> Self {
        Self { capacity: Some(capacity), ..self }
    }

    /// Sets what the node does when it is full.
    #[must_use]
    pub fn when_full(self, when_full: WhenFull) -> Self {
        Self { when_full, ..self }
    }

    /// Sets who is served next.
    #[must_use]
    pub fn discipline(self, discipline: Discipline) -> Self {
        Self { discipline, ..self }
    }

    /// Sets the servers' speeds while 1, 2, 3, … jobs are at the node. The last holds beyond.
    #[must_use]
    pub fn speeds(self, speeds: impl IntoIterator<Item = f64>) -> Self {
        Self { speeds: speeds.into_iter().collect(), ..self }
    }

    /// Has each server fail after an `up` of serving, and be repaired in a `down`.
    #[must_use]
    pub fn breakdowns(self, up: Distribution, down: Distribution) -> Self {
        Self { breakdowns: Some(Breakdowns { up, down }), ..self }
    }

    /// Puts `servers` on duty from time `from` until the next such step. A server that goes off
    /// duty finishes its job. A steady state ignores the schedule, with a warning.
    #[must_use]
    pub fn schedule(mut self, from: f64, servers: usize) -> Self {
        self.schedule.push((from, servers));
        self
    }

    /// Has a job give up if its service has not begun after a time of this law.
    #[must_use]
    pub fn patience(self, patience: Distribution) -> Self {
        Self { handling: self.handling.patience(patience), ..self }
    }

    /// Sends a share of the served jobs to `node`. What is left of 1 leaves the network.
    #[must_use]
    pub fn route(self, node: impl Into<String>, probability: f64) -> Self {
        self.routes([Route::new(node, probability)])
    }

    /// Adds routes, which may change a job's class.
    #[must_use]
    pub fn routes(self, routes: impl IntoIterator<Item = Route>) -> Self {
        Self { handling: self.handling.routes(routes), ..self }
    }

    /// Adds routes for jobs that are turned away or give up. What is left of 1 is lost.
    #[must_use]
    pub fn fallback(self, routes: impl IntoIterator<Item = Route>) -> Self {
        Self { handling: self.handling.fallback(routes), ..self }
    }

    /// Treats one class differently.
    #[must_use]
    pub fn class(mut self, class: impl Into<String>, handling: Handling) -> Self {
        self.classes.push((class.into(), handling));
        self
    }

    /// The node's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The node's own law of a service time, or else that of the first class that has one.
    ///
    /// Every node of a [`Network`](super::Network) has one of the two.
    pub fn service(&self) -> &Distribution {
        static NONE: LazyLock<Distribution> =
            LazyLock::new(|| Distribution::from_shape(Shape::Exponential { mean: 1.0 }));
        self.handlings().find_map(|handling| handling.service.as_ref()).unwrap_or(&NONE)
    }

    /// The node's own handling, then each class's.
    pub(crate) fn handlings(&self) -> impl Iterator<Item = &Handling> {
        std::iter::once(&self.handling).chain(self.classes.iter().map(|(_, handling)| handling))
    }

    pub(super) fn handlings_mut(&mut self) -> impl Iterator<Item = &mut Handling> {
        let by_class = self.classes.iter_mut().map(|(_, handling)| handling);
        std::iter::once(&mut self.handling).chain(by_class)
    }

    /// The number of servers, or `None` for a pure delay.
    pub(crate) fn server_count(&self) -> Option<usize> {
        match self.servers {
            Servers::Finite(count) => Some(count),
            Servers::Infinite => None,
        }
    }
}
