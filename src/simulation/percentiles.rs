//! The times of a run, counted in histograms and against marks.

use super::Histogram;

/// Times that wait to be counted. On a large network the bins do not fit the cache, so times are
/// counted in bursts, whose trips to memory overlap, and not one by one between events.
const BURST: usize = 512;
/// Marks are compared this many at once.
const LANES: usize = 4;

/// Counts the times of each series. A series may be part of another, as a class is of its node.
#[derive(Debug, Clone)]
pub(super) struct Percentiles {
    pending: Box<[(usize, f64); BURST]>,
    filled: usize,
    /// Empty if no percentile is wanted. A series with parts has its times in theirs.
    histograms: Vec<Histogram>,
    wholes: Vec<Option<usize>>,
    per_series: usize,
    /// For each series, the bins of its marks, and how many times were in bins above each.
    above: Vec<([i32; LANES], [u32; LANES])>,
    /// What was taken out of those counts, so that they cannot overflow, and the bursts since.
    taken: Vec<f64>,
    bursts: u32,
}

impl Percentiles {
    /// Counts nothing until it has histograms.
    pub fn new() -> Self {
        let (histograms, wholes, above, taken) = Default::default();
        Self {
            pending: Box::new([(0, 0.0); BURST]),
            filled: 0,
            histograms,
            wholes,
            per_series: 0,
            above,
            taken,
            bursts: 0,
        }
    }

    #[inline(always)]
    pub fn record(&mut self, series: usize, time: f64) {
        self.record_if(true, series, time);
    }

    /// Whether a job waited cannot be predicted, so no branch depends on `wanted`.
    #[inline(always)]
    pub fn record_if(&mut self, wanted: bool, series: usize, time: f64) {
        self.pending[self.filled % BURST] = (series, time);
        self.filled += usize::from(wanted);
        if self.filled == BURST {
            self.count_pending();
        }
    }

    #[inline(never)]
    fn count_pending(&mut self) {
        let pending = &self.pending[..std::mem::take(&mut self.filled)];
        if self.histograms.is_empty() {
            return;
        }
        pending.iter().for_each(|&(series, time)| self.histograms[series].record(time));
        for above in self.above.chunks_exact_mut(self.wholes.len()) {
            for &(series, time) in pending {
                let bin = Histogram::bin(time) as i32;
                count(&mut above[series], bin);
                if let Some(whole) = self.wholes[series] {
                    count(&mut above[whole], bin);
                }
            }
        }
        self.bursts += 1;
        if self.bursts == u32::MAX / BURST as u32 {
            self.take_counts();
        }
    }

    fn take_counts(&mut self) {
        self.bursts = 0;
        self.taken.resize(self.per_series * self.wholes.len(), 0.0);
        for (series, taken) in self.taken.chunks_exact_mut(self.per_series.max(1)).enumerate() {
            for (chunk, taken) in taken.chunks_mut(LANES).enumerate() {
                let counts = std::mem::take(&mut self.above[chunk * self.wholes.len() + series].1);
                taken.iter_mut().zip(counts).for_each(|(taken, count)| *taken += f64::from(count));
            }
        }
    }

    /// Counts from now on in `histograms`, and against `marks`, which are as many for each.
    pub fn begin(&mut self, histograms: Vec<Histogram>, wholes: &[Option<usize>], marks: &[f64]) {
        self.filled = 0;
        self.histograms = histograms;
        self.per_series = marks.len() / wholes.len();
        wholes.clone_into(&mut self.wholes);
        self.above.clear();
        self.above.resize(self.per_series.div_ceil(LANES) * wholes.len(), Default::default());
        for (index, &mark) in marks.iter().enumerate() {
            let (chunk, lane) = self.slot(index);
            self.above[chunk].0[lane] = Histogram::bin(mark) as i32;
        }
    }

    fn slot(&self, mark: usize) -> (usize, usize) {
        let (series, percent) = (mark / self.per_series, mark % self.per_series);
        (percent / LANES * self.wholes.len() + series, percent % LANES)
    }

    /// How many times were above each mark since the last call.
    pub fn take_above(&mut self) -> Vec<f64> {
        self.count_pending();
        self.take_counts();
        std::mem::take(&mut self.taken)
    }

    /// Gives the histograms back.
    pub fn end(&mut self) -> Vec<Histogram> {
        self.count_pending();
        std::mem::take(&mut self.histograms)
    }
}

#[inline(always)]
fn count((marks, counts): &mut ([i32; LANES], [u32; LANES]), bin: i32) {
    let (marks, mut sums) = (*marks, *counts);
    for lane in 0..LANES {
        sums[lane] += u32::from(bin > marks[lane]);
    }
    *counts = sums;
}
