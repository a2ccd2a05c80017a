//! A survival function from a density that is known at the points of a Gauss rule.

use super::curve::{Curve, Piece, STEPS};
use crate::numeric::quadrature::gauss;

impl Curve {
    /// `edges` rise from 0. Between each two, `masses` has the density times the weight at the
    /// points of [`gauss`]. What they lack of 1 lies at 0.
    pub fn of_masses(edges: &[f64], masses: &[f64]) -> Self {
        let rule = gauss(0.0, 1.0);
        let lagrange = |point: usize, t: f64| {
            let others = rule.iter().enumerate().filter(|&(other, _)| other != point);
            others.map(|(_, (x, _))| (t - x) / (rule[point].0 - x)).product::<f64>() / rule[point].1
        };
        // The share of each point's mass that lies beyond each step of a cell.
        let beyond: [[f64; 8]; STEPS + 1] = std::array::from_fn(|step| {
            let rest = gauss(step as f64 / STEPS as f64, 1.0);
            std::array::from_fn(|point| rest.iter().map(|&(t, w)| w * lagrange(point, t)).sum())
        });
        let (mut pieces, mut later) = (Vec::new(), 0.0);
        for (ends, masses) in edges.windows(2).zip(masses.chunks_exact(rule.len())).rev() {
            let part =
                |shares: [f64; 8]| shares.iter().zip(masses).map(|(a, b)| a * b).sum::<f64>();
            let values = beyond.map(|shares| later + part(shares));
            later = values[0];
            pieces.extend((later > 0.0).then(|| Piece::interpolating(ends[0], ends[1], values).0));
        }
        pieces.reverse();
        Self { pieces }
    }
}
