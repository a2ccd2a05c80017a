//! The leading singular triplets: pivoted Gram-Schmidt, then one-sided Jacobi on the few rows it
//! leaves (Drmač and Veselić's preconditioning).

use super::multiply::product;
use super::vector::{axpy, dot, vectorised};
use crate::numeric::Matrix;

/// Directions kept beyond those wanted, so that the wanted ones are sharp.
const OVERSAMPLING: usize = 6;
/// Columns smaller than this share of the largest are rounding noise.
const NOISE: f64 = 1e-13;
const MAX_SWEEPS: usize = 30;

/// Uᵀ A V = diag(values), with orthonormal columns and falling values.
pub(crate) struct Singular {
    pub u: Matrix,
    pub values: Vec<f64>,
    pub v: Matrix,
}

/// At most `count` of the largest singular values of A, those above `floor`.
pub(crate) fn leading_singular(a: &Matrix, count: usize, floor: f64) -> Singular {
    let (q, mut rows) = vectorised(
        #[inline(always)]
        || range(a.clone(), count + OVERSAMPLING, floor / 10.0),
    );
    let turn = vectorised(
        #[inline(always)]
        || orthogonalise(&mut rows),
    );
    let mut ranked: Vec<(usize, f64)> =
        rows.column_iter().map(|row| row.norm()).enumerate().collect();
    ranked.retain(|&(_, value)| value > floor);
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.truncate(count);
    let (kept, values): (Vec<usize>, Vec<f64>) = ranked.into_iter().unzip();
    let mut v = rows.select_columns(&kept);
    v.column_iter_mut().zip(&values).for_each(|(mut column, value)| column /= *value);
    Singular { u: product(&q, &turn.select_columns(&kept)), values, v }
}

/// A ≈ Q Rᵀ, with at most `rank` orthonormal columns in Q. Returns Q and R.
#[inline(always)]
fn range(mut rest: Matrix, rank: usize, floor: f64) -> (Matrix, Matrix) {
    let (height, width) = rest.shape();
    let (mut q, mut r, mut found) = (Vec::new(), Vec::new(), 0);
    let mut squares: Vec<f64> = rest.column_iter().map(|column| column.norm_squared()).collect();
    let least = (squares.iter().copied().fold(0.0, f64::max) * NOISE * NOISE).max(floor * floor);
    while found < rank.min(height).min(width) {
        let pivot = (0..width).max_by(|&i, &j| squares[i].total_cmp(&squares[j])).unwrap_or(0);
        if squares[pivot] <= least || !squares[pivot].is_finite() {
            break;
        }
        q.extend_from_slice(&rest.as_slice()[pivot * height..][..height]);
        let (earlier, direction) = q.split_at_mut(found * height);
        for earlier in earlier.chunks_exact(height) {
            axpy(direction, -dot(earlier, direction), earlier);
        }
        let length = dot(direction, direction).sqrt();
        direction.iter_mut().for_each(|x| *x /= length);
        for (column, square) in rest.as_mut_slice().chunks_exact_mut(height).zip(&mut squares) {
            let along = dot(direction, column);
            axpy(column, -along, direction);
            *square = dot(column, column);
            r.push(along);
        }
        found += 1;
    }
    (Matrix::from_vec(height, found, q), Matrix::from_vec(width, found, r))
}

/// Rotates the columns until they are orthogonal, and returns the product of the rotations.
#[inline(always)]
fn orthogonalise(columns: &mut Matrix) -> Matrix {
    let (height, count) = columns.shape();
    let mut turn = Matrix::identity(count, count);
    for _ in 0..MAX_SWEEPS {
        let mut squares: Vec<f64> =
            columns.column_iter().map(|column| column.norm_squared()).collect();
        let mut settled = true;
        for j in 1..count {
            for i in 0..j {
                let (x, y) = pair(columns.as_mut_slice(), height, i, j);
                let overlap = dot(x, y);
                if overlap * overlap <= 1e-22 * squares[i] * squares[j] {
                    continue;
                }
                // The next sweep would square what is left, so a small overlap needs no other.
                settled &= overlap * overlap <= 1e-11 * squares[i] * squares[j];
                let zeta = (squares[j] - squares[i]) / (2.0 * overlap);
                let tangent = zeta.signum() / (zeta.abs() + (1.0 + zeta * zeta).sqrt());
                let cosine = (1.0 + tangent * tangent).sqrt().recip();
                squares[i] -= tangent * overlap;
                squares[j] += tangent * overlap;
                for (x, y) in [(x, y), pair(turn.as_mut_slice(), count, i, j)] {
                    for (x, y) in x.iter_mut().zip(y) {
                        (*x, *y) = (cosine * (*x - tangent * *y), cosine * (*y + tangent * *x));
                    }
                }
            }
        }
        if settled {
            break;
        }
    }
    turn
}

/// Columns i and j, for i < j.
#[inline(always)]
fn pair(data: &mut [f64], height: usize, i: usize, j: usize) -> (&mut [f64], &mut [f64]) {
    let (low, high) = data.split_at_mut(j * height);
    (&mut low[i * height..][..height], &mut high[..height])
}
