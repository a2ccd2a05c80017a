//! Jobs that wait, each by its place in a first-come, first-served line.

use crate::numeric::dense::axpy;

/// Their weights, by the busy servers beyond those on duty and then by the jobs ahead.
#[derive(Default)]
pub(super) struct Line {
    pub rows: Vec<Vec<f64>>,
    /// No job has fewer ahead of it.
    nearest: usize,
}

impl Line {
    fn row(&mut self, excess: usize, length: usize) -> &mut [f64] {
        self.rows.resize(self.rows.len().max(excess + 1), Vec::new());
        let row = &mut self.rows[excess];
        row.resize(row.len().max(length), 0.0);
        row
    }

    /// Only before the first [`Self::trim`].
    pub fn add(&mut self, excess: usize, ahead: usize, weight: f64) {
        self.row(excess, ahead + 1)[ahead] += weight;
    }

    /// Likewise.
    pub fn add_all(&mut self, other: &Self, factor: f64) {
        for (excess, row) in
            other.rows.iter().enumerate().filter(|(_, row)| row.len() > other.nearest)
        {
            axpy(&mut self.row(excess, row.len())[other.nearest..], factor, &row[other.nearest..]);
        }
    }

    /// Drops the weights up to `least` at both ends.
    pub fn trim(&mut self, least: f64) {
        for row in &mut self.rows {
            row.truncate(row.iter().rposition(|&weight| weight > least).map_or(0, |last| last + 1));
        }
        self.rows
            .truncate(self.rows.iter().rposition(|row| !row.is_empty()).map_or(0, |last| last + 1));
        let is_void = |row: &Vec<f64>, at: usize| row.get(at).is_none_or(|&weight| weight <= least);
        while !self.rows.is_empty() && self.rows.iter().all(|row| is_void(row, self.nearest)) {
            self.rows
                .iter_mut()
                .filter_map(|row| row.get_mut(self.nearest))
                .for_each(|weight| *weight = 0.0);
            self.nearest += 1;
        }
    }

    /// One step, in which each busy server finishes and each waiting job gives up with these
    /// chances. Gives the weight of the jobs that begin service.
    pub fn step(&mut self, servers: usize, (finishes, gives_up): (f64, f64)) -> f64 {
        let begun = self.rows[0].first().map_or(0.0, |first| first * servers as f64 * finishes);
        self.nearest = self.nearest.saturating_sub(1);
        let nearest = self.nearest;
        for excess in 0..self.rows.len() {
            let freed = (servers + excess) as f64 * finishes;
            // A server beyond those on duty leaves. Any other takes the next job.
            let taken = if excess == 0 { freed } else { 0.0 };
            let mut row = std::mem::take(&mut self.rows[excess]);
            if excess > 0 && row.len() > nearest {
                axpy(&mut self.row(excess - 1, row.len())[nearest..], freed, &row[nearest..]);
            }
            let mut leaving = (nearest + 1) as f64 * gives_up;
            for ahead in nearest..row.len() {
                let behind = if ahead + 1 < row.len() { row[ahead + 1] } else { 0.0 };
                row[ahead] =
                    row[ahead] * (1.0 - freed - leaving).max(0.0) + behind * (taken + leaving);
                leaving += gives_up;
            }
            self.rows[excess] = row;
        }
        begun
    }
}
