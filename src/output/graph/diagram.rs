//! What a picture of the network shows.

use crate::network::traffic::EdgeKind;
use crate::output::layout::Style;
use crate::output::plot::Colour;
use std::collections::VecDeque;

/// The sources, nodes, balancers and forks, in that order, and the routes between them.
#[derive(Debug)]
pub(crate) struct Diagram {
    pub(super) vertices: Vec<Vertex>,
    pub(super) edges: Vec<Edge>,
    /// What each region is called.
    pub(super) regions: Vec<String>,
    pub(super) style: Style,
    /// The greatest flow along a route or out of the network.
    top_flow: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Vertex {
    pub name: String,
    /// A line below the name.
    pub detail: String,
    pub role: Role,
    pub utilization: f64,
    /// Jobs per unit of time that leave the network here, or tasks that end.
    pub exit: f64,
    pub region: Option<usize>,
    /// The colour that it has in the charts beside the diagram.
    pub colour: Option<Colour>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Source,
    Node,
    /// The busiest of several nodes.
    Bottleneck,
    Balancer,
    Fork,
}

#[derive(Debug, Clone)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
    /// Which jobs take it, unless all do.
    pub label: Option<String>,
    /// Jobs per unit of time.
    pub flow: f64,
}

/// Shares that leave less than this of 1 do so by rounding.
pub(super) const NO_EXIT: f64 = 1e-9;

impl Diagram {
    pub(super) fn of(
        vertices: Vec<Vertex>,
        edges: Vec<Edge>,
        regions: Vec<String>,
        style: Style,
    ) -> Self {
        let flows = edges.iter().map(|edge| edge.flow).chain(vertices.iter().map(|it| it.exit));
        Self { top_flow: flows.fold(0.0, f64::max), vertices, edges, regions, style }
    }

    /// Marks each node with the colour of its index.
    #[must_use]
    pub fn coloured(mut self, colour: impl Fn(usize) -> Option<Colour>) -> Self {
        let nodes =
            self.vertices.iter_mut().filter(|it| matches!(it.role, Role::Node | Role::Bottleneck));
        nodes.enumerate().for_each(|(index, node)| node.colour = colour(index));
        self
    }

    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.vertices.len()
    }

    pub fn routes(&self) -> usize {
        self.edges.len()
    }

    /// The part nearest to the bottleneck, with at most this many vertices and, of the routes
    /// between them, this many of the heaviest.
    pub fn around_bottleneck(&self, most_vertices: usize, most_routes: usize) -> Self {
        let mut neighbours = vec![Vec::new(); self.size()];
        for edge in &self.edges {
            neighbours[edge.from].push(edge.to);
            neighbours[edge.to].push(edge.from);
        }
        let start = self.vertices.iter().position(|vertex| vertex.role == Role::Bottleneck);
        let mut queue = VecDeque::from([start.unwrap_or(0)]);
        let mut kept = vec![None; self.size()];
        let mut vertices = Vec::new();
        while let Some(vertex) = queue.pop_front().filter(|_| vertices.len() < most_vertices) {
            if kept[vertex].is_none() {
                kept[vertex] = Some(vertices.len());
                vertices.push(self.vertices[vertex].clone());
                queue.extend(&neighbours[vertex]);
            }
        }
        let inside =
            |edge: &Edge| Some(Edge { from: kept[edge.from]?, to: kept[edge.to]?, ..edge.clone() });
        let mut edges: Vec<Edge> = self.edges.iter().filter_map(inside).collect();
        edges.sort_by(|a, b| b.flow.total_cmp(&a.flow));
        edges.truncate(most_routes);
        Self { vertices, edges, regions: self.regions.clone(), ..*self }
    }

    /// A flow as a share of the greatest.
    pub(super) fn weight(&self, flow: f64) -> f64 {
        if self.top_flow > 0.0 { flow / self.top_flow } else { 0.0 }
    }

    /// The width of the line for a flow.
    pub(super) fn line_width(&self, flow: f64) -> f64 {
        0.8 + 3.2 * self.weight(flow)
    }
}

impl Vertex {
    /// How strongly to shade it, from 0 to 1. Like waiting, this grows faster than utilization.
    pub fn heat(&self) -> f64 {
        self.utilization.min(1.0).powi(2) * 0.8 + self.utilization.min(1.0) * 0.1
    }
}
