//! The fewest servers in total over several nodes: add them where they help most, then try to
//! do with fewer.

use super::floor::least_work;
use super::trial::{Judge, NEGLIGIBLE, Trial, tolerance};
use crate::Error;
use crate::network::Network;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The servers at each node that is sized.
type Counts = Vec<usize>;

/// The most allocations that are tried one by one to show that fewer servers cannot do.
const MAX_ENUMERATED: usize = 1000;
/// Those allocations give no node more than this many servers beyond the best so far. Piling them
/// on one node gains nothing, and is the slowest to analyse.
const HEADROOM: usize = 4;
/// In each round, the gains of this many of the most promising nodes are measured anew.
const REFRESHED: usize = 4;
/// Rounds after which adding servers is given up.
const MAX_ROUNDS: usize = 2000;

pub(super) struct Allocation<'a> {
    judge: &'a Judge<'a>,
    names: &'a [String],
    /// With fewer than these at any node, that node is unstable.
    floor: Counts,
    trials: BTreeMap<Counts, Trial>,
}

impl<'a> Allocation<'a> {
    pub fn new(judge: &'a Judge<'a>, network: &Network, names: &'a [String]) -> Self {
        let work = least_work(network);
        let least = |name: &String| {
            let node = network.nodes().iter().position(|node| node.name() == name);
            (node.map_or(0.0, |node| work[node]) as usize).saturating_add(1)
        };
        let floor = names.iter().map(least).collect();
        let mut allocation = Self { judge, names, floor, trials: BTreeMap::new() };
        allocation.floor = allocation.stabilised(allocation.floor.clone());
        allocation
    }

    /// The best allocation found, and whether all with fewer servers are ruled out. If `monotone`,
    /// that follows from ruling out those with one fewer.
    pub fn search(&mut self, monotone: bool) -> (Counts, bool) {
        self.add_greedily();
        while self.remove_one() {}
        let mut budget = MAX_ENUMERATED;
        let mut extra = total(&self.best()).saturating_sub(total(&self.floor));
        if monotone && !self.trials[&self.best()].is_met() {
            return (self.best(), true);
        }
        while extra > 0 {
            extra -= 1;
            let ceiling: Counts = self.best().iter().map(|count| count + HEADROOM).collect();
            let Some(level) = spreads(&self.floor, &ceiling, extra, budget) else {
                return (self.best(), false);
            };
            budget -= level.len();
            self.try_all(&level);
            if monotone && total(&self.best()) > total(&self.floor) + extra {
                break;
            }
        }
        (self.best(), true)
    }

    pub fn trial(&self, counts: &Counts) -> &Trial {
        &self.trials[counts]
    }

    /// An allocation at which the method gave up, and which might have been better than the best.
    pub fn uncomputed(&self) -> Option<&Trial> {
        let best = self.best();
        let matters = |counts| !self.trials[&best].is_met() || total(counts) < total(&best);
        let mut trials = self.trials.iter().filter(|(counts, _)| matters(counts));
        trials.find(|(_, trial)| trial.failure_to_compute().is_some()).map(|(_, trial)| trial)
    }

    /// Of the allocations with one server fewer than `counts`, the nearest to the targets.
    pub fn one_fewer(&mut self, counts: &Counts) -> Option<&Trial> {
        self.try_all(&removals(counts));
        let fewer = self.trials.iter().filter(|(other, _)| total(other) + 1 == total(counts));
        fewer.map(|(_, trial)| trial).min_by(|a, b| a.shortfall().total_cmp(&b.shortfall()))
    }

    fn try_all(&mut self, allocations: &[Counts]) {
        let fresh = allocations.par_iter().filter(|counts| !self.trials.contains_key(*counts));
        let trial = |counts: &Counts| {
            (counts.clone(), self.judge.trial(counts.iter().map(|&count| count as f64).collect()))
        };
        let trials: Vec<_> = fresh.map(trial).collect();
        self.trials.extend(trials);
    }

    /// `counts` with servers added until no node that is sized is unstable.
    fn stabilised(&mut self, mut counts: Counts) -> Counts {
        loop {
            self.try_all(std::slice::from_ref(&counts));
            let Err(Error::Unstable(faults)) = &self.trials[&counts].outcome else { return counts };
            let sized = |name: &str| self.names.iter().position(|sized| sized == name);
            let nodes = faults.iter().map(|fault| fault.node().and_then(sized));
            let Some(nodes) = nodes.collect::<Option<Vec<usize>>>() else { return counts };
            nodes.into_iter().for_each(|node| counts[node] += 1);
        }
    }

