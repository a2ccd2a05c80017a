//! How finely each part of the method works at a given order.

use super::reduction::Effort;
use crate::law::Distribution;
use crate::network::open::OpenNode;
use crate::qbd::ServerPhases;

/// Two environments are made smaller before they are joined if their product would pass this order.
pub const LARGEST_PRODUCT: usize = 400;
/// A law with a smaller SCV is steady: no Erlang law of a few phases comes near it.
pub const STEADY_SCV: f64 = 0.1;
/// The ratio between neighbouring ADI shifts.
const SHIFT_RATIO: f64 = 8.0;
/// Higher degrees of truncation gain too little.
const MOST_DEGREE: usize = 8;
/// A solution's servers are modelled more coarsely where its levels would take more multiplications.
const MOST_SOLVING_COST: f64 = 1e9;

/// Every approximation is refined with the order, so the gap between two orders sees them all.
pub struct Resolution {
    /// The order of an environment.
    pub order: usize,
    pub effort: Effort,
    /// A step of a queue's grid, over its distance from the nearest limit.
    pub growth: f64,
    /// The order of a law that stands for a general one in an environment.
    pub phases: usize,
    /// The most states that stand for the phases of several servers in an environment, and in a solution.
    server_states: usize,
    solving_states: usize,
    is_paced: bool,
}

impl Resolution {
    pub fn of_order(order: usize) -> Self {
        let (growth, phases, server_states, solving_states, passes) = match order {
            ..=7 => (1.0, 3, 3, 4, 1),
            8..=9 => (0.8, 3, 4, 6, 1),
            10..=15 => (0.6, 4, 4, 10, 1),
            16..=23 => (0.5, 4, 6, 10, 2),
            _ => (0.45, 4, 10, 15, 2),
        };
        let effort = Effort { directions: order, shift_ratio: SHIFT_RATIO, passes };
        Self { order, effort, growth, phases, server_states, solving_states, is_paced: false }
    }

    /// The same for a network in which steady times meet each other, if `is_paced`.
    pub fn paced(self, is_paced: bool) -> Self {
        Self { is_paced, ..self }
    }

    /// Where steady times meet, the error lies mostly in their small laws, so those grow with
    /// every order.
    fn steady_phases(&self, law: &Distribution, servers: usize) -> Option<usize> {
        let phases = match self.order {
            ..=7 => [3, 3],
            8..=9 => [4, 3],
            10..=15 => [5, 4],
            16..=23 => [6, 5],
            24..=31 => [7, 5],
            _ => [8, 6],
        };
        phases.get(servers - 1).copied().filter(|_| self.is_paced && law.scv() < STEADY_SCV)
    }

    /// The order of the law that stands for the gaps of a source.
    pub fn source_phases(&self, gap: &Distribution) -> usize {
        self.steady_phases(gap, 1).map_or(self.phases + 1, |phases| phases + 2)
    }

    /// The order of the law, and the degree of the servers' states, with which a node is absorbed.
    pub fn absorbing_model(&self, law: &Distribution, servers: usize) -> (usize, usize) {
        if let Some(phases) = self.steady_phases(law, servers) {
            return (phases, servers);
        }
        let (phases, states) = match law.phase_count() {
            Some(own) if own <= self.phases + 1 => (own, self.server_states),
            // Several servers with regular times need a high degree more than a fine law.
            _ if servers > 1 && law.scv() < 1.0 => (3, self.solving_states),
            _ => (self.phases + usize::from(law.scv() > 1.0), self.server_states),
        };
        (phases, degree_within(phases, servers, states as f64))
    }

    /// The same for a solution, whose arrivals have the order `arrivals`.
    pub fn solving_model(
        &self,
        law: &Distribution,
        servers: usize,
        arrivals: usize,
    ) -> (usize, usize) {
        if let Some(phases) = self.steady_phases(law, servers) {
            return (phases + 1 + usize::from(servers == 1), servers);
        }
        let finest = match (servers, self.order) {
            (1, ..=9) => 4,
            (1, 10..=15) => 5,
            (1, _) => 6,
            _ => self.phases,
        };
        let phases = match law.phase_count() {
            Some(own) if own <= finest + 1 => own,
            _ => finest + usize::from(law.scv() > 1.0),
        };
        let affordable = (MOST_SOLVING_COST / (4 * servers) as f64).cbrt() / arrivals as f64;
        // Degree 1 cannot tell that two long services hold up the servers at once.
        let least_degree = if law.scv() > 1.0 && self.order >= 8 { 2 } else { 1 };
        let states = ServerPhases::size_of(phases, least_degree).max(self.solving_states as f64);
        (phases, degree_within(phases, servers, affordable.min(states)))
    }

    /// About how many multiplications it takes to absorb the node.
    pub fn absorbing_cost(&self, node: &OpenNode) -> f64 {
        let servers = node.server_count().or(node.capacity).unwrap_or(usize::MAX);
        let (phases, degree) = self.absorbing_model(&node.service, servers);
        let (states, hats) =
            (ServerPhases::size_of(phases, degree), 8.0 / self.growth + servers.min(12) as f64);
        let per_shift =
            states * states * (3.0 * states + 8.0 * self.effort.passes as f64) + 10.0 * states;
        5.0 * hats * per_shift * (self.order as f64).powi(3)
    }

    /// Merged streams bring the time scales of both, which the lowest orders cannot hold.
    pub fn joined_order(&self) -> usize {
        (self.order * 3 / 2).min(12).max(self.order)
    }

    pub fn joining_cost(&self) -> f64 {
        6.0 * (LARGEST_PRODUCT.min(self.order * self.order) as f64).powi(3)
    }
}

/// The highest degree, from 1 to `servers`, that needs at most `states`.
fn degree_within(phases: usize, servers: usize, states: f64) -> usize {
    (2..=servers.min(MOST_DEGREE))
        .rev()
        .find(|&degree| ServerPhases::size_of(phases, degree) <= states)
        .unwrap_or(1)
}
