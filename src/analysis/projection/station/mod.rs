//! One node, made small: its servers' phases by degree, its queue length by hat functions.

mod grid;
mod levels;
mod modes;
mod rational;

pub use grid::{Profile, Room};
pub use levels::Levels;
pub use rational::rational;

use super::reduction::spectrum;
use super::resolution::Resolution;
use crate::network::Node;
use modes::Modes;

/// An unlimited queue gets its grid as if its load were at most this, even while flows are a guess.
const HIGHEST_LOAD: f64 = 1.0 - 1e-9;

pub struct Station {
    pub room: Room,
    pub mean_service: f64,
    /// The slowest and the fastest rate among one server's phases.
    pub slowest_phase: f64,
    pub fastest_phase: f64,
    modes: Modes,
    growth: f64,
}

impl Station {
    /// `flow` is the rate at which jobs are offered to it.
    pub fn new(node: &Node, flow: f64, resolution: &Resolution) -> Option<Self> {
        let count = |count: Option<usize>| count.map_or(f64::INFINITY, |count| count as f64);
        let (capacity, mean_service) = (count(node.capacity), node.service.mean());
        let servers = count(node.server_count()).min(capacity);
        let (phases, degree) = resolution.absorbing_model(&node.service, servers as usize);
        let law = rational(&node.service, phases);
        let busy = flow * mean_service;
        Some(Self {
            room: Room {
                servers,
                capacity,
                busy: if capacity.is_finite() { busy } else { busy.min(servers * HIGHEST_LOAD) },
            },
            mean_service,
            slowest_phase: spectrum::radius(&law.t.clone().try_inverse()?).recip(),
            fastest_phase: spectrum::radius(&law.t),
            modes: Modes::new(&law, degree)?,
            growth: resolution.growth,
        })
    }

    pub fn levels(&self, profile: Profile) -> Levels {
        Levels::new(&self.modes, self.room, profile, self.growth)
    }
}
