//! Rates that lie on a few diagonals, as those of queues and other counters do.

use super::kernel::{Sparse, over_rows, row};

/// The diagonals may hold this many numbers for each rate, since they need no indices.
const MOST_FILL: f64 = 1.5;
/// Rows to a strip, whose sums stay in the first cache.
const STRIP: usize = 512;

/// A square matrix whose products run in vector instructions.
pub(super) struct Diagonals<'a> {
    rates: &'a Sparse,
    /// Column minus row, in rising order, with the rate in each row.
    diagonals: Vec<(isize, Vec<f64>)>,
}

impl<'a> Diagonals<'a> {
    /// `None` if the diagonals would be mostly empty.
    pub fn new(rates: &'a Sparse) -> Option<Self> {
        let order = rates.rows();
        let most = (MOST_FILL * rates.nnz() as f64 / order as f64) as usize;
        let entries = || {
            (0..order).flat_map(|from| {
                row(rates, from).map(move |(to, rate)| (from, to as isize - from as isize, rate))
            })
        };
        let mut offsets = Vec::new();
        for (_, offset, _) in entries() {
            if let Err(place) = offsets.binary_search(&offset) {
                if offsets.len() == most {
                    return None;
                }
                offsets.insert(place, offset);
            }
        }
        let mut diagonals: Vec<_> =
            offsets.iter().map(|&offset| (offset, vec![0.0; order])).collect();
        for (from, offset, rate) in entries() {
            diagonals[offsets.partition_point(|&other| other < offset)].1[from] = rate;
        }
        Some(Self { rates, diagonals })
    }

    /// Sets y = x − `shift` + `time` Q x, with the digits of [`super::kernel::backward`].
    pub fn step(&self, x: &[f64], y: &mut [f64], shift: f64, time: f64) {
        over_rows(self.rates, y, |first, part| {
            for (first, strip) in (first..).step_by(STRIP).zip(part.chunks_mut(STRIP)) {
                self.drifts(x, first, strip);
                strip
                    .iter_mut()
                    .zip(&x[first..])
                    .for_each(|(out, own)| *out = (own - shift) + *out * time);
            }
            [0.0; 2]
        });
    }

    /// Q x in the rows from `first` on.
    fn drifts(&self, x: &[f64], first: usize, drifts: &mut [f64]) {
        drifts.fill(0.0);
        for (offset, rates) in &self.diagonals {
            let from = first.max(0usize.saturating_add_signed(-offset));
            if from >= first + drifts.len() {
                continue;
            }
            let others = x.get(from.saturating_add_signed(*offset)..).unwrap_or_default();
            let terms = rates[from..].iter().zip(others.iter().zip(&x[from..]));
            for (drift, (rate, (other, own))) in drifts[from - first..].iter_mut().zip(terms) {
                *drift += rate * (other - own);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chain::kernel::{Rows, backward};

    fn with_offsets(order: usize, offsets: impl Fn(usize) -> Vec<isize>) -> Sparse {
        let mut rows = Rows::new();
        for from in 0..order {
            let targets =
                offsets(from).into_iter().filter_map(|offset| from.checked_add_signed(offset));
            targets
                .filter(|&to| to < order)
                .for_each(|to| rows.add(to, 1.0 + ((from + 3 * to) % 7) as f64));
            rows.end_row();
        }
        rows.finish()
    }

    #[test]
    fn a_step_has_the_digits_of_the_sparse_product() {
        let rates = with_offsets(3000, |_| vec![-700, -1, 2, 600]);
        let x: Vec<f64> = (0..3000).map(|state| f64::from(state).sin()).collect();
        let (mut by_rows, mut by_diagonals) = (vec![0.0; 3000], vec![0.0; 3000]);
        backward(&rates, &x, &mut by_rows, |state, drift| (x[state] - 0.25) + drift * 0.03);
        Diagonals::new(&rates).unwrap().step(&x, &mut by_diagonals, 0.25, 0.03);
        assert_eq!(by_rows, by_diagonals);
    }

    #[test]
    fn scattered_rates_stay_in_rows() {
        assert!(Diagonals::new(&with_offsets(100, |from| vec![1 + from as isize % 9])).is_none());
    }
}
