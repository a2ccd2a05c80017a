//! The view of a network that the decompositions work on: one open class, first come, first served.

mod graph;
mod stability;
mod traffic;

use super::checked::{Checked, Hop, Target};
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
        let open = Self::of(support.check(network)?);
        open.check_traffic().map(|()| open)
    }

    /// The routes and laws of `network` with no check of its features: for drawings and first
    /// guesses, never for a figure.
    pub fn outline(network: &Network) -> Self {
        Self::of(network.structure())
    }

    fn of(checked: &Checked) -> Self {
        let routes = |hops: &[Hop]| {
            let route = |hop: &Hop| match hop.to {
                Target::Visit(visit) => {
                    Some(Route { to: checked.visits[visit].node, probability: hop.probability })
                }
                Target::Dispatch(_) | Target::Split(_) => None,
            };
            hops.iter().filter_map(route).collect()
        };
        let idle = || Distribution::from_shape(crate::law::Shape::Exponential { mean: 1.0 });
        let sources = checked.sources.iter().map(|source| OpenSource {
            name: source.name.clone(),
            arrivals: source
                .workload
                .arrivals()
                .cloned()
                .unwrap_or_else(|| Arrivals::renewal(idle())),
            schedule: source.schedule.clone(),
            routes: routes(&source.routes),
        });
        let nodes = checked.nodes.iter().map(|node| {
            let visit = node.visits.first().map(|&visit| &checked.visits[visit]);
            OpenNode {
                name: node.name.clone(),
                service: visit.map_or_else(idle, |visit| visit.service.clone()),
                servers: node.servers,
                capacity: node.capacity,
                routes: visit.map(|visit| routes(&visit.routes)).unwrap_or_default(),
            }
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
