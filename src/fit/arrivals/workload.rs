//! The waiting time of a MAP/Erlang/1 queue, with its derivatives by the MAP's entries.
//!
//! The workload is a fluid queue: it falls at rate 1 in the MAP's n phases, and at an arrival it
//! rises through the s stages of the service, each of rate γ. With T = γ (shift − I) ⊗ I, the
//! return probabilities Ψ (s n × n, its first block Ψ₀) solve the Riccati equation
//!
//!   T Ψ + γ [0; I] + Ψ U = 0,  U = D0 + D1 Ψ₀.
//!
//! With g U = 0, K = T + Ψ [D1 0] and an arrival rate of 1,
//!
//!   P(W > x) = (1 − ρ) g [D1 0] (−K)⁻¹ exp(K x) Ψ D1 1.

use super::gradient::{Gradient, Product, Stationary, product_value, resolvent};
use crate::fit::replay::{WAIT_SCALES, Waits};
use crate::law::Map;
use crate::numeric::dense::{gemm, inverse, product, product_transposed};
use crate::numeric::{Column, Matrix};

/// Doubling this often covers queues of 10¹² jobs.
const MOST_DOUBLINGS: usize = 40;

/// A figure of the waiting time W.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum WaitFigure {
    Mean,
    /// E[W²] / 2.
    HalfSquare,
    /// c E[1 − exp(−W / c)], where c is this one of [`WAIT_SCALES`]: W, smoothly capped at c.
    Capped(usize),
}

impl WaitFigure {
    pub fn measure(self, waits: &Waits) -> f64 {
        match self {
            Self::Mean => waits.mean,
            Self::HalfSquare => waits.mean_square / 2.0,
            Self::Capped(scale) => waits.beyond[scale] * WAIT_SCALES[scale] * waits.load,
        }
    }
}

pub(super) struct Workload {
    load: f64,
    gamma: f64,
    psi: Matrix,
    u: Matrix,
    k: Matrix,
    idle: Stationary,
    /// (−K)⁻¹.
    to_end: Matrix,
    /// The ends of every figure's product: ((1 − ρ) g [D1 0])' and Ψ D1 1.
    start: Column,
    end: Column,
}

impl Workload {
    /// `map` has rate 1. `None` if rounding spoils the solution.
    pub fn solve(map: &Map, stages: usize, load: f64) -> Option<Self> {
        let (n, gamma) = (map.order(), stages as f64 / load);
        let psi = return_probabilities(map, stages, gamma)?;
        let mut u = &map.d0 + product(&map.d1, &psi.rows(0, n).into());
        u.set_diagonal(&(u.diagonal() - u.column_sum()));
        let mut k = (shift(n, stages) - Matrix::identity(n * stages, n * stages)) * gamma;
        let mut first_stage = k.columns_mut(0, n);
        first_stage += product(&psi, &map.d1);
        let idle = Stationary::of(&u)?;
        let start = (map.d1.tr_mul(&idle.law) * (1.0 - load)).resize_vertically(n * stages, 0.0);
        let (to_end, end) = (resolvent(0.0, &k)?, &psi * map.d1.column_sum());
        Some(Self { load, gamma, psi, u, k, idle, to_end, start, end })
    }

    /// Calls `work` with the resolvents of K whose product makes `figure`.
    fn with_factors<T>(&self, figure: WaitFigure, work: impl FnOnce(&[&Matrix]) -> T) -> Option<T> {
        Some(match figure {
            WaitFigure::Mean => work(&[&self.to_end; 2]),
            WaitFigure::HalfSquare => work(&[&self.to_end; 3]),
            WaitFigure::Capped(scale) => {
                work(&[&self.to_end, &resolvent(1.0 / (WAIT_SCALES[scale] * self.load), &self.k)?])
            }
        })
    }

    pub fn value(&self, figure: WaitFigure) -> Option<f64> {
        self.with_factors(figure, |factors| product_value(&self.start, factors, &self.end))
    }

    /// The derivatives of `figures`, along changes that keep the MAP's row sums and its rate.
    pub fn gradients(&self, map: &Map, figures: &[WaitFigure]) -> Option<Vec<Gradient>> {
        let adjoint = Adjoint::new(self)?;
        let gradient = |factors: &[&Matrix]| self.gradient(map, factors, &adjoint);
        figures.iter().map(|&figure| self.with_factors(figure, gradient)).collect()
    }

