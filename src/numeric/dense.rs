//! The dense kernels that the solvers spend their time in.

use super::Matrix;

/// A B.
pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a * b
}

/// C ← α A B + β C.
pub(crate) fn gemm(c: &mut Matrix, alpha: f64, a: &Matrix, b: &Matrix, beta: f64) {
    c.gemm(alpha, a, b, beta);
}

/// A⁻¹, with partial pivoting. `None` if A is singular.
pub(crate) fn inverse(a: Matrix) -> Option<Matrix> {
    a.lu().try_inverse()
}
