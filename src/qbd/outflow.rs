//! Linear algebra of generators, with each diagonal entry taken from its row's sum.
//!
//! Where the signs are a Markov chain's, nothing is subtracted (Grassmann, Taksar and Heyman), so
//! small entries keep their digits however far apart the rates are.

use super::blocks::Failure;
use crate::numeric::{Column, Matrix, Row, dense};

/// Up to this order, elimination by columns is faster than splitting into blocks. Empirical.
const SMALL: usize = 40;

/// (−Q)⁻¹, the expected times in the states before leaving them, where Q has the off-diagonal
/// entries of `moves` and Q 1 = −`exits`.
pub(crate) fn sojourn(mut moves: Matrix, exits: &Column) -> Result<Matrix, Failure> {
    moves.fill_diagonal(0.0);
    if has_no_negative(moves.as_slice()) && has_no_negative(exits.as_slice()) {
        return by_blocks(moves, exits.clone()).ok_or(Failure::Singular);
    }
    let outflow = moves.column_sum() + exits;
    moves.neg_mut();
    moves.set_diagonal(&outflow);
    dense::inverse(moves).ok_or(Failure::Singular)
}

pub(super) fn has_no_negative(entries: &[f64]) -> bool {
    entries.iter().all(|&entry| entry >= 0.0)
}

/// The inverse through the Schur complement of the first half. Diagonals are ignored throughout.
fn by_blocks(mut moves: Matrix, exits: Column) -> Option<Matrix> {
    let order = moves.nrows();
    if order <= SMALL {
        return by_columns(moves, exits);
    }
    let (half, rest) = (order / 2, order - order / 2);
    let block = |at, shape| moves.view(at, shape).into_owned();
    let (forth, back) = (block((0, half), (half, rest)), block((half, 0), (rest, half)));
    let mut first =
        by_blocks(block((0, 0), (half, half)), exits.rows(0, half) + forth.column_sum())?;
    let (enter, visit) = (dense::product(&first, &forth), dense::product(&back, &first));
    let mut censored = block((half, half), (rest, rest));
    dense::gemm(&mut censored, 1.0, &back, &enter, 1.0);
    let second = by_blocks(censored, exits.rows(half, rest) + &visit * exits.rows(0, half))?;
    let upper = dense::product(&enter, &second);
    dense::gemm(&mut first, 1.0, &upper, &visit, 1.0);
    moves.view_mut((0, 0), (half, half)).copy_from(&first);
    moves.view_mut((0, half), (half, rest)).copy_from(&upper);
    moves.view_mut((half, 0), (rest, half)).copy_from(&dense::product(&second, &visit));
    moves.view_mut((half, half), (rest, rest)).copy_from(&second);
    Some(moves)
}

/// Gauss-Jordan elimination in place.
fn by_columns(mut moves: Matrix, mut exits: Column) -> Option<Matrix> {
    let order = moves.nrows();
    let (entries, exits) = (moves.as_mut_slice(), exits.as_mut_slice());
    let mut pivot = [0.0; SMALL];
    let pivot = &mut pivot[..order];
    for k in 0..order {
        let outflow = exits[k] + (k + 1..order).map(|j| entries[j * order + k]).sum::<f64>();
        if !outflow.is_normal() {
            return None;
        }
        pivot.copy_from_slice(&entries[k * order..][..order]);
        pivot[k] = 1.0;
        entries[k * order..][..order].fill(0.0);
        entries[k * order + k] = 1.0;
        for column in entries.chunks_exact_mut(order).chain([&mut *exits]) {
            let share = std::mem::take(&mut column[k]) / outflow;
            column.iter_mut().zip(&*pivot).for_each(|(entry, rate)| *entry += share * rate);
        }
    }
    Some(moves)
}

/// The row π with π Q = 0 and π 1 = 1, where Q has the off-diagonal entries of `moves` and Q 1 = 0.
pub(super) fn stationary(mut moves: Matrix) -> Result<Row, Failure> {
    let order = moves.nrows();
    moves.fill_diagonal(0.0);
    if !has_no_negative(moves.as_slice()) {
        // π (Q + s 1 1ᵀ) = s 1ᵀ for any s.
        moves.set_diagonal(&-moves.column_sum());
        let shift = -moves.amax() / order as f64;
        let inverse = dense::inverse(moves.add_scalar(shift)).ok_or(Failure::Singular)?;
        return Ok(inverse.row_sum() * shift);
    }
    // States before one that cannot reach them are transient.
    let mut first_recurrent = 0;
    for k in (1..order).rev() {
        let outflow = moves.view((k, 0), (1, k)).sum();
        if outflow == 0.0 {
            first_recurrent = k;
            break;
        }
        let (kept, eliminated) = moves.as_mut_slice().split_at_mut(k * order);
        eliminated[..k].iter_mut().for_each(|rate| *rate /= outflow);
        for column in kept.chunks_exact_mut(order) {
            let rate = column[k];
            dense::axpy(&mut column[..k], rate, &eliminated[..k]);
        }
    }
    let mut law = Row::zeros(order);
    law[first_recurrent] = 1.0;
    for k in first_recurrent + 1..order {
        law[k] = (0..k).map(|i| law[i] * moves[(i, k)]).sum();
    }
    Ok(&law / law.sum())
}
