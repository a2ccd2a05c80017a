//! The Markov renewal equations on a grid of time.
//!
//! A regeneration counts as coming at the end of its step. Atoms on the grid are then exact, and
//! the rest has an error that is a series in the step.

use crate::Result;
use crate::numeric::dense::{axpy, vectorised};
use crate::regenerative::discrete::Window;
use crate::regenerative::task::Task;
use crate::{Error, Fault};

/// The most numbers that are kept: one for each regeneration and step.
const MAX_ENTRIES: f64 = 1e8;

#[derive(Debug, Clone, Copy)]
pub(super) struct Grid {
    pub step: f64,
    /// The steps to the last time.
    pub last: usize,
}

impl Grid {
    pub fn check(self, epochs: usize) -> Result<Self> {
        if self.last as f64 * epochs as f64 <= MAX_ENTRIES {
            return Ok(self);
        }
        let fault = Fault::new("the renewal equations need too many points of time");
        Err(Error::Limit(fault.help("ask for an earlier time, or use `--method steps`")))
    }
}

/// One epoch, by the steps since it began. The last entry of `rate` and of `lost` holds from then on.
#[derive(Debug, Clone)]
pub(super) struct Kernel {
    /// The global kernel: each next regeneration, and its chance of coming in step 1, 2, ….
    pub ends: Vec<(usize, Vec<f64>)>,
    /// The local kernel, multiplied by the reward's rates.
    pub rate: Vec<f64>,
    /// The probability that a cut tree has lost.
    pub lost: Vec<f64>,
}

/// The chance that each epoch begins at each step.
pub(super) struct Renewals(Vec<Vec<f64>>);

impl Renewals {
    pub fn solve(
        kernels: &[Kernel],
        start: &[(usize, f64)],
        grid: Grid,
        task: &Task,
    ) -> Result<Self> {
        let mut begins = vec![vec![0.0; grid.last + 1]; kernels.len()];
        start.iter().for_each(|&(epoch, chance)| begins[epoch][0] += chance);
        let rows = kernels.iter().flat_map(|kernel| &kernel.ends);
        let work: f64 = rows.map(|(_, chances)| 8.0 + 0.25 * chances.len() as f64).sum();
        task.afford(work * grid.last as f64)?;
        for n in 0..grid.last {
            task.spend(work)?;
            vectorised(
                #[inline(always)]
                || {
                    for (epoch, kernel) in kernels.iter().enumerate() {
                        let chance = begins[epoch][n];
                        for (next, chances) in kernel.ends.iter().filter(|_| chance.abs() > 1e-100)
                        {
                            axpy(&mut begins[*next][n + 1..], chance, chances);
                        }
                    }
                },
            );
        }
        Ok(Self(begins))
    }

    /// The mean number of times that an epoch begins.
    pub fn count(&self, epoch: usize) -> f64 {
        self.0[epoch].iter().sum()
    }

    /// The expectation of a function of each epoch's age, at the time of a window.
    pub fn value(&self, functions: &[Vec<f64>], window: &Window) -> f64 {
        let at = |n: usize| {
            let each = self.0.iter().zip(functions).flat_map(|(begins, function)| {
                (0..=n).map(move |age| begins[n - age] * function[age.min(function.len() - 1)])
            });
            each.sum::<f64>()
        };
        (window.first..).zip(&window.weights).map(|(n, weight)| weight * at(n)).sum()
    }
}
