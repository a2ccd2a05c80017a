//! The distance ∫ (F − F̂)² dx between samples and a discrete phase-type law.
//!
//! F̂ is level within a step, so the distance is a constant plus Σ δ (S̄ₖ − α Bᵏ 1)², where S̄ₖ is
//! the samples' mean survival in step k. Late steps are taken in blocks that double, so that a long
//! tail or a tiny step costs only its logarithm.

use crate::numeric::{Column, Matrix};

/// The grid reaches this many times the largest sample, so that a law's own tail counts too.
const REACH: f64 = 4.0;
/// A survival below this adds nothing to any distance.
const NEGLIGIBLE: f64 = 1e-10;

/// The samples' survival function S.
pub(super) struct Empirical {
    pub sorted: Vec<f64>,
    /// The sum of the first i samples.
    sums: Vec<f64>,
    /// ∫ S² dx.
    square: f64,
}

impl Empirical {
    pub fn new(mut sorted: Vec<f64>) -> Self {
        sorted.sort_unstable_by(f64::total_cmp);
        let count = sorted.len() as f64;
        let mut sums = vec![0.0];
        sorted.iter().for_each(|sample| sums.push(sums[sums.len() - 1] + sample));
        // The mean of the lesser of two samples.
        let lesser = |(rank, sample): (usize, &f64)| sample * (2.0 * (count - rank as f64) - 1.0);
        let square = sorted.iter().enumerate().map(lesser).sum::<f64>() / (count * count);
        Self { sorted, sums, square }
    }

    /// ∫ S from 0 to `x`, which is the mean of min(X, x).
    fn integral(&self, x: f64) -> f64 {
        let below = self.sorted.partition_point(|&sample| sample < x);
        (self.sums[below] + x * (self.sorted.len() - below) as f64) / self.sorted.len() as f64
    }
}

pub(super) struct Grid {
    pub step: f64,
    /// The blocks of each size; there are twice as many single steps.
    density: usize,
    /// Each block's length and the samples' mean survival in it.
    pub blocks: Vec<(f64, f64)>,
    /// The distance of the best function that is level in each block.
    pub floor: f64,
}

impl Grid {
    pub fn new(samples: &Empirical, step: f64, density: usize) -> Self {
        let end = REACH * samples.sorted[samples.sorted.len() - 1].max(step);
        let (mut blocks, mut from, mut below) = (Vec::new(), 0.0, 0.0);
        while from < end {
            let length = step * 2f64.powi((blocks.len() / density).saturating_sub(1) as i32);
            from += length;
            let above = samples.integral(from);
            blocks.push((length, (above - std::mem::replace(&mut below, above)) / length));
        }
        let floor =
            samples.square - blocks.iter().map(|(length, mean)| length * mean * mean).sum::<f64>();
        Self { step, density, blocks, floor: floor.max(0.0) }
    }

    /// The mean survival in each block (a column), from each phase (a row) of a line of phases that
    /// are left with these probabilities.
    pub fn survivals(&self, leaving: &[f64]) -> Matrix {
        let order = leaving.len();
        let mut power = line(leaving);
        let mut survivals = Matrix::zeros(order, self.blocks.len());
        let (mut now, mut next, mut steps) =
            (Column::repeat(order, 1.0), Column::zeros(order), 1.0);
        for (at, mut block) in survivals.column_iter_mut().enumerate() {
            if at >= 2 * self.density && at % self.density == 0 {
                (power, steps) = (&power * &power, 2.0 * steps);
            }
            next.gemv(1.0, &power, &now, 0.0);
            // Within a block the survival falls evenly, from `now` to one step before `next`.
            let share = (steps - 1.0) / (2.0 * steps);
            block.zip_zip_apply(&now, &next, |mean, now, next| *mean = now + share * (next - now));
            std::mem::swap(&mut now, &mut next);
            if now[0] < NEGLIGIBLE {
                break;
            }
        }
        survivals
    }
}

/// The matrix B of phases in a line.
pub(super) fn line(leaving: &[f64]) -> Matrix {
    Matrix::from_fn(leaving.len(), leaving.len(), |from, to| match to.checked_sub(from) {
        Some(0) => 1.0 - leaving[from],
        Some(1) => leaving[from],
        _ => 0.0,
    })
}
