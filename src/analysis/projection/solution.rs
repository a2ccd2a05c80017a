//! A node's figures, from the exact queue of the node and the process that feeds it.

use super::environment::{Environment, HiddenError};
use super::fallback::{Attempt, Cause, Fallbacks, Remedy};
use super::links::{Links, Past};
use super::node_model::rational;
use super::resolution::Resolution;
use crate::analysis::node;
use crate::law::survival::Curve;
use crate::law::{Distribution, Map, PhaseType};
use crate::network::open::OpenNode;
use crate::numeric::Matrix;
use crate::qbd::{self, Queue, ServerPhases, Solution};
use crate::results::{Measures, QueueDistribution};

/// How far a solution may be from a true one, in a probability or in a rise of a survival function.
/// Empirical, as are its multiples below.
pub const SLACK: f64 = 5e-3;
/// A law that stands for a constant time makes a survival function ripple. Up to this, it is
/// levelled. Empirical.
const LARGEST_RIPPLE: f64 = 0.1;
/// How far the flow of a solution may be from the flow that is known to reach the node, relatively.
/// Empirical: it only tells a spurious solution from a rough one.
pub const FLOW_SLACK: f64 = 0.2;
/// A spurious mode that is slow and slight shows only in the wait's second moment, which is refused
/// at this many times what the queue length's suggests. Empirical.
const LARGEST_SQUARE: f64 = 1e3;
/// The relative error of the percentiles of the gamma law in [`NodeSolution::after_run`]. Empirical.
const ERROR_OF_GAMMA_WAIT: f64 = 0.06;
/// The same for very variable times at this many times more servers than the degree. Two orders
/// often share a degree, and their gap then shows nothing of it. Both are empirical.
const ERROR_OF_LOW_DEGREE: f64 = 0.04;
const LARGE_POOL: usize = 8;

#[derive(Clone, Default)]
pub struct NodeSolution {
    pub mean_wait: f64,
    /// What the node's speeds add to the mean of a service.
    pub extra_service: f64,
    /// The share of arrivals that are turned away or give up.
    pub loss: f64,
    pub gave_up: GaveUp,
    /// What the node's rates of giving up must be multiplied by, to lose as many jobs as this.
    pub factor: Option<f64>,
    pub throughput: f64,
    pub wait: Option<Curve>,
    /// The relative error of the wait's percentiles, where its law is a stand-in with the right mean.
    pub shape_error: f64,
    /// The detail of the wait that the small laws are too coarse for, as a time.
    pub blur: f64,
    pub distribution: Option<QueueDistribution>,
    /// At the slowest node so far of a run of constant servers, the wait in the whole run.
    pub run_wait: Option<Curve>,
    pub links: Option<Links>,
    pub hidden_error: HiddenError,
    pub fallbacks: Fallbacks,
}

/// The jobs that give up.
#[derive(Clone, Default)]
pub struct GaveUp {
    /// Their share of the arrivals.
    pub probability: f64,
    /// The time that they wait, for each job that is served.
    pub per_served: f64,
    /// The law of the time that one of them waits.
    pub time: Curve,
}

/// Which of the costlier figures are wanted.
#[derive(Clone, Copy, Default)]
pub struct Detail {
    pub wait: bool,
    pub distribution: bool,
}

impl Detail {
    pub fn of(node: &OpenNode, measures: &Measures) -> Self {
        Self {
            wait: !measures.percentiles().is_empty() || measures.wait_over.is_some(),
            distribution: measures.wants_distribution(node.name()),
        }
    }
}

/// What reaches a node, in coordinates in which the column of ones stands for 1.
pub struct Inflow {
    pub arrivals: Map,
    pub self_loop: f64,
    /// In a loop, what a job that leaves does to the arrivals.
    pub reaction: Option<Matrix>,
    /// The same for a job that is not served.
    pub fallback: Option<Matrix>,
    pub past: Past,
}

