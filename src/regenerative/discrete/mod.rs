//! A discrete-time chain whose states take time and whose edges act on a reward. Every method but
//! the state classes turns a net into one.

mod absorption;
mod long_run;
mod march;
mod moments;
mod runs;
mod visits;

pub(super) use march::{Reading, Window};

use super::graph::NO_EFFECT;
use crate::Result;
use crate::chain::Chain;
use crate::chain::graph::components;
use crate::chain::kernel::{Rows, Sparse};

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub to: u32,
    pub effect: u32,
    pub chance: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct State {
    /// Its node in the graph.
    pub node: u32,
    /// The state that follows if only time passes; itself if there is none.
    pub older: u32,
    /// Of the reward. If there is a goal, it is 1 there and 0 elsewhere.
    pub rate: f64,
    /// The mean time of a visit.
    pub time: f64,
    /// The timer whose whole delay a visit lasts, if it is not one step.
    pub waits_for: Option<u32>,
}

#[derive(Debug, Default)]
pub(super) struct Discrete {
    pub states: Vec<State>,
    /// The edges of each state in turn, sorted by target and effect, and where each state's end.
    edges: Vec<Edge>,
    ends: Vec<usize>,
    pub start: Vec<Edge>,
    /// The absorbing state that stands for a label reached, or for finished work.
    pub goal: Option<usize>,
    /// Whether the time of a visit is exponential, as in randomization, and not fixed.
    pub is_randomized: bool,
    /// The size of a level of work, if there is work to complete.
    pub level: f64,
}

impl Discrete {
    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    /// Adds the next state, and empties `edges`. With none, it is absorbing.
    pub fn push(&mut self, state: State, edges: &mut Vec<Edge>) {
        if edges.is_empty() {
            edges.push(Edge { to: self.len() as u32, effect: NO_EFFECT, chance: 1.0 });
        }
        edges.sort_unstable_by_key(|edge| (edge.to, edge.effect));
        edges.dedup_by(|next, kept| {
            let same = (next.to, next.effect) == (kept.to, kept.effect);
            kept.chance += if same { next.chance } else { 0.0 };
            same
        });
        self.edges.append(edges);
        self.ends.push(self.edges.len());
        self.states.push(state);
    }

    pub fn edges(&self, state: usize) -> &[Edge] {
        &self.edges[state.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[state]]
    }

    /// The Markov chain with the same jumps and the same mean times, and so the same long run.
    pub fn chain(&self) -> Result<Chain> {
        let rates = (0..self.len()).flat_map(|from| {
            let leaving = self.edges(from).iter().filter(move |edge| edge.to as usize != from);
            leaving.map(move |edge| (from, edge.to as usize, edge.chance / self.states[from].time))
        });
        let start = self.start.iter().map(|edge| (edge.to as usize, edge.chance.min(1.0)));
        Chain::new(self.len(), rates)?.starting_from(&start.collect::<Vec<_>>())
    }

    /// The strongly connected components along the edges that are `followed`, each after all that
    /// it leads to, and the number of each state's component.
    fn components(&self, followed: impl Fn(&Edge) -> bool) -> Components {
        let mut rows = Rows::new();
        for state in 0..self.len() {
            let edges = self.edges(state).iter().filter(|edge| followed(edge));
            edges.for_each(|edge| rows.add(edge.to as usize, 1.0));
            rows.end_row();
        }
        let pattern: Sparse = rows.finish();
        let mut found = Components { of: vec![0; self.len()], members: Vec::new(), ends: vec![0] };
        components(
            &pattern,
            0..self.len(),
            |_| false,
            |members| {
                members
                    .iter()
                    .for_each(|&state| found.of[state as usize] = found.ends.len() as u32);
                let first = found.members.len();
                found.members.extend(members);
                found.members[first..].sort_unstable();
                found.ends.push(found.members.len());
            },
        );
        found
    }

    /// The classes that the chain never leaves.
    pub fn closed_classes(&self) -> Vec<Vec<u32>> {
        let all = self.components(|_| true);
        let stays = |&state: &u32| {
            self.edges(state as usize).iter().all(|edge| all.are_together(state, edge.to))
        };
        all.iter().filter(|members| members.iter().all(stays)).map(<[u32]>::to_vec).collect()
    }
}

struct Components {
    of: Vec<u32>,
    /// Those of each component in turn, in rising order.
    members: Vec<u32>,
    ends: Vec<usize>,
}

impl Components {
    fn iter(&self) -> impl DoubleEndedIterator<Item = &[u32]> {
        self.ends.windows(2).map(|range| &self.members[range[0]..range[1]])
    }

    fn are_together(&self, one: u32, other: u32) -> bool {
        self.of[one as usize] == self.of[other as usize]
    }
}

/// The binomial coefficient.
fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}
