//! Linear equations on a block of a generator.

mod banded;
mod block;
mod krylov;
mod multilevel;
mod weights;

pub(super) use banded::Banded;
pub(super) use block::Block;
pub(super) use weights::Weights;
