//! A discrete phase-type law for service times (Telek, chapters 9 and 10).
//!
//! With steps it can be far more regular than a continuous law of its order, and have an end.

mod descent;
mod grid;

use super::{Options, PERCENTS, Role, Summary, at_mean_one};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::FitWarning;
use crate::digits::{brief, rounded};
use crate::law::Distribution;
use crate::numeric::{Matrix, Row};
use crate::units::TimeUnit;
use crate::{Fault, Result};
use descent::Line;
use grid::{Empirical, Grid};
use rayon::prelude::*;

/// The order unless one is given: enough for a fixed time with a spread, and few states for a node.
const ORDER: usize = 8;
/// The blocks of each size in a descent, and in the distance that is reported.
const DENSITIES: (usize, usize) = (24, 1024);
/// The points of a first descent at each scale factor, and of a last one at the best few.
const TRIALS: (usize, usize) = (15, 300);
const FINALISTS: usize = 4;
/// The search takes this many scale factors in even ratios, from the mean down to this share of it
/// over the order. A law with smaller steps is within a few per cent of the continuous one.
const SEARCH: (u32, f64) = (24, 0.02);
/// As the step tends to 0 the law tends to a continuous one (Corollary 10.6). At this share of the
/// mean, the distances agree to three digits.
const CONTINUOUS: f64 = 1e-6;
/// The digits of the law's numbers. Rounding to them moves a distance by less than 10⁻⁴ of itself.
const DIGITS: usize = 6;
/// A mean that is further off is warned of.
const MEAN_MISS: f64 = 0.02;

/// A fitted discrete phase-type law, and how well it fits.
#[derive(Debug, Clone, PartialEq)]
pub struct DiscreteFit {
    pub(crate) alpha: Row,
    pub(crate) matrix: Matrix,
    scale_factor: f64,
    distribution: Distribution,
    distance: f64,
    continuous_distance: Option<f64>,
    /// The samples' mean, and their figures and the law's at a mean of 1.
    pub(crate) mean: f64,
    pub(crate) data: Summary,
    pub(crate) fitted: Summary,
    pub(crate) unit: Option<TimeUnit>,
    warnings: Vec<Warning>,
}

impl DiscreteFit {
    /// The law.
    pub fn distribution(&self) -> Distribution {
        self.distribution.clone()
    }

    /// The number of phases.
    pub fn order(&self) -> usize {
        self.alpha.len()
    }

    /// The length of a step.
    pub fn scale_factor(&self) -> f64 {
        self.scale_factor
    }

    /// ∫ (F − F̂)² dx between the samples and the law, in the samples' unit.
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The least distance of a continuous law of the same order, if the scale factor was searched.
    pub fn continuous_distance(&self) -> Option<f64> {
        self.continuous_distance
    }

