//! Loops that hold a job for ever, and forks whose tasks never end.

use super::checked::{Checked, Target};
use super::routes::NOISE;
use super::traffic::{Edge, EdgeKind};
use crate::Fault;
use crate::diagnostic::listed;
use crate::numeric::flows;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::HashSet;

/// How many parts of a loop a message names.
const NAMED: usize = 8;

/// The strongly connected components of a graph, each in rising order and after all that feed it.
pub(crate) fn components(
    vertices: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::new();
    let indices: Vec<NodeIndex> = (0..vertices).map(|_| graph.add_node(())).collect();
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (indices[from], indices[to])));
    let sorted = |component: Vec<NodeIndex>| {
        let mut members: Vec<usize> = component.into_iter().map(NodeIndex::index).collect();
        members.sort_unstable();
        members
    };
    // Kosaraju's algorithm is the one in petgraph that does not recurse.
    kosaraju_scc(&graph).into_iter().rev().map(sorted).collect()
}

/// Targets that lead to each other, and the edges among them.
struct Loop {
    members: Vec<Target>,
    /// Each edge, with the positions in `members` of its two ends.
    edges: Vec<(usize, usize, Edge)>,
}

impl Checked {
    /// A fault for each loop that jobs never leave, and each fork that never joins.
    pub(super) fn endless_loops(&self) -> Vec<Fault> {
        let closed = self.loops(&[EdgeKind::Route]).into_iter().filter(Loop::is_closed);
        let mut faults: Vec<Fault> = closed.map(|it| self.no_way_out(&it)).collect();
        if faults.is_empty() && !self.splits.is_empty() {
            let loops = self.loops(&[EdgeKind::Route, EdgeKind::Task]);
            faults.extend(loops.iter().filter_map(|it| self.never_joins(it)));
        }
        // Each class finds the same loop again.
        let mut seen = HashSet::new();
        faults.retain(|fault| seen.insert(fault.message.clone()));
        faults
    }

    fn loops(&self, kinds: &[EdgeKind]) -> Vec<Loop> {
        let targets: Vec<Target> = self.targets().collect();
        let edges = self.edges().filter(|edge| kinds.contains(&edge.kind));
        let ends = edges.map(|edge| (self.position(edge.from), self.position(edge.to)));
        let among = |positions: Vec<usize>| {
            let members: Vec<Target> = positions.iter().map(|&at| targets[at]).collect();
            let leaving = members.iter().enumerate().flat_map(|(from, &member)| {
                self.edges_from(member).into_iter().map(move |edge| (from, edge))
            });
            let edges = leaving.filter(|(_, edge)| kinds.contains(&edge.kind)).filter_map(
                |(from, edge)| {
                    Some((from, positions.binary_search(&self.position(edge.to)).ok()?, edge))
                },
            );
            let edges: Vec<_> = edges.collect();
            (!edges.is_empty()).then_some(Loop { members, edges })
        };
        components(targets.len(), ends).into_iter().filter_map(among).collect()
    }

    fn names(&self, members: &[Target]) -> String {
        let mut seen = HashSet::new();
        listed(members.iter().map(|&it| self.name_at(it)).filter(|name| seen.insert(*name)), NAMED)
    }

    fn no_way_out(&self, closed: &Loop) -> Fault {
        let help = if self.sources.iter().any(|source| source.rate().is_none()) {
            "take out the route that closes the loop: a job of a closed workload that leaves the \
             network goes back to its source, and enters again"
        } else {
            "lower a route in the loop: what is left of 1 leaves the network"
        };
        let fault =
            Fault::new(format!("the loop through {} has no way out", self.names(&closed.members)));
        let fault = fault.label("jobs never leave").help(help);
        let last = closed.members.iter().rfind(|it| !matches!(it, Target::Dispatch(_)));
        match last {
            Some(&it @ Target::Visit(_)) => fault.under(&["nodes", self.name_at(it), "routes"]),
            Some(&it) => fault.under(&["forks", self.name_at(it), "routes"]),
            None => fault,
        }
    }

    /// Tasks that fork again are a branching process. It dies out if x = 1 + xP has a positive
    /// solution, for that is when the spectral radius of P is below 1.
    fn never_joins(&self, recursion: &Loop) -> Option<Fault> {
        let (.., task) = recursion.edges.iter().find(|(.., edge)| edge.kind == EdgeKind::Task)?;
        let edges = recursion.edges.iter().map(|(from, to, edge)| (*from, *to, edge.weight));
        let counts = flows::solve(edges, vec![1.0; recursion.members.len()]);
        if counts.is_ok_and(|counts| counts.iter().all(|&x| x > 0.0 && x < 1.0 / NOISE)) {
            return None;
        }
        let (fork, through) = (self.name_at(task.from), self.names(&recursion.members));
        let fault = Fault::new(format!(
            "fork `{fork}` can never join: its tasks come back to it through {through}, and fork again"
        ));
        let help = "a task ends where a job would leave the network: put the way on in the \
                    fork's own `routes`, and take it out of the tasks' nodes";
        Some(fault.help(help).under(&["forks", fork, "to"]))
    }
}

impl Loop {
    fn is_closed(&self) -> bool {
        let mut staying = vec![0.0; self.members.len()];
        self.edges.iter().for_each(|(from, _, edge)| staying[*from] += edge.weight);
        staying.iter().all(|&share| share >= 1.0 - NOISE)
    }
}
