//! A node of an open network.

use super::breakdowns::Repairs;
use super::route::Route;
use crate::law::{Distribution, Shape};

/// A node, or a round-robin balancer, which is a delay of no time.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenNode {
    pub name: String,
    /// The time for which a job holds a server at speed 1, repairs included.
    pub service: Distribution,
    /// `None` at a pure delay.
    pub servers: Option<usize>,
    pub capacity: Option<usize>,
    pub routes: Vec<Route>,
    /// With 1, 2, 3, … jobs; empty if every speed is 1.
    pub speeds: Vec<f64>,
    pub patience: Option<Distribution>,
    /// For jobs that are turned away or give up.
    pub fallback: Vec<Route>,
    pub repairs: Option<Repairs>,
    /// The nodes that a balancer picks in turn. Its `routes` are their shares.
    pub turns: Vec<usize>,
}

impl OpenNode {
    /// A delay of no time.
    pub fn instant(name: String, routes: Vec<Route>) -> Self {
        Self {
            name,
            service: Distribution::from_shape(Shape::Deterministic { mean: 0.0 }),
            servers: None,
            capacity: None,
            routes,
            speeds: Vec::new(),
            patience: None,
            fallback: Vec::new(),
            repairs: None,
            turns: Vec::new(),
        }
    }

    pub fn is_balancer(&self) -> bool {
        !self.turns.is_empty()
    }

    pub fn is_pure_delay(&self) -> bool {
        self.servers.or(self.capacity).is_none() && self.speeds.is_empty()
    }

    /// Whether some arrivals are not served.
    pub fn can_lose(&self) -> bool {
        self.capacity.is_some() || self.patience.is_some()
    }

    /// Whether jobs leave at rates that depend on their number, beyond how many servers are busy.
    pub fn is_level_dependent(&self) -> bool {
        self.patience.is_some() || !self.speeds.is_empty()
    }

    /// Whether a job can go on at the instant at which it arrives.
    pub fn passes_on_at_once(&self) -> bool {
        self.is_balancer() || self.capacity.is_some() && !self.fallback.is_empty()
    }

    /// What each server's speed is multiplied by while `jobs` are at the node.
    pub fn speed(&self, jobs: usize) -> f64 {
        self.speeds.get(jobs.saturating_sub(1)).or(self.speeds.last()).copied().unwrap_or(1.0)
    }

    /// The jobs that one server finishes per unit of time behind a long queue.
    pub fn final_rate(&self) -> f64 {
        self.speed(usize::MAX) / self.service.mean()
    }

    /// The share of the jobs that it does not serve which go on elsewhere.
    pub fn fallback_share(&self) -> f64 {
        self.fallback.iter().map(|route| route.probability).sum()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn service(&self) -> &Distribution {
        &self.service
    }

    /// The number of servers, or `None` for a pure delay.
    pub fn server_count(&self) -> Option<usize> {
        self.servers
    }
}
