//! Cross-fitted least squares: what the controls explain of each response.

use crate::numeric::dense::{Factor, Target, axpy, dot, multiply, vectorised};

/// The run is cut into this many folds, and each is corrected with what the others teach.
pub(super) const FOLDS: usize = 4;
/// Added to the diagonal of the scaled moments, since many controls are nearly collinear.
const RIDGE: f64 = 1e-4;
/// A control whose mean makes up this share of its mean square does not show its mean of 0 in this
/// run: it is rounding, or the chance of something that never happened. It is left out.
const STUCK: f64 = 0.5;

/// The sums of squares and products of one fold's windows.
pub(super) struct Moments {
    controls: usize,
    /// Controls by controls, and then controls by responses, column after column.
    products: Vec<f64>,
    /// The number of windows, and their sum in each control and each response.
    windows: f64,
    sums: Vec<f64>,
}

impl Moments {
    pub fn new(controls: usize, responses: usize) -> Self {
        let sums = vec![0.0; controls + responses];
        Self { controls, products: vec![0.0; controls * sums.len()], windows: 0.0, sums }
    }

    /// Adds windows. Each has its controls in `controls`, and the same followed by its responses in
    /// `both`.
    pub fn add(&mut self, controls: &[f64], both: &[f64]) {
        let (windows, width) =
            (controls.len() / self.controls, self.products.len() / self.controls);
        self.windows += windows as f64;
        both.chunks_exact(width).for_each(|window| axpy(&mut self.sums, 1.0, window));
        let left = Factor::new(controls, self.controls, windows);
        let right = Factor::new(both, width, windows).transposed();
        multiply(Target::new(&mut self.products, self.controls), 1.0, left, right, 1.0);
    }
}

/// The regression on all folds but one.
pub(super) struct Fit {
    /// One over the root of each control's sum of squares, or 0 for one that is left out.
    scales: Vec<f64>,
    /// The Cholesky factor of the scaled moments, row after row, and then the cross moments.
    products: Vec<f64>,
}

impl Fit {
    pub fn without(left_out: usize, folds: &[Moments]) -> Self {
        let order = folds[0].controls;
        let Moments { mut products, mut windows, mut sums, .. } =
            Moments::new(order, folds[0].sums.len() - order);
        for (_, fold) in folds.iter().enumerate().filter(|&(index, _)| index != left_out) {
            axpy(&mut products, 1.0, &fold.products);
            axpy(&mut sums, 1.0, &fold.sums);
            windows += fold.windows;
        }
        // Taking the means out keeps any control from standing in for the error of the plain estimate.
        for (column, sum) in products.chunks_exact_mut(order).zip(&sums) {
            axpy(column, -sum / windows.max(1.0), &sums[..order]);
        }
        let scale = |i: usize| {
            let (scatter, of_mean) = (products[i * (order + 1)], sums[i] * sums[i] / windows);
            let is_usable = scatter.is_normal() && of_mean < STUCK * (scatter + of_mean);
            if is_usable { scatter.sqrt().recip() } else { 0.0 }
        };
        let scales: Vec<f64> = (0..order).map(scale).collect();
        vectorised(
            #[inline(always)]
            || factorise(&mut products[..order * order], &scales),
        );
        Self { scales, products }
    }

    /// The part of each response that these sums of the controls explain.
    pub fn explained(&self, controls: &[f64]) -> Vec<f64> {
        let order = self.scales.len();
        let (factor, cross) = self.products.split_at(order * order);
        let mut z: Vec<f64> = controls.iter().zip(&self.scales).map(|(c, s)| c * s).collect();
        vectorised(
            #[inline(always)]
            || {
                for (i, row) in factor.chunks_exact(order).enumerate() {
                    z[i] = (z[i] - dot(&row[..i], &z[..i])) / row[i];
                }
                for (i, row) in factor.chunks_exact(order).enumerate().rev() {
                    let solved = z[i] / row[i];
                    axpy(&mut z[..i], -solved, &row[..i]);
                    z[i] = solved * self.scales[i];
                }
                cross.chunks_exact(order).map(|column| dot(column, &z)).collect()
            },
        )
    }
}

/// Overwrites the lower triangle with L, where L Lᵀ is the scaled matrix plus the ridge.
#[inline(always)]
fn factorise(matrix: &mut [f64], scales: &[f64]) {
    let order = scales.len();
    for i in 0..order {
        let (done, rest) = matrix.split_at_mut(i * order);
        let row = &mut rest[..=i];
        for (j, earlier) in done.chunks_exact(order).enumerate() {
            row[j] = (row[j] * scales[i] * scales[j] - dot(&row[..j], &earlier[..j])) / earlier[j];
        }
        row[i] = (1.0 + RIDGE - dot(&row[..i], &row[..i])).max(RIDGE).sqrt();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fold_is_explained_by_the_others_alone() {
        // The response is 2 a − 3 b in every fold but the first. The third control is stuck at 1,
        // and must not explain the 10 that is added to every response.
        let fold = |slope: f64| {
            let mut moments = Moments::new(3, 1);
            for (a, b) in [(1.0, 2.0), (-4.0, 1.0), (0.5, -3.0)] {
                moments.add(&[a, b, 1.0], &[a, b, 1.0, 10.0 + slope * a - 3.0 * b]);
            }
            moments
        };
        let explained =
            Fit::without(0, &[fold(50.0), fold(2.0), fold(2.0)]).explained(&[5.0, 1.0, 9.0]);
        approx::assert_relative_eq!(explained[0], 7.0, max_relative = 1e-3);
    }
}
