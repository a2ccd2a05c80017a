//! The firing rule, and the values of expressions in a marking. Solvers and simulator share it.

use super::expression::Expression;
use super::net::{Earning, Net};
use crate::diagnostic::listed;
use crate::digits::brief;
use crate::{Error, Fault, Result};
use std::ops::RangeInclusive;

/// The most tokens that a place can hold.
pub(crate) const MAX_TOKENS: u32 = 2_000_000_000;
/// Keeps products of rates and rewards within the range of a float.
const HUGE: f64 = 1e100;
/// The most names in a message.
const NAMED: usize = 8;

impl Net {
    pub(crate) fn is_enabled(&self, transition: usize, marking: &[u32]) -> Result<bool> {
        let rule = &self.transitions[transition];
        let arcs = rule.input.iter().all(|&(place, tokens)| marking[place] >= tokens)
            && rule.inhibit.iter().all(|&(place, tokens)| marking[place] < tokens);
        let Some(guard) = rule.guard.as_ref().filter(|_| arcs) else { return Ok(arcs) };
        let any = f64::NEG_INFINITY..=f64::INFINITY;
        Ok(self.value(guard, marking, any, ["transitions", &rule.name, "guard"])? != 0.0)
    }

    /// Whether an immediate transition is enabled, so that `marking` takes no time.
    pub(crate) fn is_vanishing(&self, marking: &[u32]) -> Result<bool> {
        Ok(!self.enabled(&self.immediate, marking)?.is_empty())
    }

    /// The chance of each immediate transition to fire next. There is none if time passes.
    pub(crate) fn immediate_chances(&self, marking: &[u32]) -> Result<Vec<(usize, f64)>> {
        let due = self.enabled(&self.immediate, marking)?;
        if due.is_empty() { Ok(Vec::new()) } else { self.chances(&due, marking) }
    }

    /// The enabled transitions that have a delay, in the net's order.
    pub(crate) fn enabled_timed(&self, marking: &[u32]) -> Result<Vec<usize>> {
        self.enabled(&self.timed, marking)
    }

    fn enabled(&self, among: &[usize], marking: &[u32]) -> Result<Vec<usize>> {
        let mut enabled = Vec::new();
        for &transition in among {
            if self.is_enabled(transition, marking)? {
                enabled.push(transition);
            }
        }
        Ok(enabled)
    }

    /// The marking after an enabled transition has fired.
    pub(crate) fn after(&self, transition: usize, marking: &[u32]) -> Result<Vec<u32>> {
        let mut next = marking.to_vec();
        self.fire(transition, &mut next, &mut Vec::new(), |_, _| ())?;
        Ok(next)
    }

    /// The rate of an enabled transition; 0 unless its delay is exponential.
    pub(crate) fn rate(&self, transition: usize, marking: &[u32]) -> Result<f64> {
        let rule = &self.transitions[transition];
        let rate = rule.base_rate().unwrap_or(0.0);
        let Some(speed) = &rule.speed else { return Ok(rate) };
        Ok(rate * self.value(speed, marking, 0.0..=HUGE, ["transitions", &rule.name, "speed"])?)
    }

    /// The chance of each of `due` to fire first: by priority, and then by weight.
    pub(crate) fn chances(&self, due: &[usize], marking: &[u32]) -> Result<Vec<(usize, f64)>> {
        let top = due.iter().map(|&one| self.transitions[one].priority).max();
        let tied = || due.iter().filter(|&&one| Some(self.transitions[one].priority) == top);
        let mut chances = Vec::new();
        for &one in tied() {
            let rule = &self.transitions[one];
            let keys = ["transitions", &rule.name, "weight"];
            let weight = rule.weight.as_ref().map(|it| self.value(it, marking, 0.0..=HUGE, keys));
            chances.push((one, weight.transpose()?.unwrap_or(1.0)));
        }
        // A weight only settles a tie.
        if let [(only, _)] = chances[..] {
            return Ok(vec![(only, 1.0)]);
        }
        let total: f64 = chances.iter().map(|(_, weight)| weight).sum();
        if total == 0.0 {
            let (names, at) = (self.named(tied().copied()), self.describe(marking));
            let fault = Fault::new(format!("{names} are due with {at}, and each has weight 0"));
            return Err(fault.help("give one a weight above 0, or guard them all").into());
        }
        chances.retain(|&(_, weight)| weight > 0.0);
        Ok(chances.into_iter().map(|(one, weight)| (one, weight / total)).collect())
    }

