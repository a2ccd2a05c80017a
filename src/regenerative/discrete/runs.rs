//! The edges of a chain, laid out so that most of a step is vector arithmetic.
//!
//! States are numbered in the order in which time leads through them. The edges of a marking then
//! form runs: each goes to the next state of another marking, or all go to one state.

use super::Discrete;
use crate::numeric::dense::{axpy, dot};
use std::collections::BTreeMap;

/// A shorter run is cheaper as single edges.
const SHORTEST: usize = 8;
/// The work of an edge in a run, of a single edge, and of a run itself.
const WORK: [f64; 3] = [0.25, 1.2, 6.0];

/// Edges from consecutive states.
#[derive(Debug)]
struct Run {
    from: usize,
    to: usize,
    /// Whether all go to `to`, and not to consecutive states from there.
    gathers: bool,
    chances: Vec<f64>,
    is_constant: bool,
}

/// The edges with one effect.
#[derive(Debug, Default)]
pub(super) struct Runs {
    runs: Vec<Run>,
    singles: Vec<(u32, u32, f64)>,
}

impl Runs {
    /// y ← y + `factor` x P.
    #[inline(always)]
    pub fn apply(&self, factor: f64, x: &[f64], y: &mut [f64]) {
        for run in &self.runs {
            let x = &x[run.from..][..run.chances.len()];
            if run.gathers {
                y[run.to] += factor * dot(x, &run.chances);
            } else if run.is_constant {
                axpy(&mut y[run.to..], factor * run.chances[0], x);
            } else {
                for ((y, x), chance) in y[run.to..].iter_mut().zip(x).zip(&run.chances) {
                    *y += factor * chance * x;
                }
            }
        }
        for &(from, to, chance) in &self.singles {
            y[to as usize] += factor * chance * x[from as usize];
        }
    }

    pub fn work(&self) -> f64 {
        let in_runs: usize = self.runs.iter().map(|run| run.chances.len()).sum();
        dot(&WORK, &[in_runs, self.singles.len(), self.runs.len()].map(|count| count as f64))
    }

    fn add(&mut self, mut run: Run) {
        if run.chances.len() >= SHORTEST {
            run.is_constant = run.chances.iter().all(|&chance| chance == run.chances[0]);
            return self.runs.push(run);
        }
        for (at, &chance) in run.chances.iter().enumerate() {
            let to = if run.gathers { run.to } else { run.to + at };
            self.singles.push(((run.from + at) as u32, to as u32, chance));
        }
    }
}

impl Discrete {
    /// The states in their new order, each one's new number, and the edges by effect.
    pub(super) fn runs(&self) -> (Vec<usize>, Vec<usize>, BTreeMap<u32, Runs>) {
        let (order, numbers) = self.order_by_age();
        let mut all: BTreeMap<u32, Runs> = BTreeMap::new();
        // By the effect and the target of their last edges, the runs that reach the state before.
        let mut open: Vec<((u32, usize), Option<Run>)> = Vec::new();
        let mut next = Vec::new();
        for (from, &state) in order.iter().enumerate() {
            for edge in self.edges(state) {
                let to = numbers[edge.to as usize];
                let mut continued = |last: usize, gathers: bool| {
                    let at = open.binary_search_by_key(&(edge.effect, last), |run| run.0).ok()?;
                    let run = open[at]
                        .1
                        .take_if(|run| run.chances.len() == 1 || run.gathers == gathers)?;
                    Some(Run { gathers, ..run })
                };
                let new =
                    || Run { from, to, gathers: false, chances: Vec::new(), is_constant: false };
                let found = continued(to.wrapping_sub(1), false).or_else(|| continued(to, true));
                let mut run = found.unwrap_or_else(new);
                run.chances.push(edge.chance);
                next.push(((edge.effect, to), Some(run)));
            }
            next.sort_unstable_by_key(|run| run.0);
            close(&mut open, &mut all);
            std::mem::swap(&mut open, &mut next);
        }
        close(&mut open, &mut all);
        (order, numbers, all)
    }

    fn order_by_age(&self) -> (Vec<usize>, Vec<usize>) {
        let mut is_youngest = vec![true; self.len()];
        self.states.iter().for_each(|state| is_youngest[state.older as usize] = false);
        let (mut order, mut numbers) = (Vec::new(), vec![usize::MAX; self.len()]);
        for mut state in (0..self.len()).filter(|&at| is_youngest[at]).chain(0..self.len()) {
            while numbers[state] == usize::MAX {
                numbers[state] = order.len();
                order.push(state);
                state = self.states[state].older as usize;
            }
        }
        (order, numbers)
    }
}

fn close(open: &mut Vec<((u32, usize), Option<Run>)>, all: &mut BTreeMap<u32, Runs>) {
    for ((effect, _), run) in open.drain(..) {
        run.into_iter().for_each(|run| all.entry(effect).or_default().add(run));
    }
}
