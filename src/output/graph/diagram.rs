//! What a picture of the network shows.

use crate::network::Network;
use crate::network::open::{OpenNetwork, OpenNode, Route};
use crate::output::layout::printable;
use crate::output::plot::{figure, percent};
use crate::results::Results;
use std::collections::VecDeque;

/// The sources, then the nodes, and the routes between them.
#[derive(Debug)]
pub(crate) struct Diagram {
    pub(super) vertices: Vec<Vertex>,
    pub(super) edges: Vec<Edge>,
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
    /// Jobs per unit of time that leave the network here.
    pub exit: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Source,
    Node,
    /// The busiest of several nodes.
    Bottleneck,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub share: f64,
    /// Jobs per unit of time.
    pub flow: f64,
}

/// Shares that leave less than this of 1 do so by rounding.
const NO_EXIT: f64 = 1e-9;

impl Diagram {
    pub fn new(network: &Network, results: Option<&Results>) -> Self {
        let network = &OpenNetwork::outline(network);
        let mut diagram = Self { vertices: Vec::new(), edges: Vec::new(), top_flow: 0.0 };
        let first_node = network.sources().len();
        for (index, source) in network.sources().iter().enumerate() {
            let rate = source.arrivals.rate();
            let (name, detail) =
                (printable(source.name()).into_owned(), format!("rate {}", figure(rate)));
            let vertex = Vertex { name, detail, role: Role::Source, utilization: 0.0, exit: 0.0 };
            diagram.add(vertex, rate, network.source_routes(index), first_node);
        }
        let loads = loads(network, results);
        let busiest = match results.and_then(Results::bottleneck) {
            Some(busiest) => network.nodes().iter().position(|node| node.name == busiest.name),
            None => (0..loads.len()).rev().max_by(|&a, &b| loads[a].1.total_cmp(&loads[b].1)),
        };
        for (index, (node, &(flow, utilization))) in network.nodes().iter().zip(&loads).enumerate()
        {
            let stands_out = Some(index) == busiest && loads.len() > 1 && utilization > 0.0;
            let role = if stands_out { Role::Bottleneck } else { Role::Node };
            let (name, detail) = (printable(node.name()).into_owned(), detail(node, utilization));
            let vertex = Vertex { name, detail, role, utilization, exit: 0.0 };
            diagram.add(vertex, flow, network.node_routes(index), first_node);
        }
        diagram
    }

    fn add(&mut self, mut vertex: Vertex, flow: f64, routes: &[Route], first_node: usize) {
        let from = self.vertices.len();
        for &Route { to, probability: share } in routes {
            self.edges.push(Edge { from, to: first_node + to, share, flow: flow * share });
            self.top_flow = self.top_flow.max(flow * share);
        }
        let left = 1.0 - routes.iter().map(|route| route.probability).sum::<f64>();
        vertex.exit = if left > NO_EXIT { flow * left } else { 0.0 };
        self.top_flow = self.top_flow.max(vertex.exit);
        self.vertices.push(vertex);
    }

    /// The number of sources and nodes.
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
            |edge: &Edge| Some(Edge { from: kept[edge.from]?, to: kept[edge.to]?, ..*edge });
        let mut edges: Vec<Edge> = self.edges.iter().filter_map(inside).collect();
        edges.sort_by(|a, b| b.flow.total_cmp(&a.flow));
        edges.truncate(most_routes);
        Self { vertices, edges, top_flow: self.top_flow }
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

impl Edge {
    /// Its share of the jobs, unless it takes them all.
    pub fn label(&self) -> Option<String> {
        (self.share < 1.0 - NO_EXIT).then(|| percent(self.share))
    }
}

/// Each node's throughput and utilization.
fn loads(network: &OpenNetwork, results: Option<&Results>) -> Vec<(f64, f64)> {
    if let Some(results) = results {
        return results.nodes.iter().map(|node| (node.throughput, node.utilization)).collect();
    }
    let offered = network.offered_rates(&vec![0.0; network.nodes().len()]);
    let load = |(node, rate): (&OpenNode, f64)| {
        let servers = node.server_count().map_or(f64::INFINITY, |count| count as f64);
        (rate, rate * node.service.mean() / servers)
    };
    network.nodes().iter().zip(offered).map(load).collect()
}

fn detail(node: &OpenNode, utilization: f64) -> String {
    match node.server_count() {
        None => "delay".to_owned(),
        Some(1) => format!("{} busy", percent(utilization)),
        Some(count) => format!("{} of {count}", percent(utilization)),
    }
}
