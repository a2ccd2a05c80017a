//! One node as a Markov chain. A state is a level, its number of jobs, and the servers' phases.

use super::laws::Laws;
use crate::numeric::Matrix;
use crate::qbd::ServerPhases;

/// For each state of the servers, where it leads and at what rate or with what chance.
type Moves = Vec<Vec<(usize, f64)>>;

struct Block {
    local: Moves,
    finish: Moves,
    start: Moves,
}

pub(super) struct NodeChain {
    /// `usize::MAX` at a pure delay.
    pub servers: usize,
    pub capacity: Option<usize>,
    /// The share of served jobs that rejoin at once.
    pub repeats: f64,
    /// One for each number of busy servers; none if every busy server works at `rate`.
    blocks: Vec<Block>,
    pub rate: f64,
}

impl NodeChain {
    /// A station that does not tell its servers' phases apart.
    pub fn memoryless(laws: &Laws, node: usize) -> Self {
        let given = &laws.network.nodes()[node];
        Self {
            servers: given.server_count().unwrap_or(usize::MAX),
            capacity: given.capacity,
            repeats: laws.network.self_loop(node),
            blocks: Vec::new(),
            rate: 1.0 / laws.services[node].mean(),
        }
    }

    /// The exact station up to level `top`, unless its servers have more than `most` states.
    pub fn exact(laws: &Laws, node: usize, top: usize, most: f64) -> Option<Self> {
        let (mut station, law) = (Self::memoryless(laws, node), &laws.services[node]);
        let busiest = top.min(station.servers).min(station.capacity.unwrap_or(usize::MAX));
        if law.order() == 1 {
            return Some(station);
        }
        if busiest as f64 > most || ServerPhases::size_of(law.order(), busiest) > most {
            return None;
        }
        let phases = ServerPhases::exact(law, busiest);
        let block = |busy: usize| {
            let mut local = phases.local(busy);
            local.fill_diagonal(0.0);
            Block {
                local: positive(&local),
                finish: if busy > 0 { positive(&phases.finish(busy)) } else { vec![Vec::new()] },
                start: if busy < busiest { positive(&phases.start(busy)) } else { Vec::new() },
            }
        };
        station.blocks = (0..=busiest).map(block).collect();
        Some(station)
    }

    pub fn busy(&self, level: usize) -> usize {
        level.min(self.servers)
    }

    /// The share of the servers that `busy` ones are; 0 at a pure delay.
    pub fn utilization(&self, busy: f64) -> f64 {
        if self.servers == usize::MAX { 0.0 } else { (busy / self.servers as f64).min(1.0) }
    }

    /// The number of states of the servers at `level`.
    pub fn phases(&self, level: usize) -> usize {
        let block = self.blocks.get(self.busy(level)).or(self.blocks.last());
        block.map_or(1, |block| block.local.len())
    }

    /// Calls `to(phase, chance)` for the servers' state once a job has joined `level` others.
    #[inline]
    pub fn admit(&self, level: usize, phase: usize, mut to: impl FnMut(usize, f64)) {
        match self.blocks.get(level).filter(|_| level < self.servers) {
            Some(block) => block.start[phase].iter().for_each(|&(phase, chance)| to(phase, chance)),
            None => to(phase, 1.0),
        }
    }

    /// Calls `to(leaves, phase, rate)` for each of the servers' moves. If a job leaves the node,
    /// the level falls by one.
    #[inline]
    pub fn serve(&self, level: usize, phase: usize, mut to: impl FnMut(bool, usize, f64)) {
        let busy = self.busy(level);
        if busy == 0 {
            return;
        }
        let Some(block) = self.blocks.get(busy) else {
            return to(true, 0, busy as f64 * self.rate * (1.0 - self.repeats));
        };
        block.local[phase].iter().for_each(|&(phase, rate)| to(false, phase, rate));
        for &(rest, rate) in &block.finish[phase] {
            let leaving = rate * (1.0 - self.repeats);
            if level == busy {
                to(true, rest, leaving);
            }
            // The free server takes the next job in the queue, or the same job again.
            for &(phase, chance) in &self.blocks[busy - 1].start[rest] {
                if level > busy {
                    to(true, phase, leaving * chance);
                }
                if self.repeats > 0.0 {
                    to(false, phase, rate * self.repeats * chance);
                }
            }
        }
    }

    /// The law of the servers' state when `jobs` have just begun.
    pub fn fresh(&self, jobs: usize) -> Vec<f64> {
        let mut law = vec![1.0];
        for level in 0..self.busy(jobs).min(self.blocks.len()) {
            let mut next = vec![0.0; self.phases(level + 1)];
            for (phase, share) in law.iter().enumerate() {
                self.admit(level, phase, |to, chance| next[to] += share * chance);
            }
            law = next;
        }
        law
    }

    /// The loss probability, from the rates of other nodes' and sources' jobs and of `departures`.
    /// A job that rejoins at once is offered too, and finds the place that it left.
    pub fn loss(&self, lost: f64, offered: f64, departures: f64) -> f64 {
        let offered = offered + departures * self.repeats / (1.0 - self.repeats);
        if offered > 0.0 { (lost / offered).clamp(0.0, 1.0) } else { 0.0 }
    }
}

fn positive(matrix: &Matrix) -> Moves {
    let entries = |from| (0..matrix.ncols()).map(move |to| (to, matrix[(from, to)]));
    (0..matrix.nrows())
        .map(|from| entries(from).filter(|&(_, value)| value > 0.0).collect())
        .collect()
}
