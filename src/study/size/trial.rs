//! One analysis, judged against the targets.

use super::target::Target;
use crate::analysis::Options;
use crate::network::Network;
use crate::results::Results;
use crate::study::analyst::Analyst;
use crate::study::sweep::Point;
use crate::{Error, Fault, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

/// A first look at a simulated value is this many times less accurate, for a 25th of the events.
const ROUGHER: f64 = 5.0;
/// Simulations that aim for less than this are too short for their intervals to hold.
const ROUGHEST: f64 = 0.1;
/// The most seconds of one core for it. Near instability no accuracy is cheap, and none is needed.
const FIRST_LOOK: f64 = 1.0;
/// A second look aims for a target's error of this many times the accuracy, as is usual for a p99.
const TARGET_ERROR: f64 = 3.0;
/// The most seconds of one core for that. About ten values near the edge may need it.
const SECOND_LOOK: f64 = 2.0;
/// A verdict stands once its margin is this many 95 % intervals: six standard errors.
const DECISIVE: f64 = 3.0;

/// A change of a shortfall below this is no progress.
pub(super) const NEGLIGIBLE: f64 = 1e-6;

/// A node that loses more than this share of its jobs may be swamped.
const SWAMPED: f64 = 0.01;

/// The gain that is not worth another analysis when a target is missed by `shortfall`.
pub(super) fn tolerance(shortfall: f64) -> f64 {
    (0.01 * shortfall).clamp(NEGLIGIBLE, 1e-4)
}

/// What every trial of a search shares.
pub(super) struct Judge<'a> {
    pub network: &'a (dyn Fn(&[f64]) -> Result<Network> + Sync),
    pub targets: Vec<Target>,
    pub options: Options,
    pub analyst: Analyst<'a>,
    /// How many trials had an answer. The others cost next to nothing.
    pub analyses: AtomicUsize,
}

#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub values: Vec<f64>,
    pub outcome: Result<Results>,
    /// By how much each target is missed; infinite with no answer.
    pub shortfalls: Vec<f64>,
    /// How far each shortfall may be off; 0 if that is not known.
    pub errors: Vec<f64>,
    /// Whether it is a first look, with no more figures or digits than its verdict needs.
    is_rough: bool,
}

impl Judge<'_> {
    /// Where figures are simulated, a value that is far from the edge gets only a first look.
    pub fn trial(&self, values: Vec<f64>) -> Trial {
        if self.analyst.simulates() {
            let Options { accuracy, measures, .. } = &self.options;
            let options = Options {
                accuracy: (ROUGHER * accuracy).min(ROUGHEST).max(*accuracy),
                measures: measures.only(self.targets.iter().map(|target| &target.result.figure)),
                most_seconds: FIRST_LOOK,
                ..self.options.clone()
            };
            let first = Trial { is_rough: true, ..self.judged(values.clone(), &options) };
            let is_too_short = first.failure_to_compute().is_some()
                || first
                    .outcome
                    .iter()
                    .any(|it| self.targets.iter().any(|target| target.error(it).is_none()));
            if first.is_decisive() && !is_too_short {
                return first;
            }
        }
        self.sharpened(self.judged(values, &self.options))
    }

    /// A simulation ends by its queue lengths, and may leave a tail far less sure. If that leaves
    /// the verdict open, it is run for longer.
    fn sharpened(&self, trial: Trial) -> Trial {
        let (target, accuracy) = (trial.tightest(), self.options.accuracy);
        let (noise, wanted) = (trial.noise(target), TARGET_ERROR * accuracy);
        if trial.is_decisive() || noise <= 2.0 * wanted {
            return trial;
        }
        let accuracy = accuracy * (wanted / noise.min(1.0)).min(1.0);
        let options = Options { accuracy, most_seconds: SECOND_LOOK, ..self.options.clone() };
        let mut longer = self.judged(trial.values.clone(), &options);
        let is_better = longer.errors[target] > 0.0 && longer.errors[target] < noise;
        match (&mut longer.outcome, &trial.outcome) {
            // Its warnings are about an accuracy that nobody asked for.
            (Ok(new), Ok(old)) if is_better => new.warnings.clone_from(&old.warnings),
            _ => return trial,
        }
        longer
    }

    /// `trial` with all its figures, at the full accuracy.
    pub fn in_full(&self, trial: Trial) -> Trial {
        if trial.is_rough && trial.outcome.is_ok() {
            self.judged(trial.values, &self.options)
        } else {
            trial
        }
    }

    fn judged(&self, values: Vec<f64>, options: &Options) -> Trial {
        let outcome = self.analyst.analyze((self.network)(&values), options);
        self.analyses.fetch_add(usize::from(outcome.is_ok()), Ordering::Relaxed);
        let count = self.targets.len();
        let (outcome, shortfalls, errors) = match outcome.and_then(|results| self.read(results)) {
            Ok((results, shortfalls, errors)) => (Ok(results), shortfalls, errors),
            Err(error) => (Err(error), vec![f64::INFINITY; count], vec![0.0; count]),
        };
        Trial { values, outcome, shortfalls, errors, is_rough: false }
    }

    /// `results` with the shortfall and the error of each target.
    fn read(&self, results: Results) -> Result<(Results, Vec<f64>, Vec<f64>)> {
        let shortfall = |target: &Target| {
            results.at(&target.result).map(|it| target.shortfall(it.value)).ok_or_else(|| {
                let message =
                    format!("the {} method gives no `{}` here", results.method, target.result);
                Error::Limit(Fault::new(message).help("use `--method auto`, or bound a mean"))
            })
        };
        let shortfalls = self.targets.iter().map(shortfall).collect::<Result<_>>()?;
        let errors = self.targets.iter().map(|it| it.error(&results).unwrap_or(0.0)).collect();
        Ok((results, shortfalls, errors))
    }
}

