//! The steps inside and outside the slow subset, and the small chain that they define.

use super::subset::Subset;
use crate::Result;
use crate::chain::Chain;
use crate::chain::kernel::{backward, dot, row};
use crate::chain::model::Model;
use crate::numeric::poisson::Poisson;

/// A chain that is split in two.
pub(super) struct Parts<'a> {
    model: &'a Model<'a>,
    subset: &'a Subset,
    /// The states of E, in rising order. Vectors over E follow it.
    slow: Vec<usize>,
    pub slow_rate: f64,
    pub fast_rate: f64,
}

impl<'a> Parts<'a> {
    pub fn new(model: &'a Model, subset: &'a Subset) -> Self {
        let slow = (0..model.states()).filter(|&state| subset.inside[state]).collect();
        Self { model, subset, slow, slow_rate: subset.slow.1, fast_rate: subset.fast.1 }
    }

    pub fn slow_states(&self) -> usize {
        self.slow.len()
    }

    fn is_fast(&self, state: usize) -> bool {
        !self.subset.inside[state] && !self.model.absorbs(state)
    }

    /// The mean of `value` after one step from each state of E, and last at the start.
    fn on_leaving(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let after_step = |&from: &usize| {
            let flows = row(&self.model.rates, from).map(|(to, rate)| rate * value(to));
            flows.sum::<f64>() / self.slow_rate
        };
        let at_start = self.model.start.iter().map(|&(state, share)| share * value(state)).sum();
        self.slow.iter().map(after_step).chain([at_start]).collect()
    }

    /// The share of the largest reward that an absorbing state has.
    fn prizes(&self) -> impl Fn(usize) -> f64 + '_ {
        let scale = self.model.scale();
        move |state| self.model.rewards[state] / scale
    }

    /// The share that an absorbing state lacks.
    fn misses(&self) -> impl Fn(usize) -> f64 + '_ {
        let prize = self.prizes();
        move |state| if self.model.absorbs(state) { 1.0 - prize(state) } else { 0.0 }
    }
}

/// The randomized chain, followed while it stays in E.
pub(super) struct Back {
    /// π(k), over E.
    laws: Vec<Vec<f64>>,
    /// a(k).
    pub alive: Vec<f64>,
    /// Σ π(k) over the steps that are taken.
    pub visits: Vec<f64>,
}

impl Back {
    pub fn new(parts: &Parts, start: &[(usize, f64)]) -> Self {
        let mut law = vec![0.0; parts.slow.len()];
        for (state, share) in start {
            if let Ok(at) = parts.slow.binary_search(state) {
                law[at] += share;
            }
        }
        Self { alive: vec![law.iter().sum()], visits: vec![0.0; law.len()], laws: vec![law] }
    }

    /// From the start, where that is in E but not in r.
    pub fn entry(parts: &Parts) -> Self {
        let mut start = parts.model.start.clone();
        start.retain(|&(state, _)| state != parts.subset.state);
        Self::new(parts, &start)
    }

    pub fn steps(&self) -> usize {
        self.alive.len() - 1
    }

    pub fn extend_to(&mut self, steps: usize, parts: &Parts) {
        while self.steps() < steps {
            let law = &self.laws[self.steps()];
            let mut next = vec![0.0; law.len()];
            for (at, &from) in parts.slow.iter().enumerate().filter(|&(at, _)| law[at] > 0.0) {
                self.visits[at] += law[at];
                let stay = (from, parts.slow_rate - parts.model.exits[from]);
                for (to, rate) in row(&parts.model.rates, from).chain([stay]) {
                    if let Ok(to) = parts.slow.binary_search(&to) {
                        next[to] += law[at] * rate / parts.slow_rate;
                    }
                }
            }
            self.alive.push(next.iter().sum());
            self.laws.push(next);
        }
    }
}

const RETURNS: usize = 0;
const WINS: usize = 1;
const MISSES: usize = 2;
const LASTS: usize = 3;

/// From each state outside E, the chances that step l + 1 enters r, that it wins the reward, that
/// it is absorbed without it, and that the chain is still outside E after l steps.
pub(super) struct Teeth {
    chances: [Vec<f64>; 4],
    spare: Vec<f64>,
    /// For each l, those chances on leaving each state of E, and last at the start.
    seen: Vec<[Vec<f64>; 4]>,
}

impl Teeth {
    pub fn new(parts: &Parts) -> Self {
        let (model, prize) = (parts.model, parts.prizes());
        let first_step = |value: &dyn Fn(usize) -> f64| -> Vec<f64> {
            let flow =
                |from| row(&model.rates, from).map(|(to, rate)| rate * value(to)).sum::<f64>();
            let chance =
                |from| if parts.is_fast(from) { flow(from) / parts.fast_rate } else { 0.0 };
            (0..model.states()).map(chance).collect()
        };
        let lasts = (0..model.states()).map(|state| f64::from(parts.is_fast(state))).collect();
        let chances = [
            first_step(&|to| f64::from(to == parts.subset.state)),
            first_step(&prize),
            first_step(&parts.misses()),
            lasts,
        ];
        let mut teeth = Self { chances, spare: vec![0.0; model.states()], seen: Vec::new() };
        teeth.record(parts);
        teeth
    }

