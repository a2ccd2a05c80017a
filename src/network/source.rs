//! Where jobs come from.

use super::Route;
use crate::law::{Arrivals, Distribution, Shape};
use std::sync::LazyLock;

/// How a source makes its jobs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Workload {
    /// Jobs arrive from outside, whatever happens in the network.
    Open(Arrivals),
    /// A fixed number of jobs circulate. One that leaves, is lost or gives up comes back to its
    /// source, thinks, and enters again.
    Closed {
        /// How many jobs there are.
        population: usize,
        /// The time between leaving and entering again, if there is any.
        think: Option<Distribution>,
    },
}

/// How many jobs an arrival brings.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum BatchSize {
    /// Always this many.
    Fixed(usize),
    /// A geometric number from 1 up, with this mean.
    Geometric(f64),
    /// The probabilities of 1, 2, 3, … jobs.
    Listed(Vec<f64>),
}

impl BatchSize {
    /// The mean number of jobs.
    pub fn mean(&self) -> f64 {
        match self {
            Self::Fixed(size) => *size as f64,
            Self::Geometric(mean) => *mean,
            Self::Listed(shares) => shares.iter().zip(1..).map(|(p, k)| p * f64::from(k)).sum(),
        }
    }
}

/// Where jobs enter the network.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// The source's name.
    pub name: String,
    /// How it makes its jobs.
    pub workload: Workload,
    /// The class of its jobs, if that is not the source's name.
    pub class: Option<String>,
    /// How many jobs an arrival brings, if not one.
    pub batch: Option<BatchSize>,
    /// From each time on, what the source's speed is multiplied by; 1 before the first.
    pub schedule: Vec<(f64, f64)>,
    /// Where its jobs go first.
    pub routes: Vec<Route>,
    /// In place of `routes`, all that a job visits, in turn.
    pub path: Vec<String>,
}

impl Source {
    /// An open source with no routes yet.
    pub fn new(name: impl Into<String>, arrivals: Arrivals) -> Self {
        Self::of(name.into(), Workload::Open(arrivals))
    }

    /// A closed source of `population` jobs, with no routes yet.
    pub fn closed(name: impl Into<String>, population: usize, think: Option<Distribution>) -> Self {
        Self::of(name.into(), Workload::Closed { population, think })
    }

    fn of(name: String, workload: Workload) -> Self {
        let (schedule, routes, path) = Default::default();
        Self { name, workload, class: None, batch: None, schedule, routes, path }
    }

    /// Sends a share of the jobs to `node`. What is left of 1 never enters the network.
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

    /// Has each job visit `stops` in turn and leave, whatever their own routes.
    #[must_use]
    pub fn path(mut self, stops: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.path = stops.into_iter().map(Into::into).collect();
        self
    }

    /// Sets the class of the jobs.
    #[must_use]
    pub fn class(mut self, class: impl Into<String>) -> Self {
        self.class = Some(class.into());
        self
    }

    /// Has each arrival bring several jobs, each of which is routed and admitted on its own.
    #[must_use]
    pub fn batch(mut self, size: BatchSize) -> Self {
        self.batch = Some(size);
        self
    }

    /// Multiplies the source's speed by `factor` from time `from` until the next such step.
    ///
    /// Steps are given in order of time, and the factor is 1 before the first. Only results over
    /// time follow a schedule; a steady state ignores it, with a warning.
    #[must_use]
    pub fn schedule(mut self, from: f64, factor: f64) -> Self {
        self.schedule.push((from, factor));
        self
    }

    /// How the jobs of an open source arrive.
    ///
    /// A closed source has no such process, and gives a Poisson process of rate 1 that means
    /// nothing. Match on [`Self::workload`] wherever a source may be closed.
    pub fn arrivals(&self) -> &Arrivals {
        static NONE: LazyLock<Arrivals> = LazyLock::new(|| {
            Arrivals::renewal(Distribution::from_shape(Shape::Exponential { mean: 1.0 }))
        });
        self.workload.arrivals().unwrap_or(&NONE)
    }

    /// The source's name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Workload {
    /// The arrivals, if it is open.
    pub fn arrivals(&self) -> Option<&Arrivals> {
        match self {
            Self::Open(arrivals) => Some(arrivals),
            Self::Closed { .. } => None,
        }
    }

    /// The number of jobs, if it is closed.
    pub fn population(&self) -> Option<usize> {
        match self {
            Self::Open(_) => None,
            Self::Closed { population, .. } => Some(*population),
        }
    }
}
