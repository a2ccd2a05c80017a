//! A node's figures from the law of its queue length.

use crate::analysis::projection::fallback::{Attempt, Cause};
use crate::analysis::projection::node_model::Patience;
use crate::analysis::projection::solution::{Detail, GaveUp, Inflow, NodeSolution, SLACK};
use crate::law::PhaseType;
use crate::law::survival::Curve;
use crate::network::open::OpenNode;
use crate::qbd::{LevelLaw, Rates, ServerPhases};
use crate::results::QueueDistribution;

/// The levels are cut where the highest has less than this probability, if they form a Markov chain,
/// and if they do not: those are approximate anyway, and noisier.
const NEGLIGIBLE_TOP: [f64; 2] = [1e-16, 1e-9];
/// The law of a queue length is listed until this much is left, which is near the rounding of its sum.
const NEGLIGIBLE_TAIL: f64 = 1e-12;

pub struct ByLevels<'a> {
    pub node: &'a OpenNode,
    pub inflow: &'a Inflow,
    pub law: &'a PhaseType,
    pub degree: usize,
    /// A first guess of where to cut the levels, if they never repeat.
    pub top: usize,
}

/// A [`LevelLaw`] with what follows from it at once. Flows are per unit of time.
struct Levels {
    law: LevelLaw,
    servers: usize,
    throughput: f64,
    turned_away: f64,
    giving_up: f64,
}

impl Levels {
    fn mean(&self, of: impl Fn(usize) -> f64) -> f64 {
        self.law.probabilities.iter().enumerate().map(|(jobs, chance)| chance * of(jobs)).sum()
    }

    fn offered(&self) -> f64 {
        self.throughput + self.turned_away + self.giving_up
    }

    fn loss(&self) -> f64 {
        ((self.turned_away + self.giving_up) / self.offered()).clamp(0.0, 1.0)
    }
}

