//! What a node and its environment do to each other.

use super::environment::Environment;
use super::links::Timing;
use super::node_model::Levels;
use super::reduction::Term;
use crate::numeric::Matrix;
use crate::numeric::dense::product;

/// The share of the jobs that will come back which do so at once while a basis is chosen. The rest
/// come as a Poisson stream. The truth lies between the two, and a basis for either alone misses
/// it. Empirical.
const INSTANT_SHARE: f64 = 0.8;

/// What a node is connected to, at the moment when it is absorbed.
pub struct Connections<'a> {
    pub node: usize,
    pub routes: &'a [(usize, f64)],
    /// The routes of the jobs that it does not serve.
    pub fallback: &'a [(usize, f64)],
    /// The outputs that the new environment is to have.
    pub outputs: &'a [usize],
    /// The nodes inside that those to come feed, with the rate at which they do.
    pub inputs: Vec<(usize, f64)>,
    /// (t, k, p): a job sent on to t comes back inside, at k, with probability p.
    pub returns: Vec<(usize, usize, f64)>,
    /// The whole rate into each node.
    pub flows: &'a [f64],
    /// Whether the network has batches, whose gaps matter however short they are.
    pub has_batches: bool,
    pub timing: Timing,
}

impl Connections<'_> {
    pub fn share_to(&self, node: usize) -> f64 {
        self.routes.iter().find(|route| route.0 == node).map_or(0.0, |route| route.1)
    }

    pub fn fallback_to(&self, node: usize) -> f64 {
        self.fallback.iter().find(|route| route.0 == node).map_or(0.0, |route| route.1)
    }
}

/// The environment's side of each kind of event.
#[derive(Clone)]
pub struct Coupling {
    generator: Matrix,
    pub arrivals: Matrix,
    /// What a departure does to the environment, less the identity.
    reaction: Option<Matrix>,
    rejoining: f64,
    /// The same as `reaction` for a job that gives up, and for an arrival that is turned away.
    giving_up: Option<Matrix>,
    turning_away: Option<Matrix>,
    /// The share of the jobs that give up which are back at once.
    retrying: f64,
}

impl Coupling {
    /// The true system, in which jobs that are sent on have left.
    pub fn open(environment: &Environment, connections: &Connections) -> Self {
        let order = environment.order();
        let mut open = Self {
            generator: environment.generator.clone(),
            arrivals: environment
                .outputs
                .get(&connections.node)
                .map_or_else(|| Matrix::zeros(order, order), Matrix::clone),
            reaction: None,
            rejoining: connections.share_to(connections.node),
            giving_up: None,
            turning_away: None,
            retrying: 0.0,
        };
        for (&inside, input) in &environment.inputs {
            add(&mut open.reaction, input, connections.share_to(inside));
            add(&mut open.giving_up, input, connections.fallback_to(inside));
        }
        open.turning_away = open.giving_up.as_ref().map(|effect| product(&open.arrivals, effect));
        open
    }

    /// The system by which the basis is chosen, in which the nodes still to come are stood in for.
    pub fn closed(mut self, environment: &Environment, connections: &Connections) -> Self {
        for &(ahead, inside, chance) in &connections.returns {
            let chance = INSTANT_SHARE * chance;
            let (output, own_share) =
                (environment.outputs.get(&ahead), chance * connections.share_to(ahead));
            if let Some(input) = environment.inputs.get(&inside) {
                output.inspect(|output| self.generator += product(output, input) * chance);
                add(&mut self.reaction, input, own_share);
                add(&mut self.giving_up, input, chance * connections.fallback_to(ahead));
            } else {
                output.inspect(|&output| self.arrivals += output * chance);
                self.rejoining += own_share;
                self.retrying += chance * connections.fallback_to(ahead);
            }
        }
        for &(inside, rate) in &connections.inputs {
            let (rate, order) = ((1.0 - INSTANT_SHARE) * rate, environment.order());
            match environment.inputs.get(&inside) {
                Some(input) => self.generator += input * rate,
                None => self.arrivals += Matrix::identity(order, order) * rate,
            }
        }
        self
    }

    /// The generator of the pair.
    pub fn terms<'a>(&'a self, levels: &'a Levels) -> Vec<Term<'a>> {
        let mut terms = vec![
            Term::joint(&levels.mass, &self.generator),
            Term::joint(&levels.arrival, &self.arrivals),
            Term::alone(1.0, &levels.local),
            Term::alone(1.0 - self.rejoining, &levels.departure),
        ];
        terms
            .extend((self.rejoining > 0.0).then(|| Term::alone(self.rejoining, &levels.rejoining)));
        terms.extend(self.reaction.iter().map(|reaction| Term::joint(&levels.departure, reaction)));
        if !levels.abandonment.0.is_empty() {
            let leaving = [&levels.abandonment, &levels.abandoning];
            terms.extend(leaving.map(|part| Term::alone(1.0 - self.retrying, part)));
            terms.extend(self.giving_up.iter().map(|it| Term::joint(&levels.abandonment, it)));
        }
        terms.extend(self.turning_away.iter().map(|it| Term::joint(&levels.full, it)));
        terms
    }

    /// The events in which the node does not serve a job, each times `share`.
    pub fn unserved<'a>(
        &'a self,
        levels: &'a Levels,
        share: f64,
    ) -> impl Iterator<Item = Term<'a>> {
        let turned_away = Term { weight: share, ..Term::joint(&levels.full, &self.arrivals) };
        let both = [Term::alone(share, &levels.abandonment), turned_away];
        both.into_iter().filter(|term| term.weight > 0.0 && !term.node.0.is_empty())
    }
}

fn add(sum: &mut Option<Matrix>, input: &Matrix, share: f64) {
    if share > 0.0 {
        *sum.get_or_insert_with(|| input * 0.0) += input * share;
    }
}
