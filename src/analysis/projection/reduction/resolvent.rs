//! Block elimination of s S − A, for a block tridiagonal generator A.

use super::operator::{Side, Space, Term};
use crate::numeric::Matrix;
use crate::numeric::dense::{
    Factor, Target, axpy, gemm, inverse, multiply, product, product_transposed,
};

/// A block tridiagonal matrix. `above[i]` and `below[i]` join blocks i and i + 1.
#[derive(Clone)]
pub struct Tridiagonal {
    diagonal: Vec<Matrix>,
    above: Vec<Matrix>,
    below: Vec<Matrix>,
}

impl Tridiagonal {
    /// −A, for the generator A = Σ `terms`.
    pub fn negated(space: &Space, terms: &[Term]) -> Self {
        let sizes: Vec<usize> =
            space.cuts.windows(2).map(|cut| (cut[1] - cut[0]) * space.order).collect();
        let mut blocks = Self {
            diagonal: sizes.iter().map(|&size| Matrix::zeros(size, size)).collect(),
            above: sizes.windows(2).map(|size| Matrix::zeros(size[0], size[1])).collect(),
            below: sizes.windows(2).map(|size| Matrix::zeros(size[1], size[0])).collect(),
        };
        terms.iter().for_each(|term| blocks.add(space, -1.0, term));
        blocks
    }

    fn add(&mut self, space: &Space, factor: f64, term: &Term) {
        let order = space.order;
        let locate = |state: usize| {
            let block = space.cuts.partition_point(|&cut| cut <= state) - 1;
            (block, (state - space.cuts[block]) * order)
        };
        for &(row, column, value) in &term.node.0 {
            let ((i, top), (j, left)) = (locate(row), locate(column));
            let block = match i.cmp(&j) {
                std::cmp::Ordering::Less => &mut self.above[i],
                std::cmp::Ordering::Equal => &mut self.diagonal[i],
                std::cmp::Ordering::Greater => &mut self.below[j],
            };
            let (height, value) = (block.nrows(), factor * term.weight * value);
            let columns =
                block.as_mut_slice()[left * height..].chunks_exact_mut(height).take(order);
            match term.environment {
                Some(matrix) => columns
                    .zip(matrix.as_slice().chunks_exact(order))
                    .for_each(|(to, from)| axpy(&mut to[top..top + order], value, from)),
                None => columns.enumerate().for_each(|(e, to)| to[top + e] += value),
            }
        }
    }

    /// The factors of s S − A.
    pub fn shifted(&self, space: &Space, shift: f64) -> Option<Resolvent> {
        let mut blocks = self.clone();
        blocks.add(space, shift, &Term::alone(1.0, space.mass));
        blocks.factorise()
    }

    /// The stationary measure π, and the factors of −A with one state made to leak.
    ///
    /// The leak makes the matrix regular, and changes no solution of A x = b with π b = 0.
    pub fn stationary(&self, space: &Space) -> Option<(Matrix, Resolvent)> {
        let rate = self.diagonal[space.likely_block].diagonal().amax();
        let resolvent = self.leaking(space.likely_block, rate.max(f64::MIN_POSITIVE.sqrt()))?;
        let mut pi = Matrix::zeros(1, space.size());
        pi[space.cuts[space.likely_block] * space.order] = 1.0;
        resolvent.solve(&mut pi, Side::Left);
        pi /= product_transposed(&pi, &space.weighed(&space.one(), Side::Right))[0];
        pi.iter().all(|x| x.is_finite()).then_some((pi, resolvent))
    }

    /// The factors of −A, with the first state of a block left at this `rate`.
    pub fn leaking(&self, block: usize, rate: f64) -> Option<Resolvent> {
        let mut blocks = self.clone();
        blocks.diagonal[block][0] += rate;
        blocks.factorise()
    }

    /// Eliminates from the top block down, the way in which a stable queue drifts.
    fn factorise(self) -> Option<Resolvent> {
        let Self { mut diagonal, mut above, below } = self;
        for i in (0..diagonal.len()).rev() {
            diagonal[i] = inverse(std::mem::take(&mut diagonal[i]))?;
            if i > 0 {
                above[i - 1] = product(&above[i - 1], &diagonal[i]);
                gemm(&mut diagonal[i - 1], -1.0, &above[i - 1], &below[i - 1], 1.0);
            }
        }
        Some(Resolvent { inverses: diagonal, multipliers: above, below })
    }
}

/// U L, where U has identities with `multipliers` above them, and L has pivots with `below` below.
pub struct Resolvent {
    inverses: Vec<Matrix>,
    multipliers: Vec<Matrix>,
    below: Vec<Matrix>,
}

impl Resolvent {
    /// Replaces each vector of the batch by its solution.
    pub fn solve(&self, batch: &mut Matrix, side: Side) {
        let count = batch.nrows();
        let mut rest = batch.as_mut_slice();
        let mut parts: Vec<&mut [f64]> = self
            .inverses
            .iter()
            .filter_map(|block| rest.split_off_mut(..count * block.nrows()))
            .collect();
        let times = |to: &mut [f64], alpha: f64, from: &[f64], matrix: &Matrix, beta: f64| {
            let (right, depth) = match side {
                Side::Left => (Factor::of(matrix), matrix.nrows()),
                Side::Right => (Factor::of(matrix).transposed(), matrix.ncols()),
            };
            multiply(Target::new(to, count), alpha, Factor::new(from, count, depth), right, beta);
        };
        let mut copy = Vec::new();
        let mut divide = |part: &mut [f64], block: usize| {
            part[..].clone_into(&mut copy);
            times(part, 1.0, &copy, &self.inverses[block], 0.0);
        };
        let (downward, upward) = match side {
            Side::Left => (&self.below, &self.multipliers),
            Side::Right => (&self.multipliers, &self.below),
        };
        for i in (0..parts.len()).rev() {
            let (lower, this) = parts.split_at_mut(i);
            if side == Side::Left {
                divide(this[0], i);
            }
            if let Some(next) = lower.last_mut() {
                times(next, -1.0, this[0], &downward[i - 1], 1.0);
            }
        }
        for i in 0..parts.len() {
            let (lower, this) = parts.split_at_mut(i);
            if let Some(previous) = lower.last() {
                times(this[0], -1.0, previous, &upward[i - 1], 1.0);
            }
            if side == Side::Right {
                divide(this[0], i);
            }
        }
    }
}
