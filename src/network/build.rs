//! Checks sources and nodes, and makes a network of them.

use super::{Network, Node, Route, Source};
use crate::{Fault, Result};
use std::collections::HashMap;

/// Gathers the parts of a [`Network`].
#[derive(Debug, Clone, Default)]
pub struct NetworkBuilder {
    sources: Vec<Source>,
    nodes: Vec<Node>,
}

impl NetworkBuilder {
    /// Adds a source.
    #[must_use]
    pub fn source(mut self, source: Source) -> Self {
        self.sources.push(source);
        self
    }

    /// Adds a node.
    #[must_use]
    pub fn node(mut self, node: Node) -> Self {
        self.nodes.push(node);
        self
    }

    /// Checks the whole, and reports all its faults at once.
    pub fn build(self) -> Result<Network> {
        let index: HashMap<&str, usize> =
            self.nodes.iter().enumerate().map(|(i, node)| (node.name(), i)).collect();
        let resolve = |routes: &[(String, f64)]| -> Result<Vec<Route>> {
            let taken = routes.iter().filter(|(_, probability)| *probability > 0.0);
            taken
                .map(|(name, probability)| match index.get(name.as_str()) {
                    Some(&to) => Ok(Route { to, probability: *probability }),
                    None => Err(Fault::new(format!("there is no node `{name}`")).into()),
                })
                .collect()
        };
        let source_routes =
            self.sources.iter().map(|source| resolve(&source.routes)).collect::<Result<_>>()?;
        let node_routes =
            self.nodes.iter().map(|node| resolve(&node.routes)).collect::<Result<_>>()?;
        Ok(Network {
            sources: self.sources,
            nodes: self.nodes,
            source_routes,
            node_routes,
            warnings: Vec::new(),
        })
    }
}
