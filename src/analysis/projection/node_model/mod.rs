//! One node, made small: its servers' phases by degree, its queue length by hat functions.

mod grid;
mod levels;
mod modes;
mod patience;
mod rates;
mod rational;

pub use grid::{Limits, Weight};
pub use levels::Levels;
pub use patience::{Patience, area, balks, marks, retry_loop};
pub use rates::Rates;
pub use rational::{rational, short_time_misfit};

use super::ages::{Moments, moments_of};
use super::reduction::spectrum;
use super::resolution::{Resolution, STEADY_SCV};
use crate::law::Distribution;
use modes::Modes;

/// Several busy servers with steady times keep in step for many services. No affordable degree
/// follows that, and a higher one gains so little that the gap between two orders hides the error.
/// This is the relative error of the waits behind them, at full load. Empirical.
const ERROR_OF_STEP: f64 = 0.2;

/// The relative error of the waits behind a node with patience, from its small model: of those that
/// its served jobs meet, and per [`unlikeness`] or per coefficient of variation of the patience, of
/// those behind its fallback. All were measured against simulations of overflows.
const ERROR_OF_PATIENCE: f64 = 0.01;
const ERROR_OF_RENEGING: f64 = 0.08;
const ERROR_OF_BALKING: f64 = 0.15;

pub struct NodeModel<'a> {
    pub rates: Rates<'a>,
    pub limits: Limits,
    pub mean_service: f64,
    pub service_moments: Moments,
    /// The slowest and the fastest rate among one server's phases.
    pub slowest_phase: f64,
    pub fastest_phase: f64,
    /// The relative error of waits downstream that the truncation of its servers' states may cause.
    pub hidden_error: f64,
    /// The part of that which comes from servers that keep in step.
    pub error_of_step: f64,
    /// Whether it has more servers with steady times than its states can follow.
    pub is_in_step: bool,
    modes: Modes,
    growth: f64,
}

impl<'a> NodeModel<'a> {
    /// `flow` is the rate at which jobs are offered to it.
    pub fn new(
        rates: Rates<'a>,
        flow: f64,
        never_waits: bool,
        resolution: &Resolution,
    ) -> Option<Self> {
        let Rates { node, servers, patience, .. } = rates;
        let (limits, mean_service) = (rates.limits(flow, never_waits), node.service.mean());
        let (phases, degree) = resolution.absorbing_model(&node.service, servers as usize);
        let law = rational(&node.service, phases);
        let busy = flow * mean_service;
        let is_in_step = (degree as f64) < servers && node.service.scv() < STEADY_SCV;
        let in_step = if is_in_step { (busy / servers).min(1.0).powi(2) } else { 0.0 };
        let of_patience = |law: &Distribution| match patience {
            _ if node.fallback.is_empty() => ERROR_OF_PATIENCE * unlikeness(law),
            Some(patience) if patience.balks => {
                ERROR_OF_PATIENCE + ERROR_OF_BALKING * law.scv().sqrt()
            }
            _ => ERROR_OF_RENEGING * unlikeness(law),
        };
        let slowest_phase = spectrum::radius(&law.t.clone().try_inverse()?).recip();
        let speeds = || node.speeds.iter().copied();
        Some(Self {
            rates,
            limits,
            mean_service: mean_service / rates.speed(limits.busy + 1.0),
            slowest_phase: (slowest_phase * speeds().fold(1.0, f64::min))
                .min(patience.map_or(f64::INFINITY, |patience| patience.mean.recip())),
            fastest_phase: spectrum::radius(&law.t) * speeds().fold(1.0, f64::max),
            error_of_step: ERROR_OF_STEP * in_step,
            hidden_error: ERROR_OF_STEP * in_step
                + node.patience.as_ref().map_or(0.0, of_patience)
                + node.repairs.map_or(0.0, |repairs| repairs.error),
            is_in_step: is_in_step && !node.is_level_dependent() && node.fallback.is_empty(),
            service_moments: moments_of(&node.service),
            modes: Modes::new(&law, degree)?,
            growth: resolution.growth,
        })
    }

    pub fn levels(&self, weight: Weight) -> Levels {
        Levels::new(&self.modes, self.rates, self.limits, weight, self.growth)
    }
}

/// How far a law is from an exponential one, from 0 to 1, which a constant has.
pub fn unlikeness(law: &Distribution) -> f64 {
    // An SCV of 1 does not make a law exponential.
    const LEAST: f64 = 0.25;
    let scv = law.scv();
    if law.is_phase_type_within(1) { 0.0 } else { ((scv - 1.0).abs() / (scv + 1.0)).max(LEAST) }
}
