//! Mean numbers of visits, and from them the moments of the time to reach the goal.

use super::{Components, Discrete, Edge, choose};
use crate::chain::{Chain, Options, Tolerance};
use crate::regenerative::graph::Graph;
use crate::regenerative::solution::Figure;
use crate::regenerative::task::Task;
use crate::{Error, Fault, Result};

/// The work of one edge in a component with cycles, by timing the cases of the test suite.
const CYCLIC_EDGE_WORK: f64 = 1500.0;

/// Solves x = b + x P, where P has only the edges that are followed.
pub(super) struct Visits<'a, F> {
    chain: &'a Discrete,
    followed: F,
    components: Components,
    /// The largest relative error of a solve so far.
    pub error: f64,
}

impl<'a, F: Fn(&Edge) -> bool> Visits<'a, F> {
    pub fn new(chain: &'a Discrete, followed: F) -> Self {
        Self { chain, components: chain.components(&followed), followed, error: 0.0 }
    }

    /// Turns b, which has no negative entry, into x. A component with no way out is left as it is.
    pub fn solve(&mut self, x: &mut [f64], task: &Task) -> Result<()> {
        for members in self.components.iter().rev() {
            let stays = |edge: &Edge| {
                (self.followed)(edge) && self.components.are_together(members[0], edge.to)
            };
            let edges = |state: u32| self.chain.edges(state as usize).iter();
            let leak =
                |&state: &u32| edges(state).filter(|e| !stays(e)).map(|e| e.chance).sum::<f64>();
            let inflow: f64 = members.iter().map(|&state| x[state as usize]).sum();
            if inflow == 0.0 || members.iter().all(|state| leak(state) == 0.0) {
                continue;
            }
            if let [only] = members {
                x[*only as usize] /= leak(only);
            } else {
                // Visits are in proportion to the long run of the chain that re-enters when it leaves.
                let (outside, mut rates) = (members.len(), Vec::new());
                for (from, state) in members.iter().enumerate() {
                    let local = |edge: &Edge| members.partition_point(|&other| other < edge.to);
                    rates.extend(
                        edges(*state).filter(|e| stays(e)).map(|e| (from, local(e), e.chance)),
                    );
                    rates.push((from, outside, leak(state)));
                    rates.push((outside, from, x[*state as usize] / inflow));
                }
                task.spend(CYCLIC_EDGE_WORK * rates.len() as f64)?;
                let options =
                    Options { tolerance: Tolerance::Relative(1e-12), ..Options::default() };
                let law =
                    Chain::new(outside + 1, rates)?.starting_in(outside)?.stationary(&options)?;
                self.error = self.error.max(2.0 * law.relative_error);
                for (&state, share) in members.iter().zip(&law.probabilities) {
                    x[state as usize] = inflow * share / law.probabilities[outside];
                }
            }
            for &state in members {
                for edge in edges(state).filter(|edge| (self.followed)(edge) && !stays(edge)) {
                    x[edge.to as usize] += x[state as usize] * edge.chance;
                }
            }
        }
        Ok(())
    }
}

impl Discrete {
    /// The first `order` moments of the time to reach the goal.
    ///
    /// With yₖ the sum over the visits to a state of the k-th power of the time at which each
    /// begins, and hₖ the moments of a visit's length, yₖ = Σ C(k, c) (y_c ∘ hₖ₋c) P.
    pub fn absorption(&self, order: usize, graph: &Graph, task: &Task) -> Result<Vec<Figure>> {
        let trap =
            self.closed_classes().into_iter().find(|class| Some(class[0] as usize) != self.goal);
        let (Some(goal), None) = (self.goal, &trap) else {
            let node = self.states[trap.map_or(0, |class| class[0] as usize)].node;
            let at = graph.net.describe(&graph.marking(node as usize));
            let fault = Fault::new(format!("the work may never be finished, as from {at} on"));
            let help = "the completion time has no finite moments unless the net can always finish";
            return Err(Error::Limit(fault.help(help)));
        };
        let mut visits = Visits::new(self, |_| true);
        let mut sums = vec![vec![0.0; self.len()]];
        self.start.iter().for_each(|edge| sums[0][edge.to as usize] += edge.chance);
        visits.solve(&mut sums[0], task)?;
        let mut moments = Vec::new();
        for k in 1..=order {
            let mut next = vec![0.0; self.len()];
            for from in (0..self.len()).filter(|&from| from != goal) {
                let term =
                    |c: usize| choose(k, c) * sums[c][from] * self.visit_moment(from, k - c, graph);
                let carried: f64 = (0..k).map(term).sum();
                self.edges(from)
                    .iter()
                    .for_each(|edge| next[edge.to as usize] += carried * edge.chance);
            }
            let is_finite = next.iter().all(|sum| sum.is_finite());
            if is_finite {
                visits.solve(&mut next, task)?;
            }
            let value = next[goal];
            if !(is_finite && value.is_finite()) {
                let fault = Fault::new(format!("moment {k} of the completion time is infinite"));
                return Err(Error::Limit(
                    fault.help("ask for fewer moments, or for its distribution"),
                ));
            }
            let share = (k + 1) as f64 * (visits.error + 1e-15 * (self.len() as f64).sqrt());
            moments.push(Figure { value, error: value * share });
            sums.push(next);
        }
        Ok(moments)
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
