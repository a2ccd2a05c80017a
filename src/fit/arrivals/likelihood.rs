//! The likeliest MAP of order 2.
//!
//! A replay's queues at high loads hang on its few longest bursts. Where the gaps do come from two
//! states, likelihood learns from every burst, and comes two or three times closer to the truth.

use super::rates::{moved, parameter_count};
use crate::law::Map;
use crate::numeric::{Column, Matrix};
use nalgebra::{Matrix2, RowVector2};

/// The runs of gaps whose scores estimate the curvature of the likelihood: some twenty for each
/// of the six rates.
const BLOCKS: usize = 128;

/// The change of a parameter that derivatives are taken over: well above the rounding of a sum
/// of a million logarithms.
const NUDGE: f64 = 1e-5;

/// Climbs from `start`, of order 2, by the method of Berndt, Hall, Hall and Hausman.
pub(super) fn likeliest(start: &Map, gaps: &[f64]) -> Map {
    let (mut map, mut terms) = (start.clone(), log_likelihoods(start, gaps));
    for _ in 0..10 {
        let Some(step) = ascent(&map, &terms, gaps) else { break };
        let mut tried = [1.0, 0.3, 0.1].into_iter().map(|length| {
            let next = moved(&map, &(&step * (length / step.amax().max(1.0))));
            (log_likelihoods(&next, gaps), next)
        });
        let before = terms.sum();
        let Some(better) = tried.find(|(terms, _)| terms.sum() > before) else { break };
        (terms, map) = better;
        if terms.sum() < before + 0.05 {
            break;
        }
    }
    map
}

fn ascent(map: &Map, terms: &Column, gaps: &[f64]) -> Option<Column> {
    let count = parameter_count(map);
    let score = |parameter| {
        let step = Column::from_fn(count, |i, _| if i == parameter { NUDGE } else { 0.0 });
        (log_likelihoods(&moved(map, &step), gaps) - terms) / NUDGE
    };
    let scores = Matrix::from_columns(&(0..count).map(score).collect::<Vec<_>>());
    let mean = scores.row_mean();
    let spread = Matrix::from_fn(scores.nrows(), count, |block, i| scores[(block, i)] - mean[i]);
    // Six rates describe a process with four degrees of freedom, so the curvature needs a ridge.
    let curvature = spread.tr_mul(&spread) + Matrix::identity(count, count);
    Some(curvature.cholesky()?.solve(&scores.row_sum_tr()))
}

/// The log-likelihood of each block of gaps, given those before it.
fn log_likelihoods(map: &Map, gaps: &[f64]) -> Column {
    let [d0, d1] = [&map.d0, &map.d1].map(|rates| Matrix2::from_column_slice(rates.as_slice()));
    // With D0's eigenvalues λ and λ − δ, exp(D0 t) = exp(λ t) (I + (D0 − λ I) (1 − exp(−δ t)) / δ).
    let delta = ((d0.m11 - d0.m22).powi(2) + 4.0 * d0.m12 * d0.m21).sqrt().max(1e-6);
    let lambda = (d0.trace() + delta) / 2.0;
    let late = (d0 - Matrix2::identity() * lambda) * d1 / delta;
    let mut phase = RowVector2::new(0.5, 0.5);
    let block = |gaps: &[f64]| {
        let mut logarithm = lambda * gaps.iter().sum::<f64>();
        for run in gaps.chunks(8) {
            for gap in run {
                phase *= d1 + late * (1.0 - (-delta * gap).exp());
            }
            logarithm += phase.sum().ln();
            phase /= phase.sum();
        }
        logarithm
    };
    Column::from_vec(gaps.chunks(gaps.len().div_ceil(BLOCKS)).map(block).collect())
}
