//! Linear equations on a block of a generator.

mod banded;
mod block;
mod krylov;

pub(super) use banded::Banded;
pub(super) use block::Block;

use crate::{Error, Fault};

pub(super) fn no_convergence(what: &str) -> Error {
    let fault = Fault::new(format!("the equations for {what} did not converge"));
    Error::NoConvergence(
        fault.help("the chain mixes too slowly for its size; ask for a finite time"),
    )
}
