//! A random pick among weighted outcomes.

use super::variates::Random;
use rand::Rng;

/// Up to this many bounds, counting them beats a binary search.
const SHORT: usize = 8;

/// A discrete law.
#[derive(Debug, Clone)]
pub(crate) struct Choice<T> {
    /// The cumulative shares of all outcomes but the last, times 2⁶⁴.
    bounds: Box<[u64]>,
    outcomes: Box<[T]>,
    /// The first outcome again, so that a certain one costs no trip to memory.
    first: T,
}

impl<T: Copy> Choice<T> {
    /// Outcomes in proportion to their weights, of which at least one is positive.
    pub fn new(weighted: impl IntoIterator<Item = (T, f64)>) -> Self {
        let (outcomes, weights): (Vec<T>, Vec<f64>) =
            weighted.into_iter().filter(|&(_, weight)| weight > 0.0).unzip();
        let scale = 2f64.powi(64) / weights.iter().sum::<f64>();
        let bounds = weights[..weights.len() - 1].iter().scan(0.0, |sum, weight| {
            *sum += weight;
            Some((*sum * scale) as u64)
        });
        Self { bounds: bounds.collect(), first: outcomes[0], outcomes: outcomes.into() }
    }

    pub fn is_random(&self) -> bool {
        !self.bounds.is_empty()
    }

    #[inline(always)]
    pub fn pick(&self, random: &mut Random) -> T {
        if !self.is_random() {
            return self.first;
        }
        let draw = random.next_u64();
        let index = match self.bounds.len() {
            1 => usize::from(self.bounds[0] <= draw),
            2..=SHORT => self.bounds.iter().filter(|&&bound| bound <= draw).count(),
            _ => self.bounds.partition_point(|&bound| bound <= draw),
        };
        self.outcomes[index]
    }
}
