//! The times of a run, counted in histograms and against marks.

use super::Histogram;
use crate::numeric::dense::vectorised;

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
    /// For each series, its marks and how many times were above each.
    above: Vec<([f64; LANES], [f64; LANES])>,
}

impl Percentiles {
    /// Counts nothing until it has histograms.
    pub fn new() -> Self {
        let (histograms, wholes, above) = Default::default();
        Self {
            pending: Box::new([(0, 0.0); BURST]),
            filled: 0,
            histograms,
            wholes,
            per_series: 0,
            above,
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
        let (chunks, wholes) = (self.per_series.div_ceil(LANES), &self.wholes);
        for above in self.above.chunks_exact_mut(wholes.len()).take(chunks) {
            vectorised(
                #[inline(always)]
                || {
                    for &(series, time) in pending {
                        count(&mut above[series], time);
                        if let Some(whole) = wholes[series] {
                            count(&mut above[whole], time);
                        }
                    }
                },
            );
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
            self.above[chunk].0[lane] = Histogram::end_of_bin(mark);
        }
    }

    fn slot(&self, mark: usize) -> (usize, usize) {
        let (series, percent) = (mark / self.per_series, mark % self.per_series);
        (percent / LANES * self.wholes.len() + series, percent % LANES)
    }

    /// How many times were above each mark since the last call.
    pub fn take_above(&mut self) -> Vec<f64> {
        self.count_pending();
        let mut counts = Vec::with_capacity(self.per_series * self.wholes.len());
        for series in 0..self.wholes.len() {
            let chunks = self.above.iter_mut().skip(series).step_by(self.wholes.len());
            counts.extend(
                chunks.flat_map(|chunk| std::mem::take(&mut chunk.1)).take(self.per_series),
            );
        }
        counts
    }

    /// Gives the histograms back.
    pub fn end(&mut self) -> Vec<Histogram> {
        self.count_pending();
        std::mem::take(&mut self.histograms)
    }
}

#[inline(always)]
fn count((marks, counts): &mut ([f64; LANES], [f64; LANES]), time: f64) {
    *counts =
        std::array::from_fn(|lane| counts[lane] + if time >= marks[lane] { 1.0 } else { 0.0 });
}
