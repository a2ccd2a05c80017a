//! A part of a generator.

use crate::chain::kernel::{Rows, Sparse, row, row_sums};
use crate::chain::model::Model;

/// Some states of a chain, renumbered. A is the generator restricted to them.
pub(in crate::chain) struct Block {
    pub(super) rates: Sparse,
    /// The rate from each state to states outside the block.
    pub(super) leaks: Vec<f64>,
    pub(super) exits: Vec<f64>,
}

impl Block {
    /// `states` must be in rising order.
    pub fn new(model: &Model, states: &[usize]) -> Self {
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
        Self { rates, leaks, exits }
    }

    pub fn states(&self) -> usize {
        self.exits.len()
    }
}
