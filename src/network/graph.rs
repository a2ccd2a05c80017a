//! The order in which jobs flow through the nodes.

use super::Network;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

impl Network {
    /// The strongly connected components, each after all that feed it.
    pub(crate) fn components(&self) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<(), ()>::new();
        let vertices: Vec<NodeIndex> = self.nodes.iter().map(|_| graph.add_node(())).collect();
        for (from, routes) in self.node_routes.iter().enumerate() {
            graph
                .extend_with_edges(routes.iter().map(|route| (vertices[from], vertices[route.to])));
        }
        // Kosaraju's algorithm is the one in petgraph that does not recurse.
        let sorted = |component: Vec<NodeIndex>| {
            let mut nodes: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
            nodes.sort_unstable();
            nodes
        };
        kosaraju_scc(&graph).into_iter().rev().map(sorted).collect()
    }
}
