//! The arrivals from outside, as far as a log tells them apart.

use super::moments::Gaps;
use super::{Entry, Journeys, Window};
use crate::network::open::OpenNetwork;
use crate::simulation::Ratio;
use petgraph::unionfind::UnionFind;
use std::collections::BTreeMap;

/// The arrivals of sources that share nodes, which a log shows only together.
pub(super) struct Stream {
    pub sources: Vec<usize>,
    /// The nodes that the model's sources feed.
    pub nodes: Vec<usize>,
    pub gaps: Gaps,
    /// How many of the jobs went first to each node.
    pub first_nodes: BTreeMap<usize, f64>,
    /// The arrivals and the time of each batch.
    counts: Vec<(f64, f64)>,
    last: Option<f64>,
}

impl Stream {
    fn add(&mut self, batch: usize, time: f64, node: usize) {
        self.counts[batch].0 += 1.0;
        *self.first_nodes.entry(node).or_default() += 1.0;
        if let Some(last) = self.last.replace(time) {
            self.gaps.add(batch, time - last);
        }
    }

    pub fn rate(&self) -> Ratio {
        Ratio::of_series(self.counts.iter().copied())
    }
}

/// The streams that the log shows. Without jobs, that is those whose nodes nothing else feeds.
pub(super) fn streams(
    entries: &[Entry],
    window: &Window,
    network: &OpenNetwork,
    journeys: Option<&Journeys>,
) -> Vec<Stream> {
    let nodes = network.nodes().len();
    let mut streams = group(network, window);
    if journeys.is_none() {
        let mut fed_inside = vec![false; nodes];
        let routes = (0..nodes).flat_map(|node| network.node_routes(node));
        routes.for_each(|route| fed_inside[route.to] = true);
        streams.retain(|stream| !stream.nodes.iter().any(|&node| fed_inside[node]));
    }
    // Jobs that enter where the model has none can be put down to a sole stream.
    let mut stream_of = vec![(journeys.is_some() && streams.len() == 1).then_some(0); nodes];
    for (index, stream) in streams.iter().enumerate() {
        stream.nodes.iter().for_each(|&node| stream_of[node] = Some(index));
    }
    let mut add = |time: f64, node: usize| {
        if let Some((stream, batch)) = stream_of[node].zip(window.batch(time)) {
            streams[stream].add(batch, time, node);
        }
    };
    match journeys {
        Some(journeys) => journeys.entries.iter().for_each(|&(time, node)| add(time, node)),
        None => entries.iter().for_each(|entry| add(entry.arrival, entry.node())),
    }
    streams
}

fn group(network: &OpenNetwork, window: &Window) -> Vec<Stream> {
    let sources = network.sources().len();
    let mut sets = UnionFind::new(sources + network.nodes().len());
    for source in 0..sources {
        for route in network.source_routes(source) {
            sets.union(source, sources + route.to);
        }
    }
    let mut streams: Vec<Stream> = Vec::new();
    let mut index_of = BTreeMap::new();
    for source in (0..sources).filter(|&source| !network.source_routes(source).is_empty()) {
        let index = *index_of.entry(sets.find(source)).or_insert(streams.len());
        if index == streams.len() {
            streams.push(Stream {
                sources: Vec::new(),
                nodes: Vec::new(),
                gaps: Gaps::new(window.batches),
                first_nodes: BTreeMap::new(),
                counts: vec![(0.0, window.batch_time()); window.batches],
                last: None,
            });
        }
        streams[index].sources.push(source);
    }
    for node in 0..network.nodes().len() {
        if let Some(&index) = index_of.get(&sets.find(sources + node)) {
            streams[index].nodes.push(node);
        }
    }
    streams
}
