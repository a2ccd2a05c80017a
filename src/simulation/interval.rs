//! Confidence intervals for ratios of sums over correlated batches.

use statrs::distribution::{ContinuousCDF, StudentsT};
use std::sync::OnceLock;

/// Batches are joined into about this many groups, whose scatter gives the interval.
const GROUPS: usize = 32;
/// The same where neighbouring batches are much alike.
const GROUPS_IF_CORRELATED: usize = 8;
/// From this lag-1 correlation on, a batch is shorter than the memory of the process.
const CORRELATED: f64 = 0.5;
/// A scatter of batches below this share of their mean is rounding, or the beat of constants.
const FLAT: f64 = 1e-4;

/// Half the width of a 95 % interval of Student's t, in standard errors.
pub(crate) fn t_quantile(freedom: usize) -> f64 {
    const NORMAL: f64 = 1.959_963_984_540_054;
    // Finding one takes longer than all else in an interval, and batches need the same few.
    static KNOWN: [OnceLock<f64>; 129] = [const { OnceLock::new() }; 129];
    let find = || match StudentsT::new(0.0, 1.0, freedom as f64) {
        Ok(law) if freedom < 2000 => law.inverse_cdf(0.975),
        _ => NORMAL,
    };
    KNOWN.get(freedom).map_or_else(find, |known| *known.get_or_init(find))
}

/// An estimate of Σy / Σx.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Ratio {
    /// 0 if Σx is.
    pub value: f64,
    /// Half the width of the 95 % interval, if there are batches enough to give one.
    pub half_width: Option<f64>,
    /// Whether the batches drift, or are too short to be independent.
    pub drifts: bool,
}

impl Ratio {
    /// The estimate from independent runs, each a series of (y, x) in the order of time.
    pub fn of_runs(runs: &[Vec<(f64, f64)>]) -> Self {
        let (y, x) = runs.iter().flatten().fold((0.0, 0.0), |sum, b| (sum.0 + b.0, sum.1 + b.1));
        if x <= 0.0 {
            return Self::default();
        }
        let value = y / x;
        let residuals: Vec<Vec<f64>> =
            runs.iter().map(|run| run.iter().map(|(y, x)| y - value * x).collect()).collect();
        let filled = runs.iter().flatten().filter(|batch| batch.1 > 0.0).count();
        let squares: f64 = residuals.iter().flatten().map(|r| r * r).sum();
        let flat = (squares * filled as f64).sqrt() <= FLAT * y.abs();
        let correlation = if flat { 0.0 } else { lag_one(&residuals, squares) };
        let drifts = correlation >= CORRELATED;
        let groups = if drifts { GROUPS_IF_CORRELATED } else { GROUPS };
        let half_width = (filled >= GROUPS_IF_CORRELATED)
            .then(|| sum_half_width(&residuals, groups, correlation) / x);
        Self { value, half_width, drifts }
    }

    /// The estimate from one series.
    pub fn of_series(series: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self::of_runs(&[series.into_iter().collect()])
    }
}

/// Von Neumann's estimate of the lag-1 correlation, kept from 0 to 0.95.
fn lag_one(residuals: &[Vec<f64>], squares: f64) -> f64 {
    let batches: usize = residuals.iter().map(Vec::len).sum();
    let steps = residuals.iter().flat_map(|run| run.windows(2).map(|pair| pair[1] - pair[0]));
    let (count, sum) =
        steps.fold((0.0, 0.0), |(count, sum), step| (count + 1.0, sum + step * step));
    if count == 0.0 {
        return 0.0;
    }
    (1.0 - (sum / count) / (2.0 * squares / batches as f64)).clamp(0.0, 0.95)
}

/// The half width for the sum of all residuals, from about `groups` sums of neighbours.
fn sum_half_width(residuals: &[Vec<f64>], groups: usize, correlation: f64) -> f64 {
    let longest = residuals.iter().map(Vec::len).max().unwrap_or(0);
    let parts = groups.div_ceil(residuals.len()).min(longest);
    let sums: Vec<f64> = residuals
        .iter()
        .flat_map(|run| {
            let edge = move |part: usize| part * run.len() / parts;
            let spans = (0..parts).map(move |part| &run[edge(part)..edge(part + 1)]);
            spans.filter(|span| !span.is_empty()).map(|span| span.iter().sum())
        })
        .collect();
    let n = sums.len() as f64;
    let variance = sums.iter().map(|sum| sum * sum).sum::<f64>() / (n - 1.0);
    if variance == 0.0 {
        return 0.0;
    }
    // Queues are skewed to the right, so a run that is low also looks steady. What controls leave
    // may lean either way. The Edgeworth term gives the longer side of the interval.
    let skew = sums.iter().map(|sum| (sum / variance.sqrt()).powi(3)).sum::<f64>() / n;
    let t = t_quantile(sums.len() - 1);
    let reach = t + skew.abs() * (2.0 * t * t + 1.0) / (6.0 * n.sqrt());
    // What neighbouring groups of one run still share, if batches are autoregressive.
    let shared = inflation(longest, correlation) / inflation(longest / parts, correlation);
    reach * (n * variance * shared).sqrt()
}

/// The variance of a sum of `length` terms of an AR(1) series, over that of independent terms.
fn inflation(length: usize, correlation: f64) -> f64 {
    let term = |lag: usize| (1.0 - lag as f64 / length as f64) * correlation.powi(lag as i32);
    1.0 + 2.0 * (1..length).map(term).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_runs_give_students_interval() {
        let runs: Vec<_> = (1..=10).map(|y| vec![(f64::from(y), 1.0)]).collect();
        let ratio = Ratio::of_runs(&runs);
        // s = 3.02765 and t(9) = 2.26216.
        approx::assert_relative_eq!(ratio.half_width.unwrap(), 2.16585, max_relative = 1e-5);
        assert_eq!((ratio.value, ratio.drifts), (5.5, false));
    }

    #[test]
    fn a_trend_drifts() {
        assert!(Ratio::of_series((0..64).map(|y| (f64::from(y), 1.0))).drifts);
    }
}
