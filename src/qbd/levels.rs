//! Block elimination of finitely many levels, in time linear in their number.
//!
//! From the top down, Uₙ = localₙ + upₙ Gₙ₊₁ and Gₙ = (−Uₙ)⁻¹ downₙ. Then from the bottom up,
//! πₙ = πₙ₋₁ Rₙ with Rₙ = upₙ₋₁ (−Uₙ)⁻¹. Each Gₙ has row sums 1, so this is stable at any load.

use super::blocks::{Failure, Level};
use super::outflow::{has_no_negative, sojourn, stationary};
use super::queue::Queue;
use crate::numeric::{Column, Matrix, Row, dense};
use std::rc::Rc;

/// A level with this much more time spent above it than at it is taken as the lowest. What lies
/// below is far under rounding, and what lies above cannot overflow.
const NEGLIGIBLE_BELOW: f64 = 1e40;
/// Past this many stored entries, 16 MB, the Rₙ are dropped and computed again on the way up.
const STORED_ENTRIES: usize = 1 << 21;
/// The limit on Σ order³ over the levels that are eliminated: some tens of seconds.
const MOST_WORK: f64 = 5e10;

/// Calls `visit(n, πₙ)` in rising order for the levels up to `top` that matter, with π not yet
/// normalised. `top_local` is U at the top level.
pub(super) fn ascend(
    queue: &Queue,
    top: usize,
    top_local: Matrix,
    mut visit: impl FnMut(usize, &Row),
) -> Result<(), Failure> {
    let mut time_above = Column::repeat(top_local.nrows(), 1.0);
    let blocks = Rc::new(queue.level(top));
    let mut descent =
        Descent { queue, level: top, blocks, local: top_local, settled: None, work: 0.0 };
    let (mut rises, mut stored) = (Vec::new(), 0);
    let (mut checkpoint, mut dropped) = (descent.clone(), Vec::new());
    while descent.level > 0 && time_above.amax() < NEGLIGIBLE_BELOW {
        if stored > STORED_ENTRIES {
            dropped.push((std::mem::replace(&mut checkpoint, descent.clone()), rises.len()));
            (rises, stored) = (Vec::new(), 0);
        }
        let rise = descent.step()?;
        stored += if descent.settled.is_some() { 0 } else { rise.len() };
        time_above = (&*rise * time_above).add_scalar(1.0);
        rises.push(rise);
    }

    let (mut level, mut law) = (descent.level, stationary(descent.local)?);
    visit(level, &law);
    loop {
        for rise in rises.iter().rev() {
            (level, law) = (level + 1, times(&law, rise));
            if law.amax() < 1e-290 {
                return Ok(());
            }
            visit(level, &law);
        }
        let Some((mut again, count)) = dropped.pop() else { return Ok(()) };
        rises = (0..count).map(|_| again.step()).collect::<Result<_, _>>()?;
    }
}

/// The product of a row and a matrix, by the matrix's columns as they lie in memory.
pub(super) fn times(row: &Row, matrix: &Matrix) -> Row {
    let columns = matrix.as_slice().chunks_exact(row.len());
    Row::from_iterator(matrix.ncols(), columns.map(|column| dense::dot(row.as_slice(), column)))
}

#[derive(Clone)]
struct Descent<'a> {
    queue: &'a Queue<'a>,
    level: usize,
    blocks: Rc<Level>,
    /// U at this level.
    local: Matrix,
    /// R, once it has stopped changing over the repeating levels.
    settled: Option<Rc<Matrix>>,
    work: f64,
}

impl Descent<'_> {
    /// Eliminates the present level n, and returns Rₙ.
    fn step(&mut self) -> Result<Rc<Matrix>, Failure> {
        self.level -= 1;
        let repeats = self.level >= self.queue.servers.count();
        if let Some(rise) = self.settled.as_ref().filter(|_| repeats) {
            return Ok(Rc::clone(rise));
        }
        self.work += (self.local.nrows() as f64).powi(3);
        if self.work > MOST_WORK {
            return Err(Failure::TooLarge);
        }
        let below =
            if repeats { Rc::clone(&self.blocks) } else { Rc::new(self.queue.level(self.level)) };
        let stay = sojourn(self.local.clone(), &self.blocks.down.column_sum())?;
        let rise = Rc::new(dense::product(&below.up, &stay));
        let mut returns = dense::product(&rise, &self.blocks.down);
        if repeats {
            returns = dense::product(&returns, self.queue.restart());
        }
        let local = returns + &below.local;
        self.settled = (repeats && agree(&local, &self.local)).then(|| Rc::clone(&rise));
        (self.local, self.blocks) = (local, below);
        Ok(rise)
    }
}

/// Whether the off-diagonal entries agree to rounding: each in its own digits, if none can cancel.
fn agree(new: &Matrix, old: &Matrix) -> bool {
    let mut new = new.clone();
    new.fill_diagonal(0.0);
    let noise = if has_no_negative(new.as_slice()) { 1e-200 } else { 4.0 * new.amax() };
    new.set_diagonal(&old.diagonal());
    new.iter().zip(old).all(|(new, old)| (new - old).abs() <= 1e-15 * (new.abs() + noise))
}
