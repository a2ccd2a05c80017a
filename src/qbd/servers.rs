//! The phases of a group of identical servers.

use crate::law::PhaseType;
use crate::numeric::{Column, Matrix, Row, dense};
use std::collections::HashMap;

/// The joint state of the busy servers: how many are in each phase, or in each mode.
///
/// A state lists the servers that are not in phase 0. States are ordered by the length of that list,
/// so those of fewer busy servers come first.
#[derive(Debug, Clone)]
pub(crate) struct ServerPhases {
    count: usize,
    alpha: Row,
    t: Matrix,
    exits: Column,
    in_modes: bool,
    states: Vec<Vec<usize>>,
    /// For each state and phase, the state with one more server in that phase, if it is kept.
    with: Vec<Vec<Option<usize>>>,
    /// For each state, the phases other than 0 that it uses: how often, and the state with one less.
    without: Vec<Vec<(usize, usize, usize)>>,
}

impl ServerPhases {
    /// Counts `count` servers by phase, with no approximation.
    pub fn exact(service: &PhaseType, count: usize) -> Self {
        let floor = if service.is_markovian() { 0.0 } else { f64::NEG_INFINITY };
        let exits = service.exits().map(|rate| rate.max(floor));
        Self::listed(service.alpha.clone(), service.t.clone(), exits, count, count)
    }

    /// Counts by mode, with at most `degree` servers outside mode 0, the equilibrium phase law.
    /// The size then does not grow with `count`. It is exact if `degree` is at least `count`.
    pub fn truncated(service: &PhaseType, count: usize, degree: usize) -> Option<Self> {
        let stay = &service.alpha * dense::inverse(-&service.t)?;
        // This scale balances the rates into and out of the modes without mass.
        let scale = (count as f64).sqrt();
        let basis = Matrix::from_fn(service.order(), service.order(), |i, j| match (i, j) {
            (0, _) => stay[j] / stay.sum(),
            (_, 0) => -scale,
            _ => scale * f64::from(i == j),
        });
        let inverse = dense::inverse(basis.clone())?;
        let (alpha, t) = (&service.alpha * &inverse, &basis * &service.t * &inverse);
        Some(Self {
            in_modes: true,
            ..Self::listed(alpha, t, basis * service.exits(), count, degree)
        })
    }

    /// The number of states of `phases` phases with at most `degree` servers outside the first.
    pub fn size_of(phases: usize, degree: usize) -> f64 {
        (1..phases).map(|i| (degree + i) as f64 / i as f64).product::<f64>().round()
    }

    fn listed(alpha: Row, t: Matrix, exits: Column, count: usize, degree: usize) -> Self {
        let mut states = vec![Vec::new()];
        let mut index = HashMap::from([(Vec::new(), 0)]);
        let (mut with, mut without) = (Vec::new(), vec![Vec::new()]);
        while let Some(state) = states.get(with.len()).cloned() {
            let mut neighbours = vec![None; alpha.len()];
            neighbours[0] = Some(with.len());
            for phase in (1..alpha.len()).filter(|_| state.len() < degree.min(count)) {
                let mut larger = state.clone();
                larger.insert(state.partition_point(|&other| other < phase), phase);
                let times = larger.iter().filter(|&&other| other == phase).count();
                let to = *index.entry(larger).or_insert_with_key(|larger| {
                    states.push(larger.clone());
                    without.push(Vec::new());
                    states.len() - 1
                });
                neighbours[phase] = Some(to);
                without[to].push((phase, times, with.len()));
            }
            with.push(neighbours);
        }
        Self { count, alpha, t, exits, in_modes: false, states, with, without }
    }

    /// The number of servers.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of states with `busy` servers at work.
    pub fn size(&self, busy: usize) -> usize {
        self.states.partition_point(|state| state.len() <= busy)
    }

    /// The phases that a state uses: how many servers are in each, and the state with one less.
    fn occupied(&self, state: usize, busy: usize) -> impl Iterator<Item = (usize, f64, usize)> {
        let all = self.without[state].iter().copied().chain([(
            0,
            busy - self.states[state].len(),
            state,
        )]);
        all.filter(|&(_, servers, _)| servers > 0)
            .map(|(phase, servers, rest)| (phase, servers as f64, rest))
    }

    /// The rates of phase changes, less those of completions.
    pub fn local(&self, busy: usize) -> Matrix {
        let mut rates = Matrix::zeros(self.size(busy), self.size(busy));
        for from in 0..rates.nrows() {
            for (phase, servers, rest) in self.occupied(from, busy) {
                for (to, rate) in self.with[rest].iter().zip(&self.t.row(phase)) {
                    to.iter().for_each(|&to| rates[(from, to)] += servers * rate);
                }
            }
        }
        rates
    }

    /// Where the state goes when a job starts beside `busy` others.
    pub fn start(&self, busy: usize) -> Matrix {
        let mut shares = Matrix::zeros(self.size(busy), self.size(busy + 1));
        for from in 0..shares.nrows() {
            for (to, share) in self.with[from].iter().zip(&self.alpha) {
                to.iter().for_each(|&to| shares[(from, to)] = *share);
            }
        }
        shares
    }

    /// The rates at which one of `busy` jobs completes. `busy` is at least 1.
    pub fn finish(&self, busy: usize) -> Matrix {
        let mut rates = Matrix::zeros(self.size(busy), self.size(busy - 1));
        for from in 0..rates.nrows() {
            for (phase, servers, rest) in self.occupied(from, busy) {
                rates[(from, rest)] += servers * self.exits[phase];
            }
        }
        rates
    }

    /// One of the blocks above, in a basis where the column of ones stands for the constant 1.
    /// Among modes, the first unit vector does.
    pub(super) fn with_unit_sums(&self, block: Matrix) -> Matrix {
        if self.in_modes { with_unit_sums(block) } else { block }
    }
}

/// Changes from a basis where the first unit vector stands for 1 to one where the column of ones does.
pub(crate) fn with_unit_sums(mut block: Matrix) -> Matrix {
    let first_column = 2.0 * block.column(0) - block.column_sum();
    block.set_column(0, &first_column);
    let first_row = block.row(0).into_owned();
    block.row_iter_mut().skip(1).for_each(|mut row| row += &first_row);
    block
}
