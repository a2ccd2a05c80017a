//! Which layer each vertex goes in.

use super::Link;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, DfsPostOrder, Walker};

/// Layers in which no link stays level, few run backward and most are short.
pub(super) fn layers(vertices: usize, links: &[Link]) -> Vec<usize> {
    let cost = |layer: &Vec<usize>| -> f64 {
        let backward = links.iter().filter(|link| layer[link.from] > layer[link.to]);
        let length: usize =
            links.iter().map(|link| layer[link.from].abs_diff(layer[link.to])).sum();
        length as f64 + backward.map(|link| 3.0 + 6.0 * link.weight).sum::<f64>()
    };
    let candidates = orders(vertices, links).map(|order| layers_in_order(&order, links));
    candidates.into_iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default()
}

/// Three orders in which only links within a loop run backward. Each loop is taken depth first,
/// as given, or breadth first.
fn orders(vertices: usize, links: &[Link]) -> [Vec<usize>; 3] {
    let mut graph = DiGraph::<(), ()>::new();
    let all: Vec<NodeIndex> = (0..vertices).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(links.iter().map(|link| (all[link.from], all[link.to])));
    let mut component = vec![0; vertices];
    for (index, members) in kosaraju_scc(&graph).iter().rev().enumerate() {
        members.iter().for_each(|member| component[member.index()] = index);
    }
    let entries: Vec<NodeIndex> = graph.externals(petgraph::Incoming).collect();
    let root = graph.add_node(());
    graph.extend_with_edges(entries.into_iter().map(|entry| (root, entry)));
    let mut depth_first: Vec<NodeIndex> = DfsPostOrder::new(&graph, root).iter(&graph).collect();
    depth_first.reverse();
    let breadth_first = Bfs::new(&graph, root).iter(&graph).collect();
    [depth_first, all, breadth_first].map(|visits| {
        let mut turn = vec![usize::MAX; vertices + 1];
        visits.iter().enumerate().for_each(|(index, vertex)| turn[vertex.index()] = index);
        let mut order: Vec<usize> = (0..vertices).collect();
        order.sort_by_key(|&vertex| (component[vertex], turn[vertex]));
        order
    })
}

/// Puts each vertex just after its earlier neighbours, then moves it up to its later ones where
/// that shortens the links.
fn layers_in_order(order: &[usize], links: &[Link]) -> Vec<usize> {
    let mut turn = vec![0; order.len()];
    order.iter().enumerate().for_each(|(index, &vertex)| turn[vertex] = index);
    let (mut earlier, mut later) = (vec![Vec::new(); order.len()], vec![Vec::new(); order.len()]);
    for &Link { from, to, .. } in links {
        let (first, second) = if turn[from] < turn[to] { (from, to) } else { (to, from) };
        earlier[second].push(first);
        later[first].push(second);
    }
    let mut layer = vec![0; order.len()];
    for &vertex in order {
        layer[vertex] = earlier[vertex].iter().map(|&other| layer[other] + 1).max().unwrap_or(0);
    }
    for &vertex in order.iter().rev().filter(|&&vertex| later[vertex].len() > earlier[vertex].len())
    {
        layer[vertex] = later[vertex].iter().map(|&other| layer[other] - 1).min().unwrap_or(0);
    }
    layer
}
