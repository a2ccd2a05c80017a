//! The part of a chain that a measure depends on.

use super::Chain;
use super::graph::components;
use super::kernel::{Rows, Sparse, extremes, row, row_sums};
use std::borrow::Cow;

const LEFT_OUT: u32 = u32::MAX;

/// The states that the start can reach, renumbered. All that can never earn anything are merged
/// into one absorbing state, and so are all the targets of a reachability question.
#[derive(Debug)]
pub(super) struct Model<'a> {
    pub rates: Cow<'a, Sparse>,
    pub exits: Vec<f64>,
    pub start: Vec<(usize, f64)>,
    pub rewards: Vec<f64>,
    /// The closed classes of more than one state, each in rising order.
    pub traps: Vec<Vec<usize>>,
    /// Where each of the chain's states went.
    index: Vec<u32>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Unreached,
    Kept,
    Target,
    Barren,
}

impl<'a> Model<'a> {
    /// With `stop`, the chain stays for ever in the first state with a reward, which must be 1.
    pub fn new(chain: &'a Chain, rewards: Vec<f64>, stop: bool) -> Self {
        let (roles, traps) = classify(chain, &rewards, stop);
        let kept = || (0..roles.len()).filter(|&state| roles[state] == Role::Kept);
        let mut index = vec![LEFT_OUT; roles.len()];
        kept().enumerate().for_each(|(local, state)| index[state] = local as u32);
        let mut rewards: Vec<f64> = kept().map(|state| rewards[state]).collect();
        let whole = rewards.len() == roles.len();
        let mut merged = 0;
        for (role, reward) in [(Role::Target, 1.0), (Role::Barren, 0.0)] {
            if roles.contains(&role) {
                let members = index.iter_mut().zip(&roles).filter(|(_, own)| **own == role);
                members.for_each(|(local, _)| *local = rewards.len() as u32);
                rewards.push(reward);
                merged += 1;
            }
        }
        let local = |state: usize| index[state] as usize;
        let rates = if whole {
            Cow::Borrowed(&chain.rates)
        } else {
            let mut rows = Rows::new();
            for state in kept() {
                row(&chain.rates, state).for_each(|(to, rate)| rows.add(local(to), rate));
                rows.end_row();
            }
            (0..merged).for_each(|_| rows.end_row());
            Cow::Owned(rows.finish())
        };
        Self {
            exits: row_sums(&rates),
            rates,
            start: chain.start.iter().map(|&(state, share)| (local(state), share)).collect(),
            rewards,
            traps: traps.into_iter().map(|trap| trap.into_iter().map(local).collect()).collect(),
            index,
        }
    }

    pub fn states(&self) -> usize {
        self.exits.len()
    }

    /// The number here of one of the chain's states, unless the start cannot reach it.
    pub fn local(&self, state: usize) -> Option<usize> {
        Some(self.index[state]).filter(|&local| local != LEFT_OUT).map(|local| local as usize)
    }

    /// The number in the chain of a state here; of a merged one, that of its first member.
    pub fn original(&self, local: usize) -> usize {
        self.index.iter().position(|&known| known as usize == local).unwrap_or(local)
    }

    /// Λ, the highest rate of leaving a state.
    pub fn fastest(&self) -> f64 {
        extremes(&self.exits).1
    }

    pub fn absorbs(&self, state: usize) -> bool {
        self.exits[state] == 0.0
    }

    pub fn absorbing(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.states()).filter(|&state| self.absorbs(state))
    }

    /// The number of closed classes, absorbing states included.
    pub fn closed_classes(&self) -> usize {
        self.traps.len() + self.absorbing().count()
    }

    /// The largest reward in size.
    pub fn scale(&self) -> f64 {
        let (low, high) = extremes(&self.rewards);
        high.max(-low)
    }

    /// The mean of `values` under the start distribution.
    pub fn at_start(&self, values: &[f64]) -> f64 {
        expectation(&self.start, values)
    }

    /// The cost of one step, in multiplications; the unit of all predicted costs.
    pub fn step_cost(&self) -> f64 {
        (self.rates.nnz() + 2 * self.states() + 20) as f64
    }
}

/// Summed in blocks, so that a start spread over a million states loses no digits.
fn expectation(start: &[(usize, f64)], values: &[f64]) -> f64 {
    if start.len() <= 16 {
        return start.iter().fold(0.0, |sum, &(state, share)| sum + share * values[state]);
    }
    let (first, second) = start.split_at(start.len() / 2);
    expectation(first, values) + expectation(second, values)
}

/// Each state's role, and the closed classes of kept states that have more than one member.
fn classify(chain: &Chain, rewards: &[f64], stop: bool) -> (Vec<Role>, Vec<Vec<usize>>) {
    let mut roles = vec![Role::Unreached; chain.states()];
    let mut traps = Vec::new();
    let is_target = |state: usize| stop && rewards[state] != 0.0;
    components(&chain.rates, chain.start.iter().map(|&(state, _)| state), is_target, |members| {
        let members = || members.iter().map(|&state| state as usize);
        if members().any(is_target) {
            return members().for_each(|state| roles[state] = Role::Target);
        }
        let mut earns = members().any(|state| rewards[state] != 0.0);
        let mut closed = true;
        // Whatever these states lead to outside their own class has its role already.
        for (to, _) in members().flat_map(|state| row(&chain.rates, state)) {
            closed &= roles[to] == Role::Unreached;
            earns |= matches!(roles[to], Role::Kept | Role::Target);
            if earns && !closed {
                break;
            }
        }
        members().for_each(|state| roles[state] = if earns { Role::Kept } else { Role::Barren });
        if earns && closed && members().len() > 1 {
            let mut trap: Vec<usize> = members().collect();
            trap.sort_unstable();
            traps.push(trap);
        }
    });
    (roles, traps)
}
