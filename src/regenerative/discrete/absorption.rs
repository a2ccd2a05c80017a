//! The moments of the time to reach the goal, or to do some work.

use super::visits::Visits;
use super::{Discrete, Edge, choose};
use crate::regenerative::delay::neighbours;
use crate::regenerative::graph::Graph;
use crate::regenerative::solution::Figure;
use crate::regenerative::task::Task;
use crate::{Error, Fault, Result};

/// The work of one pass over an edge, by timing the reference nets.
const EDGE_WORK: f64 = 60.0;
/// The work of carrying one moment along one edge at one level.
const LEVEL_WORK: f64 = 2.5;

impl Discrete {
    /// The first `order` moments of the time to reach the goal.
    pub fn absorption(&self, order: usize, graph: &Graph, task: &Task) -> Result<Vec<Figure>> {
        let classes = self.closed_classes();
        match classes.iter().find(|class| Some(class[0] as usize) != self.goal) {
            Some(trap) => Err(self.never_finished(trap[0] as usize, graph)),
            None => self.total(&classes.concat(), |_| 1.0, order, graph, task),
        }
    }

    /// The moments of what is earned at these `rates`, none negative, until one of the `ends`.
    ///
    /// With yₖ the sum over the visits to a state of the k-th power of what was earned before each,
    /// and hₖ the moments of what a visit earns, yₖ = Σ C(k, c) (y_c ∘ hₖ₋c) P.
    pub(super) fn total(
        &self,
        ends: &[u32],
        rates: impl Fn(usize) -> f64,
        order: usize,
        graph: &Graph,
        task: &Task,
    ) -> Result<Vec<Figure>> {
        let mut goes_on = vec![true; self.len()];
        ends.iter().for_each(|&state| goes_on[state as usize] = false);
        task.spend(EDGE_WORK * ((order + 3) * self.edge_count()) as f64)?;
        let mut visits = Visits::new(self, |_| true);
        let mut sums = vec![vec![0.0; self.len()]];
        self.start.iter().for_each(|edge| sums[0][edge.to as usize] += edge.chance);
        visits.solve(&mut sums[0], task)?;
        let mut moments = Vec::new();
        for k in 1..=order {
            let mut next = vec![0.0; self.len()];
            for from in (0..self.len()).filter(|&from| goes_on[from]) {
                let term = |c: usize| {
                    choose(k, c)
                        * sums[c][from]
                        * self.visit_moment(from, k - c, graph)
                        * rates(from).powi((k - c) as i32)
                };
                let carried: f64 = (0..k).map(term).sum();
                self.edges(from)
                    .iter()
                    .for_each(|edge| next[edge.to as usize] += carried * edge.chance);
            }
            let is_finite = next.iter().all(|sum| sum.is_finite());
            if is_finite {
                visits.solve(&mut next, task)?;
            }
            let value: f64 = ends.iter().map(|&state| next[state as usize]).sum();
            if !(is_finite && value.is_finite()) {
                return Err(infinite(k));
            }
            let share = (k + 1) as f64 * (visits.error + 1e-15 * (self.len() as f64).sqrt());
            moments.push(Figure { value, error: value * share });
            sums.push(next);
        }
        Ok(moments)
    }

