//! How the moments of a reward change at a firing and over time.
//!
//! The reward is U + V, of which only V can be lost. A state holds E[Uᵃ Vᵇ; in it] for each a + b
//! up to the order. Under total loss U is 0.

use super::choose;
use crate::petri::Loss;
use crate::regenerative::graph::Effect;

/// Adds `factor` times the moment at position `from` to that at `to`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Term {
    pub from: usize,
    pub to: usize,
    pub factor: f64,
}

/// The pairs (a, b) in rising order.
#[derive(Debug)]
pub(super) struct Powers(Vec<(usize, usize)>);

impl Powers {
    pub fn new(order: usize, loss: Loss) -> Self {
        let safe = if loss == Loss::Incremental { order } else { 0 };
        Self((0..=safe).flat_map(|a| (0..=order - a).map(move |b| (a, b))).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn at(&self, a: usize, b: usize) -> usize {
        self.0.partition_point(|&pair| pair < (a, b))
    }

    pub fn at_firing(&self, effect: &Effect) -> Vec<Term> {
        let mut terms = Vec::new();
        for (to, &(a, b)) in self.0.iter().enumerate() {
            // Either U becomes U + keep V + impulse and V becomes 0, or V becomes keep V + impulse.
            let (power, unmoved) = match effect.secures {
                true if b > 0 => continue,
                true => (a, 0..=a),
                false => (b, a..=a),
            };
            for old in unmoved {
                let (rest, ways) =
                    if effect.secures { (a - old, choose(a, old)) } else { (power, 1.0) };
                for kept in 0..=rest {
                    let size =
                        effect.keep.powi(kept as i32) * effect.impulse.powi((rest - kept) as i32);
                    let factor = ways * choose(rest, kept) * size;
                    terms.extend((factor != 0.0).then(|| Term {
                        from: self.at(old, kept),
                        to,
                        factor,
                    }));
                }
            }
        }
        terms
    }

    /// The terms of adding g to V, each with its power of g. They can be applied in place.
    pub fn over_time(&self) -> Vec<(Term, usize)> {
        let pairs = self.0.iter().enumerate().rev();
        let terms = pairs.flat_map(|(to, &(a, b))| {
            (0..b).map(move |c| (Term { from: self.at(a, c), to, factor: choose(b, c) }, b - c))
        });
        terms.collect()
    }

    /// The moments of U + V from the first on, given the sum of each power over the states.
    pub fn moments(&self, sum: impl Fn(usize) -> f64) -> Vec<f64> {
        let order = self.0.iter().map(|pair| pair.1).max().unwrap_or(0);
        let mut moments = vec![0.0; order];
        for (at, &(a, b)) in self.0.iter().enumerate().skip(1) {
            moments[a + b - 1] += choose(a + b, a) * sum(at);
        }
        moments
    }
}
