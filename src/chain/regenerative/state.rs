//! Finds a state that the chain visits often.

use crate::chain::kernel::Incoming;
use crate::chain::model::Model;

/// The multiplications that go into sweeps, and into trying candidates: about a millisecond's
/// worth together, so that choosing a state costs little beside starting the program.
const SWEEP_COST: f64 = 2e5;
const TRIAL_COST: f64 = 1e6;

/// The expected time in each state over the chain's first moves, from a few Gauss-Seidel sweeps.
pub(in crate::chain) struct Sojourns(Vec<f64>);

impl Sojourns {
    pub fn new(model: &Model, incoming: &Incoming) -> Self {
        let mut start = vec![0.0; model.states()];
        model.start.iter().for_each(|&(state, share)| start[state] += share);
        let mut times = vec![0.0; model.states()];
        let sweeps = (SWEEP_COST / model.step_cost()).clamp(2.0, 10.0) as usize;
        for _ in 0..sweeps {
            for state in (0..model.states()).chain((0..model.states()).rev()) {
                if !model.absorbs(state) {
                    times[state] =
                        (start[state] + incoming.inflow(state, &times)) / model.exits[state];
                }
            }
        }
        Self(times)
    }

    /// The states to try as the regenerative one, the best first.
    pub fn candidates(&self, model: &Model, chosen: Option<usize>) -> Vec<usize> {
        if let Some(state) = chosen {
            return vec![state];
        }
        let count = (TRIAL_COST / model.step_cost()).clamp(3.0, 32.0) as usize;
        let mut states = self.most_visited(model, count);
        if !states.contains(&model.start[0].0) {
            states.push(model.start[0].0);
        }
        states
    }

    /// Up to `count` possible regenerative states, the most visited first.
    fn most_visited(&self, model: &Model, count: usize) -> Vec<usize> {
        let mut states = match model.traps.first() {
            Some(trap) => trap.clone(),
            None => (0..model.states()).filter(|&state| !model.absorbs(state)).collect(),
        };
        let order = |&a: &usize, &b: &usize| {
            let slower = || model.exits[a].total_cmp(&model.exits[b]).then(a.cmp(&b));
            self.0[b].total_cmp(&self.0[a]).then_with(slower)
        };
        if count < states.len() {
            states.select_nth_unstable_by(count, order);
            states.truncate(count);
        }
        states.sort_by(order);
        states
    }

    /// The time scale on which excursions from `state` end: their mean length, or the longest stay
    /// in a state that they visit at all often.
    pub fn excursion_time(&self, model: &Model, state: usize) -> f64 {
        let total: f64 = self.0.iter().sum();
        let visited = |&other: &usize| other != state && self.0[other] > 1e-13 * total;
        let stays = (0..model.states()).filter(visited).map(|other| 1.0 / model.exits[other]);
        stays.fold((total - self.0[state]) / (self.0[state] * model.exits[state]), f64::max)
    }
}
