//! Cycles that a network is sure to be caught in some day, however rarely a run would get there.
//!
//! These checks refuse only what is certain. A run finds any other such cycle that it meets.

use crate::Result;
use crate::law::{Distribution, Shape};
use crate::network::checked::{Checked, Hop, Target};
use crate::network::{WhenFull, components};
use crate::simulation::dead_ends::{circling, deadlock};
use crate::simulation::model::ROUNDING;
use crate::simulation::places::{Part, blocks};
use petgraph::algo::astar;
use petgraph::graphmap::DiGraphMap;

/// Cycles through more visits than this are left to the run.
const MOST_SEARCHED: usize = 1000;

pub(super) fn check(network: &Checked) -> Result<()> {
    if !blocks(network) && network.visits.iter().all(|visit| visit.fallback.is_empty()) {
        return Ok(());
    }
    let open = network.sources.iter().filter(|source| source.rate().is_some());
    let has_open = network.reachable(open.flat_map(|source| &source.routes).map(|hop| hop.to));
    let mut supply: Vec<usize> =
        has_open.iter().map(|&is| if is { usize::MAX } else { 0 }).collect();
    for source in &network.sources {
        let Some(population) = source.workload.population() else { continue };
        let reached = network.reachable(source.routes.iter().map(|hop| hop.to));
        (supply.iter_mut().zip(reached).filter(|it| it.1))
            .for_each(|(it, _)| *it = population.max(*it));
    }
    if let Some(nodes) = blocking_cycle(network, &supply) {
        return Err(deadlock(network, &nodes));
    }
    fallback_cycle(network, &supply)
        .map_or(Ok(()), |it| Err(circling(network, it.into_iter().map(Part::Node))))
}

/// Whether a service may outlast anything else, so that its node can fill up.
fn is_unbounded(law: &Distribution) -> bool {
    law.as_phase_type().is_some()
        || matches!(
            law.shape(),
            Shape::Lognormal { .. }
                | Shape::Gamma { .. }
                | Shape::Weibull { .. }
                | Shape::Pareto { .. }
        )
}

fn visit_of(hop: &Hop) -> Option<usize> {
    if let Target::Visit(visit) = hop.to { Some(visit) } else { None }
}

/// The nodes of `visits`, if `jobs` can fill them all at once.
fn fillable(network: &Checked, visits: &[usize], jobs: usize) -> Option<Vec<usize>> {
    let mut nodes: Vec<usize> = visits.iter().map(|&visit| network.visits[visit].node).collect();
    nodes.sort_unstable();
    nodes.dedup();
    let room = |region: Option<usize>| -> usize {
        let inside = nodes.iter().map(|&node| &network.nodes[node]);
        inside
            .filter(|it| region.is_none() || it.region == region)
            .filter_map(|it| it.capacity)
            .sum()
    };
    let mut regions = nodes.iter().filter_map(|&node| network.nodes[node].region);
    let fits =
        room(None) <= jobs && regions.all(|it| room(Some(it)) <= network.regions[it].capacity);
    (fits && visits.iter().all(|&it| is_unbounded(&network.visits[it].service))).then_some(nodes)
}

/// A cycle of routes through nodes that block, with jobs enough to fill it.
fn blocking_cycle(network: &Checked, supply: &[usize]) -> Option<Vec<usize>> {
    let node = |visit: usize| network.visits[visit].node;
    let stays_full = |visit: usize| {
        let at = &network.nodes[node(visit)];
        at.when_full == WhenFull::Block && !Part::Node(node(visit)).has_patience(network)
    };
    let edges = (0..network.visits.len()).filter(|&from| stays_full(from)).flat_map(|from| {
        let onward = network.visits[from].routes.iter().filter_map(visit_of);
        onward.filter(move |&to| stays_full(to) && node(to) != node(from)).map(move |to| (from, to))
    });
    let graph: DiGraphMap<usize, ()> = edges.clone().collect();
    let cycles = components(network.visits.len(), edges).into_iter().filter(|it| it.len() > 1);
    cycles.flatten().take(MOST_SEARCHED).find_map(|first| {
        let room = |(_, to, _): (usize, usize, &())| network.nodes[node(to)].capacity.unwrap_or(0);
        let (_, cycle) =
            astar(&graph, first, |last| graph.contains_edge(last, first), room, |_| 0)?;
        fillable(network, &cycle, supply[first])
    })
}

/// Nodes that send all whom they turn away to each other, with a job more than fills them.
fn fallback_cycle(network: &Checked, supply: &[usize]) -> Option<Vec<usize>> {
    let onward = |visit: usize| network.visits[visit].fallback.iter().filter_map(visit_of);
    let edges = (0..network.visits.len()).flat_map(|from| onward(from).map(move |to| (from, to)));
    components(network.visits.len(), edges).into_iter().find_map(|cycle| {
        let is_caught = |&index: &usize| {
            let visit = &network.visits[index];
            let inside =
                |hop: &&Hop| visit_of(hop).is_some_and(|to| cycle.binary_search(&to).is_ok());
            let staying: f64 =
                visit.fallback.iter().filter(inside).map(|hop| hop.probability).sum();
            let node = &network.nodes[visit.node];
            let turns_away = node.capacity.is_some() && node.when_full == WhenFull::Drop;
            turns_away && node.region.is_none() && staying >= 1.0 - ROUNDING
        };
        let jobs = supply[cycle[0]].saturating_sub(1);
        cycle.iter().all(is_caught).then(|| fillable(network, &cycle, jobs))?
    })
}
