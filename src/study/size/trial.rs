//! One analysis, judged against the targets.

use super::Target;
use crate::analysis::{Options, analyze};
use crate::network::Network;
use crate::results::Results;
use crate::study::sweep::Point;
use crate::{Error, Fault, Result};
use std::sync::atomic::{AtomicUsize, Ordering};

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
    pub progress: &'a (dyn Fn() + Sync),
    /// How many trials had an answer. The others cost next to nothing.
    pub analyses: AtomicUsize,
}

#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub values: Vec<f64>,
    pub outcome: Result<Results>,
    /// By how much each target is missed; infinite with no answer.
    pub shortfalls: Vec<f64>,
}

impl Judge<'_> {
    pub fn trial(&self, values: Vec<f64>) -> Trial {
        let results = (self.network)(&values).and_then(|network| analyze(&network, &self.options));
        self.analyses.fetch_add(usize::from(results.is_ok()), Ordering::Relaxed);
        (self.progress)();
        match results.and_then(|results| Ok((self.shortfalls(&results)?, results))) {
            Ok((shortfalls, results)) => Trial { values, outcome: Ok(results), shortfalls },
            Err(error) => {
                let shortfalls = vec![f64::INFINITY; self.targets.len()];
                Trial { values, outcome: Err(error), shortfalls }
            }
        }
    }

    fn shortfalls(&self, results: &Results) -> Result<Vec<f64>> {
        let shortfall = |target: &Target| {
            results.get(&target.result).map(|value| target.shortfall(value)).ok_or_else(|| {
                let message =
                    format!("the {} method gives no `{}` here", results.method, target.result);
                Error::Limit(Fault::new(message).help("use another method, or bound a mean"))
            })
        };
        self.targets.iter().map(shortfall).collect()
    }
}

impl Trial {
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
        now.nodes.iter().zip(&last.nodes).any(|(now, last)| {
            let drains = now.loss_probability < last.loss_probability - NEGLIGIBLE;
            now.utilization > 1.001 * last.utilization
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
