//! The view of a network that the decompositions work on: one open class, first come, first served.

mod graph;
mod stability;
mod traffic;

use super::{Network, Support};
use crate::Result;
use crate::law::{Arrivals, Distribution};

/// A share of jobs that goes to the node with index `to`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Route {
    pub to: usize,
    pub probability: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenSource {
    pub name: String,
    pub arrivals: Arrivals,
    /// From each time on, what the source's speed is multiplied by; 1 before the first. Times rise.
    pub schedule: Vec<(f64, f64)>,
    pub routes: Vec<Route>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenNode {
    pub name: String,
    pub service: Distribution,
    /// `None` at a pure delay.
    pub servers: Option<usize>,
    pub capacity: Option<usize>,
    pub routes: Vec<Route>,
}

/// An open network of one class. It can be had only by naming the features that its user supports.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenNetwork {
    sources: Vec<OpenSource>,
    nodes: Vec<OpenNode>,
}

impl OpenNetwork {
    pub fn new(network: &Network, support: &Support) -> Result<Self> {
        support.admit(network)?;
        let open = Self::outline(network);
        open.check_traffic().map(|()| open)
    }

    /// The routes and laws of `network` with no check of its features: for drawings and first
    /// guesses, never for a figure.
    pub fn outline(network: &Network) -> Self {
        let sources =
            network.sources.iter().zip(&network.source_routes).map(|(source, routes)| OpenSource {
                name: source.name.clone(),
                arrivals: source.arrivals.clone(),
                schedule: source.schedule.clone(),
                routes: routes.clone(),
            });
        let nodes = network.nodes.iter().zip(&network.node_routes).map(|(node, routes)| OpenNode {
            name: node.name.clone(),
            service: node.service.clone(),
            servers: node.server_count(),
            capacity: node.capacity,
            routes: routes.clone(),
        });
        Self { sources: sources.collect(), nodes: nodes.collect() }
    }

    pub fn sources(&self) -> &[OpenSource] {
        &self.sources
    }

    pub fn nodes(&self) -> &[OpenNode] {
        &self.nodes
    }

    /// Where a source's jobs go. Every probability is positive.
    pub fn source_routes(&self, source: usize) -> &[Route] {
        &self.sources[source].routes
    }

    /// Where a node's jobs go. Every probability is positive, and what is left of 1 leaves.
    pub fn node_routes(&self, node: usize) -> &[Route] {
        &self.nodes[node].routes
    }
}

impl OpenSource {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn arrivals(&self) -> &Arrivals {
        &self.arrivals
    }
}

impl OpenNode {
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
