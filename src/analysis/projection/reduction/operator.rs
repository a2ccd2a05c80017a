//! Operators on the joint states of a node and its environment, kept as sums of Kronecker products.
//!
//! A batch of vectors is a matrix with one vector in each row, so that arithmetic runs along the
//! batch. Its column `i * order + e` belongs to node state i and environment state e. Columns past
//! those are left alone.

use crate::numeric::Matrix;
use crate::numeric::dense::{Factor, Target, axpy, multiply, vectorised};

/// Which side of an operator a vector stands on: measures on the left, functions on the right.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

/// A matrix on the node's states, as (row, column, value). Repeated places add up.
#[derive(Clone, Default)]
pub struct Sparse(pub Vec<(usize, usize, f64)>);

impl Sparse {
    pub fn identity(order: usize) -> Self {
        Self((0..order).map(|i| (i, i, 1.0)).collect())
    }

    pub fn from_dense(matrix: &Matrix) -> Self {
        let places = (0..matrix.nrows()).flat_map(|i| (0..matrix.ncols()).map(move |j| (i, j)));
        Self(places.map(|(i, j)| (i, j, matrix[(i, j)])).filter(|entry| entry.2 != 0.0).collect())
    }
}

/// `weight` · `node` ⊗ `environment`, where no environment matrix means the identity.
#[derive(Clone, Copy)]
pub struct Term<'a> {
    pub weight: f64,
    pub node: &'a Sparse,
    pub environment: Option<&'a Matrix>,
}

impl<'a> Term<'a> {
    pub fn joint(node: &'a Sparse, environment: &'a Matrix) -> Self {
        Self { weight: 1.0, node, environment: Some(environment) }
    }

    pub fn alone(weight: f64, node: &'a Sparse) -> Self {
        Self { weight, node, environment: None }
    }
}

/// The joint states, cut into blocks in which every operator is tridiagonal.
pub struct Space<'a> {
    /// The first node state of each block, and then the number of node states.
    pub cuts: &'a [usize],
    /// The environment's order.
    pub order: usize,
    /// The Galerkin mass matrix S, which stands for the identity.
    pub mass: &'a Sparse,
    /// A block that holds much of the probability.
    pub likely_block: usize,
}

impl Space<'_> {
    pub fn size(&self) -> usize {
        self.cuts[self.cuts.len() - 1] * self.order
    }

    /// The function 1: in each block, the first state.
    pub fn one(&self) -> Matrix {
        let mut one = Matrix::zeros(1, self.size());
        self.cuts[..self.cuts.len() - 1].iter().for_each(|first| one[first * self.order] = 1.0);
        one
    }

    pub fn apply(&self, terms: &[Term], batch: &Matrix, side: Side) -> Matrix {
        let mut sum = Matrix::zeros(batch.nrows(), batch.ncols());
        self.add_applied(&mut sum, terms, batch, side);
        sum
    }

    pub fn weighed(&self, batch: &Matrix, side: Side) -> Matrix {
        self.apply(&[Term::alone(1.0, self.mass)], batch, side)
    }

    pub fn add_applied(&self, sum: &mut Matrix, terms: &[Term], batch: &Matrix, side: Side) {
        let (count, stride) = (batch.nrows(), batch.nrows() * self.order);
        if count == 0 {
            return;
        }
        let mut turned = Vec::new();
        for term in terms {
            let mut source = &batch.as_slice()[..count * self.size()];
            if let Some(matrix) = term.environment {
                let right = if side == Side::Left {
                    Factor::of(matrix)
                } else {
                    Factor::of(matrix).transposed()
                };
                turned.resize(source.len(), 0.0);
                for (to, from) in turned.chunks_exact_mut(stride).zip(source.chunks_exact(stride)) {
                    multiply(
                        Target::new(to, count),
                        1.0,
                        Factor::new(from, count, self.order),
                        right,
                        0.0,
                    );
                }
                source = &turned;
            }
            let sum = sum.as_mut_slice();
            vectorised(
                #[inline(always)]
                || {
                    for &(row, column, value) in &term.node.0 {
                        let (to, from) =
                            if side == Side::Left { (column, row) } else { (row, column) };
                        axpy(
                            &mut sum[to * stride..][..stride],
                            term.weight * value,
                            &source[from * stride..][..stride],
                        );
                    }
                },
            );
        }
    }
}

/// The batches, one below the other.
pub fn stacked(batches: &[Matrix]) -> Matrix {
    let (count, size) =
        (batches.iter().map(Matrix::nrows).sum(), batches.first().map_or(0, Matrix::ncols));
    let mut all = vec![0.0; count * size];
    let mut first = 0;
    for batch in batches.iter().filter(|batch| batch.nrows() > 0) {
        for (to, from) in
            all.chunks_exact_mut(count).zip(batch.as_slice().chunks_exact(batch.nrows()))
        {
            to[first..first + from.len()].copy_from_slice(from);
        }
        first += batch.nrows();
    }
    Matrix::from_vec(count, size, all)
}
