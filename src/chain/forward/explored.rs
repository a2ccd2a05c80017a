//! The rows of a chain's generator, each asked for when it is first needed.

use crate::Result;
use crate::chain::kernel::Rows;

/// A chain whose states are numbered from 0 as they become known.
pub(crate) trait Generator {
    /// Adds each move out of `state`, with its rate.
    fn moves(&mut self, state: usize, moves: &mut Vec<(u32, f64)>) -> Result<()>;

    /// A number that moves change little, such as the jobs in a network. States that are sorted by
    /// it make a narrow band. It is asked only of states whose moves were.
    fn level(&self, state: usize) -> u32;

    /// Hears of work, in multiplications, and fails to stop it.
    fn spend(&mut self, work: f64) -> Result<()>;
}

/// Where a state's moves are stored, and the sum of their rates.
#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    begin: u32,
    end: u32,
    pub exit: f64,
}

const UNKNOWN: Row = Row { begin: 0, end: 0, exit: -1.0 };

pub(super) struct Explored<G> {
    pub generator: G,
    rows: Vec<Row>,
    targets: Vec<u32>,
    rates: Vec<f64>,
    moves: Vec<(u32, f64)>,
}

impl<G: Generator> Explored<G> {
    pub fn new(generator: G) -> Self {
        Self { generator, rows: vec![], targets: vec![], rates: vec![], moves: vec![] }
    }

    /// The states that are known: those that were asked for, and where they lead.
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn row(&mut self, state: usize) -> Result<Row> {
        match self.rows.get(state) {
            Some(&row) if row.exit >= 0.0 => Ok(row),
            _ => self.ask(state),
        }
    }

    #[inline(always)]
    pub fn moves(&self, row: Row) -> (&[u32], &[f64]) {
        let (begin, end) = (row.begin as usize, row.end as usize);
        (&self.targets[begin..end], &self.rates[begin..end])
    }

    #[cold]
    fn ask(&mut self, state: usize) -> Result<Row> {
        self.moves.clear();
        self.generator.moves(state, &mut self.moves)?;
        self.moves.retain(|&(to, _)| to as usize != state);
        Rows::merge(&mut self.moves, |_| ());
        let begin = self.targets.len() as u32;
        self.targets.extend(self.moves.iter().map(|&(to, _)| to));
        self.rates.extend(self.moves.iter().map(|&(_, rate)| rate));
        let exit = self.moves.iter().fold(0.0, |sum, (_, rate)| sum + rate);
        let highest = self.moves.last().map_or(state, |&(to, _)| state.max(to as usize));
        self.rows.resize(self.rows.len().max(highest + 1), UNKNOWN);
        self.rows[state] = Row { begin, end: self.targets.len() as u32, exit };
        Ok(self.rows[state])
    }
}
