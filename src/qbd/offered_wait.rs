//! A queue with unlimited room and any patience, by the wait V that it offers to an arrival.
//!
//! V is a fluid. While it falls, time passes and jobs arrive; one that finds V = x stays with the
//! chance S(x) that its patience is longer, and else changes nothing for the others. A job that
//! stays makes V rise until the next server comes free. With f₊ and f₋ the densities of the two,
//!
//! ```text
//! f₊′ = f₊ L + f₋ S(x) (start ⊗ D1)        −f₋′ = f₊ (finish ⊗ I) + f₋ (I ⊗ (D0 + (1 − S(x)) D1))
//! ```
//!
//! and f₋ = f₊ Ψ(x). The implicit midpoint rule carries Ψ down through the cells. It conserves
//! probability and work, and is of second order. At V = 0 the levels with a free server take over.

use super::blocks::{Failure, Level};
use super::levels::times;
use super::outflow::{sojourn, stationary};
use super::queue::{Queue, identity, kronecker};
use crate::numeric::dense::{self, product};
use crate::numeric::{Column, Matrix, Row};

/// Densities are scaled down when they pass this, which leaves room for any one step.
const LARGE: f64 = 1e100;

/// A stretch of V, each after the one before from 0 on, with the mean of S over it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    pub width: f64,
    pub staying: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct OfferedWait {
    /// The rate of arrivals that find a free server.
    pub at_once: f64,
    /// The rate of those that find V in each cell.
    pub by_cell: Vec<f64>,
}

/// The blocks of the fluid, but for the arrivals' phase while it falls.
struct Fluid {
    rising: Matrix,
    finishing: Matrix,
    starting: Matrix,
}

/// What f₊ at the bottom of a cell is multiplied by, for f₊ at its top and for the mean of f₋.
struct Crossing {
    upward: Matrix,
    falling: Matrix,
}

impl Queue<'_> {
    /// The last cell must end where V is negligible. The queue has no capacity, and served jobs
    /// do not act on its arrivals.
    pub fn solve_offered_wait(&self, cells: &[Cell]) -> Result<OfferedWait, Failure> {
        let (count, same_phase) = (self.servers.count(), identity(self.arrivals.order()));
        let (moves, finish) = (self.phase_changes(count), self.finish(count));
        let fluid = Fluid {
            rising: kronecker(&moves, &same_phase),
            finishing: kronecker(&finish, &same_phase),
            starting: kronecker(&self.start(count - 1), &self.arrivals.d1),
        };
        let first_finish = dense::inverse(-moves).ok_or(Failure::Singular)? * finish;
        let mut returns = kronecker(&first_finish, &same_phase);
        let mut crossings = Vec::new();
        for cell in cells.iter().rev() {
            crossings.push(self.cross(&fluid, cell, &mut returns).ok_or(Failure::Singular)?);
        }

        let mut above = self.level(count - 1);
        let (mut local, mut rises) =
            (&above.local + product(&fluid.starting, &returns), Vec::new());
        for jobs in (0..count - 1).rev() {
            let below: Level = self.level(jobs);
            let rise = product(&below.up, &sojourn(local, &above.down.column_sum())?);
            local = product(&rise, &above.down) + &below.local;
            rises.push(rise);
            above = below;
        }

        let mut sums = Sums::new(self.arrivals.d1.column_sum());
        let mut law = stationary(local)?;
        sums.add(&law, 1.0);
        for rise in rises.iter().rev() {
            law = sums.bounded(times(&law, rise));
            sums.add(&law, 1.0);
        }
        law = times(&law, &fluid.starting);
        for (Crossing { upward, falling }, cell) in crossings.iter().rev().zip(cells) {
            sums.add(&times(&law, falling), cell.width);
            law = sums.bounded(times(&law, upward));
        }
        let rates: Vec<f64> = sums.arrivals.iter().map(|rate| rate / sums.time).collect();
        let (free, by_cell) = rates.split_at(count);
        let wait = OfferedWait { at_once: free.iter().sum(), by_cell: by_cell.to_vec() };
        if rates.iter().all(|rate| rate.is_finite()) { Ok(wait) } else { Err(Failure::Singular) }
    }

    /// Turns `returns` from Ψ at the top of `cell` into Ψ at its bottom.
    fn cross(&self, fluid: &Fluid, cell: &Cell, returns: &mut Matrix) -> Option<Crossing> {
        let (half, order) = (cell.width / 2.0, returns.nrows());
        let phases = &self.arrivals.d0 + self.unserved(&self.arrivals.d1) * (1.0 - cell.staying);
        let fall = dense::inverse(identity(phases.nrows()) - &phases * half)?;
        let fall = kronecker(&identity(returns.ncols() / phases.nrows()), &fall);
        // The mean of f₋ is (that of f₊) `of_mean` − (f₊ at the bottom) `of_bottom`.
        let of_bottom = product(returns, &fall);
        let of_mean = &of_bottom * 2.0 + product(&fluid.finishing, &fall) * half;
        let joining = &fluid.starting * (half * cell.staying);
        let implicit = identity(order) - &fluid.rising * half - product(&of_mean, &joining);
        let explicit = identity(order) - product(&of_bottom, &joining);
        let mean = product(&explicit, &dense::inverse(implicit)?);
        let falling = product(&mean, &of_mean) - of_bottom;
        let upward = mean * 2.0 - identity(order);
        *returns = &falling * 2.0 - product(&upward, returns);
        Some(Crossing { upward, falling })
    }
}

/// The time so far, and the arrivals at each level and in each cell, up to a common factor.
struct Sums {
    arrival_rates: Column,
    time: f64,
    arrivals: Vec<f64>,
}

impl Sums {
    fn new(arrival_rates: Column) -> Self {
        Self { arrival_rates, time: 0.0, arrivals: Vec::new() }
    }

    fn add(&mut self, law: &Row, width: f64) {
        let rates = law.iter().zip(self.arrival_rates.iter().cycle()).map(|(p, rate)| p * rate);
        self.arrivals.push(width * rates.sum::<f64>());
        self.time += width * law.sum();
    }

    fn bounded(&mut self, law: Row) -> Row {
        if law.amax() < LARGE {
            return law;
        }
        self.arrivals.iter_mut().chain([&mut self.time]).for_each(|sum| *sum /= LARGE);
        law / LARGE
    }
}
