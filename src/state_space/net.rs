//! The markings that a Petri net can reach, and the refusal of nets that have no end of them.

use super::explore::{Explored, Moves, Rules, explore};
use super::states::States;
use crate::diagnostic::listed;
use crate::petri::{Earning, Net};
use crate::{Error, Fault, Result};
use std::collections::HashSet;

/// The most markings of a net with exponential delays. They take about 3 GB.
const MAX_MARKINGS: usize = 20_000_000;
/// The most markings that one firing can lead through in no time.
const MAX_VANISHING: usize = 1_000_000;
/// A place that can gain this many tokens by repeating some firings counts as unbounded.
const UNBOUNDED: u32 = 1_000_000;
/// The search for such firings covers this many markings, sequences of this length, and this many
/// firings in all. Together they take well under a second.
const SEARCHED_MARKINGS: usize = 5000;
const LONGEST_SEQUENCE: usize = 32;
const REPLAYED_FIRINGS: usize = 12_000_000;

/// A net whose general timers are never due.
struct Exponential<'a> {
    net: &'a Net,
    /// Nothing happens in a marking where this has a rate.
    goal: Option<&'a Earning>,
    is_frozen: bool,
    latest: Vec<u32>,
}

impl Rules for Exponential<'_> {
    fn is_vanishing(&mut self, marking: &[u32]) -> Result<bool> {
        self.net.is_vanishing(marking)
    }

    fn moves(&mut self, marking: &[u32], moves: &mut Moves) -> Result<()> {
        let mut choices = self.net.immediate_chances(marking)?;
        if choices.is_empty() && !self.is_frozen && !self.net.is_goal(self.goal, marking)? {
            for transition in self.net.enabled_timed(marking)? {
                choices.push((transition, self.net.rate(transition, marking)?));
            }
        }
        for (transition, weight) in choices.into_iter().filter(|choice| choice.1 > 0.0) {
            marking.clone_into(&mut self.latest);
            self.net.fire(transition, &mut self.latest, &mut Vec::new(), |_, _| ())?;
            moves.push(&self.latest, weight);
        }
        Ok(())
    }

    fn timeless_cycle(&mut self, marking: &[u32]) -> Error {
        let (mut seen, mut fired, mut key) = (States::default(), Vec::new(), Vec::new());
        seen.intern(marking);
        let mut at = 0;
        while at < seen.len() {
            seen.read(at, &mut key);
            for (transition, _) in self.net.immediate_chances(&key).unwrap_or_default() {
                seen.intern(&self.net.after(transition, &key).unwrap_or_else(|_| key.clone()));
                fired.push(transition);
            }
            at += 1;
        }
        self.net.timeless(fired)
    }
}

impl Exponential<'_> {
    fn explore(mut self, start: &Moves, limit: usize) -> Result<Explored> {
        explore(&mut self, start, limit).map_err(|error| match error {
            Error::Limit(fault) if fault.path.is_empty() => self.net.too_large(limit, &self.latest),
            other => other,
        })
    }
}

impl Net {
    /// The chain of a net whose delays are all exponential. It stops where `goal` has a rate.
    pub(crate) fn markings(&self, start: &Moves, goal: Option<&Earning>) -> Result<Explored> {
        Exponential { net: self, goal, is_frozen: false, latest: Vec::new() }
            .explore(start, MAX_MARKINGS)
    }

    /// Fails if the immediate transitions can lead from `marking` to where time never passes.
    pub(crate) fn check_time_passes(&self, marking: &[u32]) -> Result<()> {
        let mut start = Moves::default();
        start.push(marking, 1.0);
        let rules = Exponential { net: self, goal: None, is_frozen: true, latest: Vec::new() };
        rules.explore(&start, MAX_VANISHING).map(drop)
    }

    /// Fails if some firings can be repeated to fill a place without end, before `goal` has a rate.
    ///
    /// As in Karp and Miller's tree, a marking that covers one before it suggests such firings.
    /// Guards and priorities can still stop them, so they are replayed.
    pub(crate) fn check_bounded(&self, goal: Option<&Earning>) -> Result<()> {
        let mut tree = vec![(self.start(), 0, 0)];
        let (mut seen, mut tried) = (HashSet::from([self.start()]), HashSet::new());
        let (mut at, mut firings) = (0, REPLAYED_FIRINGS);
        while at < tree.len().min(SEARCHED_MARKINGS) {
            let (mut sequence, mut before) = (Vec::new(), at);
            while before > 0 && sequence.len() < LONGEST_SEQUENCE {
                sequence.insert(0, tree[before].2);
                before = tree[before].1;
                let pairs = tree[at].0.iter().zip(&tree[before].0);
                let gain: Option<Vec<u32>> =
                    pairs.map(|(now, old)| now.checked_sub(*old)).collect();
                if gain.is_some_and(|gain| tried.insert(gain)) {
                    self.replay(&tree[at].0, &sequence, goal, &mut firings)?;
                }
            }
            for transition in 0..self.transitions.len() {
                if self.can_fire(transition, &tree[at].0, goal)? {
                    let next = self.after(transition, &tree[at].0)?;
                    if seen.len() < SEARCHED_MARKINGS && seen.insert(next.clone()) {
                        tree.push((next, at, transition));
                    }
                }
            }
            at += 1;
        }
        Ok(())
    }

