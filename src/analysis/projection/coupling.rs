//! What a node and its environment do to each other.

use super::environment::Environment;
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
    /// The outputs that the new environment is to have.
    pub outputs: &'a [usize],
    /// The nodes inside that those to come feed, with the rate at which they do.
    pub inputs: Vec<(usize, f64)>,
    /// (t, k, p): a job sent on to t comes back inside, at k, with probability p.
    pub returns: Vec<(usize, usize, f64)>,
    /// The whole rate into each node.
    pub flows: &'a [f64],
}

impl Connections<'_> {
    pub fn share_to(&self, node: usize) -> f64 {
        self.routes.iter().find(|route| route.0 == node).map_or(0.0, |route| route.1)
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
        };
        environment
            .inputs
            .iter()
            .for_each(|(&inside, input)| open.react(input, connections.share_to(inside)));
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
                self.react(input, own_share);
            } else {
                output.inspect(|&output| self.arrivals += output * chance);
                self.rejoining += own_share;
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

    fn react(&mut self, input: &Matrix, share: f64) {
        if share > 0.0 {
            *self.reaction.get_or_insert_with(|| input * 0.0) += input * share;
        }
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
        terms
    }
}
