//! Mean numbers of visits to the states of a chain.

use super::{Components, Discrete, Edge};
use crate::Result;
use crate::chain::{Chain, Options, Tolerance};
use crate::regenerative::task::Task;

/// The work of one edge of a component with one hub, and of any other, by timing the reference nets.
const HUB_EDGE_WORK: f64 = 60.0;
const CYCLIC_EDGE_WORK: f64 = 2000.0;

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
            if members.iter().all(|&state| x[state as usize] == 0.0)
                || members.iter().all(|state| leak(state) == 0.0)
            {
                continue;
            }
            if let [only] = members {
                x[*only as usize] /= leak(only);
            } else {
                let local =
                    |edge: &Edge| (members.partition_point(|&other| other < edge.to), edge.chance);
                let row = |&state: &u32| {
                    edges(state).filter(|edge| stays(edge) && edge.to != state).map(local).collect()
                };
                let block = Block {
                    rows: members.iter().map(row).collect(),
                    leaks: members.iter().map(leak).collect(),
                };
                let inflows: Vec<f64> = members.iter().map(|&state| x[state as usize]).collect();
                let (visits, error) = block.solve(&inflows, task)?;
                members.iter().zip(visits).for_each(|(&state, visits)| x[state as usize] = visits);
                self.error = self.error.max(error);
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

/// A strongly connected component, without the edges from a state to itself.
struct Block {
    rows: Vec<Vec<(usize, f64)>>,
    leaks: Vec<f64>,
}

impl Block {
    /// The visits, and their relative error.
    fn solve(&self, inflows: &[f64], task: &Task) -> Result<(Vec<f64>, f64)> {
        let edges = self.rows.iter().map(|row| row.len() + 1).sum::<usize>() as f64;
        task.spend(HUB_EDGE_WORK * edges)?;
        if let Some(order) = self.order_from_hub() {
            let from_hub = (0..inflows.len()).map(|state| f64::from(state == order[0])).collect();
            let ((first, returns), (round, _)) =
                (self.sweep(&order, inflows.to_vec()), self.sweep(&order, from_hub));
            let rounds = returns
                / round.iter().zip(&self.leaks).map(|(visits, leak)| visits * leak).sum::<f64>();
            return Ok((
                first.iter().zip(round).map(|(first, round)| first + rounds * round).collect(),
                0.0,
            ));
        }
        // Visits are in proportion to the long run of the chain that re-enters when it leaves.
        task.spend(CYCLIC_EDGE_WORK * edges)?;
        let (outside, inflow) = (inflows.len(), inflows.iter().sum::<f64>());
        let rates = self.rows.iter().enumerate().flat_map(|(from, row)| {
            let ends = [(from, outside, self.leaks[from]), (outside, from, inflows[from] / inflow)];
            row.iter().map(move |&(to, chance)| (from, to, chance)).chain(ends)
        });
        let options = Options { tolerance: Tolerance::Relative(1e-12), ..Options::default() };
        let law = Chain::new(outside + 1, rates)?.starting_in(outside)?.stationary(&options)?;
        let visits = law.probabilities[..outside]
            .iter()
            .map(|share| inflow * share / law.probabilities[outside]);
        Ok((visits.collect(), 2.0 * law.relative_error))
    }

    /// The states in the order of their edges, if all cycles pass the one that most edges lead to.
    /// So they do where all lost work restarts in one state.
    fn order_from_hub(&self) -> Option<Vec<usize>> {
        let mut waiting = vec![0_usize; self.rows.len()];
        self.rows.iter().flatten().for_each(|&(to, _)| waiting[to] += 1);
        let hub = (0..waiting.len()).max_by_key(|&state| waiting[state])?;
        let (mut order, mut at) = (vec![hub], 0);
        while let Some(&state) = order.get(at) {
            for &(to, _) in self.rows[state].iter().filter(|edge| edge.0 != hub) {
                waiting[to] -= 1;
                order.extend((waiting[to] == 0).then_some(to));
            }
            at += 1;
        }
        (order.len() == self.rows.len()).then_some(order)
    }

    /// The visits until the hub is next entered, and the flow that enters it.
    fn sweep(&self, order: &[usize], mut x: Vec<f64>) -> (Vec<f64>, f64) {
        let mut returns = 0.0;
        for &state in order {
            x[state] /= self.leaks[state] + self.rows[state].iter().map(|edge| edge.1).sum::<f64>();
            for &(to, chance) in &self.rows[state] {
                let flow = x[state] * chance;
                *if to == order[0] { &mut returns } else { &mut x[to] } += flow;
            }
        }
        (x, returns)
    }
}
