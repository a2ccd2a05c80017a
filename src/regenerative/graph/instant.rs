//! A firing and the immediate ones after it, until time passes again.

use super::effect::{Effect, NO_EFFECT};
use super::{Follow, Graph, Move};
use crate::petri::Loss;
use crate::{Error, Fault, Result};
use std::collections::BTreeMap;

/// The phase of a timer, or of work, that is still to be drawn.
const UNDRAWN: u32 = u32::MAX;
/// After this many firings in a row, the net is checked for a loop with no way out. From then on,
/// rounds of a loop that are less likely than `NEGLIGIBLE` are left out.
const SUSPICIOUS: usize = 100;
const NEGLIGIBLE: f64 = 1e-18;
/// The most immediate firings that are followed after one timed firing.
const MAX_FIRINGS: usize = 5_000_000;

/// A state in the midst of an instant.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Instant {
    key: Vec<u32>,
    /// The transitions whose timers have survived so far.
    running: Vec<usize>,
    effect: u32,
}

impl Instant {
    pub fn first(graph: &Graph, marking: &[u32]) -> Self {
        let phases = graph.phased.len() + usize::from(matches!(graph.follow, Follow::Work(_)));
        let key = marking.iter().copied().chain(std::iter::repeat_n(UNDRAWN, phases)).collect();
        Self { key, running: Vec::new(), effect: NO_EFFECT }
    }
}

impl Graph<'_> {
    /// Adds the outcomes of firing `transition` in the node with this key and these timers.
    pub(super) fn fire(
        &mut self,
        key: &[u32],
        timers: &[usize],
        transition: usize,
        weight: f64,
        moves: &mut Vec<Move>,
    ) -> Result<()> {
        let mut running = timers.to_vec();
        for &(phased, _) in &self.phased {
            running.extend(self.net.is_enabled(phased, key)?.then_some(phased));
        }
        let before = Instant { key: key.to_vec(), running, effect: NO_EFFECT };
        let after = self.after(before, transition)?;
        self.settle(after, weight, timers, moves)
    }

    fn after(&mut self, mut now: Instant, transition: usize) -> Result<Instant> {
        let mut effect = Effect::default();
        if matches!(self.follow, Follow::Reward | Follow::Work(_)) {
            let (keep, impulse) = self.net.keep_and_impulse(self.earning, transition, &now.key)?;
            if matches!(self.follow, Follow::Reward) {
                let secures = self.effects.loss == Loss::Incremental;
                effect = Effect { keep, impulse, secures, ..effect };
            } else if let (0.0, Some(phase)) = (keep, now.key.last_mut()) {
                *phase = UNDRAWN;
            }
        }
        let counts = matches!(self.follow, Follow::Tokens);
        self.net.fire(transition, &mut now.key, &mut now.running, |place, tokens| {
            if counts && tokens > 0 {
                *effect.taken.entry(place).or_default() += u64::from(tokens);
            }
        })?;
        let effect = self.effects.number(effect);
        Ok(Instant { effect: self.effects.then(now.effect, effect), ..now })
    }

    /// Fires immediate transitions from `first` on, and adds each node that this ends in.
    pub(super) fn settle(
        &mut self,
        first: Instant,
        weight: f64,
        timers: &[usize],
        moves: &mut Vec<Move>,
    ) -> Result<()> {
        let (mut wave, mut ended) = (vec![(first, 1.0)], BTreeMap::new());
        let (mut depth, mut firings) = (0, 0);
        while !wave.is_empty() {
            let mut next = BTreeMap::new();
            for (now, chance) in wave {
                let choices = self.net.immediate_chances(&now.key)?;
                firings += choices.len();
                if depth == SUSPICIOUS || firings > MAX_FIRINGS {
                    self.net.check_time_passes(&now.key[..self.net.places.len()])?;
                }
                if firings > MAX_FIRINGS {
                    let names = self.net.named(choices.iter().map(|choice| choice.0));
                    let fault = Fault::new(format!("{names} can fire too often in one instant"));
                    return Err(Error::Limit(
                        fault.help("make the way out of their loop likelier"),
                    ));
                }
                for &(transition, share) in &choices {
                    *next.entry(self.after(now.clone(), transition)?).or_default() +=
                        chance * share;
                }
                if choices.is_empty() {
                    *ended.entry(now).or_insert(0.0) += chance;
                }
            }
            depth += 1;
            wave =
                next.into_iter().filter(|end| depth <= SUSPICIOUS || end.1 > NEGLIGIBLE).collect();
        }
        ended
            .into_iter()
            .try_for_each(|(end, chance)| self.land(end, weight * chance, timers, moves))
    }

    /// Draws the phases of what starts at `end`.
    fn land(
        &mut self,
        end: Instant,
        weight: f64,
        timers: &[usize],
        moves: &mut Vec<Move>,
    ) -> Result<()> {
        let Instant { mut key, running, effect } = end;
        let mut draws = Vec::new();
        for (entry, (transition, law)) in (self.net.places.len()..).zip(&self.phased) {
            if !self.net.is_enabled(*transition, &key)? {
                key[entry] = 0;
            } else if !running.contains(transition) {
                draws.push((entry, &law.alpha));
            }
        }
        if let (Follow::Work(law), Some(&UNDRAWN)) = (&self.follow, key.last()) {
            draws.push((key.len() - 1, &law.alpha));
        }
        let mut outcomes = vec![(key, weight)];
        for (entry, alpha) in draws {
            if outcomes.len() > super::MAX_NODES / alpha.len() {
                return Err(self.net.too_large(super::MAX_NODES, &outcomes[0].0));
            }
            for (key, weight) in std::mem::take(&mut outcomes) {
                for (phase, share) in (0..).zip(alpha).filter(|(_, share)| **share > 0.0) {
                    let mut drawn = key.clone();
                    drawn[entry] = phase;
                    outcomes.push((drawn, weight * share));
                }
            }
        }
        let bits = timers.iter().enumerate().filter(|(_, timer)| running.contains(timer));
        let kept = bits.fold(0, |kept, (at, _)| kept | 1 << at);
        for (key, weight) in outcomes {
            moves.push(Move { to: self.intern(&key)?, weight, effect, kept });
        }
        Ok(())
    }
}
