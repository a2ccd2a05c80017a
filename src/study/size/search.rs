//! The search along one input: walk until a value meets the targets, walk back until one misses,
//! and close in on the edge between them.

use super::grid::Grid;
use super::trial::{Judge, NEGLIGIBLE, Trial, tolerance};
use crate::Error;
use std::collections::BTreeMap;

/// A walk over whole numbers tries this many answers in a row before it lengthens its stride, so
/// that a small answer is right even if results rise and fall.
const SINGLE_STEPS: usize = 8;
/// A walk gives up after this many strides that lead nowhere, or this many costly failures.
const PATIENCE: usize = 3;

/// Closing in ends once the two sides differ by less than this share of their noise.
const INDISTINCT: f64 = 0.25;

pub(super) struct Search<'a> {
    judge: &'a Judge<'a>,
    grid: Grid,
    trials: BTreeMap<i64, Trial>,
}

impl<'a> Search<'a> {
    pub fn new(judge: &'a Judge<'a>, grid: Grid) -> Self {
        Self { judge, grid, trials: BTreeMap::new() }
    }

    pub fn trial(&mut self, index: i64) -> &Trial {
        self.trials.entry(index).or_insert_with(|| self.judge.trial(vec![self.grid.value(index)]))
    }

    /// A value that meets the targets, or else the one that comes nearest. `None` if no value has
    /// an answer. `lean` is the direction, 1 or -1, in which values are preferred.
    pub fn find_any(&mut self, lean: i64) -> Option<i64> {
        for direction in [-lean, lean] {
            if let Some(met) = self.walk(self.grid.start(), direction, true) {
                return Some(met);
            }
        }
        if self.nearest_miss(lean).is_none() {
            self.look_between_failures();
        }
        self.descend(lean)
    }

    /// Whether the targets are easier to meet towards `direction` from `index`, none harder.
    pub fn eases_towards(&mut self, index: i64, direction: i64) -> bool {
        let step = |direction| self.grid.step_from(index, direction);
        let [behind, here] = match step(-direction) {
            behind if behind == index => [index, step(direction)],
            behind => [behind, index],
        }
        .map(|index| self.trial(index).shortfalls.clone());
        let changes = || here.iter().zip(&behind).map(|(here, behind)| here - behind);
        changes().all(|change| change <= 0.0) && changes().any(|change| change < -NEGLIGIBLE)
    }

    /// As [`Self::edge`], but past any bump in the results that is narrower than a step.
    pub fn last_edge(&mut self, met: i64, lean: i64) -> (i64, Option<i64>) {
        let mut found = self.edge(met, lean);
        for _ in 0..PATIENCE {
            let step = self.grid.step_from(found.0, lean);
            if found.1.is_none() || !self.trial(step).is_met() {
                break;
            }
            found = self.edge(step, lean);
        }
        found
    }

    /// From a value that meets the targets, the last towards `lean` that does, and the next
    /// value, unless none misses.
    fn edge(&mut self, met: i64, lean: i64) -> (i64, Option<i64>) {
        let met = self.leanest(lean, Trial::is_met).unwrap_or(met);
        let beyond = self.neighbour(met, lean).or_else(|| self.walk(met, lean, false));
        let met = self.leanest(lean, Trial::is_met).unwrap_or(met);
        let Some(missed) = beyond else { return (met, None) };
        let (edge, beyond) = self.close_in(met, missed);
        (edge, Some(beyond))
    }

    /// How far the error of the tightest target at `edge` could move the edge. The slope is taken
    /// to the nearest value whose result stands clear of that error.
    pub fn spread(&self, edge: i64) -> Option<f64> {
        let here = self.trials.get(&edge)?;
        let target = here.tightest();
        let error = Some(here.errors[target]).filter(|error| *error > NEGLIGIBLE)?;
        let rise = |trial: &Trial| (trial.shortfalls[target] - here.shortfalls[target]).abs();
        let is_clear = |trial: &Trial| rise(trial).is_finite() && rise(trial) > 2.0 * error;
        let clear = self.trials.iter().filter(|(_, trial)| is_clear(trial));
        let (&other, trial) = clear.min_by_key(|(index, _)| index.abs_diff(edge))?;
        Some(error * (self.grid.value(other) - self.grid.value(edge)).abs() / rise(trial))
    }

