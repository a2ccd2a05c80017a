//! The mean and the SCV of times, with intervals.

use crate::simulation::Ratio;

/// For each batch, the number of times, their sum and the sum of their squares.
#[derive(Debug, Clone)]
pub(super) struct Moments(Vec<[f64; 3]>);

impl Moments {
    pub fn new(batches: usize) -> Self {
        Self(vec![[0.0; 3]; batches])
    }

    pub fn add(&mut self, batch: usize, time: f64) {
        let [count, sum, squares] = &mut self.0[batch];
        *count += 1.0;
        *sum += time;
        *squares += time * time;
    }

    pub fn count_in(&self, batch: usize) -> f64 {
        self.0[batch][0]
    }

    pub fn count(&self) -> f64 {
        self.total(0)
    }

    fn total(&self, power: usize) -> f64 {
        self.0.iter().map(|sums| sums[power]).sum()
    }

    pub fn mean(&self) -> Ratio {
        Ratio::of_series(self.0.iter().map(|&[count, sum, _]| (sum, count)))
    }

    /// m₂ / m₁² − 1, with the interval of its linear part in each batch's sums.
    pub fn scv(&self) -> Ratio {
        let (m1, m2) = (self.total(1) / self.count(), self.total(2) / self.count());
        if !m1.is_normal() {
            return Ratio::default();
        }
        let scv = (m2 / (m1 * m1) - 1.0).max(0.0);
        let linear = Ratio::of_series(self.0.iter().map(|&[count, sum, squares]| {
            let change = (squares - m2 * count) - 2.0 * m2 / m1 * (sum - m1 * count);
            (scv * count + change / (m1 * m1), count)
        }));
        Ratio { value: scv, ..linear }
    }
}

/// Gaps between arrivals, one by one and in blocks.
#[derive(Debug, Clone)]
pub(super) struct Gaps {
    pub single: Moments,
    blocks: Moments,
    /// The number and the sum of the gaps in the block that is being filled.
    open: (usize, f64),
}

impl Gaps {
    /// The gaps in a block: enough to span a burst, few enough for a short log.
    pub const BLOCK: usize = 32;

    pub fn new(batches: usize) -> Self {
        Self { single: Moments::new(batches), blocks: Moments::new(batches), open: (0, 0.0) }
    }

    /// All of `times` as one batch.
    pub fn of(times: impl Iterator<Item = f64>) -> Self {
        let mut gaps = Self::new(1);
        times.for_each(|time| gaps.add(0, time));
        gaps
    }

    pub fn add(&mut self, batch: usize, gap: f64) {
        self.single.add(batch, gap);
        self.open = (self.open.0 + 1, self.open.1 + gap);
        if self.open.0 == Self::BLOCK {
            self.blocks.add(batch, std::mem::take(&mut self.open).1);
        }
    }

    /// The index of dispersion for intervals.
    pub fn dispersion(&self) -> Ratio {
        let (scv, gaps) = (self.blocks.scv(), Self::BLOCK as f64);
        Ratio { value: gaps * scv.value, half_width: scv.half_width.map(|w| gaps * w), ..scv }
    }
}
