//! Couples a node to its environment, and reduces the pair to the environment of the nodes to come.

use super::environment::Environment;
use super::knob;
use super::reduce::Large;
use super::reduction::{Channel, Resolvent, Space, System, Term, Tridiagonal};
use super::resolution::Resolution;
use super::station::{Levels, Profile, Station};
use crate::numeric::dense::product;
use crate::numeric::{Column, Matrix, Row};
use std::collections::BTreeMap;

/// The most times that a node's weight is fitted to its solution.
const MOST_FITS: usize = 6;

/// A node's place in the network, at the moment when it is absorbed.
pub struct Place<'a> {
    pub node: usize,
    pub routes: &'a [(usize, f64)],
    /// The outputs that the new environment is to have.
    pub outputs: &'a [usize],
    /// The nodes inside that those to come feed, with the rate at which they do.
    pub inputs: Vec<(usize, f64)>,
    /// (t, k, p): a job sent on to t comes back inside, at k, with probability p.
    pub returns: Vec<(usize, usize, f64)>,
    /// The whole rate into each node.
    pub flows: &'a [f64],
}

impl Place<'_> {
    fn share_to(&self, node: usize) -> f64 {
        self.routes.iter().find(|route| route.0 == node).map_or(0.0, |route| route.1)
    }
}

/// How a node's queue length goes together with that of a node before it.
#[derive(Clone)]
pub struct Link {
    pub node: usize,
    /// Of the two lengths, as a job arrives at this node.
    pub covariance: f64,
    /// How much longer that node's queue is when this one admits a job than when one arrives.
    pub when_admitted: f64,
}

/// A node and its environment in their joint steady state.
pub struct Coupled<'a> {
    station: &'a Station,
    environment: &'a Environment,
    place: &'a Place<'a>,
    wiring: Wiring,
    pub profile: Profile,
    levels: Levels,
    blocks: Tridiagonal,
    pi: Matrix,
    at_rest: Resolvent,
}

/// What the environment and the node do to each other.
struct Wiring {
    /// The true system, in which jobs that are sent on have left.
    open: Links,
    /// The system by which the basis is chosen, in which a job that will come back does so at once.
    closed: Links,
}

#[derive(Clone)]
struct Links {
    generator: Matrix,
    arrivals: Matrix,
    /// What a departure does to the environment, less the identity.
    reaction: Option<Matrix>,
    rejoining: f64,
}

impl Wiring {
    fn new(environment: &Environment, place: &Place) -> Self {
        let Environment { generator, outputs, inputs, .. } = environment;
        let blank = || Matrix::zeros(environment.order(), environment.order());
        let mut open = Links {
            generator: generator.clone(),
            arrivals: outputs.get(&place.node).map_or_else(blank, Matrix::clone),
            reaction: None,
            rejoining: place.share_to(place.node),
        };
        for (&inside, input) in inputs.iter().filter(|&(&inside, _)| place.share_to(inside) > 0.0) {
            *open.reaction.get_or_insert_with(blank) += input * place.share_to(inside);
        }
        let mut closed = open.clone();
        for &(ahead, inside, chance) in &place.returns {
            let chance = chance * knob("INSTANT", 0.8);
            let (output, share) = (outputs.get(&ahead), chance * place.share_to(ahead));
            if inside == place.node {
                output.inspect(|&output| closed.arrivals += output * chance);
                closed.rejoining += share;
            } else if let Some(input) = inputs.get(&inside) {
                output.inspect(|output| closed.generator += product(output, input) * chance);
                *closed.reaction.get_or_insert_with(blank) += input * share;
            }
        }
        if knob("INSTANT", 0.8) < 1.0 {
            for &(inside, rate) in &place.inputs {
                let rate = rate * (1.0 - knob("INSTANT", 0.8));
                if inside == place.node {
                    let r = environment.order();
                    closed.arrivals += Matrix::identity(r, r) * rate;
                } else if let Some(input) = inputs.get(&inside) {
                    closed.generator += input * rate;
                }
            }
        }
        Self { open, closed }
    }
}

