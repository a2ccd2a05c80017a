//! Reasons to doubt what a search found.

use super::target::Target;
use super::trial::Trial;
use super::variable::{Kind, Seek};
use crate::Error;
use crate::diagnostic::warning::PlanningWarning;
use crate::results::Warning;

/// Errors below this are rounding.
const EXACT: f64 = 1e-9;

/// What either search ends with.
pub(super) struct Found {
    pub best: Trial,
    pub worse: Option<Trial>,
    pub seek: Seek,
    pub doubt: Option<PlanningWarning>,
    /// How far the error of the results could move the value.
    pub spread: Option<f64>,
}

/// The search's own doubts, then those of the analysis at its value.
pub(super) fn all(found: &Found, targets: &[Target], kind: &Kind) -> Vec<Warning> {
    let Ok(results) = &found.best.outcome else { return Vec::new() };
    let mut doubts: Vec<PlanningWarning> = found.doubt.iter().cloned().collect();
    if targets.iter().any(|target| target.error(results).is_none()) {
        doubts.push(PlanningWarning::NoEstimate { method: results.method });
    } else if found.best.is_met() {
        doubts.extend(at_the_edge(found, targets, kind));
    } else {
        doubts.extend(narrowly_missed(&found.best, targets));
    }
    doubts.into_iter().map(Warning::new).chain(results.warnings.iter().cloned()).collect()
}

pub(super) fn unknown_at(trial: &Trial) -> Option<PlanningWarning> {
    let reason = trial.failure_to_compute()?.clone();
    Some(PlanningWarning::Unknown { value: total(trial), reason })
}

/// Such as more servers than a capacity, which may be all that stands in the way.
pub(super) fn invalid_at(trial: &Trial) -> Option<PlanningWarning> {
    let Err(Error::Invalid(faults)) = &trial.outcome else { return None };
    Some(PlanningWarning::Bounded { reason: faults.first()?.message.clone() })
}

fn total(trial: &Trial) -> f64 {
    trial.values.iter().sum()
}

/// What the errors leave open at a value that meets the targets.
fn at_the_edge(found: &Found, targets: &[Target], kind: &Kind) -> Option<PlanningWarning> {
    let value = total(&found.best);
    let met = narrowly_met(&found.best).map(|(index, margin, error)| {
        let target = targets[index].to_string();
        match found.spread.filter(|_| *kind == Kind::Real) {
            // A real value leaves no margin, so the error is passed on to the value itself.
            Some(spread) => {
                PlanningWarning::UncertainValue { target, error, spread: spread / value }
            }
            None => PlanningWarning::NarrowlyMet { target, margin, error },
        }
    });
    let worse = found.worse.as_ref().filter(|_| *kind != Kind::Real);
    match (met, worse.and_then(|worse| narrowly_missed(worse, targets))) {
        (Some(_), Some(PlanningWarning::NarrowlyMissed { value: other, target, error, .. })) => {
            Some(PlanningWarning::Indistinct { value, other, target, error })
        }
        (met, missed) => met.or(missed),
    }
}

/// The target whose margin is the least part of its error, if that is less than all of it: its
/// index, margin and error.
fn narrowly_met(trial: &Trial) -> Option<(usize, f64, f64)> {
    let all = (0..trial.errors.len()).map(|at| (at, -trial.shortfalls[at], trial.errors[at]));
    let narrow = all.filter(|&(_, margin, error)| error > margin.max(EXACT));
    narrow.min_by(|a, b| (a.1 / a.2).total_cmp(&(b.1 / b.2)))
}

/// The worst miss of `trial`, if every miss is within its error.
fn narrowly_missed(trial: &Trial, targets: &[Target]) -> Option<PlanningWarning> {
    let mut margins = trial.shortfalls.iter().zip(&trial.errors);
    let is_narrow = margins.all(|(shortfall, error)| *shortfall <= 0.0 || shortfall < error);
    let worst = trial.tightest();
    (is_narrow && !trial.is_met()).then(|| PlanningWarning::NarrowlyMissed {
        value: total(trial),
        target: targets[worst].to_string(),
        margin: trial.shortfalls[worst],
        error: trial.errors[worst],
    })
}
