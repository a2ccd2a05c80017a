//! A node's distribution over the levels that have any probability to speak of.

use std::ops::Range;

/// The window grows when a level near its edge has more than this probability, and shrinks when
/// the levels there have a thousandth of it.
const EDGE: f64 = 1e-11;

#[derive(Debug, Clone)]
pub(super) struct Window {
    low: usize,
    capacity: Option<usize>,
    /// The values for each level.
    pub width: usize,
    pub values: Vec<f64>,
}

impl Window {
    /// All probability at `level`, as `values` share it out.
    pub fn new(level: usize, values: Vec<f64>, capacity: Option<usize>) -> Self {
        let mut window = Self { low: level, capacity, width: values.len(), values };
        window.fit();
        window
    }

    fn high(&self) -> usize {
        self.low + self.values.len() / self.width - 1
    }

    /// The levels that probability moves out of. What reaches an open edge waits there.
    pub fn active(&self) -> Range<usize> {
        self.low + usize::from(self.low > 0)
            ..self.high() + usize::from(self.capacity == Some(self.high()))
    }

    /// Where a level's values begin.
    pub fn offset(&self, level: usize) -> usize {
        (level - self.low) * self.width
    }

    fn mass(&self, level: usize) -> f64 {
        self.values[self.offset(level)..][..self.width].iter().sum()
    }

    /// Each level with its probability.
    pub fn levels(&self) -> impl DoubleEndedIterator<Item = (usize, f64)> {
        (self.low..self.high() + 1).map(|level| (level, self.mass(level)))
    }

    /// Keeps two all but empty levels at each open edge: one step goes no further.
    pub fn fit(&mut self) {
        let edge = |window: &Self, count: usize| {
            window.levels().take(count).map(|(_, mass)| mass).sum::<f64>()
        };
        let top = |window: &Self, count: usize| {
            window.levels().rev().take(count).map(|(_, mass)| mass).sum::<f64>()
        };
        while self.capacity != Some(self.high()) && top(self, 2) > EDGE {
            self.values.resize(self.values.len() + self.width, 0.0);
        }
        while top(self, 4) < EDGE / 1000.0 {
            self.values.truncate(self.values.len() - self.width);
        }
        while self.low > 0 && edge(self, 2) > EDGE {
            self.values.splice(0..0, std::iter::repeat_n(0.0, self.width));
            self.low -= 1;
        }
        while edge(self, 4) < EDGE / 1000.0 {
            self.values.drain(..self.width);
            self.low += 1;
        }
    }
}
