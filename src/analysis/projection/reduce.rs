//! Makes a large environment small.

use super::ages::Ages;
use super::environment::{ALL_TESTS, Environment, HiddenError, time_scales};
use super::fallback::{Attempt, Cause, Fallbacks, Remedy};
use super::reduction::{
    Balancer, Basis, Channel, Effort, Side, Space, Sparse, System, Term, Tridiagonal,
};
use super::resolution::{LARGEST_PRODUCT, Resolution};
use crate::numeric::dense::product_transposed;
use crate::numeric::{Column, Matrix};
use std::collections::{BTreeMap, BTreeSet};

/// Orders above the one asked for that are tried if it is unstable. Empirical.
const SPARE_ORDERS: usize = 4;
/// The ADI cycles of the first attempt, and of a second if the first is unstable. Empirical.
const CYCLES: [usize; 2] = [1, 3];
/// The relative error of a wait, per Hankel singular value that is dropped against the plan. Values
/// are taken over the root of the largest, since very bursty traffic makes them all large. The sum
/// is that of the error bound of balanced truncation; this factor is empirical.
const ERROR_PER_HANKEL_VALUE: f64 = 0.3;
/// The queue lengths that an environment keeps track of. A limit on cost.
const TRACKED_QUEUES: usize = 16;

/// An environment on a large space, as sums of Kronecker products.
pub struct Unreduced<'a> {
    pub system: System<'a>,
    pub generator: Vec<Term<'a>>,
    pub outputs: BTreeMap<usize, Vec<Term<'a>>>,
    pub inputs: BTreeMap<usize, Vec<Term<'a>>>,
    /// With a row for each entry of a measure.
    pub ages: BTreeMap<usize, Ages>,
    /// Queue lengths, the latest first, as (node, function of the node state, of the environment's).
    pub queues: Vec<(usize, &'a [f64], &'a [f64])>,
    pub hidden_error: HiddenError,
    /// The rate at which each input is fed.
    pub input_rates: &'a [(usize, f64)],
}

