//! Linear equations on a block of a generator.

mod banded;
mod krylov;

pub(super) use banded::Banded;

use super::kernel::{Rows, Sparse, row, row_sums};
use super::model::Model;
use crate::{Error, Fault};

/// Some states of a chain, renumbered. A is the generator restricted to them.
pub(super) struct Block {
    rates: Sparse,
    /// The rate from each state to states outside the block.
    leaks: Vec<f64>,
    exits: Vec<f64>,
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

    /// Its factors, if they cost no more than iteration would.
    pub fn cheap_factors(&self) -> Option<Banded> {
        Banded::new(self, 3e6 + 200.0 * self.rates.nnz() as f64)
    }

    /// Its factors, if they can be had in several seconds.
    pub fn dear_factors(&self) -> Option<Banded> {
        Banded::new(self, 3e10)
    }
}

pub(super) fn no_convergence(what: &str) -> Error {
    let fault = Fault::new(format!("the equations for {what} did not converge"));
    Error::NoConvergence(
        fault.help("the chain mixes too slowly for its size; ask for a finite time"),
    )
}
