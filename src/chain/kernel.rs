//! The sparse products that all methods spend their time in.

use rayon::prelude::*;

/// Rates in compressed rows. Narrow indices save a quarter of the memory traffic.
pub(crate) type Sparse = sprs::CsMatI<f64, u32, usize>;

/// Below this many entries, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 150_000;
/// Rows to a task. It is fixed, so that sums do not depend on the number of threads.
const CHUNK: usize = 4096;

/// The entries of one row.
pub(crate) fn row(rates: &Sparse, index: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
    let range = rates.indptr().outer_inds_sz(index);
    let columns = rates.indices()[range.clone()].iter().map(|&column| column as usize);
    columns.zip(rates.data()[range].iter().copied())
}

pub(crate) fn row_sums(rates: &Sparse) -> Vec<f64> {
    let sum = |index| row(rates, index).fold(0.0, |sum, (_, rate)| sum + rate);
    (0..rates.rows()).map(sum).collect()
}

/// Builds a square matrix a row at a time.
#[derive(Debug)]
pub(crate) struct Rows {
    ends: Vec<usize>,
    columns: Vec<u32>,
    rates: Vec<f64>,
    current: Vec<(u32, f64)>,
}

impl Rows {
    pub fn new() -> Self {
        Self { ends: vec![0], columns: Vec::new(), rates: Vec::new(), current: Vec::new() }
    }

    /// Adds to an entry of the current row.
    pub fn add(&mut self, column: usize, rate: f64) {
        self.current.push((column as u32, rate));
    }

    pub fn end_row(&mut self) {
        Self::merge(&mut self.current, |_| ());
        self.columns.extend(self.current.iter().map(|&(column, _)| column));
        self.rates.extend(self.current.drain(..).map(|(_, rate)| rate));
        self.ends.push(self.columns.len());
    }

    pub fn finish(self) -> Sparse {
        let order = self.ends.len() - 1;
        Sparse::new((order, order), self.ends, self.columns, self.rates)
    }

    /// Sorts a row, drops its zeros, and adds up the entries of each column that is `repeated`.
    pub fn merge(entries: &mut Vec<(u32, f64)>, mut repeated: impl FnMut(u32)) {
        entries.retain(|&(_, rate)| rate != 0.0);
        entries.sort_unstable_by_key(|&(column, _)| column);
        entries.dedup_by(|next, kept| {
            if next.0 == kept.0 {
                kept.1 += next.1;
                repeated(next.0);
            }
            next.0 == kept.0
        });
    }
}

/// Runs `task(first row, its part of out)` over all rows, on all cores if that pays, and adds up
/// what the tasks return.
pub(super) fn over_rows(
    rates: &Sparse,
    out: &mut [f64],
    task: impl Fn(usize, &mut [f64]) -> [f64; 2] + Sync,
) -> [f64; 2] {
    if rates.nnz() < PARALLEL_FROM {
        return task(0, out);
    }
    let parts = out.par_chunks_mut(CHUNK).enumerate();
    let sums: Vec<_> = parts.map(|(chunk, part)| task(chunk * CHUNK, part)).collect();
    sums.iter().fold([0.0; 2], |sum, part| [sum[0] + part[0], sum[1] + part[1]])
}

/// The columns and the rates of each row from `first` on.
#[inline(always)]
fn rows_from(rates: &Sparse, first: usize) -> impl Iterator<Item = (&[u32], &[f64])> {
    let (columns, values) = (rates.indices(), rates.data());
    let ends = rates.indptr().into_raw_storage()[first..].windows(2);
    ends.map(move |ends| (&columns[ends[0]..ends[1]], &values[ends[0]..ends[1]]))
}

/// Sets yᵢ = `finish`(i, (Q x)ᵢ), where Q is the generator with these rates.
///
/// Q x is taken as Σⱼ qᵢⱼ (xⱼ − xᵢ). That is exactly 0 for a constant x, so no probability leaks
/// through rounding, however many steps are taken.
pub(crate) fn backward(
    rates: &Sparse,
    x: &[f64],
    y: &mut [f64],
    finish: impl Fn(usize, f64) -> f64 + Sync,
) {
    over_rows(rates, y, |first, part| {
        for ((state, out), (columns, values)) in (first..).zip(part).zip(rows_from(rates, first)) {
            let (own, mut drift) = (x[state], 0.0);
            for at in 0..columns.len() {
                drift += values[at] * (x[columns[at] as usize] - own);
            }
            *out = finish(state, drift);
        }
        [0.0; 2]
    });
}

/// A generator by columns, to move a distribution forward.
#[derive(Debug, Clone)]
pub(crate) struct Incoming {
    /// Row j holds the rates into state j.
    pub rates: Sparse,
    /// The rate of leaving each state. What no state receives is lost.
    pub exits: Vec<f64>,
}

impl Incoming {
    pub fn new(outgoing: &Sparse, exits: Vec<f64>) -> Self {
        Self { rates: outgoing.transpose_view().to_other_storage(), exits }
    }

    /// Sets y = x (I + Q / `rate`), with 0 wherever `weight` is `None`. Returns Σ yⱼ and Σ yⱼ wⱼ.
    pub fn step(
        &self,
        rate: f64,
        x: &[f64],
        y: &mut [f64],
        weight: impl Fn(usize) -> Option<f64> + Sync,
    ) -> [f64; 2] {
        let time = 1.0 / rate;
        over_rows(&self.rates, y, |first, part| {
            let mut sums = [0.0; 2];
            let rows = (first..).zip(part).zip(rows_from(&self.rates, first));
            for ((state, out), (columns, values)) in rows {
                let Some(weight) = weight(state) else {
                    *out = 0.0;
                    continue;
                };
                let mut drift = -self.exits[state] * x[state];
                for at in 0..columns.len() {
                    drift += values[at] * x[columns[at] as usize];
                }
                let next = x[state] + drift * time;
                // Arithmetic on subnormal numbers is a hundred times slower on some processors.
                *out = if next > 1e-200 { next } else { 0.0 };
                sums = [sums[0] + *out, sums[1] + *out * weight];
            }
            sums
        })
    }

    /// The flow into `state` under the distribution x.
    pub fn inflow(&self, state: usize, x: &[f64]) -> f64 {
        row(&self.rates, state).map(|(from, rate)| x[from] * rate).sum()
    }
}

/// Σ aᵢ (bᵢ − `shift`), in independent lanes that the compiler can vectorise.
pub(crate) fn shifted_dot(a: &[f64], b: &[f64], shift: f64) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * (b[lane] - shift);
        }
    }
    let rest: f64 = a_rest.iter().zip(b_rest).map(|(a, b)| a * (b - shift)).sum();
    lanes.iter().sum::<f64>() + rest
}

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    shifted_dot(a, b, 0.0)
}

/// The least and the greatest of `values`.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let none = (f64::INFINITY, f64::NEG_INFINITY);
    values.iter().fold(none, |(low, high), &value| (low.min(value), high.max(value)))
}

/// Scales `values` to a sum of 1. The sum is taken in blocks, so that a million lose no digits.
pub(crate) fn normalise(values: &mut [f64]) {
    let total: f64 = values.chunks(1024).map(|block| block.iter().sum::<f64>()).sum();
    values.iter_mut().for_each(|value| *value /= total);
}
