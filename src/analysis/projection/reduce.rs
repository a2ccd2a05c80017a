//! Makes a large environment small.

use super::environment::{ALL_TESTS, Doubt, Environment, time_scales};
use super::knob;
use super::reduction::{
    Balancer, Basis, Channel, Effort, Side, Space, Sparse, System, Term, Tridiagonal,
};
use super::resolution::{LARGEST_PRODUCT, Resolution};
use crate::numeric::dense::product_transposed;
use crate::numeric::{Column, Matrix};
use std::collections::{BTreeMap, BTreeSet};

/// Orders above the one asked for that are tried if it is unstable.
const SPARE_ORDERS: usize = 4;
/// The queue lengths that an environment keeps track of.
const TRACKED_QUEUES: usize = 16;

/// An environment on a large space, as sums of Kronecker products.
pub struct Large<'a> {
    pub system: System<'a>,
    pub generator: Vec<Term<'a>>,
    pub outputs: BTreeMap<usize, Vec<Term<'a>>>,
    pub inputs: BTreeMap<usize, Vec<Term<'a>>>,
    /// Queue lengths, the latest first, as (node, function of the node state, of the environment's).
    pub queues: Vec<(usize, &'a [f64], &'a [f64])>,
    pub doubt: Doubt,
    pub input_rates: &'a [(usize, f64)],
}

impl Large<'_> {
    /// The reduced process of this order, or of the nearest one that is stable.
    pub fn reduced(&self, order: usize, resolution: &Resolution) -> Option<Environment> {
        let effort = Effort { directions: order + SPARE_ORDERS, ..resolution.effort };
        let balancer = Balancer::new(&self.system, effort)?;
        let mut best: Option<(usize, Environment)> = None;
        for cycles in [knob("C0", 1.0) as usize, knob("C1", 3.0) as usize] {
            if cycles == 0
                || best.as_ref().is_some_and(|best| best.0 >= knob("RETRY", 2.0) as usize)
            {
                break;
            }
            let Some(basis) = balancer.basis(cycles) else { continue };
            let (whole, order) = (self.projected(&basis), order.min(basis.importance.len()));
            let (passed, mut small) = self.most_stable(&whole, order);
            let lost = basis.importance.get(small.order()..order).unwrap_or_default();
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "   N {} cycles {cycles} passed {passed} order {} -> {} of {} rates {:.3?} out {:?} in {:?} sigma {:.1e}",
                    self.system.space.size(),
                    order,
                    small.order(),
                    whole.order(),
                    self.system.rates,
                    self.outputs.keys(),
                    self.inputs.keys(),
                    basis.importance[order - 1]
                );
            }
            small.doubt.shortfall += (knob("LOST", 0.3) * lost.iter().sum::<f64>()).min(1.0);
            let passed = if 4 * small.order() < 3 * order { 0 } else { passed };
            best = best.filter(|best| best.0 > passed).or(Some((passed, small)));
        }
        let (_, mut small) = best?;
        if small.inputs.is_empty() {
            small.rates =
                time_scales(&small.generator, small.outputs.values().map(|output| output[0]).sum());
        }
        Some(small)
    }

    /// A lower order loses more than a higher one costs, so the search goes up first. It goes far down
    /// only if nothing near passes even the first test, since weak directions that fail the others do
    /// less harm than dropping strong ones.
    fn most_stable(&self, whole: &Environment, order: usize) -> (usize, Environment) {
        let near = (order * knob("DOWN", 75.0) as usize / 100).max(1);
        let mut best = (0, order);
        for trial in (order..=whole.order()).chain((1..order).rev()) {
            if best.0 >= knob("TESTS", ALL_TESTS as f64) as usize
                || trial < near && (best.0 > 0 || !self.input_rates.is_empty())
            {
                break;
            }
            let passed = whole.truncated(trial).stability(self.input_rates);
            best = if passed > best.0 { (passed, trial) } else { best };
        }
        (best.0, whole.truncated(best.1))
    }

    fn projected(&self, Basis { left, right, .. }: &Basis) -> Environment {
        let space = self.system.space;
        let project =
            |terms: &Vec<Term>| product_transposed(left, &space.apply(terms, right, Side::Right));
        let project_all = |all: &BTreeMap<usize, Vec<Term>>| {
            all.iter().map(|(&node, terms)| (node, project(terms))).collect()
        };
        let queues = &self.queues[..self.queues.len().min(TRACKED_QUEUES)];
        let mut functions = Matrix::zeros(queues.len(), space.size());
        for (row, (_, of_node, of_environment)) in queues.iter().enumerate() {
            for (state, x) in of_node.iter().enumerate().filter(|&(_, &x)| x != 0.0) {
                of_environment
                    .iter()
                    .enumerate()
                    .for_each(|(e, y)| functions[(row, state * space.order + e)] = x * y);
            }
        }
        let lengths = product_transposed(left, &functions);
        // Rounding must not make the process gain or lose mass.
        let conserving = |mut matrix: Matrix| {
            matrix.column_mut(0).fill(0.0);
            matrix
        };
        Environment {
            generator: conserving(project(&self.generator)),
            outputs: project_all(&self.outputs),
            inputs: self
                .inputs
                .iter()
                .map(|(&node, terms)| (node, conserving(project(terms))))
                .collect(),
            queues: queues
                .iter()
                .zip(lengths.column_iter())
                .map(|(queue, length)| (queue.0, Column::from(length)))
                .collect(),
            rates: self.system.rates.clone(),
            doubt: self.doubt,
        }
    }
}

