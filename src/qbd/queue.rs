//! The blocks of a first-come, first-served queue.

use super::blocks::Level;
use super::servers::ServerPhases;
use crate::law::Map;
use crate::numeric::Matrix;
use std::cell::OnceCell;

/// A MAP/PH/c/K queue, to be solved with [`Queue::solve`].
#[derive(Debug, Clone)]
pub(crate) struct Queue<'a> {
    pub(super) arrivals: &'a Map,
    pub(super) servers: &'a ServerPhases,
    pub(super) capacity: Option<usize>,
    pub(super) self_loop: f64,
    pub(super) reaction: Option<&'a Matrix>,
    fallback: Option<&'a Matrix>,
    restart: OnceCell<Matrix>,
}

impl<'a> Queue<'a> {
    /// A queue with unlimited room, which every job leaves after one service.
    pub fn new(arrivals: &'a Map, servers: &'a ServerPhases) -> Self {
        Self {
            arrivals,
            servers,
            capacity: None,
            self_loop: 0.0,
            reaction: None,
            fallback: None,
            restart: OnceCell::new(),
        }
    }

    /// Limits the number of jobs, to no less than the number of servers.
    pub fn capacity(self, capacity: Option<usize>) -> Self {
        Self { capacity, ..self }
    }

    /// Sends a served job to the back of this queue with probability p. It counts as an arrival.
    pub fn self_loop(self, self_loop: f64) -> Self {
        Self { self_loop, ..self }
    }

    /// What a job that leaves does to the arrivals' phase. Its rows sum to 1 − p, and it is
    /// (1 − p) I unless set.
    pub fn reaction(self, reaction: &'a Matrix) -> Self {
        Self { reaction: Some(reaction), ..self }
    }

    /// What a job that is turned away or gives up does to the arrivals' phase. Its rows sum to 1, and
    /// it is I unless set.
    pub fn fallback(self, fallback: Option<&'a Matrix>) -> Self {
        Self { fallback, ..self }
    }

    /// `rates` of the arrivals' phase, followed by the effect of a job that is not served.
    pub(super) fn unserved(&self, rates: &Matrix) -> Matrix {
        self.fallback.map_or_else(|| rates.clone(), |fallback| rates * fallback)
    }

    /// The same on the states of the levels at which all servers are busy.
    pub(super) fn unserved_when_busy(&self, rates: &Matrix) -> Matrix {
        kronecker(&identity(self.servers.size(self.servers.count())), &self.unserved(rates))
    }

    pub fn arrivals(&self) -> &'a Map {
        self.arrivals
    }

    /// The blocks of the level with `jobs` jobs, as if there were room above it.
    ///
    /// From c jobs on they are the same. Above c, `down` is still to be multiplied by [`Self::restart`].
    pub fn level(&self, jobs: usize) -> Level {
        let busy = jobs.min(self.servers.count());
        let Map { d0, d1 } = self.arrivals;
        let (same_servers, same_phase) = (identity(self.servers.size(busy)), identity(d0.nrows()));
        let starts = busy < self.servers.count();
        let up =
            if starts { kronecker(&self.start(busy), d1) } else { kronecker(&same_servers, d1) };
        let mut local = kronecker(&same_servers, d0);
        if busy == 0 {
            return Level { up, down: Matrix::zeros(local.nrows(), 0), local };
        }
        let (mut moves, finish) = (self.phase_changes(busy), self.finish(busy));
        if self.self_loop > 0.0 {
            moves += &finish * self.start(busy - 1) * self.self_loop;
        }
        local += kronecker(&moves, &same_phase);
        let down =
            kronecker(&finish, self.reaction.unwrap_or(&(same_phase * (1.0 - self.self_loop))));
        Level { up, local, down }
    }

    /// A waiting job takes the server that has just come free.
    pub fn restart(&self) -> &Matrix {
        self.restart.get_or_init(|| {
            kronecker(&self.start(self.servers.count() - 1), &identity(self.arrivals.order()))
        })
    }

    /// The departure process of a finite queue with no approximation, levels in rising order.
    pub fn exact_departures(&self, capacity: usize) -> Map {
        let size =
            |jobs: usize| self.servers.size(jobs.min(self.servers.count())) * self.arrivals.order();
        let order = (0..=capacity).map(size).sum();
        let (mut d0, mut d1) = (Matrix::zeros(order, order), Matrix::zeros(order, order));
        let mut at = 0;
        for jobs in 0..=capacity {
            let Level { up, mut local, mut down } = self.level(jobs);
            if jobs > self.servers.count() {
                down *= self.restart();
            }
            if jobs == capacity {
                local += up;
            } else {
                d0.view_mut((at, at + size(jobs)), up.shape()).copy_from(&up);
            }
            d0.view_mut((at, at), local.shape()).copy_from(&local);
            d1.view_mut((at, at - down.ncols()), down.shape()).copy_from(&down);
            at += size(jobs);
        }
        Map { d0, d1 }
    }

    pub(super) fn phase_changes(&self, busy: usize) -> Matrix {
        self.servers.with_unit_sums(self.servers.local(busy))
    }

    pub(super) fn start(&self, busy: usize) -> Matrix {
        self.servers.with_unit_sums(self.servers.start(busy))
    }

    pub(super) fn finish(&self, busy: usize) -> Matrix {
        self.servers.with_unit_sums(self.servers.finish(busy))
    }
}

pub(super) fn identity(order: usize) -> Matrix {
    Matrix::identity(order, order)
}

/// A ⊗ B, for an A with many zeros.
pub(super) fn kronecker(a: &Matrix, b: &Matrix) -> Matrix {
    let (rows, columns) = b.shape();
    let mut product = Matrix::zeros(a.nrows() * rows, a.ncols() * columns);
    for (index, &factor) in a.iter().enumerate().filter(|&(_, &factor)| factor != 0.0) {
        let at = (index % a.nrows() * rows, index / a.nrows() * columns);
        product.view_mut(at, b.shape()).zip_apply(b, |entry, b| *entry = factor * b);
    }
    product
}