    /// The moments of the time until the states' rates have done `work`, of which none is lost.
    ///
    /// Every level of work has this same chain, so the yₖ are carried from level to level. `None` if
    /// the states that can stay on a level form a cycle.
    pub fn completion(
        &self,
        work: f64,
        order: usize,
        graph: &Graph,
        task: &Task,
    ) -> Result<Option<Vec<Figure>>> {
        let rises: Vec<_> = self
            .states
            .iter()
            .map(|state| neighbours(state.rate * state.time / self.level))
            .collect();
        let is_idle = |state: u32| rises[state as usize][0].0 == 0;
        let components = self.components(|edge| is_idle(edge.to));
        if components.iter().any(|members| members.len() > 1) {
            return Ok(None);
        }
        let (idle, busy): (Vec<u32>, Vec<u32>) =
            components.iter().rev().map(|only| only[0]).partition(|&state| is_idle(state));
        let (levels, width) = (neighbours(work / self.level)[1].0, order + 1);
        task.spend(
            LEVEL_WORK * levels as f64 * (width * (self.edge_count() + width * self.len())) as f64,
        )?;
        // By state, k and c, the factor of y_c in what a visit carries on as yₖ.
        let factor = |at: usize| {
            let (state, k, c) = (at / width / width, at / width % width, at % width);
            if c <= k { choose(k, c) * self.visit_moment(state, k - c, graph) } else { 0.0 }
        };
        let factors: Vec<f64> = (0..self.len() * width * width).map(factor).collect();
        let (ring, size) =
            (rises.iter().map(|rise| rise[1].0).max().unwrap_or(0) + 1, self.len() * width);
        let (mut sums, mut carried, mut moments) =
            (vec![0.0; ring * size], vec![0.0; width], vec![0.0; width]);
        self.start.iter().for_each(|edge| sums[edge.to as usize * width] += edge.chance);
        for level in 0..levels {
            for state in idle.iter().chain(&busy).map(|&state| state as usize) {
                let own = &mut sums[level % ring * size + state * width..][..width];
                if own[0] == 0.0 {
                    continue;
                }
                // A visit repeats at this level if the state stays and its work does not rise.
                let rests = if rises[state][0].0 == 0 { rises[state][0].1 } else { 0.0 };
                let returns = |edge: &&Edge| edge.to as usize == state;
                let again = rests
                    * self.edges(state).iter().filter(returns).map(|edge| edge.chance).sum::<f64>();
                if again >= 1.0 {
                    return Err(self.never_finished(state, graph));
                }
                for k in 0..width {
                    let lower: f64 = own[..k]
                        .iter()
                        .zip(&factors[(state * width + k) * width..])
                        .map(|(y, factor)| y * factor)
                        .sum();
                    own[k] = (own[k] + again * lower) / (1.0 - again);
                    carried[k] = own[k] + lower;
                }
                own.fill(0.0);
                for (rise, share) in rises[state].into_iter().filter(|rise| rise.1 > 0.0) {
                    if level + rise >= levels {
                        moments.iter_mut().zip(&carried).for_each(|(sum, y)| *sum += share * y);
                        continue;
                    }
                    let first = (level + rise) % ring * size;
                    for edge in self.edges(state).iter().filter(|edge| rise > 0 || !returns(edge)) {
                        let next = sums[first + edge.to as usize * width..].iter_mut();
                        next.zip(&carried).for_each(|(sum, y)| *sum += share * edge.chance * y);
                    }
                }
            }
        }
        let rounding = f64::EPSILON * (levels + 16) as f64;
        let figure = |(k, &value): (usize, &f64)| {
            value
                .is_finite()
                .then_some(Figure { value, error: rounding * value })
                .ok_or_else(|| infinite(k))
        };
        moments.iter().enumerate().skip(1).map(figure).collect::<Result<_>>().map(Some)
    }

    fn never_finished(&self, state: usize, graph: &Graph) -> Error {
        let at = graph.net.describe(&graph.marking(self.states[state].node as usize));
        let fault = Fault::new(format!("the work may never be finished, as from {at} on"));
        Error::Limit(
            fault
                .help("the completion time has no finite moments unless the net can always finish"),
        )
    }

    fn visit_moment(&self, state: usize, power: usize, graph: &Graph) -> f64 {
        let state = &self.states[state];
        match state.waits_for {
            Some(timer) => graph.delay(timer as usize).law.moment(power as u8),
            None if self.is_randomized => (1..=power).map(|n| n as f64 * state.time).product(),
            None => state.time.powi(power as i32),
        }
    }
}

fn infinite(order: usize) -> Error {
    let fault = Fault::new(format!("moment {order} is infinite"));
    Error::Limit(fault.help("ask for fewer moments, or for its distribution"))
}