impl Inflow {
    pub fn of_stream(arrivals: Map, self_loop: f64) -> Self {
        Self { arrivals, self_loop, reaction: None, fallback: None, past: Past::default() }
    }

    pub fn of_environment(
        environment: &Environment,
        node: usize,
        routes: &[(usize, f64)],
        fallback: &[(usize, f64)],
    ) -> Self {
        let order = environment.order();
        let with_unit_sums = |matrix: &Matrix| qbd::with_unit_sums(matrix.clone());
        let d1 = environment
            .outputs
            .get(&node)
            .map_or_else(|| Matrix::zeros(order, order), with_unit_sums);
        let self_loop = routes.iter().filter(|route| route.0 == node).map(|route| route.1).sum();
        let effect = |routes: &[(usize, f64)], leaving: f64| {
            let of_route = |(to, share): &(usize, f64)| {
                Some(with_unit_sums(environment.inputs.get(to)?) * *share)
            };
            let sum = routes.iter().filter_map(of_route).reduce(|sum, more| sum + more)?;
            Some(sum + Matrix::identity(order, order) * leaving)
        };
        Self {
            arrivals: Map { d0: with_unit_sums(&environment.generator) - &d1, d1 },
            self_loop,
            reaction: effect(routes, 1.0 - self_loop),
            fallback: effect(fallback, 1.0),
            past: Past::of(environment, node),
        }
    }

    /// Whether a solution's `offered` rate is near enough to the `flow` that was expected. Retries
    /// make that hang on the very loss that is sought, so then it says nothing.
    pub fn is_near(&self, offered: f64, flow: f64) -> bool {
        self.fallback.is_some() || (offered / flow - 1.0).abs() < FLOW_SLACK
    }

    /// Its queue at these servers, with unlimited room.
    pub fn queue<'a>(&'a self, servers: &'a ServerPhases) -> Queue<'a> {
        let queue = Queue::new(&self.arrivals, servers).self_loop(self.self_loop);
        let queue = queue.fallback(self.fallback.as_ref());
        self.reaction.iter().fold(queue, Queue::reaction)
    }
}

impl NodeSolution {
    /// Fails if the queue has no solution, or one that no true queue could have. The node has servers
    /// or a capacity.
    pub fn new(
        node: &OpenNode,
        inflow: &Inflow,
        flow: f64,
        resolution: &Resolution,
        detail: Detail,
    ) -> Attempt<Self> {
        let count = node.server_count().or(node.capacity).ok_or(Cause::TooLarge)?;
        let (phases, degree) =
            resolution.solving_model(&node.service, count, inflow.arrivals.order());
        let law = rational(&node.service, phases);
        let at_degree = |degree| Self::with_model(node, inflow, flow, (&law, degree), detail);
        at_degree(degree).or_else(|cause| {
            let is_truncated = degree < count && law.order() > 1;
            let mut others =
                [degree + 1, degree - 1].into_iter().filter(|&other| is_truncated && other > 0);
            let mut solution = others.find_map(|other| at_degree(other).ok()).ok_or(cause)?;
            solution.fallbacks.count(Remedy::OtherDegree, cause);
            Ok(solution)
        })
    }

    fn with_model(
        node: &OpenNode,
        inflow: &Inflow,
        flow: f64,
        (law, degree): (&PhaseType, usize),
        detail: Detail,
    ) -> Attempt<Self> {
        let count = node.server_count().or(node.capacity).ok_or(Cause::TooLarge)?;
        let servers = if degree >= count || law.order() == 1 {
            ServerPhases::exact(law, count)
        } else {
            ServerPhases::truncated(law, count, degree).ok_or(Cause::Singular)?
        };
        let solution = inflow.queue(&servers).capacity(node.capacity).solve()?;
        let offered = solution.throughput / (1.0 - solution.loss_probability);
        let is_positive = solution.least_probability() > -3.0 * SLACK
            && solution.loss_probability > -SLACK
            && solution.waiting_jobs > -4.0 * SLACK * solution.busy_servers;
        let is_balanced =
            solution.flow_imbalance(law.mean()) < SLACK && inflow.is_near(offered, flow);
        match (is_positive, is_balanced) {
            (false, _) => Err(Cause::NegativeProbability),
            (_, false) => Err(Cause::FlowImbalance),
            _ => {
                let is_coarse = count > LARGE_POOL * degree && law.order() > 1 && law.scv() > 1.0;
                let shape_error = f64::from(is_coarse) * ERROR_OF_LOW_DEGREE;
                Ok(Self { shape_error, ..Self::of_queue(node, &solution, &inflow.past, detail) })
            }
        }
    }

