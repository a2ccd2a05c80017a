//! The reachable states of a model, as a Markov chain.

mod explore;
mod net;
pub(crate) mod network;
mod states;

pub(crate) use explore::{Explored, Moves, Rules, Search, explore};
pub(crate) use states::States;

#[cfg(test)]
mod tests;
