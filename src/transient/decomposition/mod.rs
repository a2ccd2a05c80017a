//! Each node on its own, with time-varying flows between them.
//!
//! A node's states are lumped into a few lumps, by queue length, by service phase and by the
//! phase of a bursty source upstream. At each moment the flows between these lumps make a small
//! Markovian arrival process, which has the node's exact rate of departures and much of their
//! correlation. The next node is solved jointly with that process. All nodes move on together, by
//! Heun's method, in steps short enough to keep probabilities positive.

mod feed;
mod lumping;
mod node;
mod plan;
mod survey;
mod window;

use super::laws::Laws;
use super::settling::Steady;
use super::timeline::{Evolution, Regime, Timeline};
use super::unfolding::interrupted;
use crate::digits::brief;
use crate::qbd::ServerPhases;
use crate::results::{NodeAtTime, TimePoint};
use crate::simulation::Monitor;
use crate::{Error, Fault, Result};
use feed::{Origin, Stream};
use node::Node;
use plan::Plan;
use survey::{Reach, Survey};

/// The most multiplications up to the last time that is asked for: about a minute's worth.
const MAX_WORK: f64 = 1e11;
/// What the search for settling times may add in the rough run and in the refined one.
const SETTLING_WORK: [f64; 2] = [2e9, 1.2e10];
/// The work that the refined run is sized for.
const REFINED_WORK: f64 = 8e9;
/// The probability that the largest joint chains leave out.
const LOST: f64 = 1e-6;
/// A state that changes this little in a step is steady.
const STEADY: f64 = 1e-9;

/// The curve up to the horizon, and on until the nodes are near `steady`.
pub(super) fn curve(
    laws: &Laws,
    timeline: &Timeline,
    steady: Option<&Steady>,
    monitor: &dyn Monitor,
) -> Result<Vec<TimePoint>> {
    // A rough run tells how long the queues get, and how much work the rest is.
    let (curve, survey) = Decomposition::rough(laws, monitor).run(timeline, steady)?;
    match Decomposition::refined(laws, &survey, monitor) {
        Some(refined) => refined.run(timeline, steady).map(|(curve, _)| curve),
        None => Ok(curve),
    }
}

/// About how many states the joint chain meets up to the horizon, and how many steps it takes.
pub(super) fn joint_size(
    laws: &Laws,
    timeline: &Timeline,
    monitor: &dyn Monitor,
) -> Result<(f64, f64)> {
    let reach = Decomposition::rough(laws, monitor).run(timeline, None)?.1.asked;
    let nodes = laws.network.nodes().iter().zip(&laws.services).zip(reach.tops(LOST));
    let states = nodes.map(|((node, law), top)| {
        let top = node.capacity.map_or(top, |capacity| capacity.min(top));
        let busy = node.server_count().map_or(top, |servers| servers.min(top));
        (top + 1) as f64 * ServerPhases::size_of(law.order(), busy)
    });
    let phases = laws.sources.iter().map(|source| source.order() as f64);
    Ok((states.chain(phases).product(), reach.steps * laws.jobs.len() as f64 / 2.0))
}

struct Decomposition<'a> {
    monitor: &'a dyn Monitor,
    laws: &'a Laws<'a>,
    /// The nodes in the order that they are evaluated: each after those whose lumps it follows.
    order: Vec<usize>,
    nodes: Vec<Node>,
    /// What leaves each node, and each source.
    outputs: Vec<Stream>,
    sources: Vec<Stream>,
    reach: Reach,
    allowed_work: f64,
    settling_work: f64,
    /// The time that the run has to get to.
    goal: f64,
}

/// The run would take too long, or was interrupted.
struct TooLong;

impl<'a> Decomposition<'a> {
    /// With Poisson flows between the nodes.
    fn rough(laws: &'a Laws, monitor: &'a dyn Monitor) -> Self {
        Self::new(laws, &Plan::new(laws, 1, &vec![0; laws.jobs.len()]), SETTLING_WORK[0], monitor)
    }

    /// With as many lumps as the work allows, unless that adds nothing to the rough run.
    fn refined(laws: &'a Laws, survey: &Survey, monitor: &'a dyn Monitor) -> Option<Self> {
        let work = survey.whole.work.min(4.0 * survey.asked.work + 1e8);
        let plan = Plan::new(laws, (REFINED_WORK / work) as usize, &survey.whole.usual_tops());
        plan.has_lumps().then(|| Self::new(laws, &plan, SETTLING_WORK[1], monitor))
    }

