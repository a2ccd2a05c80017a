//! Couples a node to its environment, and reduces the pair to the environment of the nodes to come.

use super::ages::Ages;
use super::coupling::{Connections, Coupling};
use super::environment::Environment;
use super::fallback::{Attempt, Cause};
use super::links::Timing;
use super::node_model::{Levels, NodeModel, Weight};
use super::passage::Passage;
use super::reduce::Unreduced;
use super::reduction::{Channel, Resolvent, Space, System, Term, Tridiagonal};
use super::resolution::Resolution;

use crate::numeric::Matrix;
use std::collections::BTreeMap;

/// The most times that a node's weight is fitted to its solution. A limit on cost.
const MOST_FITS: usize = 8;
/// What happens this many times faster than jobs come and go makes no difference downstream.
/// Empirical.
const FAR_FASTER: f64 = 100.0;
/// With this many times more servers than are busy, no queue sets a time scale. Empirical.
const IDLE_POOL: f64 = 4.0;

/// A node and its environment in their joint steady state.
pub struct Coupled<'a> {
    model: &'a NodeModel<'a>,
    environment: &'a Environment,
    connections: &'a Connections<'a>,
    coupling: Coupling,
    pub weight: Weight,
    /// Whether the weight came to agree with the solution.
    pub is_fitted: bool,
    levels: Levels,
    blocks: Tridiagonal,
    pi: Matrix,
    at_rest: Resolvent,
}

fn space<'a>(levels: &'a Levels, environment: &Environment) -> Space<'a> {
    Space {
        cuts: &levels.cuts,
        order: environment.order(),
        mass: &levels.mass,
        likely_block: levels.likely_hat,
    }
}

impl<'a> Coupled<'a> {
    /// Solves the pair, again and again until the hats' weight fits the solution. Afterwards
    /// `weight` is the weight that fits best.
    pub fn new(
        model: &'a NodeModel,
        environment: &'a Environment,
        connections: &'a Connections,
        mut weight: Weight,
    ) -> Attempt<Self> {
        let coupling = Coupling::open(environment, connections);
        let closed = coupling.clone().closed(environment, connections);
        let mut fit = 0;
        loop {
            fit += 1;
            let levels = model.levels(weight);
            let space = space(&levels, environment);
            let blocks = Tridiagonal::negated(&space, &closed.terms(&levels));
            let (pi, at_rest) = blocks.stationary(&space).ok_or(Cause::Singular)?;
            let better =
                weight.refitted(model.limits, |function| expectation(&levels, &pi, function));
            let is_fitted = weight.serves_for(better, model.limits);
            if is_fitted || fit == MOST_FITS {
                return Ok(Self {
                    model,
                    environment,
                    connections,
                    coupling,
                    weight: better,
                    is_fitted,
                    levels,
                    blocks,
                    pi,
                    at_rest,
                });
            }
            weight = better;
        }
    }

    pub fn expectation(&self, function: &dyn Fn(f64) -> f64) -> f64 {
        expectation(&self.levels, &self.pi, function)
    }

    /// The environment whose one output, under the node's own number, is the starts of its services.
    pub fn reduced_to_starts(&self, resolution: &Resolution) -> Attempt<Environment> {
        let ([on_arrival, on_departure], node) = (&self.levels.starts, self.connections.node);
        let terms =
            vec![Term::joint(on_arrival, &self.coupling.arrivals), Term::alone(1.0, on_departure)];
        let weight = self.connections.flows[node].sqrt().recip();
        let channels = vec![Channel { terms: terms.clone(), weight }];
        self.reduced_to([(node, terms)].into(), BTreeMap::new(), channels, resolution)
    }

    pub fn reduced(&self, resolution: &Resolution) -> Attempt<Environment> {
        let Self { environment, connections, levels, .. } = self;
        let terms_to = |to: usize| {
            let own = (connections.share_to(to) > 0.0)
                .then(|| Term::alone(connections.share_to(to), &levels.departure));
            own.into_iter()
                .chain(self.coupling.unserved(levels, connections.fallback_to(to)))
                .chain(environment.outputs.get(&to).map(|output| Term::joint(&levels.mass, output)))
                .collect()
        };
        let outputs: BTreeMap<usize, Vec<Term>> =
            connections.outputs.iter().map(|&to| (to, terms_to(to))).collect();
        let input_to = |inside: usize| match environment.inputs.get(&inside) {
            Some(input) => vec![Term::joint(&levels.mass, input)],
            None => vec![Term::alone(1.0, &levels.arrival)],
        };
        let inputs: BTreeMap<usize, Vec<Term>> =
            connections.inputs.iter().map(|&(inside, _)| (inside, input_to(inside))).collect();
        let channels = self.channels(&outputs, &inputs);
        self.reduced_to(outputs, inputs, channels, resolution)
    }

