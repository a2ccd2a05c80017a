//! Whether a network has a steady state, and only one.
//!
//! The traffic equations and the graph settle most of it. The rest is measured: first in a short
//! probe, and then all through the run.

mod cycles;
mod growth;
mod loads;
mod storm;

use super::Monitor;
use super::experiment::Experiment;
use super::model::Model;
use super::plan::Plan;
use crate::Result;
use crate::diagnostic::warning::SimulationWarning;
use crate::network::Checked;
use loads::Loads;

const PROBE_REPLICATIONS: usize = 4;
const PROBE_EVENTS: f64 = 2e7;

/// Passes on only the user's wish to stop.
struct Quiet<'a>(&'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}

/// Refuses a network whose equations or graph show that it has no steady state. It runs nothing.
pub(crate) fn check_stability(network: &Checked) -> Result<()> {
    cycles::check(network)?;
    loads::check(network)
}

pub(super) struct Stability {
    loads: Loads,
    /// The suspects that the probe cleared. It may be longer than the run.
    probed: Vec<usize>,
    storm: Option<SimulationWarning>,
}

impl Stability {
    /// Refuses a network that is unstable by its equations or its graph, or in the probe.
    pub fn check(model: &Model, plan: &Plan, monitor: &dyn Monitor) -> Result<Self> {
        check_stability(model.network)?;
        let mut stability =
            Self { loads: Loads::new(model.network)?, probed: Vec::new(), storm: None };
        let budget = (PROBE_EVENTS / model.event_cost) as u64;
        // A long run of several replications shows growth by itself.
        let is_long = plan.replications >= PROBE_REPLICATIONS && plan.budget >= budget;
        let may_storm = storm::is_possible(model.network);
        let must_settle = may_storm || !is_long && growth::may_be_hidden(model);
        if !must_settle && stability.loads.undecided().next().is_none() {
            return Ok(stability);
        }
        let (quiet, plan) = (Quiet(monitor), Plan::of_probe(model, PROBE_REPLICATIONS, budget));
        let mut probe = Experiment::new(model, &plan, 0, &[], &quiet);
        loop {
            probe.next_epoch(budget, &mut |probe| stability.judge(probe))?;
            let is_clear = stability.loads.undecided().next().is_none();
            let is_calm = || {
                !probe.drifts()
                    && (!may_storm
                        || model.sources_are_seen(probe.record.time(), PROBE_REPLICATIONS))
            };
            if probe.must_stop(budget) || is_clear && (!must_settle || is_calm()) {
                break;
            }
        }
        stability.probed = stability.loads.cleared().collect();
        if may_storm && !probe.must_stop(budget) {
            stability.storm = storm::second_state(&mut probe)?;
        }
        Ok(stability)
    }

    /// Refuses the network if the experiment so far shows that it cannot keep up.
    pub fn judge(&mut self, experiment: &Experiment) -> Result<()> {
        if experiment.is_ripe() {
            self.loads.judge(experiment.model, &experiment.record)?;
        }
        growth::check(experiment.model, &experiment.replications)
    }

    /// A warning for each node that was neither cleared nor refused, and for a second stable state.
    pub fn doubts(self, model: &Model) -> Vec<SimulationWarning> {
        let undecided = self.loads.undecided().filter(|node| !self.probed.contains(node));
        let name = |node: usize| model.network.nodes[node].name.clone();
        let doubts = undecided.map(|node| SimulationWarning::MayBeUnstable { node: name(node) });
        doubts.chain(self.storm.clone()).collect()
    }
}
