//! A stream of random numbers for each input of a model.
//!
//! A change to one input leaves the draws of all others as they were, so runs of similar models
//! with one seed err alike (common random numbers), and their differences are smooth.

use super::variates::Random;
use rand::SeedableRng;

/// What a stream is drawn for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Input {
    /// Where in their traces the replays begin.
    Replay,
    Gaps,
    Batches,
    Service,
    Patience,
    Up,
    Down,
    Routes,
    Balancer,
    Order,
}

/// The streams of one run.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Streams(u64);

impl Streams {
    pub fn new(seed: u64, run: u64) -> Self {
        Self(mixed(mixed(seed) ^ run))
    }

    pub fn of(self, input: Input, index: usize) -> Random {
        Random::seed_from_u64(mixed(self.0 ^ ((input as u64) << 48 | index as u64)))
    }
}

/// One step of SplitMix64, so that neighbouring numbers give unrelated seeds.
fn mixed(number: u64) -> u64 {
    use rand::Rng;
    rand_xoshiro::SplitMix64::seed_from_u64(number).next_u64()
}
