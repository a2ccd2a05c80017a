//! The states that a run cannot go on from.

use super::jobs::Handle;
use super::state::Replication;
use super::world::Run;
use crate::network::components;
use crate::simulation::dead_ends::{circling, deadlock};
use crate::simulation::places::Part;
use crate::{Error, Fault, Result};

/// So many moves show every stop of a cycle that takes no time.
const TRACED_MOVES: usize = 10_000;

impl Replication<'_> {
    /// Fails if jobs circle in no time, if some are deadlocked, or if there are over `max_jobs`.
    pub fn check(&mut self, max_jobs: usize) -> Result<()> {
        let network = self.model.network;
        if self.is_circling {
            let before = Vec::from_iter(self.tallies.iter().map(|tally| tally.sums.lost));
            self.model.rules.settle(&mut Run::<false>(self), TRACED_MOVES);
            let has_refused = |&place: &usize| self.tallies[place].sums.lost > before[place];
            let places = self.model.places.queues().filter(has_refused);
            return Err(circling(network, places.map(|it| self.model.places.all[it].part)));
        }
        if let Some(nodes) = self.deadlocked() {
            return Err(deadlock(network, &nodes));
        }
        if self.jobs() <= max_jobs {
            return Ok(());
        }
        let nodes = self.nodes.iter().enumerate().map(|(at, node)| (node.jobs, Part::Node(at)));
        let regions = self.outside.iter().enumerate().map(|(at, it)| (it.len(), Part::Region(at)));
        let fullest = nodes.chain(regions).max_by_key(|it| it.0).map_or(Part::Network, |it| it.1);
        let place = fullest.place(network);
        let fault = Fault::new(format!("{place} holds too many jobs to simulate"))
            .label(format!("one run of this network has room for {max_jobs}"))
            .help("lower its load, give it a smaller `capacity`, or use `analyze`");
        Err(Error::Limit(fault.at(&place)))
    }

    /// A cycle of full nodes whose servers are all blocked by nodes that are stuck like them.
    fn deadlocked(&self) -> Option<Vec<usize>> {
        let network = self.model.network;
        if !self.model.may_deadlock {
            return None;
        }
        let node_of = |job: Handle| self.model.rules.line(job.visit as usize).node;
        let edges: Vec<(usize, usize)> = (self.nodes.iter().enumerate())
            .flat_map(|(to, node)| node.blocking.iter().map(move |&(job, _)| (node_of(job), to)))
            .collect();
        let mut blocked = vec![0; self.nodes.len()];
        edges.iter().for_each(|&(from, _)| blocked[from] += 1);
        let is_stuck = |index: usize| {
            let (node, given) = (&self.nodes[index], &network.nodes[index]);
            let may_thin = node.jobs > blocked[index] && Part::Node(index).has_patience(network);
            let may_grow = self.model.follows_schedules && !given.schedule.is_empty();
            blocked[index] >= node.servers && !may_thin && !may_grow
        };
        let is_closed = |cycle: &Vec<usize>| {
            let inside = |node: &usize| cycle.binary_search(node).is_ok();
            edges.iter().all(|(from, to)| !inside(from) || inside(to))
        };
        let cycles = components(self.nodes.len(), edges.iter().copied()).into_iter();
        cycles.filter(|it| it.len() > 1 && it.iter().all(|&node| is_stuck(node))).find(is_closed)
    }
}
