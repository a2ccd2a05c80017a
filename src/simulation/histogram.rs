//! Percentiles in bounded memory.

/// Each doubling of time is cut into 2⁷ bins, so a bin's middle is within 2⁻⁸ of all of it.
const BIN_BITS: u32 = 7;
const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - BIN_BITS;
const OCTAVE: usize = 1 << BIN_BITS;
/// Some parts in a billion, so that the clock's rounding does not spread a constant over two bins.
const NUDGE: u64 = 1 << 24;
/// No density changes by this factor from one bin to the next.
const ATOM: u64 = 16;

/// Counts of times, in bins that are the leading bits of the times themselves.
#[derive(Debug, Clone)]
pub(crate) struct Histogram {
    /// The bin that `counts` begins with.
    first: usize,
    counts: Vec<u64>,
    zeros: u64,
    /// The extremes of the positive times, which make the percentiles of a constant exact.
    min: f64,
    max: f64,
}

impl Default for Histogram {
    fn default() -> Self {
        Self { first: 0, counts: Vec::new(), zeros: 0, min: f64::INFINITY, max: 0.0 }
    }
}

impl Histogram {
    /// The largest relative error of a quantile.
    pub const ERROR: f64 = 0.5 / OCTAVE as f64;

    #[inline(always)]
    pub fn bin(time: f64) -> usize {
        ((time.to_bits() + NUDGE) >> SHIFT) as usize
    }

    #[inline]
    pub fn record(&mut self, time: f64) {
        if time >= self.min && time <= self.max {
            self.counts[Self::bin(time) - self.first] += 1;
        } else {
            self.record_extreme(time);
        }
    }

    #[inline(never)]
    fn record_extreme(&mut self, time: f64) {
        if time > 0.0 {
            self.cover(time);
            self.counts[Self::bin(time) - self.first] += 1;
        } else {
            self.zeros += 1;
        }
    }

    /// Widens the range to hold `time`, by whole octaves.
    fn cover(&mut self, time: f64) {
        (self.min, self.max) = (self.min.min(time), self.max.max(time));
        let octave = Self::bin(time) / OCTAVE * OCTAVE;
        if self.counts.is_empty() {
            self.first = octave;
        }
        if octave < self.first {
            self.counts.splice(0..0, std::iter::repeat_n(0, self.first - octave));
            self.first = octave;
        } else if octave >= self.first + self.counts.len() {
            self.counts.resize(octave + OCTAVE - self.first, 0);
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        self.zeros += other.zeros;
        if !other.counts.is_empty() {
            self.cover(other.min);
            self.cover(other.max);
            let counts = &mut self.counts[other.first - self.first..];
            counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
        }
    }

    pub fn count(&self) -> u64 {
        self.zeros + self.counts.iter().sum::<u64>()
    }

    /// Adds times of 0 until there are `count` in all.
    pub fn pad_with_zeros(&mut self, count: u64) {
        self.zeros += count.saturating_sub(self.count());
    }

    /// The smallest time that `share` of the times do not exceed. `None` if there are no times.
    pub fn quantile(&self, share: f64) -> Option<f64> {
        let total = self.count();
        let rank = ((share * total as f64).ceil() as u64).max(1).min(total);
        let mut seen = self.zeros;
        if rank <= seen {
            return (total > 0).then_some(0.0);
        }
        let index = self.counts.iter().position(|count| {
            seen += count;
            seen >= rank
        })?;
        // A first or last bin that towers over its neighbour holds a constant.
        let towers = |end: f64, neighbour: usize| {
            Self::bin(end) == self.first + index
                && self.counts[index] > ATOM * (1 + self.counts.get(neighbour).unwrap_or(&0))
        };
        let middle = match (towers(self.min, index + 1), towers(self.max, index.wrapping_sub(1))) {
            (true, false) => self.min,
            (false, true) => self.max,
            _ => f64::from_bits(((self.first + index) as u64) << SHIFT | 1 << (SHIFT - 1)),
        };
        Some(middle.clamp(self.min, self.max))
    }

    /// How many times lie in bins above that of `time`.
    pub fn count_above(&self, time: f64) -> u64 {
        self.counts.iter().skip((Self::bin(time) + 1).saturating_sub(self.first)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_quantiles_are_within_half_a_percent_over_many_decades() {
        let times: Vec<f64> = (0..10_000).map(|i| 1e-9 * 1.004_f64.powi(i)).collect();
        let (mut all, mut low) = (Histogram::default(), Histogram::default());
        times[5000..].iter().for_each(|&time| all.record(time));
        times[..5000].iter().rev().for_each(|&time| low.record(time));
        all.absorb(&low);
        for rank in (1..=times.len()).step_by(37) {
            let quantile = all.quantile((rank as f64 - 0.5) / 1e4).unwrap();
            assert!((quantile / times[rank - 1] - 1.0).abs() < 0.004, "rank {rank}");
        }
    }

    #[test]
    fn a_constant_below_a_tail_is_exact() {
        let mut histogram = Histogram::default();
        (0..100).for_each(|i| histogram.record(1.0 + f64::from(i - 50) * 1e-14));
        histogram.record(1.7);
        approx::assert_relative_eq!(histogram.quantile(0.9).unwrap(), 1.0, max_relative = 1e-12);
    }

    #[test]
    fn zeros_and_constants_are_exact() {
        let mut histogram = Histogram::default();
        assert_eq!(histogram.quantile(0.5), None);
        [0.0, 0.3, 0.3, 0.3].into_iter().for_each(|time| histogram.record(time));
        assert_eq!(histogram.quantile(0.25), Some(0.0));
        assert_eq!(histogram.quantile(0.99), Some(0.3));
        assert_eq!(histogram.count_above(0.0), 3);
    }
}
