//! What compression keeps of a stream: three moments of a gap, and the gaps' correlation.

use crate::law::{Map, PhaseType, matching};
use crate::numeric::{Column, Matrix, Row, dense};

/// The correlation at lag k counts with weight zᵏ. A queue forgets within some hundred jobs.
/// Empirical.
pub(super) const DISCOUNT: f64 = 0.99;
/// The most phases in each of the two branches of a compressed stream. A limit on cost.
const MOST_PHASES: usize = 6;

/// The shape of a stream, whatever its rate.
#[derive(Debug, Clone, Copy)]
pub(super) struct Profile {
    pub scv: f64,
    /// m₁ m₃ / m₂², which is at least 1.
    pub skew: f64,
    /// Σ zᵏ ρₖ over the lags k ≥ 1.
    pub correlation: f64,
}

impl Profile {
    pub const POISSON: Self = Self { scv: 1.0, skew: 1.5, correlation: 0.0 };

    pub fn of(map: &Map) -> Self {
        let gap = map.gap();
        let [m1, m2, m3] = gap.moments();
        // With M = (−D0)⁻¹ and P = M D1, the covariance at lag k is α M Pᵏ (M 1 − m₁ 1).
        let covariance = dense::inverse(-&map.d0).and_then(|stay| {
            let discounted = dense::inverse(-&map.d0 - &map.d1 * DISCOUNT)?;
            let excess = stay.column_sum().add_scalar(-m1);
            Some(DISCOUNT * (&gap.alpha * stay).tr_dot(&(discounted * (&map.d1 * excess))))
        });
        let variance = m2 - m1 * m1;
        Self {
            scv: variance / (m1 * m1),
            skew: m1 / m2 * m3 / m2,
            correlation: covariance.unwrap_or(0.0) / variance,
        }
    }

    /// A small MAP with this rate and profile, as far as its bounds allow.
    ///
    /// Each gap is one of two Erlang laws of common order, which match three moments (Johnson and
    /// Taaffe, 1989). It keeps the branch of the gap before with probability γ, else draws anew.
    pub fn map(&self, rate: f64) -> Map {
        if (self.scv - 1.0).abs().max((self.skew - 1.5).abs()).max(self.correlation.abs()) < 1e-9 {
            return Map::poisson(rate);
        }
        let suffices = |&phases: &usize| {
            let (k, spread) = (phases as f64, self.branch_variance(phases));
            spread > 0.0
                && self.skew > 1.01 * (k + 2.0) / (k + 1.0)
                && self.persistence(spread).abs() < 0.99
        };
        let phases = (1..MOST_PHASES).find(suffices).unwrap_or(MOST_PHASES);
        if self.branch_variance(phases) <= 1e-9 {
            return Map::renewal(&matching::fit(1.0 / rate, self.scv, None, 2 * MOST_PHASES));
        }
        self.with_branches(phases).faster(rate)
    }

    /// The variance of the branch's mean.
    fn branch_variance(&self, phases: usize) -> f64 {
        (self.scv * phases as f64 - 1.0) / (phases as f64 + 1.0)
    }

    /// γ, from ρₖ = γᵏ times the branches' share of the variance.
    fn persistence(&self, branch_variance: f64) -> f64 {
        let odds = (self.correlation * self.scv / branch_variance).max(-0.5);
        odds / (1.0 + odds) / DISCOUNT
    }

    fn with_branches(&self, phases: usize) -> Map {
        let (k, variance) = (phases as f64, self.branch_variance(phases));
        let third = (self.skew * (k + 1.0) / (k + 2.0)).max(1.01) * (1.0 + variance).powi(2);
        // The two means lie at 1 + d, for the roots d of d² − lean d − variance.
        let lean = (third - 1.0 - 3.0 * variance) / variance;
        let far = (lean + (lean * lean + 4.0 * variance).sqrt().copysign(lean)) / 2.0;
        let offsets = [far, -variance / far];
        let shares = [variance, far * far].map(|weight| weight / (variance + far * far));
        let least = -shares[0].min(shares[1]) / shares[0].max(shares[1]);
        let keep = self.persistence(variance).clamp(0.99 * least, 0.9999);

        let erlang = PhaseType::erlang(phases, 1.0);
        let speeds =
            Matrix::from_diagonal(&Column::from_iterator(2, offsets.map(|d| 1.0 / (1.0 + d))));
        let next = Matrix::identity(2, 2) * keep
            + Column::repeat(2, 1.0 - keep) * Row::from_row_slice(&shares);
        Map {
            d0: speeds.kronecker(&erlang.t),
            d1: (speeds * next).kronecker(&(erlang.exits() * erlang.alpha)),
        }
    }
}

/// `map`, with time rescaled to this rate.
pub(super) fn at_rate(map: &Map, rate: f64) -> Map {
    map.faster(rate / map.rate())
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn compression_keeps_rate_moments_and_correlation() {
        for (scv, skew, correlation) in
            [(8.0, 1.7, 3.0), (1.0, 1.5, 0.4), (0.4, 1.35, 0.2), (2.0, 1.6, -0.02)]
        {
            let map = Profile { scv, skew, correlation }.map(7.0);
            let back = Profile::of(&map);
            let found = [map.rate(), back.scv, back.skew, back.correlation];
            assert_relative_eq!(found[..], [7.0, scv, skew, correlation][..], max_relative = 1e-9);
            assert!(map.d1.min() >= 0.0 && map.order() <= 2 * MOST_PHASES);
        }
    }
}
