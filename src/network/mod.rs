//! The validated model, its graph and its traffic equations.

mod build;
mod features;
pub(crate) mod open;
mod parts;
mod routes;

pub use build::NetworkBuilder;
pub(crate) use build::check_count;
pub use features::Feature;
pub(crate) use features::Support;
use open::Route;
pub use parts::{Node, Servers, Source};

use crate::diagnostic::Warning;
use crate::law::{Arrivals, Distribution};

/// An open network of queues. It is valid once built.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    sources: Vec<Source>,
    nodes: Vec<Node>,
    /// For each source, and for each node, its routes with the names resolved.
    source_routes: Vec<Vec<Route>>,
    node_routes: Vec<Vec<Route>>,
    /// These end with one for each source that has a schedule.
    warnings: Vec<Warning>,
}

impl Network {
    /// Starts an empty network.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::default()
    }

    /// The sources, in the order given.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// The nodes, in the order given.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The same network with each source's arrivals replaced.
    pub(crate) fn with_arrivals(
        mut self,
        mut arrivals: impl FnMut(usize, &Arrivals) -> Arrivals,
    ) -> Self {
        for (index, source) in self.sources.iter_mut().enumerate() {
            source.arrivals = arrivals(index, &source.arrivals);
        }
        self
    }

    /// The same network with each node's service law replaced.
    pub(crate) fn with_services(
        mut self,
        mut service: impl FnMut(usize, &Distribution) -> Distribution,
    ) -> Self {
        for (index, node) in self.nodes.iter_mut().enumerate() {
            node.service = service(index, &node.service);
        }
        self
    }

    /// The same network, with what was doubtful in reading it.
    pub(crate) fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.splice(0..0, warnings);
        self
    }

    /// What is doubtful in the model itself. Every steady state repeats these.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The same for results over time, which do follow the sources' schedules.
    pub(crate) fn warnings_over_time(&self) -> &[Warning] {
        let scheduled = self.sources.iter().filter(|source| !source.schedule.is_empty()).count();
        &self.warnings[..self.warnings.len().saturating_sub(scheduled)]
    }
}
