//! A chain, and the checks that make it valid.

use super::kernel::{Rows, Sparse, row};
use crate::{Error, Fault, Result};

/// A continuous-time Markov chain with its start distribution. States count from 0.
#[derive(Debug, Clone, PartialEq)]
pub struct Chain {
    /// The positive rates between different states.
    pub(super) rates: Sparse,
    /// The positive rates from a state to itself, by state. They matter only to rewards.
    loops: Vec<(usize, f64)>,
    pub(super) start: Vec<(usize, f64)>,
}

impl Chain {
    /// The most states that a chain can have.
    pub const MAX_STATES: usize = 100_000_000;

    /// The chain with these transitions `(from, to, rate)`, starting in state 0.
    ///
    /// They may come in any order, and the rates of a pair that is given twice add up.
    pub fn new(
        states: usize,
        transitions: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        check_size(states)?;
        let mut all = Transitions::default();
        for (from, to, rate) in transitions {
            check_state(from.max(to), states)?;
            if !(rate >= 0.0 && rate.is_finite()) {
                let fault = Fault::new(format!("the rate from state {from} to {to} is {rate}"));
                return Err(fault.help("a rate is a finite number of 0 or more").into());
            }
            all.push(from as u32, to as u32, rate);
        }
        Ok(all.into_chain(states)?.0)
    }

    /// The same chain, starting in `state`.
    pub fn starting_in(self, state: usize) -> Result<Self> {
        self.starting_from(&[(state, 1.0)])
    }

    /// The same chain, starting in each of these states with its probability.
    pub fn starting_from(mut self, start: &[(usize, f64)]) -> Result<Self> {
        for &(state, probability) in start {
            check_state(state, self.states())?;
            if !(0.0..=1.0).contains(&probability) {
                let fault = format!("the probability of starting in {state} is {probability}");
                return Err(Fault::new(fault).help("give a number from 0 to 1").into());
            }
        }
        let total: f64 = start.iter().map(|(_, probability)| probability).sum();
        if (total - 1.0).abs() > 1e-9 {
            let fault = Fault::new(format!("the start probabilities add up to {}", total.abs()));
            return Err(fault.help("they must add up to 1").into());
        }
        let possible = start.iter().filter(|(_, probability)| *probability > 0.0);
        self.start = possible.map(|&(state, probability)| (state, probability / total)).collect();
        Ok(self)
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.rates.rows()
    }

    /// Every transition `(from, to, rate)` with a positive rate; those to the same state come last.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        let from = |from| row(&self.rates, from).map(move |(to, rate)| (from, to, rate));
        let loops = self.loops.iter().map(|&(state, rate)| (state, state, rate));
        (0..self.states()).flat_map(from).chain(loops)
    }

    /// The rate from one state to another, or to itself.
    pub(crate) fn rate(&self, from: usize, to: usize) -> f64 {
        if from != to {
            return self.rates.get(from, to).copied().unwrap_or(0.0);
        }
        let at = self.loops.binary_search_by_key(&from, |&(state, _)| state);
        at.map_or(0.0, |at| self.loops[at].1)
    }
}

pub(super) fn check_state(state: usize, states: usize) -> Result<()> {
    if state < states {
        return Ok(());
    }
    let help = format!("the chain's states are 0 to {}", states - 1);
    Err(Fault::new(format!("there is no state {state}")).help(help).into())
}

fn check_size(states: usize) -> Result<()> {
    if states > Chain::MAX_STATES {
        let fault = Fault::new(format!("a chain of {states} states is too large"));
        return Err(Error::Limit(fault.help(format!("the limit is {}", Chain::MAX_STATES))));
    }
    if states == 0 {
        return Err(Fault::new("the chain has no states").help("it needs at least one").into());
    }
    Ok(())
}

/// Checked transitions in the order they came, laid out so that sorted ones become a chain in
/// place.
#[derive(Debug, Default)]
pub(crate) struct Transitions {
    from: Vec<u32>,
    to: Vec<u32>,
    rates: Vec<f64>,
}

impl Transitions {
    pub fn push(&mut self, from: u32, to: u32, rate: f64) {
        self.from.push(from);
        self.to.push(to);
        self.rates.push(rate);
    }

    pub fn append(&mut self, more: Self) {
        self.from.extend(more.from);
        self.to.extend(more.to);
        self.rates.extend(more.rates);
    }

    pub fn len(&self) -> usize {
        self.from.len()
    }

    /// One more than the highest state that is named.
    pub fn states(&self) -> usize {
        self.from.iter().chain(&self.to).max().map_or(0, |&state| state as usize + 1)
    }

    /// The chain, and the sorted pairs of states that were given more than once.
    pub fn into_chain(mut self, states: usize) -> Result<(Chain, Vec<(usize, usize)>)> {
        check_size(states)?;
        let mut ends = vec![0; states + 1];
        self.from.iter().for_each(|&from| ends[from as usize + 1] += 1);
        (0..states).for_each(|state| ends[state + 1] += ends[state]);
        if !self.from.is_sorted() {
            self.to = self.by_source(&self.to, &ends);
            self.rates = self.by_source(&self.rates, &ends);
        }
        drop(self.from);
        let (mut loops, mut repeated, mut entries) = (Vec::new(), Vec::new(), Vec::new());
        let (mut begin, mut kept) = (0, 0);
        for state in 0..states {
            entries.clear();
            entries.extend((begin..ends[state + 1]).map(|at| (self.to[at], self.rates[at])));
            Rows::merge(&mut entries, |to| repeated.push((state, to as usize)));
            check_total(state, entries.iter().map(|(_, rate)| rate).sum())?;
            for &(to, rate) in &entries {
                if to as usize == state {
                    loops.push((state, rate));
                } else {
                    (self.to[kept], self.rates[kept]) = (to, rate);
                    kept += 1;
                }
            }
            begin = std::mem::replace(&mut ends[state + 1], kept);
        }
        self.to.truncate(kept);
        self.rates.truncate(kept);
        let rates = Sparse::new((states, states), ends, self.to, self.rates);
        Ok((Chain { rates, loops, start: vec![(0, 1.0)] }, repeated))
    }

    /// A counting sort of `values` by their transitions' sources.
    fn by_source<T: Copy>(&self, values: &[T], begins: &[usize]) -> Vec<T> {
        let (mut sorted, mut next) = (values.to_vec(), begins.to_vec());
        for (&from, &value) in self.from.iter().zip(values) {
            sorted[next[from as usize]] = value;
            next[from as usize] += 1;
        }
        sorted
    }
}

/// Keeps products and quotients of rates within the range of a float.
fn check_total(state: usize, total: f64) -> Result<()> {
    if total == 0.0 || (1e-100..=1e100).contains(&total) {
        return Ok(());
    }
    let fault = Fault::new(format!("the rates out of state {state} add up to {total:e}"));
    Err(Error::Limit(fault.help("the limits are 1e-100 and 1e100; change the unit of time")))
}