    /// The fewest servers that meet the targets, or else the allocation that comes nearest.
    fn best(&self) -> Counts {
        let least = self.trials.values().map(Trial::deficit).fold(f64::INFINITY, f64::min);
        let near = self.trials.iter().filter(|(_, trial)| {
            if least == 0.0 { trial.is_met() } else { trial.deficit() <= least + NEGLIGIBLE }
        });
        let best = near.min_by(|a, b| {
            total(a.0).cmp(&total(b.0)).then(a.1.shortfall().total_cmp(&b.1.shortfall()))
        });
        best.map_or_else(|| self.floor.clone(), |(counts, _)| counts.clone())
    }

    /// Marginal allocation. A node's gain shrinks as servers are added, so old gains are good
    /// guesses, and all are measured again only when the most promising have none.
    fn add_greedily(&mut self) {
        let mut counts = self.floor.clone();
        let mut gains = vec![f64::INFINITY; counts.len()];
        let mut refreshed = counts.len();
        for _ in 0..MAX_ROUNDS {
            let deficit = self.trials[&counts].deficit();
            if deficit == 0.0 || deficit.is_infinite() {
                return;
            }
            let mut nodes: Vec<usize> = (0..counts.len()).collect();
            nodes.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
            nodes.truncate(refreshed);
            let more: Vec<Counts> = nodes.iter().map(|&node| self.grown(&counts, node)).collect();
            self.try_all(&more);
            let more: Vec<Counts> = more.into_iter().map(|next| self.stabilised(next)).collect();
            for (&node, next) in nodes.iter().zip(&more) {
                let gain = deficit - self.trials[next].deficit();
                gains[node] = gain / (total(next) - total(&counts)) as f64;
            }
            let best = nodes.iter().zip(&more).max_by(|a, b| gains[*a.0].total_cmp(&gains[*b.0]));
            let helps = |(node, next): &(&usize, &Counts)| {
                gains[**node] > tolerance(deficit) || self.trials[*next].is_met()
            };
            let unswamps =
                |next: &&Counts| self.trials[*next].may_hide_progress(&self.trials[&counts]);
            match best.filter(helps).map(|best| best.1).or_else(|| more.iter().find(unswamps)) {
                Some(next) => (counts, refreshed) = (next.clone(), REFRESHED),
                None if refreshed < counts.len() => refreshed = counts.len(),
                None => return,
            }
        }
    }

    /// `counts` with one more server at `node`, or several if it has taken many already.
    fn grown(&self, counts: &[usize], node: usize) -> Counts {
        added(counts, node, 1 + (counts[node] - self.floor[node]) / 16)
    }

    /// Looks for a way to meet the targets with one server fewer than the best so far: takes one
    /// away, then moves servers from node to node while that helps.
    fn remove_one(&mut self) -> bool {
        let mut counts = self.best();
        if !self.trials[&counts].is_met() {
            return false;
        }
        let mut deficit = f64::INFINITY;
        loop {
            let Some(fewer) = self.nearest(removals(&counts)) else { return false };
            let trial = &self.trials[&fewer];
            if trial.is_met() || trial.deficit() >= deficit {
                return trial.is_met();
            }
            deficit = trial.deficit();
            let removed = (0..counts.len()).find(|&node| fewer[node] < counts[node]);
            let others = (0..counts.len()).filter(|&node| Some(node) != removed);
            match self.nearest(others.map(|node| added(&fewer, node, 1)).collect()) {
                Some(moved) => counts = moved,
                None => return false,
            }
        }
    }

    fn nearest(&mut self, allocations: Vec<Counts>) -> Option<Counts> {
        self.try_all(&allocations);
        let shortfall = |counts: &Counts| self.trials[counts].shortfall();
        allocations.into_iter().min_by(|a, b| shortfall(a).total_cmp(&shortfall(b)))
    }
}

fn total(counts: &[usize]) -> usize {
    counts.iter().sum()
}

fn added(counts: &[usize], node: usize, servers: usize) -> Counts {
    let mut counts = counts.to_vec();
    counts[node] += servers;
    counts
}

/// Every way to take one server away.
fn removals(counts: &[usize]) -> Vec<Counts> {
    let without = |node: usize| {
        let mut counts = counts.to_vec();
        counts[node] -= 1;
        counts
    };
    (0..counts.len()).filter(|&node| counts[node] > 1).map(without).collect()
}

/// Every way to add `extra` servers to `floor` within `ceiling`, unless there may be more than
/// `most`.
fn spreads(floor: &[usize], ceiling: &[usize], extra: usize, most: usize) -> Option<Vec<Counts>> {
    // Each allocation is made once, by adding servers in the order of the nodes.
    let mut level = vec![(floor.to_vec(), 0)];
    for _ in 0..extra {
        let next = level.iter().flat_map(|(counts, first)| {
            let open = (*first..floor.len()).filter(|&node| counts[node] < ceiling[node]);
            open.map(move |node| (added(counts, node, 1), node))
        });
        level = next.take(most + 1).collect();
        if level.len() > most {
            return None;
        }
    }
    Some(level.into_iter().map(|(counts, _)| counts).collect())
}
