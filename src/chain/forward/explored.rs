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

/// What a step has dropped, and the multiplications that it took.
#[derive(Debug, Clone, Copy)]
pub(super) struct Count {
    pub dropped: f64,
    pub work: usize,
}

const UNKNOWN: Row = Row { begin: 0, end: 0, exit: -1.0 };

pub(super) struct Explored<G> {
    pub generator: G,
    rows: Vec<Row>,
    targets: Vec<u32>,
    rates: Vec<f64>,
    /// How many of the moves are stored in the order of their states.
    packed: usize,
    /// No move that is known leads further down in the states' numbers.
    pub longest_fall: usize,
    moves: Vec<(u32, f64)>,
}

impl<G: Generator> Explored<G> {
    pub fn new(generator: G) -> Self {
        Self {
            generator,
            rows: vec![],
            targets: vec![],
            rates: vec![],
            packed: 0,
            longest_fall: 0,
            moves: vec![],
        }
    }

    /// The states that are known: those that were asked for, and where they lead.
    pub fn states(&self) -> usize {
        self.rows.len()
    }

    pub fn row(&mut self, state: usize) -> Result<Row> {
        match self.rows.get(state) {
            Some(&row) if row.exit >= 0.0 => Ok(row),
            _ => self.ask(state),
        }
    }

    pub fn moves(&self, row: Row) -> (&[u32], &[f64]) {
        let (begin, end) = (row.begin as usize, row.end as usize);
        (&self.targets[begin..end], &self.rates[begin..end])
    }

    /// Stores the moves in the order of their states, once a step would jump about among many that
    /// were asked for in another.
    pub fn pack(&mut self) {
        if self.targets.len() <= self.packed + self.packed / 8 + 1000 {
            return;
        }
        self.packed = self.targets.len();
        let (mut targets, mut rates) =
            (Vec::with_capacity(self.packed), Vec::with_capacity(self.packed));
        for row in &mut self.rows {
            let (own, begin) = (row.begin as usize..row.end as usize, targets.len() as u32);
            targets.extend_from_slice(&self.targets[own.clone()]);
            rates.extend_from_slice(&self.rates[own]);
            (row.begin, row.end) = (begin, targets.len() as u32);
        }
        (self.targets, self.rates) = (targets, rates);
    }

    /// Adds to y what the states of x from `first` on become in a step at `rate`, and drops those
    /// below `least`. It stops at a state that is unknown or faster, and gives that.
    #[inline(never)]
    pub fn push(
        &self,
        x: &mut [f64],
        y: &mut [f64],
        first: usize,
        (rate, least): (f64, f64),
        count: &mut Count,
    ) -> Option<usize> {
        let (rows, targets, rates) =
            (&self.rows[..], &self.targets[..], &self.rates[..self.targets.len()]);
        let (time, mut own, mut stop) = (1.0 / rate, *count, None);
        for state in first..x.len() {
            let share = x[state];
            if share <= least {
                (own.dropped, x[state]) = (own.dropped + share, 0.0);
                continue;
            }
            let row = if state < rows.len() { rows[state] } else { UNKNOWN };
            if row.exit < 0.0 || row.exit > rate {
                stop = Some(state);
                break;
            }
            let flow = share * time;
            own.work += (row.end - row.begin) as usize + 3;
            y[state] += share - flow * row.exit;
            for at in row.begin as usize..row.end as usize {
                y[targets[at] as usize] += flow * rates[at];
            }
        }
        *count = own;
        stop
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
        let lowest = self.moves.first().map_or(state, |&(to, _)| to as usize);
        self.longest_fall = self.longest_fall.max(state.saturating_sub(lowest));
        self.rows.resize(self.rows.len().max(highest + 1), UNKNOWN);
        self.rows[state] = Row { begin, end: self.targets.len() as u32, exit };
        Ok(self.rows[state])
    }
}
