//! Each method's answer, and the choice among them.

use super::joint::Joint;
use super::laws::Laws;
use super::options::{Method, Options};
use super::settling::Steady;
use super::timeline::Timeline;
use super::unfolding::Budget;
use super::{decomposition, simulated};
use crate::diagnostic::warning::TransientWarning;
use crate::network::open::OpenNetwork;
use crate::network::{Feature, Network, Support};
use crate::results::{OverTime, Settling, Warning};
use crate::simulation::Monitor;
use crate::{Error, Result};

const DECOMPOSITION: Support =
    Support::new("decomposition", &[Feature::Capacity, Feature::SourceSchedule]);

/// The multiplications that the joint chain may take: for a try, which costs about as much as a
/// simulation would; if a rough decomposition says that it fits; and if it is asked for.
const TRY: f64 = 2e9;
const FITTING: f64 = 1.5e11;
const FORCED: f64 = 1e13;
/// The try at several nodes that can be decomposed, which then tells more cheaply if the chain fits.
const SHORT_TRY: f64 = 2e8;
/// With their moves and counts, they take about 2 GB.
const MAX_STATES: usize = 5_000_000;
/// What a state costs in a step, for each node. The rough decomposition counts every combination of
/// the nodes' states, of which the joint chain meets a part.
const COST_BY_NODE: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Question<'a> {
    pub network: &'a Network,
    pub times: &'a [f64],
    pub jobs: &'a [usize],
    pub timeline: &'a Timeline,
    /// Where the nodes settle, if that is wanted and they do.
    pub steady: Option<&'a Steady>,
    pub options: &'a Options,
    pub monitor: &'a dyn Monitor,
}

impl Question<'_> {
    /// Results whose `curve` holds every point that was found, with their settling times.
    pub fn answer(self) -> Result<OverTime> {
        match self.options.method {
            Method::Auto => self.auto(),
            Method::Exact => self.joint(FORCED),
            Method::JointChain => match self.joint(FORCED) {
                Err(refusal @ Error::Unsupported(_)) => self.fitted(refusal),
                other => other,
            },
            Method::Decomposition => self.decomposed(),
            Method::Simulation => self.simulated(),
        }
    }

    fn auto(self) -> Result<OverTime> {
        let reason =
            match Joint::new(self.network, self.jobs, self.timeline, &self.options.measures) {
                Err(refusal) => refusal.faults()[0].message.clone(),
                Ok(joint) => match joint.lacks_waits() {
                    Some(node) => {
                        format!("the joint chain does not give the waits at node `{node}`")
                    }
                    None => {
                        let can_predict =
                            self.jobs.len() > 1 && DECOMPOSITION.check(self.network).is_ok();
                        let outcome = self.joint(if can_predict { SHORT_TRY } else { TRY });
                        let Err(Error::Limit(_)) = outcome else { return outcome };
                        "the joint chain is too large".to_owned()
                    }
                },
            };
        match self.simulated() {
            Err(refusal @ Error::Limit(_)) => self.decomposed().map_err(|_| refusal),
            other => other,
        }
        .map(|results| OverTime { reason: Some(reason), ..results })
    }

    /// Whether the joint chain is worth its time, by a rough decomposition.
    fn fits(self) -> bool {
        let size = OpenNetwork::new(self.network, &DECOMPOSITION).and_then(|open| {
            decomposition::joint_size(
                &Laws::new(&open, self.jobs.to_vec())?,
                self.timeline,
                self.monitor,
            )
        });
        size.is_ok_and(|(states, steps)| {
            let work = states * steps * COST_BY_NODE * self.jobs.len() as f64;
            states <= MAX_STATES as f64 && work <= FITTING / 2.0
        })
    }

    fn joint(self, work: f64) -> Result<OverTime> {
        let joint = Joint::new(self.network, self.jobs, self.timeline, &self.options.measures)?;
        let more = || if self.fits() { FITTING } else { 0.0 };
        let mut budget = Budget::new(work, MAX_STATES, self.monitor);
        budget.more = Some(&more);
        let (mut results, is_settled) = joint.solve(self.steady, budget)?;
        let lacking =
            joint.lacks_waits().map(|node| TransientWarning::NoWaits { node: node.into() });
        results.warnings.extend(lacking.map(Warning::new));
        Ok(match is_settled || self.options.method != Method::Auto {
            true => self.settled(results),
            false => {
                results.warnings.push(Warning::new(TransientWarning::ApproximateSettling));
                self.settled_by_simulation(results)
            }
        })
    }

    /// The joint chain of an open network with its laws replaced by fits. Any other gets `refusal`.
    fn fitted(self, refusal: Error) -> Result<OverTime> {
        let open = OpenNetwork::new(self.network, &DECOMPOSITION).map_err(|_| refusal)?;
        let laws = Laws::new(&open, self.jobs.to_vec())?;
        let mut results =
            Question { network: &laws.put_into(self.network), ..self }.joint(FORCED)?;
        results.warnings.splice(0..0, laws.warnings.into_iter().map(Warning::new));
        Ok(OverTime { exact: false, ..results })
    }

    fn decomposed(self) -> Result<OverTime> {
        let open = OpenNetwork::new(self.network, &DECOMPOSITION)?;
        let laws = Laws::new(&open, self.jobs.to_vec())?;
        let curve = decomposition::curve(&laws, self.timeline, self.steady, self.monitor)?;
        let wants_waits = self.options.measures.asks_for_times();
        let waits =
            wants_waits.then(|| TransientWarning::NoWaits { node: open.nodes()[0].name.clone() });
        let warnings = laws.warnings.into_iter().chain([TransientWarning::Decomposed]).chain(waits);
        let (method, warnings) =
            (Method::Decomposition.name(), warnings.map(Warning::new).collect());
        Ok(self.settled(OverTime { method, curve, warnings, ..OverTime::default() }))
    }

    fn simulated(self) -> Result<OverTime> {
        let results =
            simulated::solve(self.network, self.times, self.timeline, self.options, self.monitor)?;
        Ok(self.settled_by_simulation(results))
    }

    /// With the settling times of the results' own curve.
    fn settled(self, results: OverTime) -> OverTime {
        let Some(steady) = self.steady else { return results };
        let settling = steady.settle(&results.curve, self.timeline.last_change());
        let end = results.curve.last().map_or(0.0, |point| point.time);
        self.with_settling(results, settling, end)
    }

    fn settled_by_simulation(self, results: OverTime) -> OverTime {
        let Some(steady) = self.steady else { return results };
        let (settling, end) =
            simulated::settling(self.network, steady, self.timeline, self.options, self.monitor);
        self.with_settling(results, settling, end)
    }

    fn with_settling(self, mut results: OverTime, settling: Vec<Settling>, time: f64) -> OverTime {
        for (node, _) in
            self.network.nodes().iter().zip(&settling).filter(|(_, it)| it.time.is_none())
        {
            results
                .warnings
                .push(Warning::new(TransientWarning::Unsettled { node: node.name().into(), time }));
        }
        OverTime { settling, ..results }
    }
}