    fn new(laws: &'a Laws, plan: &Plan, settling_work: f64, monitor: &'a dyn Monitor) -> Self {
        let count = laws.jobs.len();
        let sources = (0..laws.sources.len())
            .map(|source| Stream::of_source(laws, source, plan.is_modulated(source)));
        let sources: Vec<Stream> = sources.collect();
        let mut outputs = vec![Stream::default(); count];
        let mut nodes = Vec::with_capacity(count);
        for &at in &plan.order {
            let node = Node::new(laws, at, &plan.nodes[at], |origin| match origin {
                Origin::Source(source) => &sources[source],
                Origin::Node(node) => &outputs[node],
            });
            outputs[at] = node.first_output();
            nodes.push(node);
        }
        let (order, reach) = (plan.order.clone(), Reach::new(count));
        Self {
            monitor,
            laws,
            order,
            nodes,
            outputs,
            sources,
            reach,
            allowed_work: MAX_WORK,
            settling_work,
            goal: 0.0,
        }
    }

    /// The curve up to the horizon and on until the nodes settle, and what was seen on the way.
    fn run(
        mut self,
        timeline: &Timeline,
        steady: Option<&Steady>,
    ) -> Result<(Vec<TimePoint>, Survey)> {
        self.goal = timeline.horizon;
        let mut curve = timeline.follow(&mut self).map_err(|TooLong| {
            if self.monitor.interrupted() {
                return interrupted();
            }
            let fault = Fault::new(format!(
                "following the network to time {} would take too long",
                brief(self.goal)
            ));
            Error::Limit(fault.help("ask for earlier times; `analyze` gives the steady state"))
        })?;
        let asked = self.reach.clone();
        if let Some(steady) = steady {
            (self.allowed_work, self.goal) = (2.0 * self.reach.work + self.settling_work, 0.0);
            // A search that is cut short leaves its nodes unsettled, and they get a warning.
            timeline
                .follow_until_settled(&mut self, &mut curve, |curve, since| {
                    steady.is_reached(curve, since)
                })
                .ok();
        }
        Ok((curve, Survey { asked, whole: self.reach }))
    }

    /// Finds every node's derivative, at its state or at its trial state. Returns the highest rate.
    fn evaluate(&mut self, factors: &[f64], trial: bool) -> f64 {
        for (node, &at) in self.nodes.iter_mut().zip(&self.order) {
            if node.feeds_back() {
                self.outputs[at].rate = node.departure_rate(trial);
            }
        }
        let mut fastest = 0.0_f64;
        for (node, &at) in self.nodes.iter_mut().zip(&self.order) {
            node.gather(|origin| match origin {
                Origin::Source(source) => (&self.sources[source], factors[source]),
                Origin::Node(node) => (&self.outputs[node], 1.0),
            });
            fastest =
                fastest.max(node.evaluate(&self.laws.services[at], trial, &mut self.outputs[at]));
            self.reach.work += node.cost();
        }
        fastest
    }

    /// Moves on by `length`, given the derivatives and their highest `rate`, and leaves both
    /// current.
    fn integrate(
        &mut self,
        factors: &[f64],
        rate: &mut f64,
        mut length: f64,
    ) -> std::result::Result<(), TooLong> {
        let mut steps = 0_usize;
        while length > 0.0 {
            if steps.is_multiple_of(64)
                && self.nodes.iter().all(|node| node.change() <= STEADY * *rate)
            {
                self.reach.end += length;
                break;
            }
            let step = length / (length * *rate / 0.9).ceil().max(1.0);
            self.nodes.iter_mut().for_each(|node| node.try_step(step));
            self.evaluate(factors, true);
            self.nodes.iter_mut().for_each(|node| node.finish_step(step));
            *rate = self.evaluate(factors, false);
            (length, steps) = (length - step, steps + 1);
            self.reach.advance(step);
            // Once a run has had time to become steady, its pace tells if it can reach its goal.
            let Reach { work, end, .. } = self.reach;
            if work > self.allowed_work
                || steps.is_multiple_of(64) && self.monitor.interrupted()
                || (work > MAX_WORK / 20.0 && work * self.goal / end > 10.0 * MAX_WORK)
            {
                return Err(TooLong);
            }
        }
        Ok(())
    }
}

impl Evolution for Decomposition<'_> {
    type Stop = TooLong;

    fn advance(
        &mut self,
        Regime { factors, .. }: &Regime,
        mut now: f64,
        times: &[f64],
        end: f64,
    ) -> std::result::Result<Vec<TimePoint>, TooLong> {
        let mut rate = self.evaluate(factors, false);
        let mut points = Vec::with_capacity(times.len());
        for &time in times {
            self.integrate(factors, &mut rate, time - now)?;
            now = time;
            let mut figures = vec![NodeAtTime::default(); self.nodes.len()];
            for (node, &at) in self.nodes.iter().zip(&self.order) {
                figures[at] = node.figures();
                self.reach.see(at, node.levels());
            }
            points.push(TimePoint::new(time, figures));
        }
        self.integrate(factors, &mut rate, end - now)?;
        Ok(points)
    }
}