    /// When no value has an answer: one at which the method gave up, or else the most generous
    /// that is valid.
    pub fn most_telling_failure(&self, lean: i64) -> i64 {
        let gave_up = self.leanest(lean, |trial| trial.failure_to_compute().is_some());
        let unstable =
            self.leanest(-lean, |trial| matches!(trial.outcome, Err(Error::Unstable(_))));
        gave_up.or(unstable).unwrap_or(self.grid.start())
    }

    fn leanest(&self, lean: i64, chosen: impl Fn(&Trial) -> bool) -> Option<i64> {
        let indices =
            self.trials.iter().filter(|(_, trial)| chosen(trial)).map(|(&index, _)| index);
        indices.max_by_key(|index| index * lean)
    }

    /// The nearest value that was tried towards `direction`.
    pub fn neighbour(&self, index: i64, direction: i64) -> Option<i64> {
        let mut keys = self.trials.keys().copied();
        if direction > 0 { keys.find(|&key| key > index) } else { keys.rfind(|&key| key < index) }
    }

    /// Walks from `index` in growing strides to the first value whose verdict is `wanted`.
    fn walk(&mut self, mut index: i64, direction: i64, wanted: bool) -> Option<i64> {
        let mut answers: Vec<i64> = Vec::new();
        let (mut stride, mut idle) = (0.0, 0);
        loop {
            let trial = self.trial(index);
            if trial.is_met() == wanted {
                return Some(index);
            }
            let answered = trial.outcome.is_ok();
            if answered {
                answers.push(index);
                let last = answers.iter().rev().take(3).map(|index| &self.trials[index]);
                idle = match pace(&last.collect::<Vec<_>>(), wanted) {
                    Pace::Settled => return None,
                    Pace::Idle if self.grid != Grid::Whole || answers.len() > SINGLE_STEPS => {
                        idle + 1
                    }
                    Pace::Idle | Pace::Moving => 0,
                };
            } else if answers.is_empty() {
                idle += usize::from(trial.failure_to_compute().is_some());
            } else {
                return None;
            }
            // Unstable and invalid values cost next to nothing, so they are crossed slowly.
            stride = match (self.grid, answered) {
                (Grid::Whole, false) => (index as f64 / 8.0).max(1.0),
                (Grid::Whole, true) if answers.len() < SINGLE_STEPS => 1.0,
                (Grid::Whole, true) => 2.0 * stride,
                (Grid::Decimal { .. }, false) => f64::max(1.1 * stride, 0.1),
                (Grid::Decimal { .. }, true) => f64::clamp(2.0 * stride, 0.3, 4.0),
            };
            let next = self.grid.nearest(self.grid.position(index) + direction as f64 * stride);
            if next == index || idle >= PATIENCE {
                return None;
            }
            index = next;
        }
    }

    /// Answers may hide between two values that fail for different reasons: too few servers for
    /// the load on one side, more than a limit allows on the other.
    fn look_between_failures(&mut self) {
        while self.trials.values().all(|trial| trial.outcome.is_err()) {
            let kind = |trial: &Trial| trial.outcome.as_ref().err().map(std::mem::discriminant);
            let mut pairs = self.trials.iter().zip(self.trials.iter().skip(1));
            match pairs.find(|(a, b)| b.0 - a.0 > 1 && kind(a.1) != kind(b.1)) {
                Some(((&low, _), (&high, _))) => self.trial(low.midpoint(high)),
                None => return,
            };
        }
    }

    /// Of the values that come nearest to the targets, the leanest.
    fn nearest_miss(&self, lean: i64) -> Option<i64> {
        let least = self.trials.values().map(Trial::shortfall).fold(f64::INFINITY, f64::min);
        let near = |trial: &Trial| trial.shortfall() <= least + NEGLIGIBLE && trial.outcome.is_ok();
        self.leanest(lean, Trial::is_met).or_else(|| self.leanest(lean, near))
    }

