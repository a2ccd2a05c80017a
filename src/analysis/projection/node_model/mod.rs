//! One node, made small: its servers' phases by degree, its queue length by hat functions.

mod grid;
mod levels;
mod modes;
mod rational;

pub use grid::{Limits, Weight};
pub use levels::Levels;
pub use rational::{rational, short_time_misfit};

use super::reduction::spectrum;
use super::resolution::Resolution;
use crate::network::open::OpenNode;
use modes::Modes;

/// An unlimited queue gets its grid as if its load were at most this, even while flows are a guess.
/// Any load below 1 would do.
const HIGHEST_LOAD: f64 = 1.0 - 1e-9;

/// Several busy servers with times this regular keep in step for many services. No affordable degree
/// follows that, and a higher one gains so little that the gap between two orders hides the error.
const REGULAR_SCV: f64 = 0.1;
/// The relative error of the waits behind them, at full load. Both are empirical.
const ERROR_OF_STEP: f64 = 0.2;

pub struct NodeModel {
    pub limits: Limits,
    pub mean_service: f64,
    /// The slowest and the fastest rate among one server's phases.
    pub slowest_phase: f64,
    pub fastest_phase: f64,
    /// The relative error of waits downstream that the truncation of its servers' states may cause.
    pub hidden_error: f64,
    /// Whether it has more servers with one constant time than its states can follow.
    pub is_constant_pool: bool,
    modes: Modes,
    growth: f64,
}

impl NodeModel {
    /// `flow` is the rate at which jobs are offered to it.
    pub fn new(
        node: &OpenNode,
        flow: f64,
        never_waits: bool,
        resolution: &Resolution,
    ) -> Option<Self> {
        let count = |count: Option<usize>| count.map_or(f64::INFINITY, |count| count as f64);
        let (capacity, mean_service) = (count(node.capacity), node.service.mean());
        let servers = count(node.server_count()).min(capacity);
        let (phases, degree) = resolution.absorbing_model(&node.service, servers as usize);
        let law = rational(&node.service, phases);
        let busy = flow * mean_service;
        let is_in_step = (degree as f64) < servers && node.service.scv() < REGULAR_SCV;
        Some(Self {
            limits: Limits {
                servers,
                capacity,
                never_waits,
                busy: if capacity.is_finite() { busy } else { busy.min(servers * HIGHEST_LOAD) },
            },
            mean_service,
            slowest_phase: spectrum::radius(&law.t.clone().try_inverse()?).recip(),
            fastest_phase: spectrum::radius(&law.t),
            hidden_error: if is_in_step {
                ERROR_OF_STEP * (busy / servers).min(1.0).powi(2)
            } else {
                0.0
            },
            is_constant_pool: is_in_step && node.service.scv() == 0.0,
            modes: Modes::new(&law, degree)?,
            growth: resolution.growth,
        })
    }

    pub fn levels(&self, weight: Weight) -> Levels {
        Levels::new(&self.modes, self.limits, weight, self.growth)
    }
}
