//! What a chain earns, and what is asked about it.

use super::Chain;
use super::build::check_state;
use crate::{Fault, Result};

/// Rewards on states and on transitions. Whatever is not named earns 0, and repeats add up.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Rewards {
    states: Vec<(usize, f64)>,
    transitions: Vec<(usize, usize, f64)>,
}

impl Rewards {
    /// A reward rate of 1 in each state of a set. Its expectation is the set's probability.
    pub fn indicator(states: impl IntoIterator<Item = usize>) -> Self {
        let mut states: Vec<usize> = states.into_iter().collect();
        states.sort_unstable();
        states.dedup();
        Self::default().on_states(states.into_iter().map(|state| (state, 1.0)))
    }

    /// Adds `(state, reward)`: what is earned per unit of time in that state.
    #[must_use]
    pub fn on_states(mut self, rewards: impl IntoIterator<Item = (usize, f64)>) -> Self {
        self.states.extend(rewards);
        self
    }

    /// Adds `(from, to, reward)`: what is earned each time that transition is taken.
    #[must_use]
    pub fn on_transitions(
        mut self,
        rewards: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Self {
        self.transitions.extend(rewards);
        self
    }

    /// These rewards and `others` together.
    #[must_use]
    pub fn and(self, others: Self) -> Self {
        self.on_states(others.states).on_transitions(others.transitions)
    }

    /// The reward rate of each state, without its transitions.
    pub(super) fn by_state(&self, chain: &Chain) -> Result<Vec<f64>> {
        let mut rates = vec![0.0; chain.states()];
        for &(state, reward) in &self.states {
            check_state(state, chain.states())?;
            check_reward(reward, state)?;
            rates[state] += reward;
        }
        Ok(rates)
    }

    /// The transitions that can happen and earn something.
    pub(super) fn impulses(&self, chain: &Chain) -> Result<Vec<Impulse>> {
        let mut impulses = Vec::with_capacity(self.transitions.len());
        for &(from, to, reward) in &self.transitions {
            check_state(from.max(to), chain.states())?;
            check_reward(reward, from)?;
            impulses.push(Impulse { from, to, rate: chain.rate(from, to), reward });
        }
        impulses.sort_by_key(|impulse| (impulse.from, impulse.to));
        impulses.dedup_by(|next, kept| {
            let same = (next.from, next.to) == (kept.from, kept.to);
            kept.reward += if same { next.reward } else { 0.0 };
            same
        });
        impulses.retain(|impulse| impulse.rate * impulse.reward != 0.0);
        Ok(impulses)
    }

    /// The expected reward per unit of time in each state, its transitions included.
    pub(super) fn expected_rates(&self, chain: &Chain) -> Result<Vec<f64>> {
        let mut rates = self.by_state(chain)?;
        for impulse in self.impulses(chain)? {
            rates[impulse.from] += impulse.rate * impulse.reward;
        }
        Ok(rates)
    }
}

fn check_reward(reward: f64, state: usize) -> Result<()> {
    if reward.abs() <= 1e100 {
        return Ok(());
    }
    let fault = Fault::new(format!("a reward of state {state} is {reward:e}"));
    Err(fault.help("a reward is a number between -1e100 and 1e100").into())
}

/// A transition with a reward.
#[derive(Debug, Clone, Copy)]
pub(super) struct Impulse {
    pub from: usize,
    pub to: usize,
    pub rate: f64,
    pub reward: f64,
}

/// What to compute at each time t.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Measure<'a> {
    /// The expected reward per unit of time at t. A transition counts as its reward times its rate.
    Rate(&'a Rewards),
    /// The expected reward that is earned from 0 to t.
    Accumulated(&'a Rewards),
    /// The accumulated reward divided by t.
    Average(&'a Rewards),
    /// The probability of having been in one of these states by t.
    Reach(&'a [usize]),
}
