//! A MAP that queues as a trace of gaps does.
//!
//! The trace is replayed through one server at a range of loads, and all the MAP's rates descend
//! on the distance between its waiting times and the replay's. The search starts from a Poisson
//! process and doubles the order, in each of a few ways, until the fit is close.

mod gradient;
mod growth;
mod likelihood;
mod matching;
mod rates;
mod stream;
mod targets;
#[cfg(test)]
mod tests;
mod workload;

use super::MAX_ORDER;
use super::least_squares::{Descent, Problem};
use super::replay::{CLOSE, Waits};
use crate::law::{Map, PhaseType, matching as moments};
use growth::Growth;
use matching::{Candidate, Matching};

/// The work spent on one order. A step costs the cube of the order, so higher ones get fewer.
struct Effort {
    /// Steps from each start, and further steps from the best few.
    trial: usize,
    finalists: usize,
    finish: usize,
}

impl Effort {
    fn at(order: usize) -> Self {
        let (trial, finalists, finish) = match order {
            ..=4 => (15, 5, 50),
            5..=8 => (10, 4, 60),
            9..=16 => (5, 2, 45),
            _ => (2, 1, 18),
        };
        Self { trial, finalists, finish }
    }
}

/// The MAP of rate 1 for `gaps`, which have mean 1. `exponential` is their replay against
/// exponential service. `None` if no MAP of that order could be solved.
pub(super) fn fit(gaps: &[f64], exponential: &[Waits], order: Option<usize>) -> Option<Map> {
    let search = Search { problem: Matching::new(gaps, exponential), gaps };
    let mut best = search.problem.candidate(Map::renewal(&PhaseType::exponential(1.0)))?;
    let (mut parents, mut reached) = (vec![best.map.clone()], 1);
    while order.map_or_else(|| search.is_worth_growing(&best, reached), |order| reached < order) {
        reached = (2 * reached).min(order.unwrap_or(MAX_ORDER));
        let mut starts = search.starts(&parents, reached);
        starts.retain(|start| order.is_none() || start.map.order() == reached);
        let found = search.descend(starts, Effort::at(reached));
        let kept = if reached < 8 {
            3
        } else if reached < 16 {
            2
        } else {
            1
        };
        let grown = found.iter().filter(|found| found.map.order() == reached);
        parents = grown.take(kept).map(|found| found.map.clone()).collect();
        // More phases slow every analysis, so they must earn their place.
        let price = |found: &Candidate| found.cost() * (found.map.order() as f64).powf(0.2);
        let rivals = found.into_iter().chain(order.is_none().then_some(best));
        best = rivals.min_by(|a, b| price(a).total_cmp(&price(b)))?;
        if reached == 2
            && order.is_none_or(|order| order == 2)
            && let Some(truth) = search.two_state_truth(&best)
        {
            return Some(truth.map);
        }
    }
    Some(search.pruned(best).map)
}

struct Search<'a> {
    problem: Matching,
    gaps: &'a [f64],
}

impl Search<'_> {
    fn is_worth_growing(&self, best: &Candidate, reached: usize) -> bool {
        // A law of one or two phases that is within the trace's own sampling error is likelier to
        // be the truth than a larger one that follows the noise.
        let noise = (self.gaps.len() as f64).sqrt().recip();
        let allowed = match best.map.order() {
            ..=2 => 3.0 * noise.max(CLOSE),
            _ => noise.max(CLOSE),
        };
        let (excess, allowed_cost) = self.problem.judge(best, allowed);
        match reached {
            MAX_ORDER.. => false,
            // The last doubling costs most, so it follows only one that helped.
            16.. => excess > 2.0 && best.map.order() > 8,
            _ => excess > 1.0 || best.cost() > allowed_cost,
        }
    }

    /// The likeliest process near `found`, if the trace passes for a sample of it.
    fn two_state_truth(&self, found: &Candidate) -> Option<Candidate> {
        let passes = |it: &Candidate, slack: f64| {
            let (excess, _) = self.problem.judge(it, 0.12);
            excess < 1.5 * slack && self.problem.stream_cost(it) < 15.0 * slack
        };
        // From a longer trace the replay is sure enough, and likelihood is slow.
        if found.map.order() != 2 || self.gaps.len() > 2_000_000 || !passes(found, 3.0) {
            return None;
        }
        let likeliest = self.problem.candidate(likelihood::likeliest(&found.map, self.gaps));
        likeliest.filter(|likeliest| passes(likeliest, 1.0))
    }

    /// Each parent grown in each way to `order` phases, and renewal processes of regular gaps.
    fn starts(&self, parents: &[Map], order: usize) -> Vec<Candidate> {
        let lengths = std::iter::successors(Some(1.0f64), |length| Some(length * 12.0));
        let lengths =
            lengths.take_while(|&length| length < (self.gaps.len() as f64 / 20.0).max(2.0));
        let spells = lengths.take(5).map(Growth::Spells);
        let ways: Vec<Growth> = spells.chain([Growth::EvenGaps, Growth::EvenStays]).collect();
        let grown = parents.iter().flat_map(|parent| ways.iter().map(|way| way.apply(parent)));
        let regular = self.problem.variabilities().into_iter().filter(|&scv| scv < 1.0);
        let renewal = regular.map(|scv| Map::renewal(&moments::fit(1.0, scv, None, order)));
        let maps = grown.filter_map(|map| growth::shrunk(map, order)).chain(renewal);
        maps.filter_map(|map| self.problem.candidate(map)).collect()
    }

    /// The distinct best of the descents from `starts`, the best first.
    fn descend(&self, starts: Vec<Candidate>, effort: Effort) -> Vec<Candidate> {
        let mut descents: Vec<Descent<Matching>> = starts.into_iter().map(Descent::from).collect();
        for steps in [effort.trial, effort.finish] {
            // Threads of its own, not the pool's: analyses on the pool may be waiting for this fit.
            std::thread::scope(|scope| {
                for descent in &mut descents {
                    scope.spawn(move || descent.advance(&self.problem, steps));
                }
            });
            descents.sort_by(|a, b| a.cost().total_cmp(&b.cost()));
            descents.dedup_by(|worse, better| worse.cost() < 1.003 * better.cost());
            descents.truncate(effort.finalists);
        }
        descents.into_iter().map(|descent| descent.point).collect()
    }

    /// `found` without the rates that do next to nothing, which makes it shorter to print.
    fn pruned(&self, found: Candidate) -> Candidate {
        let Some(gradients) = self.problem.gradients(&found) else { return found };
        let pruned = |least: f64| {
            let idle = gradients.row_iter().map(|effects| effects.norm() < least);
            let map = rates::without(&found.map, idle);
            let mut descent = Descent::from(self.problem.candidate(map)?);
            descent.advance(&self.problem, 4);
            let alive = descent.point.phases.law.min() > 1e-12;
            (alive && descent.cost() < 1.02 * found.cost() + 0.2).then_some(descent.point)
        };
        pruned(0.03).or_else(|| pruned(0.002)).unwrap_or(found)
    }
}