    fn reduced_to<'t>(
        &'t self,
        outputs: BTreeMap<usize, Vec<Term<'t>>>,
        inputs: BTreeMap<usize, Vec<Term<'t>>>,
        channels: Vec<Channel<'t>>,
        resolution: &Resolution,
    ) -> Attempt<Environment> {
        let Self { environment, connections, levels, .. } = self;
        let on_first_mode = |function: &dyn Fn(f64) -> f64| {
            let mut values = vec![0.0; levels.cuts[levels.cuts.len() - 1]];
            levels
                .cuts
                .iter()
                .zip(levels.tested(function))
                .for_each(|(&state, value)| values[state] = value);
            values
        };
        let ahead = |n: f64| (n + 1.0 - self.model.limits.servers).max(0.0);
        let (one, length) = (on_first_mode(&|_| 1.0), on_first_mode(&ahead));
        let earlier =
            environment.queues.iter().map(|(node, length)| (*node, &one[..], length.as_slice()));
        let own = (connections.node, &length[..], &[1.0][..]);
        let own = (connections.timing == Timing::ByQueue).then_some(own);
        let queues = own.into_iter().chain(earlier).collect();

        let arriving = environment.ages_at(connections.node);
        let passage = arriving.filter(|_| connections.timing == Timing::ByAge);
        let passage = passage.map(|arriving| Passage::new(self.model, levels, arriving));
        let busy = self.expectation(&|n| n.min(self.model.limits.servers));
        let tagged = passage.as_ref().map(|it| it.tagged(busy / self.model.mean_service));
        let ages = self.ages(&outputs, &one, passage.as_ref().map(Passage::leaving));

        let system = System {
            space: &space(levels, environment),
            generator: &self.blocks,
            pi: &self.pi,
            at_rest: &self.at_rest,
            is_open: !inputs.is_empty(),
            tagged: tagged.as_ref(),
            rates: self.slowest_rate().min(*environment.rates.start())..=self.fastest_rate(),
            channels,
        };
        let generator = self.coupling.terms(levels);
        let mut hidden_error = environment.hidden_error.faded();
        hidden_error.structural += self.model.hidden_error;
        Unreduced {
            system,
            generator,
            outputs,
            inputs,
            ages,
            queues,
            input_rates: &connections.inputs,
            hidden_error,
        }
        .reduced(resolution.order, resolution)
    }

    /// The ages at each output: of the jobs that are `leaving` this node, and of those that pass it by.
    /// `one` is that function on the node's states.
    fn ages(
        &self,
        outputs: &BTreeMap<usize, Vec<Term>>,
        one: &[f64],
        leaving: Option<Ages>,
    ) -> BTreeMap<usize, Ages> {
        let (one, size) = (Matrix::from_column_slice(one.len(), 1, one), self.pi.len());
        let states = leaving.as_ref().map_or(size, |ages| ages.rates.nrows());
        let at = |(&to, terms): (&usize, &Vec<Term>)| {
            let share = terms.iter().find(|term| term.environment.is_none()).map(|it| it.weight);
            let own = leaving.as_ref().zip(share).map(|(ages, share)| ages.thinned(share));
            let is_aged = own.is_some() || self.environment.ages.contains_key(&to);
            let passing = self.environment.ages_at(to).filter(|_| to != self.connections.node);
            let passing = passing.map(|ages| ages.on_pairs(&one, &ages.rates, states));
            let all = own.into_iter().chain(passing).filter(|_| is_aged);
            Some((to, all.reduce(|all, more| all.merged(&more))?))
        };
        outputs.iter().filter_map(at).collect()
    }

    /// Each output weighs as its part of its node's count does. Those that only thin this node's
    /// departures are one channel.
    fn channels<'t>(
        &'t self,
        outputs: &BTreeMap<usize, Vec<Term<'t>>>,
        inputs: &BTreeMap<usize, Vec<Term<'t>>>,
    ) -> Vec<Channel<'t>> {
        let (mut channels, mut thinned) = (Vec::new(), 0.0);
        for (&to, terms) in outputs {
            if self.environment.outputs.contains_key(&to) || self.connections.fallback_to(to) > 0.0
            {
                channels.push(Channel {
                    terms: terms.clone(),
                    weight: self.connections.flows[to].sqrt().recip(),
                });
            } else {
                thinned += self.connections.share_to(to).powi(2) / self.connections.flows[to];
            }
        }
        if thinned > 0.0 {
            channels.push(Channel {
                terms: vec![Term::alone(1.0, &self.levels.departure)],
                weight: thinned.sqrt(),
            });
        }
        let fed = self
            .connections
            .inputs
            .iter()
            .map(|(inside, rate)| Channel { terms: inputs[inside].clone(), weight: rate.sqrt() });
        channels.into_iter().chain(fed).collect()
    }

    /// A queue forgets when its drift has undone a typical length, or its noise has crossed its room.
    fn slowest_rate(&self) -> f64 {
        let NodeModel { limits, mean_service, slowest_phase, .. } = *self.model;
        let scale = self.weight.scale(limits);
        if scale == 0.0 || limits.servers > IDLE_POOL * (limits.busy + 1.0) {
            return slowest_phase;
        }
        let (drift, noise) = ((limits.servers - limits.busy).abs(), limits.servers / (2.0 * scale));
        (drift.max(noise) / (2.0 * scale * mean_service)).min(slowest_phase)
    }

    fn fastest_rate(&self) -> f64 {
        let NodeModel { limits, fastest_phase, mean_service, .. } = *self.model;
        let busy = limits.servers.min(2.0 * limits.busy + 1.0);
        let flow = self
            .connections
            .outputs
            .iter()
            .map(|&to| self.connections.flows[to])
            .fold(busy / mean_service, f64::max);
        let fastest = (fastest_phase * busy).max(*self.environment.rates.end());
        let passes_by = |&to: &usize| {
            self.environment.outputs.contains_key(&to)
                || self.connections.fallback_to(to) > 0.0 && limits.capacity.is_finite()
        };
        let keeps_batches =
            self.connections.has_batches && self.connections.outputs.iter().any(passes_by);
        if keeps_batches { fastest } else { fastest.min(FAR_FASTER * flow) }
    }
}

fn expectation(levels: &Levels, pi: &Matrix, function: &dyn Fn(f64) -> f64) -> f64 {
    let order = pi.len() / levels.cuts[levels.cuts.len() - 1];
    levels
        .cuts
        .iter()
        .zip(levels.tested(function))
        .map(|(state, value)| pi[state * order] * value)
        .sum()
}
