//! What arrivals find, together with the phase of their process.

use super::level_sums::{LevelSums, ahead};
use super::levels::times;
use super::solution::{Above, Solution};
use crate::numeric::{Column, Matrix, Row, dense};

/// The rates of arrivals by their phase just before, as rows that D₁ is still to be applied to.
pub(crate) struct Found {
    /// Of those that are admitted, weighted by 1, X and X².
    pub ahead: [Row; 3],
    /// Of the same, weighted by the wait and its square.
    pub wait: [Row; 2],
    /// Of those that are refused, and their X.
    pub refused: (Row, f64),
}

impl Solution<'_> {
    /// What arrivals find, if a service has this mean and SCV.
    pub fn found(&self, mean: f64, scv: f64) -> Option<Found> {
        let (queue, LevelSums { free, refused, mut waiting }) = (&self.queue, self.sums.clone());
        if let Above::Unlimited(full, _) = &self.above {
            // With Z = (I − R)⁻¹ and j from 0: Σ Rʲ = Z, Σ (j + 1) Rʲ = Z², Σ (j + 1)² Rʲ = 2 Z³ − Z².
            let rise = dense::product(&full.up, &self.sojourn_before_falling()?);
            let z = dense::inverse(Matrix::identity(rise.nrows(), rise.nrows()) - rise)?;
            let first = times(&self.just_full, &z);
            let second = times(&first, &z);
            let third = times(&second, &z) * 2.0 - &second;
            waiting = [first, second, third];
        }
        let count = queue.servers.count();
        let stay = dense::inverse(-queue.phase_changes(count))?;
        let [at_all, by_ahead, by_square] =
            waiting.map(|sum| Matrix::from_column_slice(free.len(), stay.nrows(), sum.as_slice()));
        // The first completion takes a time that depends on the servers' state. The other X − 1
        // are taken as independent gaps, which with one server they are.
        let (one, first) = (Column::repeat(stay.nrows(), 1.0), stay.column_sum());
        let (gap, first_square) = (mean / count as f64, &stay * &first * 2.0);
        let later = &by_ahead - &at_all;
        let later_square = &by_square - &by_ahead - &later;
        let wait = &at_all * &first + &later * &one * gap;
        let square = &at_all * first_square
            + &later * first * (2.0 * gap)
            + (later_square + later * scv) * &one * (gap * gap);
        let mut ahead_rows = [at_all, by_ahead, by_square].map(|sum| sum.column_sum().transpose());
        ahead_rows[0] += free;
        Some(Found {
            ahead: ahead_rows,
            wait: [wait.transpose(), square.transpose()],
            refused: (refused, ahead(queue, queue.capacity.unwrap_or(0))),
        })
    }
}