    fn gradient(&self, map: &Map, factors: &[&Matrix], adjoint: &Adjoint) -> Gradient {
        let (n, size) = (map.order(), self.k.nrows());
        let terms = Product::new(&self.start, factors, &self.end);
        let mut by_k = Matrix::zeros(size, size);
        (0..factors.len()).for_each(|index| terms.add_by_resolvent(index, &mut by_k));
        let by_k: Matrix = by_k.columns(0, n).into();
        let by_start = terms.rights[0].rows(0, n) * (1.0 - self.load);
        let by_end = &terms.lefts[factors.len()];
        let mut by_u = self.idle.gradient(&(&map.d1 * &by_start));

        let mut by_psi = product_transposed(&by_k, &map.d1);
        by_psi.ger(1.0, by_end, &map.d1.column_sum(), 1.0);
        let mut first_stage = by_psi.rows_mut(0, n);
        first_stage += product(&map.d1.transpose(), &by_u);
        let psi_transposed = self.psi.transpose();
        gemm(&mut by_u, 1.0 / self.gamma, &psi_transposed, &adjoint.solve(by_psi), 1.0);

        let mut d1 = product(&by_u, &psi_transposed.columns(0, n).into());
        gemm(&mut d1, 1.0, &psi_transposed, &by_k, 1.0);
        d1.ger(1.0, &self.idle.law, &by_start, 1.0);
        d1.ger(1.0, &(psi_transposed * by_end), &Column::repeat(n, 1.0), 1.0);
        Gradient { d0: by_u, d1 }
    }
}

/// I + T / γ: from each stage of the service to the next.
fn shift(n: usize, stages: usize) -> Matrix {
    Matrix::from_fn(n * stages, n * stages, |row, column| f64::from(column == row + n))
}

/// Ψ, by structure-preserving doubling on the form Ψ = H + F Ψ (I − G Ψ)⁻¹ E.
fn return_probabilities(map: &Map, stages: usize, gamma: f64) -> Option<Matrix> {
    let (n, size) = (map.order(), map.order() * stages);
    let quiet = resolvent(gamma, &map.d0)?;
    let mut g = product(&quiet, &map.d1).resize_horizontally(size, 0.0);
    let mut e = quiet * gamma;
    let (mut f, mut h) = (shift(n, stages), Matrix::zeros(size, n));
    f.rows_mut(size - n, n).copy_from(&g);
    h.rows_mut(size - n, n).copy_from(&e);
    for _ in 0..MOST_DOUBLINGS {
        let mut returns = Matrix::identity(n, n);
        gemm(&mut returns, -1.0, &g, &h, 1.0);
        let returns = inverse(returns)?;
        let (down, up) = (product(&e, &returns), product(&product(&f, &h), &returns));
        gemm(&mut h, 1.0, &up, &e, 1.0);
        // What H lacks is of the size of the next F, which is about this one squared.
        if f.amax() < 1e-6 {
            return Some(h);
        }
        let across = product(&g, &f);
        gemm(&mut g, 1.0, &down, &across, 1.0);
        (e, f) = (product(&down, &e), product(&f, &f));
        gemm(&mut f, 1.0, &up, &across, 1.0);
    }
    None
}

/// A change of U moves Ψ by dΨ = A dΨ B + Ψ dU B / γ, with A = I + K / γ and B = (I − U / γ)⁻¹.
/// This holds A' and B' to the powers 1, 2, 4, …, which sum the transposed equation by doubling.
struct Adjoint(Vec<(Matrix, Matrix)>);

impl Adjoint {
    fn new(queue: &Workload) -> Option<Self> {
        let size = queue.k.nrows();
        let a = (&queue.k / queue.gamma + Matrix::identity(size, size)).transpose();
        let mut powers = vec![(a, (resolvent(queue.gamma, &queue.u)? * queue.gamma).transpose())];
        while let Some((a, b)) = powers.last().filter(|(a, _)| a.amax() > 3e-3) {
            if powers.len() > MOST_DOUBLINGS {
                return None;
            }
            powers.push((product(a, a), product(b, b)));
        }
        Some(Self(powers))
    }

    /// Y B', where Y = A' Y B' + C.
    fn solve(&self, mut c: Matrix) -> Matrix {
        let mut moved = c.clone();
        for (a, b) in &self.0 {
            gemm(&mut moved, 1.0, a, &c, 0.0);
            gemm(&mut c, 1.0, &moved, b, 1.0);
        }
        product(&c, &self.0[0].1)
    }
}