    /// Reasons to doubt the law.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// The acyclic discrete phase-type law at the least distance ∫ (F − F̂)² dx from `durations`.
///
/// The order is 8 unless `options` give one. Without a scale factor it searches for the best.
pub fn fit_discrete(durations: &[f64], options: &Options) -> Result<DiscreteFit> {
    if options.role != Role::Service {
        let fault = Fault::new("a discrete law is fitted to service times");
        return Err(fault.help("add `--as service`").into());
    }
    let (samples, mean) = at_mean_one(durations, options)?;
    if let Some(step) = options.scale_factor.filter(|step| !(1e-4..=100.0).contains(&(step / mean)))
    {
        let fault = Fault::new(format!(
            "a scale factor of {} does not suit times of mean {}",
            brief(step),
            brief(mean)
        ));
        return Err(fault
            .help("give one from 1/10,000 of the mean up, in the unit of the times")
            .into());
    }
    let (data, samples) = (Summary::of_samples(samples.clone()), Empirical::new(samples));
    let order = options.order.unwrap_or(ORDER);
    let best = match options.scale_factor {
        Some(step) => closest(&samples, order, step / mean, TRIALS.1),
        None => search(&samples, order),
    };
    let distance =
        |it: &Candidate| mean * Grid::new(&samples, it.step, DENSITIES.1).distance(&it.line);
    let continuous =
        options.scale_factor.is_none().then(|| closest(&samples, order, CONTINUOUS, TRIALS.1));

    let scale_factor = options.scale_factor.unwrap_or(rounded(best.step * mean, DIGITS + 2));
    let (alpha, matrix) = printable(&best);
    let rows: Vec<Vec<f64>> = matrix.row_iter().map(|row| row.iter().copied().collect()).collect();
    let distribution = Distribution::discrete_phase_type(alpha.as_slice(), &rows, scale_factor)?;
    let error = distribution.mean() / mean - 1.0;
    let few = (durations.len() < super::FEW_SAMPLES[0])
        .then_some(FitWarning::FewSamples { count: durations.len() });
    let doubts =
        few.into_iter().chain((error.abs() > MEAN_MISS).then_some(FitWarning::OtherMean { error }));
    let percentiles =
        PERCENTS.map(|percent| Some(percentile(&alpha, &matrix, percent) * best.step));
    Ok(DiscreteFit {
        fitted: Summary { scv: distribution.scv(), percentiles, correlations: Default::default() },
        distance: distance(&best),
        continuous_distance: continuous.as_ref().map(distance),
        warnings: doubts.map(Warning::new).collect(),
        unit: options.time_unit,
        alpha,
        matrix,
        scale_factor,
        distribution,
        mean,
        data,
    })
}

struct Candidate {
    step: f64,
    distance: f64,
    line: Line,
}

fn descend(samples: &Empirical, step: f64, start: Line, trials: usize) -> Candidate {
    let (distance, line) = Grid::new(samples, step, DENSITIES.0).descend(start, trials);
    Candidate { step, distance, line }
}

fn nearer(a: Candidate, b: Candidate) -> Candidate {
    if b.distance < a.distance { b } else { a }
}

fn closest(samples: &Empirical, order: usize, step: f64, trials: usize) -> Candidate {
    let [first, second, third] =
        Line::starts(order, step).map(|start| descend(samples, step, start, trials));
    nearer(nearer(first, second), third)
}

/// The distance has a local minimum wherever the steps meet an edge or a peak of the samples, so
/// those scale factors are tried beside an even series, and the best few are refined.
fn search(samples: &Empirical, order: usize) -> Candidate {
    let sorted = &samples.sorted;
    let least = SEARCH.1 / order as f64;
    let series = (0..=SEARCH.0).map(|rank| least.powf(f64::from(rank) / f64::from(SEARCH.0)));
    let marks = [1.0, sorted[sorted.len() / 100], sorted[sorted.len() / 2]];
    let parts =
        (1..=order).rev().take(ORDER).flat_map(|parts| marks.map(|mark| mark / parts as f64));
    let mut steps: Vec<f64> = series.chain(parts.filter(|&step| step > least)).collect();
    steps.sort_by(f64::total_cmp);
    steps.dedup_by(|a, b| *a < 1.001 * *b);
    let mut found: Vec<Candidate> =
        steps.par_iter().map(|&step| closest(samples, order, step, TRIALS.0)).collect();
    found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    found.truncate(FINALISTS);
    let refine = |first: Candidate| {
        let mut best = descend(samples, first.step, first.line, TRIALS.1);
        for ratio in [0.06f64, 0.03, 0.015, 0.007] {
            for step in [best.step * (1.0 + ratio), best.step / (1.0 + ratio)]
                .into_iter()
                .filter(|&step| step >= least)
            {
                let start = best.line.rescaled(best.step, step);
                best = nearer(best, descend(samples, step, start, 3 * TRIALS.0));
            }
        }
        best
    };
    found
        .into_par_iter()
        .map(refine)
        .reduce_with(nearer)
        .expect("some scale factors are always tried")
}

/// α and B with few digits, and with exact zeros and ones where the descent came next to them.
fn printable(best: &Candidate) -> (Row, Matrix) {
    let tidy = |share: f64| if share < 1e-7 { 0.0 } else { rounded(share, DIGITS) };
    let leaving: Vec<f64> =
        best.line.leaving(best.step).into_iter().map(|it| rounded(it, DIGITS)).collect();
    (best.line.alpha().map(tidy), grid::line(&leaving).map(|it| rounded(it, 2 * DIGITS)))
}

/// In steps.
fn percentile(alpha: &Row, matrix: &Matrix, percent: f64) -> f64 {
    let tail = 1.0 - percent / 100.0;
    // Powers of B by squaring, then their binary digits from the top.
    let mut powers = vec![matrix.clone()];
    while powers.len() < 64 && (alpha * &powers[powers.len() - 1]).sum() > tail {
        powers.push(powers[powers.len() - 1].pow(2));
    }
    let (mut now, mut steps) = (alpha.clone(), 1.0);
    for (rank, power) in powers.iter().enumerate().rev() {
        let later = &now * power;
        if later.sum() > tail {
            (now, steps) = (later, steps + 2f64.powi(rank as i32));
        }
    }
    steps
}
