//! The distribution over time of a chain that is explored only where its probability goes.
//!
//! The chain may be infinite. A state whose probability is negligible is dropped, and all that is
//! dropped is added up, which bounds the error of any probability. Time goes in slices: by
//! randomization, or by a series in the resolvent where that takes less work.

mod explored;
mod randomization;
mod resolvent;
#[cfg(test)]
mod tests;

use crate::Result;
use explored::Explored;
pub(crate) use explored::Generator;
use resolvent::Control;

/// The steps of the shortest and the longest slice of randomization. Each slice takes about 8 √n
/// steps more than its mean of n, and only between two can the method change.
const SLICE_STEPS: (f64, f64) = (256.0, 4096.0);
/// The most looks in such a slice, and the most numbers that their distributions may hold: 160 MB.
const SLICE_LOOKS: usize = 32;
const SLICE_NUMBERS: usize = 20_000_000;

/// A distribution that moves on under constant rates.
pub(crate) struct Forward<G> {
    chain: Explored<G>,
    law: Vec<f64>,
    lost: f64,
    /// A probability that is negligible in a chain of any size.
    floor: f64,
    elapsed: f64,
    /// The rate of randomization, which no state with any probability passes.
    rate: f64,
    is_steady: bool,
    control: Control,
}

impl<G: Generator> Forward<G> {
    /// Starts with these probabilities of the states that `generator` knows.
    pub fn new(generator: G, law: Vec<f64>) -> Self {
        let (chain, control) = (Explored::new(generator), Control::default());
        Self {
            chain,
            law,
            lost: 0.0,
            floor: 0.0,
            elapsed: 0.0,
            rate: 0.0,
            is_steady: false,
            control,
        }
    }

    /// Drops every state below `floor`, which saves work where fewer digits will do.
    pub fn set_floor(&mut self, floor: f64) {
        self.floor = floor;
    }

    pub fn generator(&self) -> &G {
        &self.chain.generator
    }

    pub fn generator_mut(&mut self) -> &mut G {
        &mut self.chain.generator
    }

    /// The probability of each state. Those beyond its end have none.
    pub fn law(&self) -> &[f64] {
        &self.law
    }

    /// The probability that was dropped or misplaced so far.
    pub fn lost(&self) -> f64 {
        self.lost
    }

    /// Moves on by `length`, and shows `look` the distribution at each of `offsets`, which rise
    /// from 0 to `length` at most. The moves of every state that counts in it have been asked for.
    pub fn advance(
        &mut self,
        mut offsets: &[f64],
        length: f64,
        mut look: impl FnMut(&mut G, &[f64]) -> Result<()>,
    ) -> Result<()> {
        if self.rate == 0.0 {
            self.rate = self.first_rate()?;
        }
        let mut now = 0.0;
        loop {
            while let [first, rest @ ..] = offsets
                && (*first <= now || self.is_steady)
            {
                look(&mut self.chain.generator, &self.law)?;
                offsets = rest;
            }
            if now >= length || self.is_steady {
                return Ok(());
            }
            let due = |end: f64| {
                let within = offsets.iter().take_while(move |&&offset| offset <= end);
                within.map(move |offset| offset - now)
            };
            let end;
            if let Some(series) = self.series(length - now)? {
                end = if series.length < length - now { now + series.length } else { length };
                for offset in due(end) {
                    look(&mut self.chain.generator, &series.law_at(offset).0)?;
                }
                let (law, lost) = series.law_at(series.length);
                (self.law, self.lost) = (law, self.lost + lost);
            } else {
                let most = (SLICE_NUMBERS / self.law.len().max(1)).clamp(1, SLICE_LOOKS);
                let latest = offsets.get(most - 1).copied().unwrap_or(length);
                let steps = (self.rate * self.elapsed).clamp(SLICE_STEPS.0, SLICE_STEPS.1);
                end = latest.min(now + steps / self.rate);
                let Some(laws) = self.randomize(&due(end).collect::<Vec<_>>(), end - now)? else {
                    continue;
                };
                laws.iter().try_for_each(|law| look(&mut self.chain.generator, law))?;
            }
            offsets = &offsets[due(end).count()..];
            self.elapsed += end - now;
            now = end;
        }
    }
}
