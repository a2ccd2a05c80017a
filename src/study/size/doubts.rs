//! Reasons to doubt what a search found.

use super::trial::Trial;
use super::{Found, Kind, Target};
use crate::diagnostic::warning::PlanningWarning;
use crate::results::{Results, Warning};

/// Errors below this are rounding.
const EXACT: f64 = 1e-9;

/// The search's own doubts, then those of the analysis at its value.
pub(super) fn all(found: &Found, targets: &[Target], kind: &Kind) -> Vec<Warning> {
    let Ok(results) = &found.best.outcome else { return Vec::new() };
    let mut doubts: Vec<PlanningWarning> = found.doubt.iter().cloned().collect();
    if targets.iter().any(|target| target.error(results).is_none()) {
        doubts.push(PlanningWarning::NoEstimate { method: results.method });
    } else if found.best.is_met() {
        doubts.extend(narrowly_met(found, targets, results, kind));
        let worse = found.worse.as_ref().filter(|_| *kind != Kind::Real);
        doubts.extend(worse.and_then(|worse| narrowly_missed(worse, targets)));
    } else {
        doubts.extend(narrowly_missed(&found.best, targets));
    }
    doubts.into_iter().map(Warning::new).chain(results.warnings.iter().cloned()).collect()
}

pub(super) fn unknown_at(trial: &Trial) -> Option<PlanningWarning> {
    let reason = trial.failure_to_compute()?.clone();
    Some(PlanningWarning::Unknown { value: trial.values.iter().sum(), reason })
}

/// The target whose margin is the least part of its error, if that is less than all of it.
fn narrowly_met(
    found: &Found,
    targets: &[Target],
    results: &Results,
    kind: &Kind,
) -> Option<PlanningWarning> {
    let errors = targets.iter().map(|target| target.error(results).unwrap_or(0.0));
    let margins = found.best.shortfalls.iter().map(|shortfall| -shortfall);
    let narrow =
        errors.zip(margins).enumerate().filter(|(_, (error, margin))| *error > margin.max(EXACT));
    let (index, (error, margin)) =
        narrow.min_by(|(_, a), (_, b)| (a.1 / a.0).total_cmp(&(b.1 / b.0)))?;
    let target = targets[index].to_string();
    // A real value leaves no margin, so the error is passed through the slope to the value itself.
    let rise = found.worse.as_ref().map(|worse| worse.shortfalls[index] + margin);
    Some(match rise.filter(|rise| *kind == Kind::Real && rise.is_finite() && *rise > 0.0) {
        Some(rise) => {
            PlanningWarning::UncertainValue { target, error, spread: 0.01 * error / rise }
        }
        None => PlanningWarning::NarrowlyMet { target, margin, error },
    })
}

/// The worst miss of `trial`, if every miss is within its error.
fn narrowly_missed(trial: &Trial, targets: &[Target]) -> Option<PlanningWarning> {
    let results = trial.outcome.as_ref().ok()?;
    let misses =
        || targets.iter().zip(&trial.shortfalls).filter(|(_, shortfall)| **shortfall > 0.0);
    let error = |target: &Target| target.error(results).unwrap_or(0.0);
    let (target, &margin) = misses().max_by(|a, b| a.1.total_cmp(b.1))?;
    misses().all(|(target, &margin)| margin < error(target)).then(|| {
        PlanningWarning::NarrowlyMissed {
            value: trial.values.iter().sum(),
            target: target.to_string(),
            margin,
            error: error(target),
        }
    })
}
