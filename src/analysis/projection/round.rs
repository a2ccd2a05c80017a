//! Carries out a plan at one order.

use super::absorb::Coupled;
use super::coupling::Connections;
use super::environment::{Environment, HiddenError};
use super::external::stream;
use super::fallback::{Attempt, Cause, Remedy};
use super::links::Timing;
use super::node_model::{NodeModel, Patience, Rates, Weight};
use super::plan::{Plan, Step, Task, View};
use super::pool;
use super::reduce::{at_most, join};
use super::resolution::Resolution;
use super::roles::{Role, Roles};
use super::rotation::rotated;
use super::solution::{FLOW_SLACK, NodeSolution};
use crate::law::Map;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::numeric::{Matrix, dense};
use rayon::prelude::*;
use std::collections::HashMap;

/// The relative error that is granted to all downstream of a node that could not be absorbed. A guess,
/// large enough that the figures are warned of.
const ERROR_OF_BYPASS: f64 = 0.5;
/// The same for a stream that is taken as independent of its own past, per chance of taking the cut.
/// Empirical.
const ERROR_OF_CUT: f64 = 0.5;
/// The same for a balancer's streams that meet again, but are too many to share a state. Empirical.
const ERROR_OF_SEVERING: f64 = 0.3;
/// The same for batches in an environment with too few directions to count their jobs. Empirical.
const ERROR_OF_SHORT_BATCH: f64 = 0.06;
/// The same for figures that come from the grid. Empirical.
const ERROR_OF_GRID: f64 = 0.004;

/// Nodes, each with its solution or the reason why it has none.
pub type Solutions = Vec<(usize, Attempt<NodeSolution>)>;

/// What one round hands to the next.
#[derive(Default)]
pub struct WarmStart {
    /// For each task that absorbs a node, the weight that fitted its queue.
    weights: Vec<Option<Weight>>,
    /// For each cut, the stream that crossed it.
    returns: Vec<Option<Environment>>,
}

/// The environments that are still needed, by the task that made each.
type Made = HashMap<usize, Attempt<Environment>>;

enum Done {
    Made(Attempt<Environment>, Option<Weight>),
    Solved(usize, Attempt<NodeSolution>),
}

pub struct Round<'a> {
    pub network: &'a OpenNetwork,
    pub plan: &'a Plan,
    pub roles: &'a Roles,
    pub resolution: &'a Resolution,
    /// The rate offered to each node, and then to each cut's outlet.
    pub flows: &'a [f64],
    /// The share of its arrivals that each node is thought to lose.
    pub losses: &'a [f64],
    /// For each node, the most phases that the batches take which come straight to it.
    pub batch_phases: &'a [usize],
    pub patience: &'a [Option<Patience>],
    pub timings: &'a [Timing],
}

