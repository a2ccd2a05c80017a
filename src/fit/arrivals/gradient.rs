//! Reverse-mode derivatives of the products of matrices that every figure of a MAP is made of.

use crate::numeric::dense::inverse;
use crate::numeric::{Column, Matrix};

/// The derivatives of one figure by each entry of D0 and of D1.
pub(super) struct Gradient {
    pub d0: Matrix,
    pub d1: Matrix,
}

/// The long-run law of a generator Q.
pub(super) struct Stationary {
    /// π, as a column.
    pub law: Column,
    /// Z = (1 c − Q)⁻¹ for a row c, so that π = c Z and dπ = π dQ Z.
    fundamental: Matrix,
}

impl Stationary {
    pub fn of(generator: &Matrix) -> Option<Self> {
        let weight = 1.0 / generator.nrows() as f64;
        let fundamental = inverse(generator.map(|rate| weight - rate))?;
        Some(Self { law: fundamental.row_sum_tr() * weight, fundamental })
    }

    /// The derivative by Q of a figure whose derivative by π is `by_law`.
    pub fn gradient(&self, by_law: &Column) -> Matrix {
        &self.law * (&self.fundamental * by_law).transpose()
    }
}

/// (θ I − A)⁻¹.
pub(super) fn resolvent(theta: f64, a: &Matrix) -> Option<Matrix> {
    inverse(Matrix::from_diagonal_element(a.nrows(), a.nrows(), theta) - a)
}

/// The number a' F₁ ⋯ Fₚ b.
pub(super) fn product_value(a: &Column, factors: &[&Matrix], b: &Column) -> f64 {
    a.dot(&factors.iter().rfold(b.clone(), |right, factor| *factor * right))
}

/// The partial products of a' F₁ ⋯ Fₚ b.
pub(super) struct Product {
    /// `lefts[i]` is (a' F₁ ⋯ Fᵢ)'.
    pub lefts: Vec<Column>,
    /// `rights[i]` is Fᵢ₊₁ ⋯ Fₚ b.
    pub rights: Vec<Column>,
}

impl Product {
    pub fn new(a: &Column, factors: &[&Matrix], b: &Column) -> Self {
        let (mut lefts, mut rights) = (vec![a.clone()], vec![b.clone()]);
        for (done, (first, last)) in factors.iter().zip(factors.iter().rev()).enumerate() {
            lefts.push(first.tr_mul(&lefts[done]));
            rights.push(*last * &rights[done]);
        }
        rights.reverse();
        Self { lefts, rights }
    }

    /// Adds the derivative by the factor at `index`, from 0.
    pub fn add_by_factor(&self, index: usize, gradient: &mut Matrix) {
        gradient.ger(1.0, &self.lefts[index], &self.rights[index + 1], 1.0);
    }

    /// Adds the derivative by A, where the factor at `index` is (θ I − A)⁻¹.
    pub fn add_by_resolvent(&self, index: usize, gradient: &mut Matrix) {
        gradient.ger(1.0, &self.lefts[index + 1], &self.rights[index], 1.0);
    }
}
