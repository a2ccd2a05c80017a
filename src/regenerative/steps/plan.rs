//! The choice of the first step of time and of work. Each later one divides it.

use crate::regenerative::delay::{Delay, common_step, is_whole, neighbours};
use crate::regenerative::discrete::Window;
use crate::regenerative::graph::Graph;
use std::collections::BTreeSet;

/// The most chance of an exponential firing within a step.
const BUSIEST: f64 = 0.5;
/// The same where this many of the fastest firings fit before the last time. It saves two thirds.
const BUSIEST_IF_STIFF: f64 = 0.9;
const STIFF: f64 = 1000.0;
/// A step that divides every corner may be this much finer than the laws and rates call for.
const FINEST: f64 = 1e-3;
/// A value between steps is interpolated from this many, all between two corners.
const INTERPOLATED: usize = 8;
/// The most levels of work that a step may pass so that every rate passes a whole number.
const MOST_LEVELS: f64 = 20.0;
/// The longest period, in steps, that is made to divide every corner.
const LONGEST_PERIOD: f64 = 250.0;
/// Work that can land between levels starts with this many to its resolution.
const PARTS: f64 = 8.0;

/// What has been seen of the net so far.
#[derive(Debug, Default)]
pub(in crate::regenerative) struct Survey {
    /// The highest rate of leaving a node.
    pub fastest: f64,
    /// The timers that were followed step by step.
    pub timers: BTreeSet<usize>,
    /// The bits of each positive rate and impulse of work.
    pub rates: BTreeSet<u64>,
    pub impulses: BTreeSet<u64>,
    /// Whether a firing keeps a part of the work.
    pub keeps_a_part: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub(in crate::regenerative) struct Plan {
    pub step: f64,
    /// The work from one level to the next, and whether it shrinks with the step.
    level: f64,
    refines_work: bool,
    /// A time between whose multiples the answer is smooth.
    piece: f64,
    /// Whether the step divides every corner of every law.
    pub is_aligned: bool,
    /// Whether the error is a series in the step.
    pub is_smooth: bool,
    pub singularities: Vec<f64>,
}

impl Plan {
    /// A plan that divides every corner if `aligns` and that can be done.
    pub fn new(
        survey: &Survey,
        graph: &Graph,
        times: &[f64],
        work: Option<&Delay>,
        aligns: bool,
    ) -> Self {
        let delays: Vec<_> = survey.timers.iter().map(|&timer| graph.delay(timer)).collect();
        let mut corners: Vec<f64> = delays.iter().flat_map(|delay| delay.corners.clone()).collect();
        let horizon = times.iter().copied().fold(0.0, f64::max);
        let busiest = if horizon * survey.fastest > STIFF { BUSIEST_IF_STIFF } else { BUSIEST };
        let mut natural =
            delays.iter().map(|delay| delay.resolution()).fold(busiest / survey.fastest, f64::min);
        if horizon > 0.0 {
            natural = natural.min(horizon / 2.0);
        }
        let pace = work.map(|work| Pace::new(survey, work));
        if let Some(pace) = &pace {
            corners.extend(&pace.corners);
            natural = natural.min(pace.resolution);
        }
        if natural.is_infinite() {
            natural = 1.0;
        }
        let period = pace.as_ref().map_or(1.0, |pace| pace.period);
        let piece = common_step(&corners, natural * FINEST)
            .filter(|_| aligns || corners.len() < 2 || period > 1.0);
        // The error is a series in the step only among steps with the same remainders by the period.
        let ends = pace.iter().flat_map(|pace| &pace.ends);
        let parts: Vec<f64> = delays
            .iter()
            .flat_map(|delay| &delay.corners)
            .chain(ends)
            .map(|corner| corner / period)
            .chain(piece)
            .collect();
        let finer = common_step(&parts, natural * FINEST)
            .filter(|_| aligns && period > 1.0 && period <= LONGEST_PERIOD);
        let (is_periodic, piece) = (period > 1.0 && finer.is_none(), piece.and(finer.or(piece)));
        let is_aligned = piece.is_some();
        // With no common step, at least the first corner is met.
        let first = corners.iter().copied().filter(|&corner| corner >= natural / 4.0);
        let piece = piece.unwrap_or_else(|| first.fold(f64::INFINITY, f64::min));
        let between = natural.min(piece / if is_aligned { INTERPOLATED as f64 } else { 2.0 });
        let all: Vec<f64> =
            times.iter().copied().chain(piece.is_finite().then_some(piece)).collect();
        let (whole, longest) = match common_step(&all, between / 4.0) {
            Some(whole) => (whole, natural),
            None => (piece, between),
        };
        let step = if whole.is_finite() {
            whole / (whole / longest - 1e-9).ceil().max(1.0)
        } else {
            longest
        };
        let laws = delays.iter().map(|delay| &**delay).chain(work);
        Self {
            step,
            level: pace.as_ref().map_or(1.0, |pace| pace.level.unwrap_or(pace.unit * step)),
            refines_work: pace.as_ref().is_some_and(|pace| pace.level.is_none() || !pace.is_whole),
            piece: if is_aligned { piece } else { f64::INFINITY },
            is_aligned,
            is_smooth: is_aligned && !is_periodic && pace.is_none_or(|pace| pace.is_whole),
            singularities: laws.filter_map(|delay| delay.singularity).collect(),
        }
    }