impl ByLevels<'_> {
    pub fn servers(&self, count: usize) -> Attempt<ServerPhases> {
        if self.degree >= count || self.law.order() == 1 {
            return Ok(ServerPhases::exact(self.law, count));
        }
        ServerPhases::truncated(self.law, count, self.degree).ok_or(Cause::Singular)
    }

    /// The share of the arrivals that are not served.
    pub fn loss(&self, patience: &Patience) -> Attempt<f64> {
        Ok(self.levels(Some(patience))?.loss())
    }

    pub fn solve(&self, patience: Option<&Patience>, detail: Detail) -> Attempt<NodeSolution> {
        let levels = self.levels(patience)?;
        let Levels { servers, throughput, .. } = levels;
        let busy = levels.mean(|jobs| jobs.min(servers) as f64);
        let waiting = levels.mean(|jobs| jobs.saturating_sub(servers) as f64);
        let work = levels.mean(|jobs| jobs.min(servers) as f64 * self.node.speed(jobs));
        if levels.law.probabilities.iter().any(|&chance| chance < -3.0 * SLACK) {
            return Err(Cause::NegativeProbability);
        }
        let is_balanced = (work / (throughput * self.law.mean()) - 1.0).abs() < SLACK;
        if !is_balanced {
            return Err(Cause::FlowImbalance);
        }
        let has_speeds = !self.node.speeds.is_empty();
        let mut solution = NodeSolution {
            mean_wait: waiting.max(0.0) / throughput,
            extra_service: if has_speeds { busy / throughput - self.law.mean() } else { 0.0 },
            loss: levels.loss(),
            throughput,
            distribution: detail.distribution.then(|| distribution(&levels.law.probabilities)),
            ..NodeSolution::default()
        };
        if let Some(patience) = patience {
            self.part_the_wait(&levels, patience, waiting.max(0.0), &mut solution);
        }
        solution.wait = solution.wait.filter(|_| !has_speeds);
        Ok(solution)
    }

    /// Cuts the levels ever higher, until the highest is negligible.
    fn levels(&self, patience: Option<&Patience>) -> Attempt<Levels> {
        let (node, limit) = (self.node, self.node.capacity.unwrap_or(usize::MAX));
        let must_cut = patience.is_some() || node.server_count().is_none();
        let mut top = if must_cut { self.top.min(limit) } else { limit };
        let mut rates = vec![0.0];
        loop {
            let count = node.server_count().unwrap_or(top).min(top);
            if let Some(patience) = patience {
                if top - count > patience.most_waiting {
                    return Err(Cause::TooLarge);
                }
                rates.extend((rates.len()..=top - count).map(|jobs| patience.rate(jobs as f64)));
            }
            let abandonment = |waiting: usize| rates.get(waiting).copied().unwrap_or(0.0);
            let servers = self.servers(count)?;
            let queue = self.inflow.queue(&servers).capacity((top < usize::MAX).then_some(top));
            let speed = |jobs| node.speed(jobs);
            let admission = |waiting| patience.map_or(1.0, |it| it.admission(waiting as f64));
            let varying = Rates {
                speed: &speed,
                settled: node.speeds.len(),
                abandonment: &abandonment,
                admission: &admission,
            };
            let mut law = queue.solve_varying(&varying)?;
            let is_markovian = self.inflow.arrivals.d1.min() >= 0.0 && self.degree >= count;
            let highest = law.probabilities.last().map_or(0.0, |chance| chance.abs());
            if top < limit && highest > NEGLIGIBLE_TOP[usize::from(!is_markovian)] {
                let base = if count < top { count } else { 0 };
                top = (2 * top - base).min(limit);
                continue;
            }
            let at_top = law.arrivals.get_mut(top).map_or(0.0, std::mem::take);
            let queueing = law.arrivals.iter().skip(count).enumerate();
            let balking: f64 = queueing.map(|(ahead, rate)| rate * (1.0 - admission(ahead))).sum();
            let turned_away = balking + if top == limit { at_top } else { 0.0 };
            let throughput = law.completions.iter().sum();
            let mut levels =
                Levels { law, servers: count, throughput, turned_away, giving_up: 0.0 };
            levels.giving_up = levels.mean(|jobs| abandonment(jobs.saturating_sub(count)));
            return Ok(levels);
        }
    }

    /// Parts the `waiting` jobs into those that will be served and those that will give up, by the
    /// waits that are offered to arrivals. Where those are not exact, they are stretched to fit.
    fn part_the_wait(
        &self,
        levels: &Levels,
        patience: &Patience,
        waiting: f64,
        solution: &mut NodeSolution,
    ) {
        let Levels { law, servers, throughput, giving_up, .. } = levels;
        let rejoining = |jobs: usize| {
            law.completions.get(jobs + 1).map_or(0.0, |rate| rate * self.inflow.self_loop)
        };
        let mut offered = vec![0.0; patience.points.len()];
        for (jobs, rate) in law.arrivals.iter().enumerate().skip(*servers) {
            let (rate, (range, chances)) =
                (rate + rejoining(jobs), patience.offered((jobs - servers) as f64));
            offered[range].iter_mut().zip(chances).for_each(|(sum, chance)| *sum += rate * chance);
        }
        let points = || patience.points.iter().zip(&offered);
        let mut served: Vec<f64> = points().map(|(point, rate)| rate * point.staying).collect();
        let chance = (offered.iter().sum::<f64>() - giving_up) / throughput;
        let weight = chance / served.iter().sum::<f64>();
        let stretch = waiting / points().map(|(point, rate)| rate * point.waited).sum::<f64>();
        solution.gave_up.probability = (giving_up / levels.offered()).clamp(0.0, solution.loss);
        if !(weight > 0.0 && stretch > 0.0 && (weight * stretch).is_finite()) {
            (solution.mean_wait, solution.wait) = (0.0, Some(Curve::default()));
            return;
        }
        served.iter_mut().for_each(|mass| *mass *= weight);
        let times = patience.points.iter().zip(&served).map(|(point, mass)| mass * point.time);
        solution.mean_wait = (stretch * times.sum::<f64>()).min(waiting / throughput);
        solution.wait = Some(Curve::of_masses(&patience.edges, &served).stretched(stretch));
        let by_cell = offered.chunks(offered.len() / (patience.edges.len() - 1));
        let by_cell: Vec<f64> = by_cell.map(|rates| rates.iter().sum()).collect();
        solution.gave_up = GaveUp {
            per_served: waiting / throughput - solution.mean_wait,
            time: patience.time_to_give_up(&patience.edges, &by_cell),
            ..std::mem::take(&mut solution.gave_up)
        };
    }
}

fn distribution(probabilities: &[f64]) -> QueueDistribution {
    let mut tail = vec![0.0; probabilities.len()];
    (1..tail.len()).rev().for_each(|jobs| tail[jobs - 1] = tail[jobs] + probabilities[jobs]);
    let length = tail.iter().position(|&tail| tail <= NEGLIGIBLE_TAIL).map_or(0, |jobs| jobs + 1);
    let shares = |values: &[f64]| values[..length].iter().map(|it| it.clamp(0.0, 1.0)).collect();
    QueueDistribution { probability: shares(probabilities), tail: shares(&tail) }
}
