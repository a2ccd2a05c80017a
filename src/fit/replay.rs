//! What the measurements themselves do at one server: the yardstick of every fit.
//!
//! Time is counted in mean gaps, so a mean service time equals its load.

use crate::law::PhaseType;
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The loads at which the measurements are replayed.
pub(crate) const LOADS: [f64; 14] =
    [0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98];

/// The highest load at which a fit is judged. Beyond it a replay shows the trace's length more
/// than its bursts.
pub(super) const USUAL_LOAD: f64 = 0.8;

/// The miss of a mean queue length that a fit aims to stay within: twice a replay's own noise.
pub(super) const CLOSE: f64 = 0.02;

/// Waits, in mean service times, that count as short and as long: about the median and the p99
/// of M/M/1 at load 0.6.
pub(super) const WAIT_SCALES: [f64; 2] = [0.5, 8.0];

/// A short trace is repeated until about this many jobs have passed, which gives the mean queue
/// length of M/M/1 at load 0.8 a standard error under 1 %.
const JOBS: usize = 2_000_000;

/// The stretches of a trace whose differences show its sampling error: few, so that each is
/// longer than a burst.
const BATCHES: usize = 16;

type PerLoad = [f64; LOADS.len()];

/// A law of mean 1 for the other side of the queue.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum TestLaw {
    Erlang(usize),
    /// Two exponential phases with balanced means and an SCV of 4.
    Hyperexponential,
}

impl TestLaw {
    pub const EXPONENTIAL: Self = Self::Erlang(1);

    /// (1 + √((SCV − 1) / (SCV + 1))) / 2.
    const SHORT_SHARE: f64 = 0.887_298_334_620_741_7;

    pub fn name(self) -> &'static str {
        match self {
            Self::EXPONENTIAL => "exponential",
            Self::Erlang(_) => "Erlang",
            Self::Hyperexponential => "hyperexponential",
        }
    }

    pub fn phase_type(self) -> PhaseType {
        let shares = [Self::SHORT_SHARE, 1.0 - Self::SHORT_SHARE];
        match self {
            Self::Erlang(phases) => PhaseType::erlang(phases, 1.0),
            Self::Hyperexponential => {
                PhaseType::hyperexponential(&shares, &shares.map(|share| 2.0 * share))
            }
        }
    }

    fn draw(self, rng: &mut Xoshiro256PlusPlus) -> f64 {
        match self {
            Self::Erlang(phases) => {
                (0..phases).map(|_| rng.sample::<f64, _>(Exp1)).sum::<f64>() / phases as f64
            }
            Self::Hyperexponential => {
                let short = rng.random::<f64>() < Self::SHORT_SHARE;
                let share = if short { Self::SHORT_SHARE } else { 1.0 - Self::SHORT_SHARE };
                rng.sample::<f64, _>(Exp1) / (2.0 * share)
            }
        }
    }
}

/// The waiting time W at one load.
#[derive(Debug, Clone, Copy)]
pub(super) struct Waits {
    pub load: f64,
    pub mean: f64,
    pub mean_square: f64,
    /// E[1 − exp(−W / c)] for each c of [`WAIT_SCALES`]: a smooth chance of waiting beyond c.
    pub beyond: [f64; 2],
    /// The relative standard error of the queue length, had another trace been measured.
    pub sampling_error: f64,
}

impl Waits {
    /// The mean number of jobs at the server, by Little's law.
    pub fn queue_length(&self) -> f64 {
        self.mean + self.load
    }
}

/// Replays `gaps`, which have mean 1, in a cycle against random service times.
pub(super) fn of_gaps(gaps: &[f64], service: TestLaw) -> Vec<Waits> {
    replay(gaps, |gap, rng| (service.draw(rng), gap))
}

/// Replays a random `share` of the arrivals against exponential service. Time is counted in their
/// own mean gaps. To a server, this is a service law that is mostly 0 and now and then long.
pub(super) fn of_thinned_gaps(gaps: &[f64], share: f64) -> Vec<Waits> {
    replay(gaps, |gap, rng| {
        let kept = f64::from(rng.random::<f64>() < share);
        (kept * TestLaw::EXPONENTIAL.draw(rng), gap * share)
    })
}

