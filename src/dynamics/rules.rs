//! A network's rules, with the tables that every event reads.

use super::{Line, Routes, World};
use crate::network::checked::{Checked, Hop};
use crate::network::{Discipline, WhenFull};

/// The rules of one network.
#[derive(Debug, Clone)]
pub(crate) struct Rules<'a> {
    pub network: &'a Checked,
    pub(super) nodes: Vec<Policy>,
    /// The line in which each visit waits.
    lines: Vec<Line>,
    pub(super) ranks: Vec<usize>,
}

/// What the rules need of a node, in few bytes.
#[derive(Debug, Clone, Copy)]
pub(super) struct Policy {
    /// `usize::MAX` where there is no limit.
    pub capacity: usize,
    pub region: Option<usize>,
    pub lines: u32,
    pub discipline: Discipline,
    pub blocks: bool,
}

impl<'a> Rules<'a> {
    pub fn new(network: &'a Checked) -> Self {
        let priority = |visit: usize| network.classes[network.visits[visit].class].priority;
        let (mut nodes, mut ranks) = (Vec::new(), vec![0; network.visits.len()]);
        for node in &network.nodes {
            let mut levels = Vec::new();
            if matches!(node.discipline, Discipline::Priority | Discipline::Preemptive) {
                levels.extend(node.visits.iter().map(|&visit| priority(visit)));
                levels.sort_unstable_by(|a, b| b.cmp(a));
                levels.dedup();
            }
            for &visit in &node.visits {
                ranks[visit] = levels.partition_point(|&level| level > priority(visit));
            }
            nodes.push(Policy {
                capacity: node.capacity.unwrap_or(usize::MAX),
                region: node.region,
                lines: levels.len().max(1) as u32,
                discipline: node.discipline,
                blocks: node.when_full == WhenFull::Block,
            });
        }
        let visits = network.visits.iter().zip(&ranks);
        let lines = visits.map(|(visit, &rank)| Line { node: visit.node, rank }).collect();
        Self { network, nodes, lines, ranks }
    }

    /// The line in which a visit waits.
    #[inline(always)]
    pub fn line(&self, visit: usize) -> Line {
        self.lines[visit]
    }

    /// The same, with no trip to memory in a plain world.
    #[inline(always)]
    pub fn line_in<W: World>(&self, visit: usize) -> Line {
        if W::PLAIN { Line { node: visit, rank: 0 } } else { self.line(visit) }
    }

    /// How many lines a node has: one for each priority, if it heeds them.
    pub fn lines_at(&self, node: usize) -> usize {
        self.nodes[node].lines as usize
    }

    pub fn hops(&self, routes: Routes) -> &'a [Hop] {
        match routes {
            Routes::Source(source) => &self.network.sources[source].routes,
            Routes::Served(visit) => &self.network.visits[visit].routes,
            Routes::Fallback(visit) => &self.network.visits[visit].fallback,
            Routes::Joined(split) => &self.network.splits[split].routes,
        }
    }

    /// The share of a server that each of `serving` jobs has. `servers` are those on duty that are
    /// neither blocked nor in repair.
    #[inline(always)]
    pub fn share(&self, node: usize, serving: usize, servers: usize) -> f64 {
        let shares = self.nodes[node].discipline == Discipline::ProcessorSharing;
        if shares && serving > servers { servers as f64 / serving as f64 } else { 1.0 }
    }

    /// The work that each job in service gets done in a unit of time, with `jobs` at the node.
    #[inline(always)]
    pub fn speed(&self, node: usize, jobs: usize, serving: usize, servers: usize) -> f64 {
        self.share(node, serving, servers) * self.network.nodes[node].speed(jobs)
    }
}