impl Unreduced<'_> {
    /// The reduced process of this order, or of the nearest one that is stable.
    pub fn reduced(&self, order: usize, resolution: &Resolution) -> Attempt<Environment> {
        let effort = Effort { directions: order + SPARE_ORDERS, ..resolution.effort };
        let balancer = Balancer::new(&self.system, effort).ok_or(Cause::Singular)?;
        let mut best: Option<(usize, Environment)> = None;
        for cycles in CYCLES {
            let Some(basis) = balancer.basis(cycles) else { continue };
            let order = order.min(basis.hankel_values.len());
            let (passed, mut small) = self.most_stable(&self.projected(&basis), order);
            let largest = basis.hankel_values.iter().copied().fold(1.0, f64::max);
            let lost: f64 =
                basis.hankel_values.get(small.order()..order).unwrap_or_default().iter().sum();
            small.hidden_error.truncation +=
                (ERROR_PER_HANKEL_VALUE * lost / largest.sqrt()).min(1.0);
            if small.order() < order {
                small.fallbacks.count(Remedy::LowerOrder, Cause::UnstableTruncation);
            }
            let passed = if small.order() < nearly(order) { 0 } else { passed };
            let is_better = |(tests, other): &(usize, Environment)| {
                (*tests, small.hidden_error.truncation) > (passed, other.hidden_error.truncation)
            };
            best = best.filter(is_better).or(Some((passed, small)));
            if passed + 1 >= ALL_TESTS {
                break;
            }
        }
        let (_, mut small) = best.ok_or(Cause::Singular)?;
        if small.inputs.is_empty() {
            small.rates =
                time_scales(&small.generator, small.outputs.values().map(|output| output[0]).sum());
        }
        Ok(small)
    }

    /// A lower order loses more than a higher one costs, so the search goes up first. It goes far down
    /// only if nothing near passes even the first test, since weak directions that fail the others do
    /// less harm than dropping strong ones.
    fn most_stable(&self, whole: &Environment, order: usize) -> (usize, Environment) {
        let near = nearly(order);
        let mut best = (0, order);
        for trial in (order..=whole.order()).chain((1..order).rev()) {
            if best.0 == ALL_TESTS || trial < near && (best.0 > 0 || !self.input_rates.is_empty()) {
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
        let outputs: BTreeMap<usize, Matrix> = project_all(&self.outputs);
        let ages = |(to, ages): (&usize, &Ages)| Some((*to, ages.projected(left, &outputs[to])?));
        Environment {
            generator: conserving(project(&self.generator)),
            ages: self.ages.iter().filter_map(ages).collect(),
            outputs,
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
            hidden_error: self.hidden_error,
            fallbacks: Fallbacks::default(),
        }
    }
}

/// The lowest order that is nearly as good as `order`.
fn nearly(order: usize) -> usize {
    (3 * order).div_ceil(4)
}

/// Two independent environments as one. `flows` is the whole rate into each of their outputs.
pub fn join(
    a: Environment,
    b: Environment,
    flows: &[f64],
    resolution: &Resolution,
) -> Attempt<Environment> {
    let (small, large) = if a.order() <= b.order() { (a, b) } else { (b, a) };
    let small = at_most(small, LARGEST_PRODUCT.isqrt(), flows, resolution)?;
    let large = at_most(large, LARGEST_PRODUCT / small.order(), flows, resolution)?;
    joined(&small, &large, resolution.joined_order(), flows, resolution)
}

/// The environment itself if it has at most this order, or else its reduction.
pub fn at_most(
    environment: Environment,
    order: usize,
    flows: &[f64],
    resolution: &Resolution,
) -> Attempt<Environment> {
    if environment.order() <= order {
        return Ok(environment);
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
) -> Attempt<Environment> {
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
    let (pi, at_rest) = blocks.stationary(&space).ok_or(Cause::Singular)?;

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
        tagged: None,
        rates: a.rates.start().min(*b.rates.start())..=a.rates.end().max(*b.rates.end()),
        channels: outputs
            .iter()
            .map(|(&to, terms)| Channel { terms: terms.clone(), weight: flows[to].sqrt().recip() })
            .collect(),
    };
    let flow = |part: &Environment| part.outputs.values().map(|output| output[0]).sum::<f64>();
    let mixed = |of_a: f64, of_b: f64| (of_a * flow(a) + of_b * flow(b)) / (flow(a) + flow(b));
    let hidden_error = HiddenError {
        truncation: mixed(a.hidden_error.truncation, b.hidden_error.truncation),
        structural: mixed(a.hidden_error.structural, b.hidden_error.structural),
        echo: mixed(a.hidden_error.echo, b.hidden_error.echo),
    };
    let one = |part: &Environment| Matrix::identity(part.order(), 1);
    let ages_at = |to: usize| {
        let of_a = a.ages_at(to).map(|ages| ages.on_pairs(&ages.rates, &one(b), space.size()));
        let of_b = b.ages_at(to).map(|ages| ages.on_pairs(&one(a), &ages.rates, space.size()));
        Some((to, of_a.into_iter().chain(of_b).reduce(|all, more| all.merged(&more))?))
    };
    let aged: BTreeSet<usize> = a.ages.keys().chain(b.ages.keys()).copied().collect();
    let pair = Unreduced {
        ages: aged.into_iter().filter_map(ages_at).collect(),
        system,
        generator,
        outputs,
        inputs: BTreeMap::new(),
        queues,
        input_rates: &[],
        hidden_error,
    };
    if space.size() > order {
        return pair.reduced(order, resolution);
    }
    let whole = Matrix::identity(space.size(), space.size());
    Ok(pair.projected(&Basis { left: whole.clone(), right: whole, hankel_values: Vec::new() }))
}
