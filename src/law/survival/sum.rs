//! The sum of two independent times.

use super::curve::Curve;
use crate::numeric::{quadrature, roots};

impl Curve {
    /// P(X + Y > t), where X has this law and Y the `other`: P(X > t) + ∫₀ᵗ P(Y > t − x) dF(x).
    ///
    /// Between the ends of pieces the integrand is a polynomial of degree 15, so the rule is exact.
    pub fn survival_of_sum(&self, other: &Self, t: f64) -> f64 {
        let atoms = self.jumps().take_while(|&(x, _)| x <= t);
        let mut sum = self.survival(t) + atoms.map(|(x, p)| p * other.survival(t - x)).sum::<f64>();
        for theirs in other.pieces.iter().take_while(|piece| piece.start < t) {
            let (low, high) = (t - theirs.end, t - theirs.start);
            let first = self.pieces.partition_point(|piece| piece.end <= low);
            for ours in self.pieces[first..].iter().take_while(|piece| piece.start < high) {
                let points = quadrature::gauss(low.max(ours.start), high.min(ours.end));
                sum += points
                    .map(|(x, w)| w * ours.density(x) * theirs.value(t - x))
                    .iter()
                    .sum::<f64>();
            }
        }
        sum
    }

    /// The least time t with P(X + Y > t) ≤ `tail`.
    pub fn time_with_tail_of_sum(&self, other: &Self, tail: f64) -> f64 {
        let low = self.time_with_tail(tail).max(other.time_with_tail(tail));
        let high = self.time_with_tail(tail / 2.0) + other.time_with_tail(tail / 2.0);
        // Tails are near exponential, so their logarithm is near a line.
        let excess = |t: f64| (self.survival_of_sum(other, t).max(1e-300) / tail).ln();
        let at_low = excess(low);
        if at_low <= 0.0 {
            return low;
        }
        let excess = |t: f64| if t == low { at_low } else { excess(t) };
        roots::bracketed(excess, low, high, 1e-11).unwrap_or(high)
    }
}
