//! Follows each job through a node's queue, for every measure that the reduction meets.
//!
//! Each such measure is E[h; state] for some function h of the past outputs. It gains the entries
//! E[h Σ ageᵏ; position], with a sum over the jobs at the node and their positions in its queue. First
//! come, first served, a position moves with the jobs ahead alone. So the generator stays block
//! triangular, and the new entries cost a solve on the node's own few states.

use super::operator::{Side, Space, Sparse, Term};
use super::resolvent::{Resolvent, Tridiagonal};
use crate::numeric::Matrix;
use crate::numeric::dense::{Factor, Target, multiply};

/// The powers of the age that are followed, from 0 up: three give its mean, variance and skewness.
pub const POWERS: usize = 4;

pub struct Tagged<'a> {
    /// The node's states alone.
    pub space: Space<'a>,
    /// Of a job's position, which only falls.
    pub generator: Tridiagonal,
    /// Where an arrival takes its place.
    pub entry: &'a Sparse,
    /// The rates of arrivals by the environment's state, with a column for each power of their age.
    pub arrivals: &'a Matrix,
    /// The rate at which jobs pass through the node.
    pub throughput: f64,
}

impl Tagged<'_> {
    /// The entries that a measure gains. They follow its own, one power after the other.
    pub fn width(&self) -> usize {
        POWERS * self.space.size()
    }

    /// Solves for the new entries of `batch`, which hold the right side. Its own are solved already.
    pub fn solve(&self, resolvent: &Resolvent, batch: &mut Matrix) {
        let (count, states, order) = (batch.nrows(), self.space.size(), self.arrivals.nrows());
        let mut younger: Option<Matrix> = None;
        for power in (0..POWERS).filter(|_| count > 0) {
            let rates = Factor::new(&self.arrivals.as_slice()[power * order..][..order], order, 1);
            let mut arriving = Matrix::zeros(count, states);
            let by_state = batch.as_slice().chunks_exact(count * order);
            for (to, from) in arriving.as_mut_slice().chunks_exact_mut(count).zip(by_state) {
                multiply(Target::new(to, count), 1.0, Factor::new(from, count, order), rates, 0.0);
            }
            let mut part = self.part(batch, power);
            self.add(&mut part, &[Term::alone(1.0, self.entry)], &arriving);
            // The derivative of ageᵏ is k ageᵏ⁻¹.
            if let Some(younger) = &younger {
                self.add(&mut part, &[Term::alone(power as f64, self.space.mass)], younger);
            }
            resolvent.solve(&mut part, Side::Left);
            self.set_part(batch, power, &part);
            younger = Some(part);
        }
    }

    /// Adds the new entries of `batch`, times `terms`, to those of `sum`.
    pub fn add_applied(&self, sum: &mut Matrix, terms: &[Term], batch: &Matrix) {
        for power in 0..POWERS {
            let mut part = self.part(sum, power);
            self.add(&mut part, terms, &self.part(batch, power));
            self.set_part(sum, power, &part);
        }
    }

    /// What the jobs ahead add to a channel, less what they do on average. Streams that pass the
    /// node by are taken to keep their mean rate meanwhile.
    pub fn centred<'t>(&'t self, channel: &[Term<'t>]) -> Vec<Term<'t>> {
        let own = channel.iter().copied().filter(|term| term.environment.is_none());
        let mean = own.clone().map(|term| term.weight).sum::<f64>() * self.throughput;
        own.chain([Term::alone(-mean, self.space.mass)]).collect()
    }

    fn add(&self, sum: &mut Matrix, terms: &[Term], part: &Matrix) {
        self.space.add_applied(sum, terms, part, Side::Left);
    }

    fn range(&self, batch: &Matrix, power: usize) -> std::ops::Range<usize> {
        let length = batch.nrows() * self.space.size();
        let end = batch.len() - (POWERS - 1 - power) * length;
        end - length..end
    }

    fn part(&self, batch: &Matrix, power: usize) -> Matrix {
        let entries = batch.as_slice()[self.range(batch, power)].to_vec();
        Matrix::from_vec(batch.nrows(), self.space.size(), entries)
    }

    fn set_part(&self, batch: &mut Matrix, power: usize, part: &Matrix) {
        let range = self.range(batch, power);
        batch.as_mut_slice()[range].copy_from_slice(part.as_slice());
    }
}