/// Replays `services`, which have mean 1, in a cycle against Poisson arrivals.
pub(super) fn of_services(services: &[f64]) -> Vec<Waits> {
    replay(services, |service, rng| (service, TestLaw::EXPONENTIAL.draw(rng)))
}

#[derive(Default)]
struct Tally {
    batches: [PerLoad; BATCHES],
    squares: PerLoad,
    beyond: [PerLoad; 2],
    /// The jobs that `beyond` counts; it takes only some, because exponentials are slow.
    sampled: f64,
}

/// `job` gives a job's service time at load 1, and the gap that follows it.
fn replay(trace: &[f64], job: impl Fn(f64, &mut Xoshiro256PlusPlus) -> (f64, f64)) -> Vec<Waits> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let passes = JOBS.div_ceil(trace.len());
    // The end of the cycle fills the queue that its start finds.
    let warm_up = &trace[trace.len().saturating_sub(JOBS)..];
    let jobs = (0..passes).flat_map(|_| trace);
    let mut dry = rng.clone();
    warm_up.iter().for_each(|&sample| _ = job(sample, &mut dry));
    let loads = corrected_loads(jobs.map(|&sample| job(sample, &mut dry)));
    let mut waits: PerLoad = Default::default();
    // Lindley's recursion, at every load at once.
    let serve = |waits: &mut PerLoad, (service, gap): (f64, f64)| {
        for (wait, load) in waits.iter_mut().zip(loads) {
            let next = *wait + (load * service - gap);
            *wait = if next > 0.0 { next } else { 0.0 };
        }
    };
    warm_up.iter().for_each(|&sample| serve(&mut waits, job(sample, &mut rng)));
    let (mut tally, mut skip, mut skips) =
        (Tally::default(), 0, Xoshiro256PlusPlus::seed_from_u64(2));
    let stretch = |batch: usize| batch * trace.len() / BATCHES..(batch + 1) * trace.len() / BATCHES;
    for batch in (0..passes).flat_map(|_| 0..BATCHES) {
        let (mut sums, mut squares) = (tally.batches[batch], tally.squares);
        for &sample in &trace[stretch(batch)] {
            for level in 0..LOADS.len() {
                sums[level] += waits[level];
                squares[level] += waits[level] * waits[level];
            }
            if skip == 0 {
                tally.sample(&waits);
                skip = skips.random_range(1..48);
            }
            skip -= 1;
            serve(&mut waits, job(sample, &mut rng));
        }
        (tally.batches[batch], tally.squares) = (sums, squares);
    }
    (0..LOADS.len()).map(|level| tally.waits(level, (passes * trace.len()) as f64)).collect()
}

/// Most of a replay's noise is that its random times miss their mean. These loads make up for it.
fn corrected_loads(jobs: impl Iterator<Item = (f64, f64)>) -> PerLoad {
    let (work, time) = jobs.fold((0.0, 0.0), |(work, time), job| (work + job.0, time + job.1));
    LOADS.map(|load| load * time / work)
}

impl Tally {
    fn sample(&mut self, waits: &PerLoad) {
        self.sampled += 1.0;
        for (sums, scale) in self.beyond.iter_mut().zip(WAIT_SCALES) {
            for level in (0..LOADS.len()).filter(|&level| waits[level] > 0.0) {
                sums[level] += 1.0 - (-waits[level] / (scale * LOADS[level])).exp();
            }
        }
    }

    fn waits(&self, level: usize, jobs: f64) -> Waits {
        let (load, batches) = (LOADS[level], BATCHES as f64);
        let means = self.batches.map(|sums| sums[level] * batches / jobs);
        let mean = means.iter().sum::<f64>() / batches;
        let spread = means.iter().map(|batch| (batch - mean).powi(2)).sum::<f64>();
        Waits {
            load,
            mean,
            mean_square: self.squares[level] / jobs,
            beyond: self.beyond.map(|sums| sums[level] / self.sampled),
            sampling_error: (spread / (batches * (batches - 1.0))).sqrt() / (mean + load),
        }
    }
}