    pub fn steps(&self) -> usize {
        self.seen.len() - 1
    }

    pub fn extend_to(&mut self, steps: usize, parts: &Parts) {
        let time = 1.0 / parts.fast_rate;
        while self.steps() < steps {
            for x in self.chances.iter_mut().filter(|x| x.iter().any(|&chance| chance > 0.0)) {
                backward(&parts.model.rates, x, &mut self.spare, |state, drift| {
                    if parts.subset.inside[state] {
                        0.0
                    } else {
                        (x[state] + drift * time).max(0.0)
                    }
                });
                std::mem::swap(x, &mut self.spare);
            }
            self.record(parts);
        }
    }

    fn record(&mut self, parts: &Parts) {
        self.seen.push(self.chances.each_ref().map(|x| parts.on_leaving(|state| x[state])));
    }

    /// On leaving each state of E, and at the start: the chance of being truncated, or of being
    /// absorbed without the reward.
    fn unrewarded(&self, parts: &Parts) -> Vec<f64> {
        let mut chances = parts.on_leaving(parts.misses());
        let missed = self.seen[..self.steps()].iter().map(|seen| &seen[MISSES]);
        for more in missed.chain([&self.seen[self.steps()][LASTS]]) {
            chances.iter_mut().zip(more).for_each(|(chance, more)| *chance += more);
        }
        chances
    }

    /// Bounds the probability of a stay outside E that outlasts `l` steps, given the expected
    /// steps from each state of E: the paper's equations 40 and 42, and its Proposition 4.
    pub fn loss(&self, l: usize, visits: &[f64], fast: &Poisson) -> f64 {
        let (from_slow, from_start) = self.seen[l][LASTS].split_at(visits.len());
        (dot(from_slow, visits) + from_start[0]).min(1.0) * fast.at_least(l + 1)
    }
}

/// The transformed chain and its rewards. What is truncated joins the absorbing state of reward 0.
pub(super) fn transformed(
    parts: &Parts,
    backs: &[Back; 2],
    teeth: &Teeth,
) -> Result<(Chain, Vec<f64>)> {
    // The states: the cycle's back from 0, the entry's back, the two strings, the reward, the rest.
    let (length, entry) = (teeth.steps(), backs[0].steps() + 1);
    let strings = [0, length].map(|offset| entry + backs[1].steps() + 1 + offset);
    let (won, rest) = (strings[1] + length, strings[1] + length + 1);
    let prizes = parts.on_leaving(parts.prizes());
    let slow = parts.slow.len();
    // Where a share goes next, given how to weigh a vector from `on_leaving`.
    let branches = |weigh: &dyn Fn(&[f64]) -> f64, mut known: Vec<(usize, f64)>| {
        for (string, chance) in strings.into_iter().zip([RETURNS, WINS]) {
            known.extend((0..length).map(|l| (string + l, weigh(&teeth.seen[l][chance]))));
        }
        known.push((won, weigh(&prizes)));
        known
    };
    let mut transitions = Vec::new();
    let unrewarded = teeth.unrewarded(parts);
    for (back, first) in backs.iter().zip([0, entry]) {
        for k in (0..back.steps()).filter(|&k| back.alive[k] > 0.0) {
            let weigh = |values: &[f64]| dot(&back.laws[k], &values[..slow]);
            let known = vec![(first + k + 1, back.alive[k + 1]), (rest, weigh(&unrewarded))];
            let rate = parts.slow_rate / back.alive[k];
            let moves = branches(&weigh, known).into_iter();
            transitions.extend(moves.map(|(to, share)| (first + k, to, rate * share)));
        }
        transitions.push((first + back.steps(), rest, parts.slow_rate));
    }
    for (string, end) in strings.into_iter().zip([0, won]) {
        let next = |l| if l == 0 { end } else { string + l - 1 };
        transitions.extend((0..length).map(|l| (string + l, next(l), parts.fast_rate)));
    }
    let in_r = parts.on_leaving(|state| f64::from(state == parts.subset.state))[slow];
    let known = vec![(0, in_r), (entry, backs[1].alive[0]), (rest, unrewarded[slow])];
    let mut start = branches(&|values| values[slow], known);
    start.iter_mut().for_each(|(_, share)| *share = share.min(1.0));
    let mut rewards = vec![0.0; rest + 1];
    rewards[won] = parts.model.scale();
    Ok((Chain::new(rest + 1, transitions)?.starting_from(&start)?, rewards))
}
