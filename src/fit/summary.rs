//! The figures that are shown for the data and for the fit, side by side.

use crate::law::{Distribution, Map, Shape};
use crate::numeric::Column;
use crate::numeric::dense::inverse;

pub(crate) const PERCENTS: [f64; 4] = [50.0, 90.0, 99.0, 99.9];
pub(crate) const LAGS: [usize; 3] = [1, 10, 100];

/// Figures of durations whose mean is 1.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Summary {
    pub scv: f64,
    /// At each of [`PERCENTS`].
    pub percentiles: [Option<f64>; PERCENTS.len()],
    /// At each of [`LAGS`]; `None` where there is no variance, or too little data.
    pub correlations: [Option<f64>; LAGS.len()],
}

impl Summary {
    pub(super) fn of_samples(mut samples: Vec<f64>) -> Self {
        let count = samples.len() as f64;
        let covariance = |lag: usize| {
            let pairs = samples.iter().zip(samples.iter().skip(lag));
            pairs.map(|(x, y)| (x - 1.0) * (y - 1.0)).sum::<f64>() / count
        };
        let scv = Some(covariance(0)).filter(|&scv| scv > 1e-18).unwrap_or(0.0);
        let shown = |lag: usize| scv > 0.0 && 4 * lag < samples.len();
        let correlations = LAGS.map(|lag| shown(lag).then(|| covariance(lag) / scv));
        let percentiles = PERCENTS.map(|percent| {
            let rank = (percent / 100.0 * count).ceil() as usize;
            (rank < samples.len())
                .then(|| *samples.select_nth_unstable_by(rank - 1, f64::total_cmp).1)
        });
        Self { scv, percentiles, correlations }
    }

    pub(super) fn of_map(map: &Map) -> Option<Self> {
        let gap = map.gap();
        let scv = gap.moments::<2>()[1] - 1.0;
        // E[X₀ Xₖ] = α M Pᵏ M 1, with M = (−D0)⁻¹ and P = M D1.
        let to_arrival = inverse(-&map.d0)?;
        let (next, start) = (&to_arrival * &map.d1, &gap.alpha * &to_arrival);
        let correlations = LAGS.map(|lag| {
            let means = (0..lag).fold(to_arrival.column_sum(), |means: Column, _| &next * means);
            Some((start.tr_dot(&means) - 1.0) / scv)
        });
        let curve = Distribution::from_shape(Shape::PhaseType(gap)).curve();
        let percentile = |percent: f64| Some(curve.as_ref()?.time_with_tail(1.0 - percent / 100.0));
        Some(Self { scv, percentiles: PERCENTS.map(percentile), correlations })
    }
}