    pub fn without_waiting(flow: f64) -> Self {
        Self { throughput: flow, wait: Some(Curve::default()), ..Self::default() }
    }

    pub fn of_queue(node: &OpenNode, solution: &Solution, past: &Past, detail: Detail) -> Self {
        let mut fallbacks = Fallbacks::default();
        let wait = detail.wait.then(|| sound_wait(solution)).flatten();
        if detail.wait && wait.is_none() {
            fallbacks.count(Remedy::OtherWait, Cause::UnsoundWait);
        }
        let mean_wait = solution.waiting_jobs / solution.throughput;
        Self {
            mean_wait: mean_wait.max(0.0),
            loss: solution.loss_probability.clamp(0.0, 1.0),
            throughput: solution.throughput,
            links: Links::new(solution, &node.service, past),
            wait,
            fallbacks,
            distribution: detail.distribution.then(|| node::distribution(solution)),
            ..Self::default()
        }
    }

    /// The figures of a node that follows faster constant servers: `self` is what it would be alone,
    /// and `before` what the slowest of those is.
    pub fn after_run(self, before: &Self) -> Self {
        let mean_wait = (self.mean_wait - before.mean_wait).max(0.0);
        // A job waits here if and only if it would wait alone. The wait grows with the age of the busy
        // period before, which varies more than a wait does, and counts the more the closer the two are.
        let wait = self.wait.as_ref().filter(|_| mean_wait > 0.0).and_then(|alone| {
            let (chance, [mean, square]) = (alone.survival(0.0), alone.moments());
            let scv =
                (chance * square / (mean * mean) - 1.0) * (1.0 + before.mean_wait / self.mean_wait);
            Some(Distribution::gamma(mean_wait / chance, scv).ok()?.curve()?.with_chance(chance))
        });
        let shape_error = ERROR_OF_GAMMA_WAIT;
        Self { mean_wait, run_wait: self.wait, wait, shape_error, distribution: None, ..self }
    }

    /// What the blur does to the mean wait, by the factor in Spitzer's formula.
    pub fn blur_of_mean(&self) -> f64 {
        self.blur / std::f64::consts::PI
    }

    /// The root of the wait's mean square, where it is known.
    pub fn spread(&self) -> Option<f64> {
        Some((self.links.as_ref()?.wait_variance + self.mean_wait.powi(2)).sqrt())
    }

    pub fn mean_length(&self, node: &OpenNode) -> f64 {
        let held = node.service.mean() + self.extra_service;
        self.throughput * (self.mean_wait + held + self.gave_up.per_served)
    }
}

/// The law of the wait, unless it disagrees with the law of the queue length.
fn sound_wait(solution: &Solution) -> Option<Curve> {
    let (length, mean_wait) =
        (solution.mean_queue_length(), solution.waiting_jobs / solution.throughput);
    if mean_wait <= 0.0 {
        return Some(Curve::default());
    }
    let curve = solution.wait()?.curve()?;
    let ([mean, square], rise) = (curve.moments(), curve.largest_rise());
    let response = length / solution.throughput;
    let largest_square = LARGEST_SQUARE * solution.mean_square_length * (response / length).powi(2);
    let is_sound = (mean - mean_wait).abs() < SLACK * response
        && square < largest_square
        && rise < LARGEST_RIPPLE;
    is_sound.then(|| if rise < SLACK { curve } else { curve.levelled() })
}