    /// The same with a first step that the user chose.
    pub fn with_step(self, step: f64) -> Self {
        let level = if self.refines_work { self.level * step / self.step } else { self.level };
        let is_aligned =
            self.is_aligned && (self.piece.is_infinite() || is_whole(self.piece / step));
        Self { step, level, is_aligned, piece: step, ..self }
    }

    /// The plan with its steps divided.
    pub fn divided(&self, divisor: usize) -> Self {
        let level = if self.refines_work { self.level / divisor as f64 } else { self.level };
        Self { step: self.step / divisor as f64, level, ..self.clone() }
    }

    pub fn level(&self) -> f64 {
        self.level
    }

    /// The steps that give the value at `time`, by Lagrange's interpolation if it lies between two.
    pub fn window(&self, time: f64) -> Window {
        let x = time / self.step;
        let [(below, share), _] = neighbours(x);
        if share == 1.0 {
            return Window { first: below, weights: vec![1.0] };
        }
        let span = ((self.piece / self.step).round() as usize).max(1);
        let count = span.min(if self.is_aligned { INTERPOLATED } else { 2 });
        let low = below - below % span;
        let first =
            (below + 1).saturating_sub(count / 2).clamp(low, low.saturating_add(span) - count);
        let weight = |own: usize| {
            let others = (0..count).filter(|&other| other != own);
            others.map(|other| (x - (first + other) as f64) / (own as f64 - other as f64)).product()
        };
        Window { first, weights: (0..count).map(weight).collect() }
    }
}

/// How work maps onto time.
struct Pace {
    /// The rate that passes one level in a step.
    unit: f64,
    /// The size of a level, if only impulses bring work.
    level: Option<f64>,
    /// The times that the step should divide.
    corners: Vec<f64>,
    /// The corners of the work, as times at the unit's rate.
    ends: Vec<f64>,
    /// The least multiple of the levels that each rate passes in a step, and of their differences.
    period: f64,
    resolution: f64,
    /// Whether work then always lands on a level.
    is_whole: bool,
}

impl Pace {
    fn new(survey: &Survey, work: &Delay) -> Self {
        let numbers =
            |set: &BTreeSet<u64>| set.iter().map(|&bits| f64::from_bits(bits)).collect::<Vec<_>>();
        let (rates, impulses) = (numbers(&survey.rates), numbers(&survey.impulses));
        let Some(&top) = rates.last() else {
            let fixed =
                common_step(&impulses, work.resolution() * 1e-6).filter(|_| !survey.keeps_a_part);
            let fixed = fixed.filter(|level| level.is_finite());
            let (level, is_whole) =
                (Some(fixed.unwrap_or(work.resolution() / PARTS)), fixed.is_some());
            return Self {
                unit: 0.0,
                level,
                corners: Vec::new(),
                ends: Vec::new(),
                period: 1.0,
                resolution: f64::INFINITY,
                is_whole,
            };
        };
        let common = common_step(&rates, top / MOST_LEVELS);
        let unit = common.unwrap_or(top);
        let exact = if common.is_some() { &rates[..] } else { &rates[rates.len() - 1..] };
        let ends = exact.iter().flat_map(|rate| work.corners.iter().map(move |end| end / rate));
        let gaps = exact
            .iter()
            .flat_map(|high| exact.iter().map(move |low| high - low))
            .chain(exact.iter().copied());
        let steps: Vec<f64> =
            gaps.map(|gap| (gap / unit).round()).filter(|&n| n > 0.0).map(f64::recip).collect();
        let period = common_step(&steps, 0.5 / LONGEST_PERIOD)
            .map_or(f64::INFINITY, |step| step.recip().round());
        Self {
            unit,
            ends: work.corners.iter().map(|end| end / unit).collect(),
            period: if survey.keeps_a_part { 1.0 } else { period },
            level: None,
            corners: ends.chain(impulses.iter().map(|impulse| impulse / unit)).collect(),
            resolution: work.resolution() / top / if survey.keeps_a_part { PARTS } else { 1.0 },
            is_whole: common.is_some() && !survey.keeps_a_part,
        }
    }
}
