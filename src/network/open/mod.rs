//! The view of a network that the decompositions work on: one open class, first come, first served.

mod batch;
mod breakdowns;
mod graph;
mod limits;
mod node;
mod route;
mod stability;
mod traffic;

pub(crate) use stability::cannot_keep_up;

use super::checked::{Checked, Hop, Target};
use super::{BatchSize, Network, Rule, Support};
use crate::Result;
use crate::law::{Arrivals, Distribution, Shape};
pub(crate) use batch::BATCH_ERROR;
use breakdowns::Repairs;
pub(crate) use node::OpenNode;
use route::evenly;
pub(crate) use route::{Route, merged};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenSource {
    pub name: String,
    pub arrivals: Arrivals,
    pub batch: Option<BatchSize>,
    /// From each time on, what the source's speed is multiplied by; 1 before the first. Times rise.
    pub schedule: Vec<(f64, f64)>,
    pub routes: Vec<Route>,
}

/// An open network of one class. It can be had only by naming the features that its user supports.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OpenNetwork {
    sources: Vec<OpenSource>,
    /// The balancers follow the nodes.
    nodes: Vec<OpenNode>,
    /// The most nodes that one balancer feeds, in turn or at random.
    pub widest_balancer: usize,
}

impl OpenNetwork {
    pub fn new(network: &Network, support: &Support) -> Result<Self> {
        let checked = support.check(network)?;
        let open = Self::of(checked);
        open.check_limits(checked)?;
        open.check_traffic().map(|()| open)
    }

    /// The routes and laws of `network` with no check of its features: for drawings and first
    /// guesses, never for a figure.
    pub fn outline(network: &Network) -> Self {
        Self::of(network.structure())
    }

    /// A network of these parts, whose routes are known to be sound.
    pub fn of_parts(sources: Vec<OpenSource>, nodes: Vec<OpenNode>) -> Self {
        Self { sources, nodes, widest_balancer: 0 }
    }

    fn of(checked: &Checked) -> Self {
        let rotating: Vec<usize> = (0..checked.balancers.len())
            .filter(|&balancer| checked.balancers[balancer].rule == Rule::RoundRobin)
            .collect();
        let routes = |hops: &[Hop]| {
            merged(hops.iter().flat_map(|hop| {
                let only = |to| vec![Route { to, probability: hop.probability }];
                match hop.to {
                    Target::Visit(visit) => only(checked.visits[visit].node),
                    Target::Dispatch(dispatch) => {
                        let balancer = checked.dispatches[dispatch].balancer;
                        match rotating.binary_search(&balancer) {
                            Ok(at) => only(checked.nodes.len() + at),
                            Err(_) => evenly(&checked.balancers[balancer].to, hop.probability),
                        }
                    }
                    Target::Split(_) => Vec::new(),
                }
            }))
        };
        let idle = || Distribution::from_shape(Shape::Exponential { mean: 1.0 });
        let sources = checked.sources.iter().map(|source| OpenSource {
            name: source.name.clone(),
            arrivals: source
                .workload
                .arrivals()
                .cloned()
                .unwrap_or_else(|| Arrivals::renewal(idle())),
            batch: source.batch.clone(),
            schedule: source.schedule.clone(),
            routes: routes(&source.routes),
        });
        let nodes = checked.nodes.iter().map(|node| {
            let visit = node.visits.first().map(|&visit| &checked.visits[visit]);
            let service = visit.map_or_else(idle, |visit| visit.service.clone());
            let repaired = node.breakdowns.as_ref().map(|it| Repairs::within(&service, it));
            let (service, repairs) = repaired.map_or((service, None), |(law, it)| (law, Some(it)));
            OpenNode {
                name: node.name.clone(),
                service,
                servers: node.servers,
                capacity: node.capacity,
                routes: visit.map(|visit| routes(&visit.routes)).unwrap_or_default(),
                speeds: node.speeds.clone(),
                patience: visit.and_then(|visit| visit.patience.clone()),
                fallback: visit.map(|visit| routes(&visit.fallback)).unwrap_or_default(),
                repairs,
                turns: Vec::new(),
            }
        });
        let balancers = rotating.iter().map(|&at| &checked.balancers[at]).map(|it| OpenNode {
            turns: it.to.clone(),
            ..OpenNode::instant(it.name.clone(), merged(evenly(&it.to, 1.0)))
        });
        let widths = checked.balancers.iter().map(|it| merged(evenly(&it.to, 1.0)).len());
        let widest_balancer = widths.max().unwrap_or(0);
        Self {
            sources: sources.collect(),
            nodes: nodes.chain(balancers).collect(),
            widest_balancer,
        }
    }

    /// Whether it has no more than servers, capacities and routes.
    pub fn is_plain(&self) -> bool {
        let is_plain = |node: &OpenNode| {
            !node.is_level_dependent() && !node.is_balancer() && node.fallback.is_empty()
        };
        !self.has_batches() && self.nodes.iter().all(is_plain)
    }

    pub fn has_batches(&self) -> bool {
        self.sources.iter().any(|source| source.batch.is_some())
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
    /// Jobs per unit of time.
    pub fn rate(&self) -> f64 {
        self.arrivals.rate() * self.batch.as_ref().map_or(1.0, BatchSize::mean)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn arrivals(&self) -> &Arrivals {
        &self.arrivals
    }
}
