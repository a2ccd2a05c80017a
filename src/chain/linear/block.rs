//! A part of a generator.

use crate::chain::kernel::{Rows, Sparse, row, row_sums};
use crate::chain::model::Model;
use std::borrow::Cow;

/// Some states of a chain, renumbered. A is the generator restricted to them.
pub(in crate::chain) struct Block<'a> {
    pub(super) rates: Cow<'a, Sparse>,
    /// The rate from each state to states outside the block.
    pub(super) leaks: Vec<f64>,
    pub(super) exits: Vec<f64>,
}

impl<'a> Block<'a> {
    /// `states` must be in rising order.
    pub fn new(model: &'a Model, states: &[usize]) -> Self {
        if states.len() == model.states() {
            let (leaks, exits) = (vec![0.0; states.len()], model.exits.clone());
            return Self { rates: Cow::Borrowed(&model.rates), leaks, exits };
        }
        let (mut rows, mut leaks) = (Rows::new(), vec![0.0; states.len()]);
        let first = states[0];
        let unbroken = states[states.len() - 1] - first < states.len();
        let local = |state: usize| match unbroken {
            true => state.checked_sub(first).filter(|&at| at < states.len()),
            false => states.binary_search(&state).ok(),
        };
        for (&from, leak) in states.iter().zip(&mut leaks) {
            for (to, rate) in row(&model.rates, from) {
                match local(to) {
                    Some(to) => rows.add(to, rate),
                    None => *leak += rate,
                }
            }
            rows.end_row();
        }
        let rates = rows.finish();
        let exits =
            row_sums(&rates).iter().zip(&leaks).map(|(inside, leak)| inside + leak).collect();
        Self { rates: Cow::Owned(rates), leaks, exits }
    }

    /// The states with these rates among them, and these `leaks`.
    pub fn leaking(rates: &'a Sparse, leaks: Vec<f64>) -> Self {
        let exits =
            row_sums(rates).iter().zip(&leaks).map(|(inside, leak)| inside + leak).collect();
        Self { rates: Cow::Borrowed(rates), leaks, exits }
    }

    pub(super) fn transitions(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let from = |from| row(&self.rates, from).map(move |(to, rate)| (from, to, rate));
        (0..self.states()).flat_map(from)
    }

    /// How far the rates reach below the diagonal, and above it.
    pub fn band(&self) -> (usize, usize) {
        self.transitions().fold((0, 0), |(below, above), (from, to, _)| {
            (from.saturating_sub(to).max(below), to.saturating_sub(from).max(above))
        })
    }

    /// The irreducible chain that goes to one more state where this block leaks, and from there
    /// to `start`.
    pub(super) fn restarted(&self, start: &[f64]) -> Sparse {
        let mut rows = Rows::new();
        for (from, &leak) in self.leaks.iter().enumerate() {
            row(&self.rates, from).for_each(|(to, rate)| rows.add(to, rate));
            rows.add(self.states(), leak);
            rows.end_row();
        }
        start.iter().enumerate().for_each(|(to, &share)| rows.add(to, share));
        rows.end_row();
        rows.finish()
    }

    pub fn states(&self) -> usize {
        self.exits.len()
    }
}