impl Links {
    fn terms<'a>(&'a self, levels: &'a Levels) -> Vec<Term<'a>> {
        let mut terms = vec![
            Term::joint(&levels.mass, &self.generator),
            Term::joint(&levels.arrival, &self.arrivals),
            Term::alone(1.0, &levels.local),
            Term::alone(1.0 - self.rejoining, &levels.departure),
        ];
        terms
            .extend((self.rejoining > 0.0).then(|| Term::alone(self.rejoining, &levels.rejoining)));
        terms.extend(self.reaction.iter().map(|reaction| Term::joint(&levels.departure, reaction)));
        terms
    }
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
    /// `profile` is the weight that fits best.
    pub fn new(
        station: &'a Station,
        environment: &'a Environment,
        place: &'a Place,
        mut profile: Profile,
    ) -> Option<Self> {
        let wiring = Wiring::new(environment, place);
        for fit in 1..=MOST_FITS {
            let levels = station.levels(profile);
            let space = space(&levels, environment);
            let blocks = Tridiagonal::negated(&space, &wiring.closed.terms(&levels));
            let (pi, at_rest) = blocks.stationary(&space)?;
            let better =
                profile.refitted(station.room, |function| expectation(&levels, &pi, function));
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "node {} hats {} {:.3?} L {}",
                    place.node,
                    levels.cuts.len() - 1,
                    profile,
                    expectation(&levels, &pi, &|n| n)
                );
            }
            if fit == MOST_FITS || profile.serves_for(better, station.room) {
                return Some(Self {
                    station,
                    environment,
                    place,
                    wiring,
                    profile: better,
                    levels,
                    blocks,
                    pi,
                    at_rest,
                });
            }
            profile = better;
        }
        None
    }

    pub fn expectation(&self, function: &dyn Fn(f64) -> f64) -> f64 {
        expectation(&self.levels, &self.pi, function)
    }

    pub fn links(&self) -> Vec<Link> {
        let (order, capacity) = (self.environment.order(), self.station.room.capacity);
        // The measure on the environment's states, weighted by a function of the queue length.
        let weighted = |function: &dyn Fn(f64) -> f64| {
            let parts = self.levels.cuts.iter().zip(self.levels.tested(function));
            parts.fold(Row::zeros(order), |sum, (state, value)| {
                sum + self.pi.view((0, state * order), (1, order)) * value
            })
        };
        let arriving =
            |function: &dyn Fn(f64) -> f64| weighted(function) * &self.wiring.open.arrivals;
        let (all, by_length, admitted) =
            (arriving(&|_| 1.0), arriving(&|n| n), arriving(&|n| f64::from(n < capacity)));
        let link = |(node, length): &(usize, Column)| {
            let mean = |law: &Row| law.tr_dot(length) / law[0];
            Link {
                node: *node,
                covariance: by_length[0] / all[0] * (mean(&by_length) - mean(&all)),
                when_admitted: mean(&admitted) - mean(&all),
            }
        };
        let own =
            arriving(&|n| n * f64::from(n < capacity))[0] / admitted[0] - by_length[0] / all[0];
        let own = Link { node: self.place.node, covariance: 0.0, when_admitted: own };
        let links = self.environment.queues.iter().map(link).chain([own]);
        links.filter(|link| (link.covariance + link.when_admitted).is_finite()).collect()
    }

    pub fn reduced(&self, resolution: &Resolution) -> Option<Environment> {
        let Self { environment, place, levels, .. } = self;
        let terms_to = |to: usize| {
            let own = (place.share_to(to) > 0.0)
                .then(|| Term::alone(place.share_to(to), &levels.departure));
            own.into_iter()
                .chain(environment.outputs.get(&to).map(|output| Term::joint(&levels.mass, output)))
                .collect()
        };
        let outputs: BTreeMap<usize, Vec<Term>> =
            place.outputs.iter().map(|&to| (to, terms_to(to))).collect();
        let input_to = |inside: usize| match environment.inputs.get(&inside) {
            Some(input) => vec![Term::joint(&levels.mass, input)],
            None => vec![Term::alone(1.0, &levels.arrival)],
        };
        let inputs: BTreeMap<usize, Vec<Term>> =
            place.inputs.iter().map(|&(inside, _)| (inside, input_to(inside))).collect();

        let on_first_mode = |function: &dyn Fn(f64) -> f64| {
            let mut values = vec![0.0; levels.cuts[levels.cuts.len() - 1]];
            levels
                .cuts
                .iter()
                .zip(levels.tested(function))
                .for_each(|(&state, value)| values[state] = value);
            values
        };
        let (one, length) = (on_first_mode(&|_| 1.0), on_first_mode(&|n| n));
        let earlier =
            environment.queues.iter().map(|(node, length)| (*node, &one[..], length.as_slice()));
        let queues = [(place.node, &length[..], &[1.0][..])].into_iter().chain(earlier).collect();

        let system = System {
            space: &space(levels, environment),
            generator: &self.blocks,
            pi: &self.pi,
            at_rest: &self.at_rest,
            is_open: !inputs.is_empty(),
            rates: self.slowest_rate().min(*environment.rates.start())..=self.fastest_rate(),
            channels: self.channels(&outputs, &inputs),
        };
        let generator = self.wiring.open.terms(levels);
        Large {
            system,
            generator,
            outputs,
            inputs,
            queues,
            input_rates: &place.inputs,
            doubt: environment.doubt,
        }
        .reduced(resolution.order, resolution)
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
            if self.environment.outputs.contains_key(&to) {
                channels.push(Channel {
                    terms: terms.clone(),
                    weight: self.place.flows[to].sqrt().recip(),
                });
            } else {
                thinned += self.place.share_to(to).powi(2) / self.place.flows[to];
            }
        }
        if thinned > 0.0 {
            channels.push(Channel {
                terms: vec![Term::alone(1.0, &self.levels.departure)],
                weight: thinned.sqrt(),
            });
        }
        let fed = self.place.inputs.iter().map(|(inside, rate)| Channel {
            terms: inputs[inside].clone(),
            weight: rate.sqrt() * knob("INW", 1.0),
        });
        channels.into_iter().chain(fed).collect()
    }

    /// A queue forgets when its drift has undone a typical length, or its noise has crossed its room.
    fn slowest_rate(&self) -> f64 {
        let Station { room, mean_service, slowest_phase, .. } = *self.station;
        let scale = self.profile.scale(room);
        if scale == 0.0 || room.servers > 4.0 * room.busy + 4.0 {
            return slowest_phase;
        }
        let (drift, noise) = ((room.servers - room.busy).abs(), room.servers / (2.0 * scale));
        (drift.max(noise) / (2.0 * scale * mean_service) * knob("SLOWEST", 1.0)).min(slowest_phase)
    }

    /// What happens far faster than jobs come and go makes no difference downstream.
    fn fastest_rate(&self) -> f64 {
        let Station { room, fastest_phase, mean_service, .. } = *self.station;
        let busy = room.servers.min(2.0 * room.busy + 1.0);
        let flow = self
            .place
            .outputs
            .iter()
            .map(|&to| self.place.flows[to])
            .fold(busy / mean_service, f64::max);
        (fastest_phase * busy).max(*self.environment.rates.end()).min(knob("FASTEST", 100.0) * flow)
            * knob("OVER", 1.0)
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