    /// Fires an enabled transition. Of `running`, only the transitions whose timers survive stay:
    /// those that are enabled at every stage. `taken` hears of the tokens that leave each place.
    pub(crate) fn fire(
        &self,
        transition: usize,
        marking: &mut [u32],
        running: &mut Vec<usize>,
        mut taken: impl FnMut(usize, u32),
    ) -> Result<()> {
        let rule = &self.transitions[transition];
        running.retain(|&other| other != transition);
        for &(place, tokens) in &rule.input {
            marking[place] -= tokens;
            taken(place, tokens);
        }
        self.keep_enabled(running, marking)?;
        for &(place, tokens) in &rule.output {
            marking[place] = marking[place].saturating_add(tokens);
            if marking[place] > MAX_TOKENS {
                let name = &self.places[place].name;
                let fault = Fault::new(format!("place `{name}` passes {MAX_TOKENS} tokens"));
                let fault = fault.help("bound it with `inhibit` or a guard");
                return Err(Error::Limit(fault.under(&["places", name])));
            }
        }
        self.keep_enabled(running, marking)?;
        if rule.set.is_empty() {
            return Ok(());
        }
        let mut values = Vec::with_capacity(rule.set.len());
        for (_, expression) in &rule.set {
            let keys = ["transitions", &rule.name, "set"];
            let value = self.value(expression, marking, 0.0..=f64::from(MAX_TOKENS), keys)?;
            // Allows for the rounding in such as 0.1 * 30.
            if (value - value.round()).abs() > 1e-9 {
                let fault = self.wrong_value(expression, marking, keys);
                return Err(fault.help("tokens are whole: round with `floor` or `ceil`").into());
            }
            values.push(value.round() as u32);
        }
        for (&(place, _), tokens) in rule.set.iter().zip(values) {
            taken(place, marking[place].saturating_sub(tokens));
            marking[place] = tokens;
        }
        self.keep_enabled(running, marking)
    }

    fn keep_enabled(&self, running: &mut Vec<usize>, marking: &[u32]) -> Result<()> {
        for at in (0..running.len()).rev() {
            if !self.is_enabled(running[at], marking)? {
                running.remove(at);
            }
        }
        Ok(())
    }

    /// What `earning` gains per unit of time in `marking`.
    pub(crate) fn reward_rate(&self, earning: &Earning, marking: &[u32]) -> Result<f64> {
        self.value(&earning.rate, marking, -HUGE..=HUGE, [earning.section, &earning.name, "rate"])
    }

    /// The share of `earning` that a firing from `marking` keeps, and the impulse that it adds.
    pub(crate) fn keep_and_impulse(
        &self,
        earning: &Earning,
        transition: usize,
        marking: &[u32],
    ) -> Result<(f64, f64)> {
        let keys = |key| [earning.section, &earning.name, key];
        let (mut keep, mut impulse) = (1.0, 0.0);
        for (_, share) in earning.keep.iter().filter(|entry| entry.0 == transition) {
            keep *= self.value(share, marking, 0.0..=1.0, keys("keep"))?;
        }
        for (_, gain) in earning.impulse.iter().filter(|entry| entry.0 == transition) {
            impulse += self.value(gain, marking, -HUGE..=HUGE, keys("impulse"))?;
        }
        Ok((keep, impulse))
    }

    fn value(
        &self,
        expression: &Expression,
        marking: &[u32],
        allowed: RangeInclusive<f64>,
        keys: [&str; 3],
    ) -> Result<f64> {
        let value = expression.value(marking);
        if allowed.contains(&value) {
            return Ok(value);
        }
        let help = match value.is_finite() {
            true => {
                format!("keep it from {} to {}", brief(*allowed.start()), brief(*allowed.end()))
            }
            false => "avoid a division by 0, as in `if(n > 0, 1 / n, 0)`".into(),
        };
        Err(self.wrong_value(expression, marking, keys).help(help).into())
    }

    fn wrong_value(&self, expression: &Expression, marking: &[u32], keys: [&str; 3]) -> Fault {
        let value = expression.value(marking);
        let value = if value.is_finite() { brief(value) } else { "undefined".into() };
        let (kind, text) = (keys[0].trim_end_matches('s'), expression.text());
        let at = self.describe(marking);
        Fault::new(format!("{kind} `{}`: `{text}` is {value} with {at}", keys[1])).under(&keys)
    }

    /// A marking, for a message.
    pub(crate) fn describe(&self, marking: &[u32]) -> String {
        let held = self.places.iter().zip(marking).filter(|(_, tokens)| **tokens > 0);
        let mut parts: Vec<String> =
            held.map(|(place, tokens)| format!("`{}` = {tokens}", place.name)).collect();
        if parts.len() > NAMED {
            parts.splice(NAMED.., ["…".to_owned()]);
        }
        if parts.is_empty() { "all places empty".into() } else { parts.join(", ") }
    }

    /// Transitions, for a message.
    pub(crate) fn named(&self, transitions: impl IntoIterator<Item = usize>) -> String {
        listed(transitions.into_iter().map(|one| self.transitions[one].name.as_str()), NAMED)
    }

    /// The error for a long run that can end in `marking`, where nothing is enabled.
    pub(crate) fn deadlock(&self, marking: &[u32]) -> Error {
        let fault = Fault::new(format!(
            "the net can deadlock: nothing fires with {}",
            self.describe(marking)
        ));
        Error::Unstable(vec![
            fault.help("check its arcs and guards; `chain` gives its values over time"),
        ])
    }

    /// The error for immediate transitions that never let time pass.
    pub(crate) fn timeless(&self, mut cycle: Vec<usize>) -> Error {
        cycle.sort_unstable();
        cycle.dedup();
        let first = cycle.first().map_or("", |&one| &self.transitions[one].name);
        let message =
            format!("the net loops in no time: {} can fire for ever", self.named(cycle.clone()));
        let fault =
            Fault::new(message).help("give one of them a `delay`, or a way out of the loop");
        Error::Unstable(vec![fault.under(&["transitions", first])])
    }
}
