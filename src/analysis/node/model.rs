//! How finely to model a node's servers.

use crate::diagnostic::warning::SolverWarning;
use crate::law::PhaseType;
use crate::network::open::OpenNode;
use crate::qbd::{ServerPhases, Solution};
use crate::results::Warning;

/// What a node may cost if that makes it exact, and if it is approximate anyway: about a second,
/// and a tenth of that.
const EXACT: Budget = Budget { states: 512.0, work: 3e9 };
const APPROXIMATE: Budget = Budget { states: 200.0, work: 3e8 };
/// A law that is not phase-type gets as many phases as fit in a level of this size, within these
/// bounds. Limits on cost.
const FITTED_STATES: usize = 128;
const FITTED_PHASES: (usize, usize) = (8, 100);
/// Higher degrees of truncation gain too little. Empirical.
const MOST_DEGREE: usize = 6;
/// A fit is warned of if its SCV is further than this from the law's: just past the 1/8 by which
/// the fewest phases that a fit gets miss a constant time.
const SCV_WORTH_A_WARNING: f64 = 0.13;

struct Budget {
    /// The states of the largest level.
    states: f64,
    /// The sum of their cubes over the levels that are eliminated.
    work: f64,
}

/// A node's servers as matrices.
pub(crate) struct Model {
    pub service: PhaseType,
    pub servers: ServerPhases,
    /// Whether the servers are counted by phase, and not by truncated modes.
    pub counts_phases: bool,
    /// Whether this is the node as given.
    pub is_exact: bool,
    /// What was given up for the sake of size.
    pub warning: Option<Warning>,
}

/// The servers of a node that has servers or a capacity. A pure delay has one for each place.
fn server_count(node: &OpenNode) -> usize {
    node.server_count().or(node.capacity).unwrap_or(1)
}

/// The largest level with which the node keeps to `budget`.
fn affordable(node: &OpenNode, budget: &Budget) -> f64 {
    let servers = server_count(node) as f64;
    let places = node.capacity.map_or(servers, |places| places as f64);
    // Waiting places repeat, so that their elimination soon settles.
    let eliminated = servers / 2.0 + (places - servers).min(100.0);
    budget.states.min((budget.work / eliminated).cbrt()).min((1e9 / places).sqrt())
}

/// The largest order of arrivals with which the node is solved exactly; 0 if it never is.
pub(crate) fn exact_arrival_order(node: &OpenNode) -> usize {
    let states = |phases| ServerPhases::size_of(phases, server_count(node));
    node.service.phase_count().map_or(0.0, |phases| affordable(node, &EXACT) / states(phases))
        as usize
}

impl Model {
    /// Models for arrivals of this order, the most faithful first. The last is always sound.
    pub fn candidates(node: &OpenNode, order: usize) -> impl Iterator<Item = Self> {
        let count = server_count(node);
        let mut choices = Vec::new();
        let is_exact = order <= exact_arrival_order(node) || node.service.is_phase_type_within(1);
        if let Some(phases) = node.service.phase_count().filter(|_| is_exact) {
            choices.push((phases, count));
        } else {
            let room = affordable(node, &APPROXIMATE) / order as f64;
            let fits =
                |phases, degree: usize| ServerPhases::size_of(phases, degree.min(count)) <= room;
            let wanted = (FITTED_STATES / order).clamp(FITTED_PHASES.0, FITTED_PHASES.1);
            let wanted = node.service.phase_count().unwrap_or(wanted).min(FITTED_PHASES.1);
            let most = (2..=wanted).rev().find(|&phases| fits(phases, 2)).unwrap_or(2);
            let phases = node.service.phase_type_fit(most).order();
            let degree = (2..=MOST_DEGREE).rev().find(|&degree| fits(phases, degree)).unwrap_or(2);
            choices.push((most, if fits(phases, count) { count } else { degree }));
            if count > 1 {
                choices.extend([(2, 3), (2, 1), (1, count)]);
            }
        }
        choices.into_iter().filter_map(move |(phases, degree)| Self::new(node, phases, degree))
    }

    fn new(node: &OpenNode, max_phases: usize, degree: usize) -> Option<Self> {
        let (count, service) = (server_count(node), node.service.phase_type_fit(max_phases));
        let counts_phases = degree >= count || service.order() == 1;
        let servers = if counts_phases {
            ServerPhases::exact(&service, count)
        } else {
            ServerPhases::truncated(&service, count, degree)?
        };
        let is_own_law = node.service.is_phase_type_within(max_phases);
        let (name, scv) = (node.name.clone(), service.scv());
        let lost_phases = node.service.phase_count().is_some()
            || (scv - node.service.scv()).abs() > SCV_WORTH_A_WARNING;
        let warning = if !counts_phases {
            Some(SolverWarning::ManyServers { node: name })
        } else {
            (!is_own_law && lost_phases).then_some(SolverWarning::FewerPhases { node: name, scv })
        };
        let is_exact = counts_phases && is_own_law;
        Some(Self { service, servers, counts_phases, is_exact, warning: warning.map(Warning::new) })
    }

    /// Truncated modes are not a Markov chain, so their solution has to be checked.
    pub fn accepts(&self, solution: &Solution) -> bool {
        self.counts_phases
            || (solution.least_probability() > -1e-5
                && solution.waiting_jobs.min(solution.loss_probability) > -1e-7
                && solution.flow_imbalance(self.service.mean()) < 1e-4)
    }
}
