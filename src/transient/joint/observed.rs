//! A network's states, each with the counts that its figures follow from.

use crate::Result;
use crate::network::Checked;
use crate::numeric::dense::axpy;
use crate::state_space::network::{Census, Count, NetworkSpace};
use crate::state_space::{Moves, Rules};
use crate::transient::unfolding::Counted;

/// Which counts are kept of every state.
#[derive(Debug, Clone, Default)]
pub(super) struct Columns(Vec<(Count, usize)>);

impl Columns {
    pub fn add(&mut self, counts: &[Count], index: usize) {
        self.0.extend(counts.iter().map(|&count| (count, index)));
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn position(&self, count: Count, index: usize) -> Option<usize> {
        self.0.iter().position(|&column| column == (count, index))
    }
}

pub(super) struct Observed<'a> {
    space: NetworkSpace<'a>,
    columns: &'a Columns,
    /// A row for each state, of zeros until it is expanded.
    values: Vec<f64>,
}

impl<'a> Observed<'a> {
    pub fn new(space: NetworkSpace<'a>, columns: &'a Columns) -> Self {
        Self { space, columns, values: Vec::new() }
    }

    /// The counts of each state that has any probability, with that.
    pub fn rows<'b>(&'b self, law: &'b [f64]) -> impl Iterator<Item = (&'b [f64], f64)> {
        let rows = self.values.chunks_exact(self.columns.len()).zip(law.iter().copied());
        rows.filter(|&(_, share)| share > 0.0)
    }

    /// The mean of every count under `law`, over the states that were not dropped.
    pub fn census(&self, law: &[f64]) -> Census {
        let (mut means, mut total) = (vec![0.0; self.columns.len()], 0.0);
        for (row, share) in self.rows(law) {
            axpy(&mut means, share, row);
            total += share;
        }
        let mut census = Census::new(self.network());
        self.columns
            .0
            .iter()
            .zip(means)
            .for_each(|(&(count, index), mean)| census.add(count, index, mean / total));
        census
    }

    fn network(&self) -> &'a Checked {
        self.space.model.network
    }
}

impl Rules for Observed<'_> {
    fn moves(&mut self, key: &[u32], moves: &mut Moves) -> Result<()> {
        self.space.moves(key, moves)
    }
}

impl Counted for Observed<'_> {
    const MOVE_COST: f64 = 400.0;

    fn expand(&mut self, index: usize, key: &[u32], moves: &mut Moves) -> Result<u32> {
        let (mut census, width) = (Census::new(self.network()), self.columns.len());
        self.space.expand(key, moves, &mut census)?;
        self.values.resize(self.values.len().max((index + 1) * width), 0.0);
        for (value, &(count, index)) in self.values[index * width..].iter_mut().zip(&self.columns.0)
        {
            *value = census.get(count, index);
        }
        Ok(
            (0..self.network().visits.len())
                .map(|visit| census.get(Count::Jobs, visit))
                .sum::<f64>() as u32,
        )
    }
}
