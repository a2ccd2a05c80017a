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

pub(super) use survey::{Reach, Survey};

use super::Study;
use super::laws::Laws;
use super::timeline::Evolution;
use crate::digits::brief;
use crate::results::{NodeAtTime, TimePoint};
use crate::{Error, Fault, Result};
use feed::{Origin, Stream};
use node::Node;
use plan::Plan;

/// The most multiplications up to the last time that is asked for: about a minute's worth.
const MAX_WORK: f64 = 1e11;
/// What the search for settling times may add in the rough run and in the refined one.
const SETTLING_WORK: [f64; 2] = [2e9, 1.2e10];
/// The work that the refined run is sized for.
const REFINED_WORK: f64 = 8e9;
/// A state that changes this little in a step is steady.
const STEADY: f64 = 1e-9;

pub(super) struct Decomposition<'a> {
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

/// The run would take too long.
pub(super) struct TooLong;

impl<'a> Decomposition<'a> {
    /// With Poisson flows between the nodes.
    pub fn rough(laws: &'a Laws) -> Self {
        Self::new(laws, &Plan::new(laws, 1, &vec![0; laws.jobs.len()]), SETTLING_WORK[0])
    }

    /// With as many lumps as the work allows, unless that adds nothing to the rough run.
    pub fn refined(laws: &'a Laws, survey: &Survey) -> Option<Self> {
        let work = survey.whole.work.min(4.0 * survey.asked.work + 1e8);
        let plan = Plan::new(laws, (REFINED_WORK / work) as usize, &survey.whole.usual_tops());
        plan.has_lumps().then(|| Self::new(laws, &plan, SETTLING_WORK[1]))
    }

    fn new(laws: &'a Laws, plan: &Plan, settling_work: f64) -> Self {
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
    pub fn run(mut self, study: Study) -> Result<(Vec<TimePoint>, Survey)> {
        self.goal = study.timeline.horizon;
        let mut curve = study.timeline.follow(&mut self).map_err(|TooLong| {
            let fault = Fault::new(format!(
                "following the network to time {} would take too long",
                brief(self.goal)
            ));
            Error::Limit(fault.help("ask for earlier times; `analyze` gives the steady state"))
        })?;
        let asked = self.reach.clone();
        if let Some(steady) = study.steady {
            (self.allowed_work, self.goal) = (2.0 * self.reach.work + self.settling_work, 0.0);
            // A search that is cut short leaves its nodes unsettled, and they get a warning.
            study
                .timeline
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
        factors: &[f64],
        offsets: &[f64],
        length: f64,
    ) -> std::result::Result<Vec<Vec<NodeAtTime>>, TooLong> {
        let (mut rate, mut now) = (self.evaluate(factors, false), 0.0);
        let mut points = Vec::with_capacity(offsets.len());
        for &offset in offsets {
            self.integrate(factors, &mut rate, offset - now)?;
            now = offset;
            let mut figures = vec![NodeAtTime::default(); self.nodes.len()];
            for (node, &at) in self.nodes.iter().zip(&self.order) {
                figures[at] = node.figures();
                self.reach.see(at, node.levels());
            }
            points.push(figures);
        }
        self.integrate(factors, &mut rate, length - now)?;
        Ok(points)
    }
}
