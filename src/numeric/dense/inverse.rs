//! The inverse, by blocked Gauss-Jordan elimination with partial pivoting.

use super::multiply::{Factor, Target, multiply};
use super::vector::{axpy, vectorised};
use crate::numeric::Matrix;

/// Columns eliminated between two products.
const PANEL: usize = 8;

/// A⁻¹. `None` if A is singular.
pub(crate) fn inverse(mut a: Matrix) -> Option<Matrix> {
    assert!(a.is_square());
    let order = a.nrows();
    invert(a.as_mut_slice(), order).then_some(a)
}

/// Inverts in place. If A is singular the answer is false, and A is spoilt.
#[must_use]
fn invert(a: &mut [f64], order: usize) -> bool {
    let mut pivots = vec![0; order];
    let mut rows = vec![0.0; PANEL * order];
    for first in (0..order).step_by(PANEL) {
        let width = PANEL.min(order - first);
        let (before, rest) = a.split_at_mut(first * order);
        let (panel, after) = rest.split_at_mut(width * order);
        let pivots = &mut pivots[first..first + width];
        if !vectorised(
            #[inline(always)]
            || eliminate(panel, order, first, pivots),
        ) {
            return false;
        }
        for others in [before, after] {
            let count = others.len() / order;
            let rows = &mut rows[..width * count];
            for (column, taken) in others.chunks_exact_mut(order).zip(rows.chunks_exact_mut(width))
            {
                for (k, (&pivot, taken)) in pivots.iter().zip(taken).enumerate() {
                    // Later pivots lie below row k, so it is final once swapped.
                    *taken = column[pivot];
                    column[pivot] = column[first + k];
                    column[first + k] = 0.0;
                }
            }
            let (panel, rows) = (Factor::new(panel, order, width), Factor::new(rows, width, count));
            multiply(Target::new(others, order), 1.0, panel, rows, 1.0);
        }
    }
    for (k, &pivot) in pivots.iter().enumerate().rev().filter(|&(k, &pivot)| pivot != k) {
        let (low, high) = a.split_at_mut(pivot * order);
        low[k * order..][..order].swap_with_slice(&mut high[..order]);
    }
    true
}

/// Eliminates the panel whose first column is column `first` of the whole.
#[inline(always)]
fn eliminate(panel: &mut [f64], order: usize, first: usize, pivots: &mut [usize]) -> bool {
    for (k, pivot_row) in pivots.iter_mut().enumerate() {
        let row = first + k;
        let (before, rest) = panel.split_at_mut(k * order);
        let (column, after) = rest.split_at_mut(order);
        // Sizes compare as their bits do, and the largest integer is found without branches.
        let size = |x: &f64| x.abs().to_bits();
        let largest = column[row..].iter().map(size).max().unwrap_or(0);
        *pivot_row = row + column[row..].iter().position(|x| size(x) == largest).unwrap_or(0);
        column.swap(row, *pivot_row);
        let reciprocal = column[row].recip();
        if !reciprocal.is_finite() || reciprocal == 0.0 {
            return false;
        }
        column.iter_mut().for_each(|x| *x *= -reciprocal);
        column[row] = reciprocal;
        for half in [before, after] {
            for other in half.chunks_exact_mut(order) {
                let taken = other[*pivot_row];
                other[*pivot_row] = other[row];
                other[row] = 0.0;
                axpy(other, taken, column);
            }
        }
    }
    true
}
