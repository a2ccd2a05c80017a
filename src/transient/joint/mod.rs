//! The Markov chain of the whole network, with each unlimited queue cut off at a top level.
//!
//! An arrival at a top level leaves the chain, and that flow is added up. It bounds the probability
//! that the truncation left out. If it is too large, the tops that leaked are raised.

mod run;
mod space;

use super::decomposition::{Reach, Survey};
use super::{Method, Study};
use crate::results::OverTime;
use crate::{Error, Fault, Result};
use run::{Run, Stop};
use space::Space;

/// The lost mass to aim for, each with the cost up to which it is worth having. Costs count
/// multiplications, of which a core does about a billion a second.
const TIERS: [(f64, f64); 3] = [(1e-12, 5e8), (1e-9, 5e9), (1e-6, f64::INFINITY)];
/// The lost mass that is good enough for settling times.
const SETTLING_LOSS: f64 = 1e-4;
/// What settling times may cost in any case.
const SETTLING_COST: f64 = 6e9;
const ATTEMPTS: usize = 8;

/// The results, and whether their curve goes on until the nodes have settled.
pub(super) fn solve(study: Study, survey: &Survey, method: Method) -> Result<(OverTime, bool)> {
    let budget = match method {
        Method::JointChain => 1e13,
        _ if study.laws.are_exact() => 6e10,
        _ => 5e9,
    };
    let mut least = vec![0; study.laws.jobs.len()];
    for _ in 0..ATTEMPTS {
        let Some(plan) = Plan::new(study, survey, &least, budget) else { break };
        let mut run = Run::new(&plan.space, plan.loss, 3.0 * budget);
        let mut curve = match study.timeline.follow(&mut run) {
            Ok(curve) => curve,
            Err(Stop::Work) => break,
            Err(Stop::Leak) => {
                least = run.raised_tops();
                continue;
            }
        };
        let lost_mass = Some(run.lost());
        let settled = study.steady.is_none_or(|steady| {
            run.allow(SETTLING_LOSS, plan.settling_cost);
            study
                .timeline
                .follow_until_settled(&mut run, &mut curve, |curve, since| {
                    steady.is_reached(curve, since)
                })
                .is_ok()
        });
        let (method, exact, states) =
            (Method::JointChain.name(), study.laws.are_exact(), Some(plan.space.states));
        return Ok((
            OverTime { method, exact, curve, states, lost_mass, ..OverTime::default() },
            settled,
        ));
    }
    let fault = Fault::new(format!(
        "the joint chain is too large: the limit is {} states, and fewer over a long time",
        space::MAX_STATES
    ));
    Err(Error::Limit(fault.help("ask for earlier times, or use decomposition")))
}

struct Plan<'a> {
    space: Space<'a>,
    loss: f64,
    /// The work that may go into settling times.
    settling_cost: f64,
}

impl<'a> Plan<'a> {
    /// The most precise chain that is worth its cost, with tops of `least` or more.
    fn new(study: Study<'a>, survey: &Survey, least: &[usize], budget: f64) -> Option<Self> {
        let tops = |reach: &Reach, loss: f64, least: &[usize]| -> Vec<usize> {
            reach.tops(loss).into_iter().zip(least).map(|(top, &least)| top.max(least)).collect()
        };
        let cost =
            |space: &Space, reach: &Reach| space.cost(study.timeline, reach.end, reach.moving_time);
        let (space, loss) = TIERS.into_iter().find_map(|(loss, worth)| {
            let space = Space::new(study.laws, &tops(&survey.asked, loss, least))?;
            (cost(&space, &survey.asked) <= worth.min(budget)).then_some((space, loss))
        })?;
        let allowed = SETTLING_COST.max(2.0 * cost(&space, &survey.asked));
        let wider = Space::new(study.laws, &tops(&survey.whole, SETTLING_LOSS / 10.0, &space.tops));
        Some(match wider.filter(|wider| cost(wider, &survey.whole) <= allowed) {
            Some(space) => Self { space, loss, settling_cost: 2.0 * allowed },
            None => Self { space, loss, settling_cost: 0.0 },
        })
    }
}
