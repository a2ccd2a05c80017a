//! The states that some rules can reach, as a Markov chain.

use super::states::States;
use crate::chain::{Chain, Transitions};
use crate::diagnostic::{Error, Fault, Result};
use std::collections::BTreeMap;
use std::ops::DerefMut;

/// Says what can happen in each state. A state is a short list of numbers.
pub(crate) trait Rules {
    /// Whether the state takes no time. Such a state is no part of the chain.
    fn is_vanishing(&mut self, _state: &[u32]) -> Result<bool> {
        Ok(false)
    }

    /// Adds each move out of `state`, with its rate or, if the state vanishes, its relative weight.
    fn moves(&mut self, state: &[u32], moves: &mut Moves) -> Result<()>;

    /// The error for a vanishing state from which no state that takes time is ever reached.
    fn timeless_cycle(&mut self, _state: &[u32]) -> Error {
        let fault = Fault::new("the model can move for ever without time passing");
        Error::Unstable(vec![fault.help("give a step of the cycle a time, or a way out")])
    }
}

/// States with weights. One may be listed more than once.
#[derive(Debug, Clone, Default)]
pub(crate) struct Moves {
    keys: Vec<u32>,
    /// Where each key ends, and its weight.
    entries: Vec<(usize, f64)>,
}

impl Moves {
    /// Adds a move, unless its weight is 0.
    pub fn push(&mut self, to: &[u32], weight: f64) {
        if weight > 0.0 {
            self.keys.extend_from_slice(to);
            self.entries.push((self.keys.len(), weight));
        }
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.entries.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u32], f64)> {
        self.entries.iter().scan(0, |begin, &(end, weight)| {
            Some((&self.keys[std::mem::replace(begin, end)..end], weight))
        })
    }
}

/// The reachable states that take time, in breadth-first order, and their chain.
#[derive(Debug)]
pub(crate) struct Explored {
    pub states: States,
    pub chain: Chain,
}

/// All that `rules` can reach from the distribution `start`. Fails past `limit` states.
pub(crate) fn explore(rules: &mut impl Rules, start: &Moves, limit: usize) -> Result<Explored> {
    let mut search = Search::new(rules, limit);
    let mut first = Vec::new();
    for (state, probability) in start.iter() {
        search.follow(state, probability, |to, share| first.push((to as usize, share)))?;
    }
    let (mut transitions, mut key, mut moves) = (Transitions::default(), vec![], Moves::default());
    let mut from = 0;
    while from < search.tangible.len() {
        search.tangible.read(from, &mut key);
        moves.clear();
        search.rules.moves(&key, &mut moves)?;
        for (state, rate) in moves.iter() {
            search.follow(state, rate, |to, rate| transitions.push(from as u32, to, rate))?;
        }
        search.check_size(transitions.len() / MOVES_PER_STATE)?;
        from += 1;
    }
    let chain = transitions.into_chain(from)?.0.starting_from(&first)?;
    Ok(Explored { states: search.tangible, chain })
}

/// This many transitions count as one state against the limit, which so bounds the memory too.
/// Networks and Petri nets have 4 to 15 to a state.
const MOVES_PER_STATE: usize = 20;

/// In this order, the last entry of a row is its latest vanishing state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Tangible(u32),
    Vanishing(usize),
}

type Row = BTreeMap<Target, f64>;

/// Numbers the states that take time as they are met. `R` points to the rules.
pub(crate) struct Search<R> {
    pub rules: R,
    limit: usize,
    pub tangible: States,
    vanishing: States,
    /// For each vanishing state, the chance of each tangible state to be the next.
    exits: Vec<Vec<(u32, f64)>>,
    stored_exits: usize,
}

impl<R: DerefMut<Target: Rules>> Search<R> {
    pub fn new(rules: R, limit: usize) -> Self {
        let (tangible, vanishing) = Default::default();
        Self { rules, limit, tangible, vanishing, exits: Vec::new(), stored_exits: 0 }
    }

    /// Shares `weight` out among the tangible states that `state` is, or leads to.
    pub fn follow(
        &mut self,
        state: &[u32],
        weight: f64,
        mut to: impl FnMut(u32, f64),
    ) -> Result<()> {
        match self.target(state)? {
            Target::Tangible(index) => to(index, weight),
            Target::Vanishing(index) => {
                self.eliminate()?;
                self.exits[index].iter().for_each(|&(index, chance)| to(index, weight * chance));
            }
        }
        Ok(())
    }

    fn target(&mut self, state: &[u32]) -> Result<Target> {
        let target = match self.rules.is_vanishing(state)? {
            true => Target::Vanishing(self.vanishing.intern(state).0),
            false => Target::Tangible(self.tangible.intern(state).0 as u32),
        };
        self.check_size(self.tangible.len().max(self.vanishing.len()))?;
        Ok(target)
    }

    /// Finds the exits of the vanishing states that have none yet, by Gaussian elimination. A row is
    /// divided by the sum of what leaves it, so nothing is subtracted (Grassmann, Taksar and Heyman).
    fn eliminate(&mut self) -> Result<()> {
        let (first, mut rows) = (self.exits.len(), Vec::new());
        let (mut key, mut moves) = (Vec::new(), Moves::default());
        while first + rows.len() < self.vanishing.len() {
            self.vanishing.read(first + rows.len(), &mut key);
            moves.clear();
            self.rules.moves(&key, &mut moves)?;
            let mut row = Row::new();
            for (state, weight) in moves.iter() {
                *row.entry(self.target(state)?).or_default() += weight;
            }
            rows.push(row);
        }
        let mut entries = 0;
        for at in (0..rows.len()).rev() {
            let mut row = std::mem::take(&mut rows[at]);
            while let Some((&Target::Vanishing(later), &weight)) = row.last_key_value()
                && later >= first + at
            {
                row.pop_last();
                // The state's own row was taken, so a return to it adds nothing.
                for (&to, chance) in &rows[later - first] {
                    *row.entry(to).or_default() += weight * chance;
                }
            }
            let total: f64 = row.values().sum();
            if total == 0.0 {
                self.vanishing.read(first + at, &mut key);
                return Err(self.rules.timeless_cycle(&key));
            }
            row.values_mut().for_each(|weight| *weight /= total);
            entries += row.len();
            self.check_size(entries / MOVES_PER_STATE)?;
            rows[at] = row;
        }
        for row in rows {
            let mut exits = BTreeMap::new();
            let mut add = |to: u32, chance: f64| *exits.entry(to).or_default() += chance;
            for (to, chance) in row {
                match to {
                    Target::Tangible(to) => add(to, chance),
                    Target::Vanishing(earlier) => {
                        self.exits[earlier].iter().for_each(|&(to, then)| add(to, chance * then));
                    }
                }
            }
            self.stored_exits += exits.len();
            self.check_size(self.stored_exits / MOVES_PER_STATE)?;
            self.exits.push(exits.into_iter().collect());
        }
        Ok(())
    }

    fn check_size(&self, states: usize) -> Result<()> {
        if states <= self.limit {
            return Ok(());
        }
        let message = format!("the Markov chain passes the limit of {} states", self.limit);
        Err(Error::Limit(Fault::new(message).help("make the model smaller, or simulate it")))
    }
}
