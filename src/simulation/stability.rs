//! Whether every queue without a limit keeps up.
//!
//! The traffic equations settle that, except behind a node that loses jobs. There the load is
//! measured: first in a short probe, and then all through the run.

use super::experiment::Experiment;
use super::model::Model;
use super::plan::Plan;
use super::{Monitor, Record};
use crate::Result;
use crate::diagnostic::warning::SimulationWarning;
use crate::network::open::OpenNetwork;
use crate::results::Warning;

const PROBE_REPLICATIONS: usize = 4;
const PROBE_EVENTS: f64 = 2e7;
/// A load this close to 1 is 1.
const ROUNDING: f64 = 1e-12;
/// A measured load is looked at many times, so it must clear 1 by this many half widths.
const CLEARANCE: f64 = 2.0;

/// The nodes that would not keep up if no job were lost before them.
pub(super) struct Stability<'a> {
    network: &'a OpenNetwork,
    /// Each with whether the latest record shows its load to be below 1.
    suspects: Vec<(usize, bool)>,
    /// The same by the probe, which may be longer than the run.
    probed: Vec<(usize, bool)>,
}

/// Passes on only the user's wish to stop.
struct Quiet<'a>(&'a dyn Monitor);

impl Monitor for Quiet<'_> {
    fn interrupted(&self) -> bool {
        self.0.interrupted()
    }
}

impl<'a> Stability<'a> {
    /// Refuses a network that is unstable by its equations or in the probe.
    pub fn check(network: &'a OpenNetwork, model: &Model, monitor: &dyn Monitor) -> Result<Self> {
        let nodes = network.nodes();
        let most = network.offered_rates(&vec![0.0; nodes.len()]);
        let finite: Vec<f64> = nodes.iter().map(|node| node.capacity.is_some().into()).collect();
        let least = network.offered_rates(&finite);
        // With no chance anywhere, a node at load 1 repeats itself and does not grow.
        let random = model.is_random();
        let repeats = |node: usize| !random && network.load(node, most[node]) <= 1.0 + ROUNDING;
        let (certain, suspects): (Vec<usize>, Vec<usize>) = (0..nodes.len())
            .filter(|&node| network.is_overloaded(node, most[node]) && !repeats(node))
            .partition(|&node| least[node] >= most[node] * (1.0 - ROUNDING));
        network.check_loads(certain.into_iter().map(|node| (node, most[node])))?;
        let suspects = suspects.into_iter().map(|node| (node, false)).collect();
        let mut stability = Self { network, suspects, probed: Vec::new() };
        if !stability.suspects.is_empty() {
            stability.probe(model, &Quiet(monitor))?;
        }
        Ok(stability)
    }

    fn probe(&mut self, model: &Model, monitor: &dyn Monitor) -> Result<()> {
        let budget = (PROBE_EVENTS / model.event_cost()) as u64;
        let first_batch = (32.0 * model.nodes.len() as f64).max(2048.0);
        let plan =
            Plan { replications: PROBE_REPLICATIONS, budget, warm_up_budget: budget, first_batch };
        let mut probe = Experiment::new(self.network, model, &plan, 0, &[], monitor);
        while self.suspects.iter().any(|&(_, cleared)| !cleared) && !probe.must_stop(budget) {
            probe.next_epoch(budget)?;
            self.judge(model, &probe.record)?;
        }
        self.probed.clone_from(&self.suspects);
        Ok(())
    }

    /// Refuses the nodes whose load in `record` is clearly above 1, and clears those clearly below.
    pub fn judge(&mut self, model: &Model, record: &Record) -> Result<()> {
        let ripe = record.runs[0].len() >= Plan::batches(record.runs.len());
        if self.suspects.is_empty() || !ripe || !model.sources_are_seen(self.network, record) {
            return Ok(());
        }
        let mut overloaded = Vec::new();
        for (node, cleared) in &mut self.suspects {
            let rate = record.ratio(*node, |sums, time| (sums.arrivals, time));
            let Some(margin) = rate.half_width.map(|width| CLEARANCE * width) else { continue };
            // Counts in whole jobs are off by one at each end of a replication.
            let edges = record.runs.len() as f64 * rate.value / record.total(*node, |s| s.arrivals);
            let margin = margin + edges.max(0.0);
            *cleared = self.network.load(*node, rate.value + margin) < 1.0;
            if self.network.load(*node, rate.value - margin) > 1.0 {
                overloaded.push((*node, rate.value));
            }
        }
        self.network.check_loads(overloaded)
    }

    /// A warning for each node that was neither cleared nor refused.
    pub fn doubts(&self) -> impl Iterator<Item = Warning> {
        let verdicts = self.suspects.iter().zip(&self.probed);
        verdicts.filter(|(run, probe)| !run.1 && !probe.1).map(|(&(node, _), _)| {
            let node = self.network.nodes()[node].name().to_owned();
            Warning::new(SimulationWarning::MayBeUnstable { node })
        })
    }
}
