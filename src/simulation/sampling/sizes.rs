//! The number of jobs in a batch.

use super::choice::Choice;
use super::variates::{Random, exponential};
use crate::network::BatchSize;

#[derive(Debug, Clone)]
pub(crate) struct Sizes {
    pub mean: f64,
    pub variance: f64,
    law: Law,
}

#[derive(Debug, Clone)]
enum Law {
    /// An exponential time with this mean, rounded up.
    Geometric(f64),
    Listed(Choice<usize>),
}

impl Sizes {
    pub fn new(size: &BatchSize) -> Self {
        let mean = size.mean();
        let (law, variance) = match size {
            BatchSize::Fixed(size) => (Law::Listed(Choice::new([(*size, 1.0)])), 0.0),
            BatchSize::Geometric(_) => {
                (Law::Geometric(-1.0 / (-1.0 / mean).ln_1p()), mean * (mean - 1.0))
            }
            BatchSize::Listed(shares) => {
                let sizes = (1..).zip(shares.iter().copied());
                let squares = sizes.clone().map(|(size, p)| p * (size as f64 - mean).powi(2));
                (Law::Listed(Choice::new(sizes)), squares.sum())
            }
        };
        Self { mean, variance, law }
    }

    pub fn draw(&self, random: &mut Random) -> usize {
        match &self.law {
            Law::Geometric(scale) => 1 + (scale * exponential(random)) as usize,
            Law::Listed(sizes) => sizes.pick(random),
        }
    }
}
