//! A clock that is coarse beside the gaps between arrivals.
//!
//! Its ties are no bursts. Given their number, Poisson arrivals lie at random in a tick, so putting
//! them there restores such a stream exactly, and keeps every burst that is longer than a tick.

use super::Ties;
use crate::digits::short;
use crate::units::TimeUnit;
use crate::{Fault, Result};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Fewer ties than this number and this share change a queue by about that share at most.
const FEWEST_TIES: (usize, f64) = (5, 0.01);
/// A Poisson stream has twice as many gaps of one tick as ties; true batches have next to none.
const FEWEST_SINGLE_TICKS: f64 = 0.01;
/// Ticks up to this many seconds need not be even: Windows's 15.6 ms is logged as 15 or 16.
const UNEVEN: f64 = 0.02;
/// From this many seconds on, a tick hides how the rate changes.
const LONGEST: f64 = 3600.0;
/// Fewer ticks say nothing of how arrivals vary.
const FEWEST_TICKS: usize = 10;
/// The variance over the mean of the arrivals in a tick is 1 for Poisson arrivals. Below this, they
/// come from a pacer, such as a load generator's.
const PACED: f64 = 0.2;
/// The gaps that a tick is found from.
const SAMPLE: usize = 100_000;

/// The same log always gives the same times.
pub(in crate::input) fn generator() -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(1)
}

pub(in crate::input) struct Tick {
    pub length: f64,
    unit: Option<TimeUnit>,
    /// The share of the gaps that are 0.
    ties: f64,
}

impl Tick {
    /// The tick of sorted `times`, if it is coarse. `phase` is what the clock showed at any of them.
    pub fn find(
        times: &[f64],
        phase: f64,
        unit: Option<TimeUnit>,
        told: Option<Ties>,
    ) -> Result<Option<Self>> {
        let gaps = || times.windows(2).map(|pair| pair[1] - pair[0]);
        let count = gaps().filter(|&gap| gap == 0.0).count();
        let ties = count as f64 / gaps().len() as f64;
        let is_told = told == Some(Ties::Spread);
        if told == Some(Ties::Keep)
            || count == 0
            || !is_told && (count < FEWEST_TIES.0 || ties < FEWEST_TIES.1)
        {
            return Ok(None);
        }
        let mut steps: Vec<f64> = gaps().filter(|&gap| gap > 0.0).take(SAMPLE).collect();
        steps.sort_unstable_by(f64::total_cmp);
        let Some(&length) = steps.get((FEWEST_SINGLE_TICKS * steps.len() as f64) as usize) else {
            return Err(too_coarse("all the timestamps are the same").into());
        };
        let second = unit.map(|unit| TimeUnit::Seconds.in_units_of(unit));
        let is_whole = |number: f64| (number - number.round()).abs() < 1e-3;
        let share = |test: &dyn Fn(f64) -> bool| {
            steps.iter().filter(|&&step| test(step / length)).count() as f64 / steps.len() as f64
        };
        // Batches at 7 seconds past each minute are no clock. Zones differ by quarters of an hour.
        let is_aligned = match second {
            Some(second) => length <= second || is_whole(phase / length.min(900.0 * second)),
            None => is_whole(phase / length),
        };
        let is_even = share(&is_whole) > 0.95 && is_aligned;
        let is_uneven = second.is_some_and(|second| length <= UNEVEN * second)
            && share(&|ticks| ticks < 1.1) > 0.5 * (1.0 - ties).min(ties) + 0.1;
        if !(is_even || is_uneven || is_told) {
            return Ok(None);
        }
        let tick = Self { length, unit, ties };
        let is_long = second.is_some_and(|second| length >= LONGEST * second);
        if !is_told && ties > 0.5 && (is_long || steps.len() + 1 < FEWEST_TICKS) {
            let (rows, ticks) = (times.len(), times.len() - count);
            let what = format!(
                "the clock ticks every {}, and {rows} rows share {ticks} timestamps",
                tick.text()
            );
            return Err(too_coarse(&what).into());
        }
        Ok(Some(tick))
    }

    pub fn text(&self) -> String {
        match self.unit {
            Some(unit) => {
                format!("{} s", short(self.length * unit.in_units_of(TimeUnit::Seconds), 5))
            }
            None => short(self.length, 5),
        }
    }

    /// What to tell the user, once the ties are spread in this manner.
    pub fn note(&self, manner: &str) -> String {
        format!(
            "the clock ticks every {}, and {:.0}% of the timestamps tie; they were spread {manner} over their tick, which hides any shorter burst; if the jobs did come together, give `--ties keep`",
            self.text(),
            100.0 * self.ties
        )
    }

    /// Spreads sorted `times` over their ticks, and gives the note.
    pub fn spread(&self, times: &mut [f64]) -> String {
        let (first, last) = (times[0], times[times.len() - 1]);
        let inner = || {
            times
                .chunk_by(|a, b| a == b)
                .filter(|it| it[0] != first && it[0] != last)
                .map(|it| it.len() as f64)
        };
        let ticks = ((last - first) / self.length - 1.0).max(1.0);
        let mean = inner().sum::<f64>() / ticks;
        let variance = inner().map(|count| count * count).sum::<f64>() / ticks - mean * mean;
        let is_paced = mean > 1.0 && variance < PACED * mean;
        let mut random = generator();
        for tied in times.chunk_by_mut(|a, b| a == b) {
            let (start, count) = (tied[0], tied.len() as f64);
            // The log began and ended within a tick, so its ends fill only their share of one.
            let is_end = start == first || start == last;
            let width = if is_end {
                ((count - 0.5) / mean).min(count / (count + 1.0)).max(0.5 * f64::from(count == 1.0))
            } else {
                1.0
            };
            for (rank, time) in tied.iter_mut().enumerate() {
                let place = match (is_end, is_paced) {
                    (true, _) if rank as f64 == count - 1.0 => 1.0,
                    (true, true) => (rank as f64 + 0.5) / (count - 0.5),
                    (false, true) => (rank as f64 + 0.5) / count,
                    (_, false) => random.random(),
                };
                *time +=
                    self.length * if start == first { 1.0 - width * place } else { width * place };
            }
            tied.sort_unstable_by(f64::total_cmp);
        }
        if !times.is_sorted() {
            times.sort_by(f64::total_cmp);
        }
        self.note(if is_paced { "evenly" } else { "at random" })
    }
}

fn too_coarse(what: &str) -> Fault {
    Fault::new(format!("{what}, which is too coarse to show how jobs arrive")).help(
        "log finer times; `--ties spread` spreads the ties at random all the same, and `--ties keep` takes them for batches",
    )
}