    fn replay(
        &self,
        from: &[u32],
        sequence: &[usize],
        goal: Option<&Earning>,
        firings: &mut usize,
    ) -> Result<()> {
        let mut marking = from.to_vec();
        let gained = |marking: &[u32], place: usize| marking[place].saturating_sub(from[place]);
        while (0..from.len()).all(|place| gained(&marking, place) < UNBOUNDED) {
            let before = marking.iter().map(|&tokens| u64::from(tokens)).sum::<u64>();
            for &transition in sequence {
                if *firings == 0 || !self.can_fire(transition, &marking, goal)? {
                    return Ok(());
                }
                *firings -= 1;
                self.fire(transition, &mut marking, &mut Vec::new(), |_, _| ())?;
            }
            if marking.iter().map(|&tokens| u64::from(tokens)).sum::<u64>() <= before {
                return Ok(());
            }
        }
        let grown: Vec<usize> =
            (0..from.len()).filter(|&place| gained(&marking, place) > 0).collect();
        let mut sequence = sequence.to_vec();
        sequence.sort_unstable();
        sequence.dedup();
        if sequence.iter().all(|&transition| self.transitions[transition].delay.is_none()) {
            // A way out of the loop leaves the net unbounded, but lets time pass.
            let is_forced = self.immediate_chances(&marking)?.len() == 1;
            if is_forced {
                return Err(self.timeless(sequence));
            }
        }
        let (places, transitions) = (self.named_places(&grown), self.named(sequence));
        let fault = Fault::new(format!(
            "the net is unbounded: by firing {transitions} again and again, it puts over a million \
             tokens in {places}"
        ));
        let fault = fault.help("bound the place with `inhibit` or a guard, or use `simulate`");
        Err(Error::Unstable(vec![fault.under(&["places", &self.places[grown[0]].name])]))
    }

    /// Whether `transition` can be the next to fire, whatever the ages of the timers.
    fn can_fire(&self, transition: usize, marking: &[u32], goal: Option<&Earning>) -> Result<bool> {
        if !self.is_enabled(transition, marking)? {
            return Ok(false);
        }
        let rule = &self.transitions[transition];
        if rule.delay.is_none() {
            return Ok(self.immediate_chances(marking)?.iter().any(|due| due.0 == transition));
        }
        if self.is_vanishing(marking)? || self.is_goal(goal, marking)? {
            return Ok(false);
        }
        if rule.base_rate().is_some() {
            return Ok(self.rate(transition, marking)? > 0.0);
        }
        let is_general = |other: &&usize| self.transitions[**other].base_rate().is_none();
        Ok(self.enabled_timed(marking)?.iter().filter(is_general).count() == 1)
    }

    fn is_goal(&self, goal: Option<&Earning>, marking: &[u32]) -> Result<bool> {
        goal.map_or(Ok(false), |goal| Ok(self.reward_rate(goal, marking)? != 0.0))
    }

    /// The error for too many markings, which names the places that had grown most in the `latest`.
    pub(crate) fn too_large(&self, limit: usize, latest: &[u32]) -> Error {
        let gains =
            latest.iter().zip(&self.places).map(|(now, place)| now.saturating_sub(place.tokens));
        let most = gains.clone().max().unwrap_or(0);
        let grown = gains.enumerate().filter(|&(_, gain)| gain > most / 2);
        let grown: Vec<usize> = grown.map(|(place, _)| place).collect();
        let fault = Fault::new(format!("the net has over {limit} markings"));
        let help = format!(
            "the tokens in {} had grown most, by up to {most}: bound them, or use `simulate`",
            self.named_places(&grown)
        );
        Error::Limit(fault.help(if most > 0 { help } else { "use `simulate`".into() }))
    }

    pub(crate) fn named_places(&self, places: &[usize]) -> String {
        listed(places.iter().map(|&place| self.places[place].name.as_str()), 8)
    }
}