/// Two independent environments as one. `flows` is the whole rate into each of their outputs.
pub fn join(
    a: Environment,
    b: Environment,
    flows: &[f64],
    resolution: &Resolution,
) -> Option<Environment> {
    let (small, large) = if a.order() <= b.order() { (a, b) } else { (b, a) };
    let small = at_most(small, LARGEST_PRODUCT.isqrt(), flows, resolution)?;
    let large = at_most(large, LARGEST_PRODUCT / small.order(), flows, resolution)?;
    joined(&small, &large, resolution.order, flows, resolution)
}

/// The environment itself if it has at most this order, or else its reduction.
pub fn at_most(
    environment: Environment,
    order: usize,
    flows: &[f64],
    resolution: &Resolution,
) -> Option<Environment> {
    if environment.order() <= order {
        return Some(environment);
    }
    let nothing = Environment { queues: Vec::new(), ..environment.truncated(1).restricted(&[]) };
    joined(&nothing, &environment, order, flows, resolution)
}

fn joined(
    a: &Environment,
    b: &Environment,
    order: usize,
    flows: &[f64],
    resolution: &Resolution,
) -> Option<Environment> {
    let (identity, own) = (Sparse::identity(a.order()), Sparse::from_dense(&a.generator));
    let space = Space { cuts: &[0, a.order()], order: b.order(), mass: &identity, likely_block: 0 };
    let own_outputs: BTreeMap<usize, Sparse> =
        a.outputs.iter().map(|(&to, matrix)| (to, Sparse::from_dense(matrix))).collect();
    let targets: BTreeSet<usize> = a.outputs.keys().chain(b.outputs.keys()).copied().collect();
    let terms_to = |to: usize| {
        let from_a = own_outputs.get(&to).map(|output| Term::alone(1.0, output));
        from_a
            .into_iter()
            .chain(b.outputs.get(&to).map(|output| Term::joint(&identity, output)))
            .collect()
    };
    let outputs: BTreeMap<usize, Vec<Term>> =
        targets.into_iter().map(|to| (to, terms_to(to))).collect();
    let generator = vec![Term::alone(1.0, &own), Term::joint(&identity, &b.generator)];
    let blocks = Tridiagonal::negated(&space, &generator);
    let (pi, at_rest) = blocks.stationary(&space)?;

    let mut queues = Vec::new();
    for rank in 0..a.queues.len().max(b.queues.len()) {
        queues.extend(
            a.queues.get(rank).map(|(node, length)| (*node, length.as_slice(), &[1.0][..])),
        );
        queues.extend(
            b.queues.get(rank).map(|(node, length)| (*node, &[1.0][..], length.as_slice())),
        );
    }
    let system = System {
        space: &space,
        generator: &blocks,
        pi: &pi,
        at_rest: &at_rest,
        is_open: false,
        rates: a.rates.start().min(*b.rates.start())..=a.rates.end().max(*b.rates.end()),
        channels: outputs
            .iter()
            .map(|(&to, terms)| Channel { terms: terms.clone(), weight: flows[to].sqrt().recip() })
            .collect(),
    };
    let flow = |part: &Environment| part.outputs.values().map(|output| output[0]).sum::<f64>();
    let mixed = |of_a: f64, of_b: f64| (of_a * flow(a) + of_b * flow(b)) / (flow(a) + flow(b));
    let doubt = Doubt {
        shortfall: mixed(a.doubt.shortfall, b.doubt.shortfall),
        lasting: mixed(a.doubt.lasting, b.doubt.lasting),
    };
    let large = Large {
        system,
        generator,
        outputs,
        inputs: BTreeMap::new(),
        queues,
        input_rates: &[],
        doubt,
    };
    if space.size() > order {
        return large.reduced(order, resolution);
    }
    let whole = Matrix::identity(space.size(), space.size());
    Some(large.projected(&Basis { left: whole.clone(), right: whole, importance: Vec::new() }))
}