    /// Halves the gaps on both sides of the nearest miss. This finds a narrow window between two
    /// targets that pull opposite ways, or the bottom of a valley.
    fn descend(&mut self, lean: i64) -> Option<i64> {
        loop {
            let best = self.nearest_miss(lean)?;
            let shortfall = self.trial(best).shortfall();
            // On a plateau, the side that rises from it hides nothing better.
            let sides = [-1, 1].map(|direction| self.neighbour(best, direction));
            let noise = self.trials[&best].noise(self.trials[&best].tightest());
            let level = |side: &i64| {
                self.trials[side].shortfall() <= shortfall + tolerance(shortfall).max(noise)
            };
            if self.trials[&best].is_met() || sides.iter().flatten().any(level) {
                return Some(best);
            }
            match sides.into_iter().flatten().max_by_key(|side| side.abs_diff(best)) {
                Some(side) if side.abs_diff(best) > 1 => self.trial(side.midpoint(best)),
                _ => return Some(best),
            };
        }
    }

    /// Narrows the bracket to adjacent values by the secant through the last two trials, and by
    /// bisection whenever that leaves the bracket or three steps have not halved it.
    fn close_in(&mut self, mut met: i64, mut missed: i64) -> (i64, i64) {
        let mut recent = [missed, met];
        let mut widths = [u64::MAX; 3];
        while met.abs_diff(missed) > 1 && !self.are_indistinct(met, missed) {
            let (low, high) = (met.min(missed), met.max(missed));
            let [(a, at_a), (b, at_b)] =
                recent.map(|index| (self.grid.position(index), self.trials[&index].shortfall()));
            let root = (a * at_b - b * at_a) / (at_b - at_a);
            let secant = root.is_finite().then(|| self.grid.nearest(root));
            let trusted =
                |next: &i64| (low..=high).contains(next) && high.abs_diff(low) <= widths[0] / 2;
            let halfway =
                self.grid.nearest(self.grid.position(low).midpoint(self.grid.position(high)));
            let next = secant.filter(trusted).unwrap_or(halfway).clamp(low + 1, high - 1);
            *(if self.trial(next).is_met() { &mut met } else { &mut missed }) = next;
            recent = [recent[1], next];
            widths = [widths[1], widths[2], high.abs_diff(low)];
        }
        (met, missed)
    }

    /// Whether more digits would only follow the noise. Whole numbers are always told apart.
    fn are_indistinct(&self, met: i64, missed: i64) -> bool {
        let (met, missed) = (&self.trials[&met], &self.trials[&missed]);
        let noise = missed.noise(missed.tightest());
        self.grid != Grid::Whole && missed.shortfall() - met.shortfall() < INDISTINCT * noise
    }
}

/// How a walk is getting on.
enum Pace {
    Moving,
    /// The last stride brought the verdict that is wanted no nearer.
    Idle,
    /// A missed target has all but reached a limit on the wrong side of its bound.
    Settled,
}

/// The pace at the first of up to three trials, the latest first.
fn pace(trials: &[&Trial], wanted: bool) -> Pace {
    let [now, last, earlier @ ..] = trials else { return Pace::Moving };
    if now.may_hide_progress(last) {
        return Pace::Moving;
    }
    let gain = |target: usize| last.shortfalls[target] - now.shortfalls[target];
    let targets = 0..now.shortfalls.len();
    let missed = || targets.clone().filter(|&target| now.shortfalls[target] > 0.0);
    let settles = |target: usize| {
        let before =
            earlier.first().map_or(0.0, |first| first.shortfalls[target] - last.shortfalls[target]);
        gain(target).abs() < tolerance(now.shortfalls[target]).min(before / 2.0)
    };
    let idle = if wanted {
        missed().any(|target| gain(target) < now.noise(target).max(NEGLIGIBLE))
    } else {
        targets.clone().all(|target| gain(target) > -NEGLIGIBLE)
    };
    match (missed().any(settles), idle) {
        (true, _) => Pace::Settled,
        (false, true) => Pace::Idle,
        (false, false) => Pace::Moving,
    }
}