impl Round<'_> {
    /// Carries out the tasks numbered in `chosen`, and calls `solve` on each node that they solve, with
    /// the environment that feeds it.
    pub fn run(
        &self,
        chosen: &[usize],
        warm_start: &WarmStart,
        solve: impl Fn(usize, &Environment) -> Attempt<NodeSolution> + Sync,
    ) -> (Solutions, WarmStart) {
        let tasks = &self.plan.tasks;
        let (waves, last_use) = self.plan.schedule(chosen);
        let mut weights = warm_start.weights.clone();
        weights.resize(tasks.len(), None);
        let mut made = Made::new();
        let mut solutions = Vec::new();
        for (number, wave) in waves.iter().enumerate() {
            let carry_out = |&task: &usize| match &tasks[task] {
                Task::Solve { from, node } => {
                    let whole = made[&from.task].as_ref().map_err(|&cause| cause);
                    let solution = match self.is_dealt(from) {
                        true => self.seen(from, &made).and_then(|seen| solve(*node, &seen)),
                        false => whole.and_then(|whole| solve(*node, whole)),
                    };
                    Done::Solved(*node, solution)
                }
                Task::Make(step) => {
                    let mut weight = weights[task];
                    let made = self.make(step, &made, &warm_start.returns, &mut weight);
                    Done::Made(made.map(|made| self.with_doubts(task, made)), weight)
                }
            };
            let done: Vec<Done> = wave.par_iter().map(carry_out).collect();
            for (&task, done) in wave.iter().zip(done) {
                match done {
                    Done::Solved(node, solution) => solutions.push((node, solution)),
                    Done::Made(environment, weight) => {
                        made.insert(task, environment);
                        weights[task] = weight;
                    }
                }
                let spent =
                    tasks[task].needs().into_iter().filter(|&need| last_use[need] == number);
                spent.for_each(|need| _ = made.remove(&need));
            }
        }
        let outlets = (self.network.nodes().len()..).zip(&self.plan.cuts);
        let returns = outlets
            .map(|(outlet, (_, task))| Some(made[task].as_ref().ok()?.restricted(&[outlet])))
            .collect();
        (solutions, WarmStart { weights, returns })
    }

    /// Adds what the plan and the order are known to miss in the environment that `task` has made.
    fn with_doubts(&self, task: usize, mut made: Environment) -> Environment {
        let phases = made.outputs.keys().filter_map(|&to| self.batch_phases.get(to)).max();
        if phases.is_some_and(|&phases| made.order() < phases) {
            made.hidden_error.truncation += ERROR_OF_SHORT_BATCH;
        }
        if self.plan.severed.contains(&task) && made.order() > 1 {
            made.hidden_error.structural += ERROR_OF_SEVERING;
        }
        made
    }

    /// Whether the view is of a balancer's environment, which is left large.
    fn is_dealt(&self, view: &View) -> bool {
        matches!(&self.plan.tasks[view.task], Task::Make(Step::Absorb { node, .. })
            if self.network.nodes()[*node].is_balancer())
    }

    fn seen(&self, view: &View, made: &Made) -> Attempt<Environment> {
        let seen = made[&view.task].as_ref().map_err(|&cause| cause)?.restricted(&view.outputs);
        // Several outputs need directions for the turn, beside those for the arrivals.
        let order = self.resolution.order + 2 * view.outputs.len();
        if self.is_dealt(view) {
            at_most(seen, order, self.flows, self.resolution)
        } else {
            Ok(seen)
        }
    }

    fn make(
        &self,
        step: &Step,
        made: &Made,
        returns: &[Option<Environment>],
        weight: &mut Option<Weight>,
    ) -> Attempt<Environment> {
        let seen = |view: &View| self.seen(view, made);
        match step {
            Step::Source(source) => {
                let stream = stream(&self.network.sources()[*source].arrivals, self.resolution)
                    .ok_or(Cause::Singular)?;
                let (phases, stream) = (stream.order(), self.network.jobs_of(*source, stream));
                let order = self.resolution.order + stream.order() - phases;
                let routes: Vec<_> = self
                    .network
                    .source_routes(*source)
                    .iter()
                    .map(|route| (route.to, route.probability))
                    .collect();
                at_most(
                    Environment::of_stream(&stream, &routes)?,
                    order,
                    self.flows,
                    self.resolution,
                )
            }
            Step::Poisson { to, rate } => {
                Environment::of_stream(&Map::poisson(*rate), &[(*to, 1.0)])
            }
            Step::Return(cut) => self.returning(*cut, returns.get(*cut).and_then(Option::as_ref)),
            Step::Join(a, b) => join(seen(a)?, seen(b)?, self.flows, self.resolution),
            Step::Bypass { from, node } => Ok(self.bypass(seen(from)?, *node)),
            Step::Absorb { from, node, .. } if self.network.nodes()[*node].is_balancer() => {
                let turns = &self.network.nodes()[*node].turns;
                rotated(seen(from)?, *node, turns, self.flows, self.resolution)
            }
            Step::Absorb { from, node, outputs, inside, ahead } => {
                let (environment, connections) =
                    (seen(from)?, self.connections(*node, outputs, inside, ahead)?);
                self.absorb(&environment, &connections, weight).or_else(|cause| {
                    if inside.len() + ahead.len() > 1 {
                        return Err(cause);
                    }
                    let mut bypassed = self.bypass(environment, *node);
                    bypassed.hidden_error.truncation += ERROR_OF_BYPASS;
                    bypassed.fallbacks.count(Remedy::Bypass, cause);
                    Ok(bypassed)
                })
            }
        }
    }

    /// The stream that crossed a cut in the last round, or a Poisson one, at this round's rate.
    fn returning(&self, cut: usize, last: Option<&Environment>) -> Attempt<Environment> {
        let outlet = self.network.nodes().len() + cut;
        let (rate, to) = (self.flows[outlet], self.plan.cuts[cut].0.to);
        let hidden_error = HiddenError {
            structural: ERROR_OF_CUT * self.plan.cuts[cut].0.probability,
            ..HiddenError::default()
        };
        let Some((last, output)) = last.and_then(|last| Some((last, last.outputs.get(&outlet)?)))
        else {
            return Ok(Environment {
                hidden_error,
                ..Environment::of_stream(&Map::poisson(rate), &[(to, 1.0)])?
            });
        };
        let speed = rate / output[0];
        let (generator, outputs) = (&last.generator * speed, [(to, output * speed)].into());
        let (queues, ages) = Default::default();
        Ok(Environment { generator, outputs, queues, ages, hidden_error, ..last.clone() })
    }

    fn bypass(&self, environment: Environment, node: usize) -> Environment {
        let again: f64 = self.onward(node).filter(|it| it.0 == node).map(|it| it.1).sum();
        let onward = self.onward(node).filter(|route| route.0 != node);
        let delay = self.network.nodes()[node].service.mean();
        environment.bypassing(node, delay, onward.map(|(to, share)| (to, share / (1.0 - again))))
    }

    /// Where the jobs that are offered to a node go next. A target may come twice.
    fn onward(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        let loss = self.losses[node];
        let served = self.plan.routes[node].iter().map(move |&(to, it)| (to, it * (1.0 - loss)));
        served.chain(self.plan.fallbacks[node].iter().map(move |&(to, it)| (to, it * loss)))
    }

    fn absorb(
        &self,
        environment: &Environment,
        connections: &Connections,
        weight: &mut Option<Weight>,
    ) -> Attempt<Environment> {
        let lengthened = self.lengthened(connections);
        let model = match &lengthened {
            Some(orbit) => self.model_of(Rates::new(orbit, None), connections.node)?,
            None => self.model(connections.node)?,
        };
        let coupled = Coupled::new(
            &model,
            environment,
            connections,
            weight.take().unwrap_or(Weight::guess(model.limits)),
        )?;
        // A weight that ran away at a low order would spoil every higher one.
        *weight = coupled.is_fitted.then_some(coupled.weight);
        let is_alone = environment.outputs.len() == 1
            && connections.inputs.is_empty()
            && connections.share_to(connections.node) == 0.0;
        let mut departures = if model.is_in_step && is_alone {
            let flow = self.flows[connections.node] * (1.0 - self.losses[connections.node]);
            pool::departures(&coupled, &model, connections, flow, self.resolution)?
        } else {
            coupled.reduced(self.resolution)?
        };
        departures.hidden_error.echo += pool::echo(&coupled, &model);
        Ok(departures)
    }

    pub fn rates(&self, node: usize) -> Rates<'_> {
        Rates::new(&self.network.nodes()[node], self.patience[node].as_ref())
    }

    /// The node with a longer time, if it is the [`Patience::orbit`] of one that is still to come.
    fn lengthened(&self, connections: &Connections) -> Option<OpenNode> {
        let orbit = &self.network.nodes()[connections.node];
        let mut ahead = connections.returns.iter().filter_map(|it| self.patience[it.0].as_ref());
        let service =
            ahead.find(|it| it.orbit == Some(connections.node))?.lengthened(&orbit.service);
        Some(OpenNode { service, ..orbit.clone() })
    }

    fn model(&self, node: usize) -> Attempt<NodeModel<'_>> {
        self.model_of(self.rates(node), node)
    }

    fn model_of<'a>(&self, rates: Rates<'a>, node: usize) -> Attempt<NodeModel<'a>> {
        let never_waits = self.roles.roles[node] == Role::NeverWaits;
        NodeModel::new(rates, self.flows[node], never_waits, self.resolution).ok_or(Cause::Singular)
    }

    fn connections<'a>(
        &'a self,
        node: usize,
        outputs: &'a [usize],
        inside: &[usize],
        ahead: &[usize],
    ) -> Attempt<Connections<'a>> {
        let routes = &self.plan.routes;
        let passing = |targets: &[usize]| {
            Matrix::from_fn(ahead.len(), targets.len(), |i, j| {
                self.onward(ahead[i]).filter(|it| it.0 == targets[j]).map(|it| it.1).sum()
            })
        };
        let entering = passing(inside);
        let chances = dense::inverse(Matrix::identity(ahead.len(), ahead.len()) - passing(ahead))
            .ok_or(Cause::Singular)?
            * &entering;
        let rates = entering.column_iter().map(|shares| {
            ahead.iter().zip(&shares).map(|(&from, share)| self.flows[from] * share).sum()
        });
        let pairs = (0..ahead.len()).flat_map(|i| (0..inside.len()).map(move |j| (i, j)));
        Ok(Connections {
            node,
            routes: &routes[node],
            fallback: &self.plan.fallbacks[node],
            has_batches: self.network.has_batches(),
            outputs,
            inputs: inside
                .iter()
                .copied()
                .zip(rates)
                .filter(|&(_, rate): &(usize, f64)| rate > 0.0)
                .collect(),
            returns: pairs
                .filter(|&pair| chances[pair] > 0.0)
                .map(|(i, j)| (ahead[i], inside[j], chances[(i, j)]))
                .collect(),
            flows: self.flows,
            timing: self.timings.get(node).copied().unwrap_or_default(),
        })
    }

    /// A node's means from its hats.
    pub fn solve_on_grid(&self, node: usize, environment: &Environment) -> Attempt<NodeSolution> {
        let model = self.model(node)?;
        let (connections, limits) = (self.connections(node, &[], &[], &[])?, model.limits);
        let coupled = Coupled::new(&model, environment, &connections, Weight::guess(limits))?;
        let (rates, mean) = (model.rates, model.rates.node.service.mean());
        let throughput = coupled.expectation(&|n| rates.work(n)) / mean;
        let busy = coupled.expectation(&|n| n.min(rates.servers));
        let waiting = coupled.expectation(&|n| (n - rates.servers).max(0.0));
        let passed = throughput / self.flows[node];
        let loss = if rates.node.can_lose() { (1.0 - passed).max(0.0) } else { 0.0 };
        let is_balanced = passed > 0.0 && (passed + loss - 1.0).abs() < FLOW_SLACK;
        if waiting < 0.0 || !is_balanced {
            return Err(if is_balanced {
                Cause::NegativeProbability
            } else {
                Cause::FlowImbalance
            });
        }
        Ok(NodeSolution {
            mean_wait: waiting / throughput,
            extra_service: if rates.node.speeds.is_empty() {
                0.0
            } else {
                busy / throughput - mean
            },
            loss,
            throughput,
            hidden_error: HiddenError { truncation: ERROR_OF_GRID, ..HiddenError::default() },
            ..NodeSolution::default()
        })
    }
}