impl Trial {
    /// Whether the verdict would stand at any accuracy.
    fn is_decisive(&self) -> bool {
        let margins = || self.shortfalls.iter().zip(&self.errors);
        margins().any(|(shortfall, error)| *shortfall > DECISIVE * error)
            || margins().all(|(shortfall, error)| -shortfall >= DECISIVE * error)
    }

    /// How much of the shortfall of `target` may be chance. An analytic error changes smoothly from
    /// value to value, and so is none.
    pub fn noise(&self, target: usize) -> f64 {
        let is_simulated = self.outcome.as_ref().is_ok_and(Results::is_simulated);
        if is_simulated { self.errors[target] } else { 0.0 }
    }

    /// The target that is missed by most, or met by least.
    pub fn tightest(&self) -> usize {
        let targets = 0..self.shortfalls.len();
        targets.max_by(|&a, &b| self.shortfalls[a].total_cmp(&self.shortfalls[b])).unwrap_or(0)
    }

    pub fn is_met(&self) -> bool {
        self.shortfall() <= 0.0
    }

    /// By how much the worst target is missed; negative if all have room to spare.
    pub fn shortfall(&self) -> f64 {
        self.shortfalls.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The sum over the missed targets, which falls when any of them comes nearer.
    pub fn deficit(&self) -> f64 {
        self.shortfalls.iter().map(|shortfall| shortfall.max(0.0)).sum()
    }

    /// Whether the network is on its way, since `last`, out of a state in which results stand
    /// still: an idle node has no wait at any light load, and a swamped one is always full.
    pub fn may_hide_progress(&self, last: &Self) -> bool {
        let (Ok(now), Ok(last)) = (&self.outcome, &last.outcome) else { return false };
        let chance = if now.is_simulated() { ROUGHEST } else { 0.0 };
        now.nodes.iter().zip(&last.nodes).any(|(now, last)| {
            let drains = now.loss_probability < last.loss_probability - NEGLIGIBLE;
            now.utilization > (1.001 + chance) * last.utilization
                || (last.loss_probability > SWAMPED && drains)
        })
    }

    /// Why the method gave up, if it did. The targets may well be met there.
    pub fn failure_to_compute(&self) -> Option<&Error> {
        self.outcome
            .as_ref()
            .err()
            .filter(|error| !matches!(error, Error::Unstable(_) | Error::Invalid(_)))
    }

    pub fn into_point(self) -> Point {
        Point { values: self.values, outcome: self.outcome }
    }
}
