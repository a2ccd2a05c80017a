//! Sources and nodes.

use crate::law::{Arrivals, Distribution};

/// Where jobs enter the network.
#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    pub(crate) name: String,
    pub(crate) arrivals: Arrivals,
    /// From each time on, what the source's speed is multiplied by; 1 before the first. Times rise.
    pub(crate) schedule: Vec<(f64, f64)>,
    pub(super) routes: Vec<(String, f64)>,
}

impl Source {
    /// A source with no routes yet.
    pub fn new(name: impl Into<String>, arrivals: Arrivals) -> Self {
        Self { name: name.into(), arrivals, schedule: Vec::new(), routes: Vec::new() }
    }

    /// Sends a share of the jobs to `node`. What is left of 1 never enters the network.
    #[must_use]
    pub fn route(mut self, node: impl Into<String>, probability: f64) -> Self {
        self.routes.push((node.into(), probability));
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

    /// How the jobs arrive.
    pub fn arrivals(&self) -> &Arrivals {
        &self.arrivals
    }

    /// The source's name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// How many jobs a node can serve at once.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Servers {
    /// This many.
    Finite(usize),
    /// Any number: the node is a pure delay.
    Infinite,
}

/// A queue that serves first come, first served.
#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub(crate) name: String,
    pub(crate) service: Distribution,
    pub(crate) servers: Servers,
    pub(crate) capacity: Option<usize>,
    pub(super) routes: Vec<(String, f64)>,
}

impl Node {
    /// A node with one server, unlimited room and no routes.
    pub fn new(name: impl Into<String>, service: Distribution) -> Self {
        Self {
            name: name.into(),
            service,
            servers: Servers::Finite(1),
            capacity: None,
            routes: Vec::new(),
        }
    }

    /// Sets the number of servers.
    #[must_use]
    pub fn servers(mut self, servers: Servers) -> Self {
        self.servers = servers;
        self
    }

    /// Limits the jobs at the node, those in service included. An arrival at a full node is lost.
    #[must_use]
    pub fn capacity(mut self, capacity: usize) -> Self {
        self.capacity = Some(capacity);
        self
    }

    /// Sends a share of the served jobs to `node`. What is left of 1 leaves the network.
    #[must_use]
    pub fn route(mut self, node: impl Into<String>, probability: f64) -> Self {
        self.routes.push((node.into(), probability));
        self
    }

    /// The node's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The law of a service time.
    pub fn service(&self) -> &Distribution {
        &self.service
    }

    /// The number of servers, or `None` for a pure delay.
    pub(crate) fn server_count(&self) -> Option<usize> {
        match self.servers {
            Servers::Finite(count) => Some(count),
            Servers::Infinite => None,
        }
    }
}
