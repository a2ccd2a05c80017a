//! Samples in narrow bins, so that a fit's cost does not grow with their number.

/// A bin is the samples that share an exponent and five leading bits, so it is 3 % wide at most.
const DROPPED_BITS: u32 = 47;

/// In means. Smaller samples add nothing to a wait, and share the first bin.
const SMALLEST: f64 = 1e-4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Bin {
    /// The share of all samples.
    pub weight: f64,
    /// Their mean, which is positive.
    pub value: f64,
}

/// The bins of `samples`, which have mean 1, in rising order and without the empty ones.
pub(super) fn of(samples: &[f64]) -> Vec<Bin> {
    let key = |x: f64| (x.max(SMALLEST).to_bits() >> DROPPED_BITS) as usize;
    let first = key(SMALLEST);
    let mut sums = vec![(0.0, 0.0); key(2.0 * samples.len() as f64) - first + 1];
    for &sample in samples {
        let (count, sum) = &mut sums[key(sample) - first];
        (*count, *sum) = (*count + 1.0, *sum + sample);
    }
    sums.retain(|&(count, _)| count > 0.0);
    // A zero is a time below the clock's tick, which the least positive sample shows.
    let tick = sums.iter().map(|(count, sum)| sum / count).find(|&value| value > SMALLEST);
    let floor = tick.map_or(SMALLEST, |tick| (tick / 4.0).clamp(SMALLEST, 0.003));
    let bin = |(count, sum): (f64, f64)| Bin {
        weight: count / samples.len() as f64,
        value: (sum / count).max(floor),
    };
    sums.into_iter().map(bin).collect()
}
