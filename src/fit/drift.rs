//! Trends and cycles, which no steady state describes.
//!
//! Bursty traffic also wanders, so a pattern counts only if it stands out from that wandering.

use super::Role;
use crate::diagnostic::warning::FitWarning;
use crate::units::TimeUnit;
use std::f64::consts::TAU;

/// Eight bins to the shortest cycle that is looked for.
const BINS: usize = 1024;

/// A level that moves by less than this share is not warned of. At load 0.5, a rise of 15 % adds
/// a third to the queue.
const DEPTH: f64 = 0.15;

/// Fewer samples than this show no pattern for sure.
const FEWEST: usize = 100;

/// The fewest samples in a cycle.
const SHORTEST_CYCLE: usize = 8;

/// The trend or cycle in `durations`, which have mean 1. `mean` is their true one.
pub(super) fn find(
    durations: &[f64],
    role: Role,
    mean: f64,
    unit: Option<TimeUnit>,
) -> Option<FitWarning> {
    if durations.len() < FEWEST {
        return None;
    }
    let levels = levels(durations, role);
    let what = if role == Role::Arrivals { "arrival rate" } else { "mean service time" };
    let cycle = cycle(&levels, durations.len()).map(|cycles| {
        let length = durations.len() as f64 / cycles;
        match role {
            Role::Arrivals => FitWarning::Cycle { period: length * mean, unit },
            Role::Service => FitWarning::ServiceCycle { jobs: length.round() as usize },
        }
    });
    let trend = trend(&levels).map(|(first, last)| FitWarning::Trend { what, first, last });
    trend.or(cycle)
}

/// The arrival rate in equal stretches of time, or the mean service time in equal runs of jobs.
/// Their mean is 1.
fn levels(durations: &[f64], role: Role) -> Vec<f64> {
    let (mut levels, mut now) = (vec![0.0; BINS], 0.0);
    let scale = BINS as f64 / durations.len() as f64;
    for &duration in durations {
        if role == Role::Arrivals {
            levels[(now as usize).min(BINS - 1)] += scale;
            now += duration * scale;
            continue;
        }
        // A job fills its share of the bins; leaving some empty would make a cycle of its own.
        let (from, to) = (now, now + scale);
        for (bin, level) in
            levels.iter_mut().enumerate().take(to.ceil() as usize).skip(from as usize)
        {
            *level += duration * (to.min(bin as f64 + 1.0) - from.max(bin as f64));
        }
        now = to;
    }
    levels
}

/// The levels of the first and last quarters, if a straight line explains the difference.
fn trend(levels: &[f64]) -> Option<(f64, f64)> {
    const PARTS: usize = 16;
    let mean = |part: &[f64]| part.iter().sum::<f64>() / part.len() as f64;
    let parts = || levels.chunks(BINS / PARTS).map(|part| mean(part) - 1.0);
    let places = || (0..PARTS).map(|index| index as f64 - (PARTS - 1) as f64 / 2.0);
    let along: f64 = parts().zip(places()).map(|(level, place)| level * place).sum();
    let explained = along * along / places().map(|place| place * place).sum::<f64>();
    let total: f64 = parts().map(|level| level * level).sum();
    let (first, last) = (mean(&levels[..BINS / 4]), mean(&levels[BINS - BINS / 4..]));
    // By chance, a line explains 55 % of the variance of 16 independent parts once in 1,000 times.
    (explained > 0.55 * total && (last - first).abs() > DEPTH).then_some((first, last))
}

/// How often the strongest wave repeats, if it is deep and either holds much of all the variation
/// or is far above the spectrum round it.
fn cycle(levels: &[f64], samples: usize) -> Option<f64> {
    // The squared amplitude at every quarter of a cycle, up to 128 cycles.
    let power = |quarters: usize| {
        let (sin, cos) = (TAU * quarters as f64 / (4 * BINS) as f64).sin_cos();
        let turn =
            |(x, y): (f64, f64), level: &f64| (x * cos - y * sin + level - 1.0, x * sin + y * cos);
        let (x, y) = levels.iter().fold((0.0, 0.0), turn);
        (2.0 * x.hypot(y) / BINS as f64).powi(2)
    };
    let spectrum: Vec<f64> = (0..=BINS / 2).map(power).collect();
    let peak = (3..spectrum.len().min(4 * samples / SHORTEST_CYCLE))
        .max_by(|&a, &b| spectrum[a].total_cmp(&spectrum[b]))?;
    let near = peak / 3..(3 * peak).clamp(48, spectrum.len());
    let mut round = Vec::from_iter(near.filter(|at| at % 4 == 0 && *at > 0).map(|at| spectrum[at]));
    round.sort_by(f64::total_cmp);
    let total: f64 = spectrum.iter().step_by(4).sum();
    let stands_out = spectrum[peak] > (0.25 * total).min(80.0 * round[round.len() / 2]);
    (stands_out && spectrum[peak].sqrt() > DEPTH).then_some(peak as f64 / 4.0)
}
