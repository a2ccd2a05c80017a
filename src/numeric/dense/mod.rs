//! The dense kernels that the solvers spend their time in.
//!
//! Their matrices have a few dozen rows. At that size a general library spends most of its time
//! packing and allocating, so the product works in place and the inverse is built on it.

mod inverse;
mod multiply;
mod singular;

pub(crate) use inverse::inverse;
pub(crate) use multiply::{Factor, Target, multiply};
pub(crate) use singular::leading_singular;

use super::Matrix;

/// A B.
pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let mut c = Matrix::zeros(a.nrows(), b.ncols());
    gemm(&mut c, 1.0, a, b, 0.0);
    c
}

/// A Bᵀ.
pub(crate) fn product_transposed(a: &Matrix, b: &Matrix) -> Matrix {
    let mut c = Matrix::zeros(a.nrows(), b.nrows());
    multiply(Target::of(&mut c), 1.0, Factor::of(a), Factor::of(b).transposed(), 0.0);
    c
}

/// C ← α A B + β C.
pub(crate) fn gemm(c: &mut Matrix, alpha: f64, a: &Matrix, b: &Matrix, beta: f64) {
    multiply(Target::of(c), alpha, Factor::of(a), Factor::of(b), beta);
}

/// y ← y + a x.
#[inline(always)]
pub(crate) fn axpy(y: &mut [f64], a: f64, x: &[f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += a * x);
}

/// xᵀ y, summed in eight lanes so that it vectorises.
#[inline(always)]
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((x_lanes, x_rest), (y_lanes, y_rest)) = (x.as_chunks::<8>(), y.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (x, y) in x_lanes.iter().zip(y_lanes) {
        for lane in 0..8 {
            sums[lane] += x[lane] * y[lane];
        }
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
    let [a, b, c, d, e, f, g, h] = sums;
    ((a + e) + (c + g)) + ((b + f) + (d + h)) + rest
}

/// Runs `work`, compiled for the widest vectors that this processor has.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[cfg(test)]
mod tests;
