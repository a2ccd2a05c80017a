//! A net that is known to be valid.

use super::expression::Expression;
use super::parts::{Loss, Repeat};
use crate::diagnostic::Warning;
use crate::digits::brief;
use crate::law::{Distribution, Shape};
use crate::units::TimeUnit;
use crate::{Fault, Result};

/// A stochastic time Petri net with its labels and rewards. It is valid once built.
#[derive(Debug, Clone, PartialEq)]
pub struct Net {
    pub(crate) places: Vec<Place>,
    pub(crate) transitions: Vec<Rule>,
    /// The transitions without a delay, and those with one.
    pub(super) immediate: Vec<usize>,
    pub(super) timed: Vec<usize>,
    pub(crate) groups: Vec<Group>,
    pub(super) labels: Vec<(String, Expression)>,
    pub(super) rewards: Vec<Earning>,
    pub(crate) time_unit: Option<TimeUnit>,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Place {
    pub name: String,
    /// At time 0.
    pub tokens: u32,
}

/// Places that are reported as one node, each under the name of a class. A lone place has none.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Group {
    pub name: String,
    pub classes: Vec<(String, usize)>,
}

impl Group {
    pub fn places(&self) -> Vec<usize> {
        self.classes.iter().map(|class| class.1).collect()
    }
}

/// A transition with its names resolved.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rule {
    pub name: String,
    pub input: Vec<(usize, u32)>,
    pub output: Vec<(usize, u32)>,
    pub inhibit: Vec<(usize, u32)>,
    pub guard: Option<Expression>,
    pub set: Vec<(usize, Expression)>,
    /// `None` if it is immediate.
    pub delay: Option<Distribution>,
    pub speed: Option<Expression>,
    pub priority: i64,
    pub weight: Option<Expression>,
}

/// A reward with its names resolved.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Earning {
    /// `rewards` or `labels`.
    pub section: &'static str,
    pub name: String,
    pub rate: Expression,
    pub keep: Vec<(usize, Expression)>,
    pub impulse: Vec<(usize, Expression)>,
    pub loss: Loss,
    pub work: Option<Distribution>,
    pub repeat: Repeat,
}

impl Net {
    /// The names of the places.
    pub fn places(&self) -> impl Iterator<Item = &str> {
        self.places.iter().map(|place| place.name.as_str())
    }

    /// The names of the labels.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.labels.iter().map(|(name, _)| name.as_str())
    }

    /// The names of the rewards.
    pub fn rewards(&self) -> impl Iterator<Item = &str> {
        self.rewards.iter().map(|reward| reward.name.as_str())
    }

    /// The unit of its times, if it has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.time_unit
    }

    /// Reasons to doubt the net, from reading it.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn with_warnings(self, warnings: Vec<Warning>) -> Self {
        Self { warnings, ..self }
    }

    /// Whether every delay is exponential, so that the marking is a Markov chain.
    pub fn is_exponential(&self) -> bool {
        self.timed.iter().all(|&transition| self.transitions[transition].base_rate().is_some())
    }

    /// What is reported as a node: each group, and each place outside one, in the order of places.
    pub(crate) fn nodes(&self) -> Vec<Group> {
        let mut group_of = vec![None; self.places.len()];
        for group in &self.groups {
            group.classes.iter().for_each(|class| group_of[class.1] = Some(group));
        }
        let node = |(place, group): (usize, Option<&Group>)| match group {
            Some(group) => (group.classes[0].1 == place).then(|| group.clone()),
            None => Some(Group {
                name: self.places[place].name.clone(),
                classes: vec![(String::new(), place)],
            }),
        };
        group_of.into_iter().enumerate().filter_map(node).collect()
    }

    /// The marking at time 0, before anything has fired.
    pub(crate) fn start(&self) -> Vec<u32> {
        self.places.iter().map(|place| place.tokens).collect()
    }

    /// A rate of 1 where a label holds, or with `!` before its name, where it does not.
    pub(crate) fn indicator(&self, text: &str) -> Result<Earning> {
        let find = |name: &str| self.labels.iter().find(|(own, _)| own == name);
        let bare = text.strip_prefix('!').unwrap_or(text).trim();
        let (found, holds) =
            find(text).map_or((find(bare), !text.starts_with('!')), |label| (Some(label), true));
        let (name, condition) = found.ok_or_else(|| unknown("label", bare, self.labels()))?;
        Ok(Earning::at_rate("labels", name, condition.is(holds)))
    }

    /// The sum of these rewards.
    pub(crate) fn earning(&self, names: &[&str]) -> Result<Earning> {
        let find = |name: &&str| {
            let found = self.rewards.iter().find(|reward| reward.name == *name);
            found.ok_or_else(|| unknown("reward", name, self.rewards()))
        };
        let Some((first, others)) = names.split_first() else {
            return Ok(Earning::nothing());
        };
        let mut sum = find(first)?.clone();
        for other in others {
            let other = find(other)?;
            if let Some(own) = [&sum, other].iter().find(|r| !r.keep.is_empty() || r.work.is_some())
            {
                let message =
                    format!("reward `{}` has `keep` or `work`, so none adds to it", own.name);
                return Err(Fault::new(message).help("ask for one reward at a time").into());
            }
            sum.rate = sum.rate.plus(&other.rate);
            sum.impulse.extend(other.impulse.iter().cloned());
        }
        Ok(sum)
    }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Fault {
    Fault::new(format!("the net has no {kind} `{name}`"))
        .help(format!("add it under `[{kind}s]`"))
        .suggest(name, known)
}

impl Rule {
    /// The rate at speed 1, if the delay is exponential.
    pub fn base_rate(&self) -> Option<f64> {
        match self.delay.as_ref()?.shape() {
            Shape::Exponential { mean } => Some(1.0 / mean),
            _ => None,
        }
    }

    /// Its delay, in a word or two.
    pub fn summary(&self) -> String {
        match (&self.delay, self.base_rate()) {
            (None, _) => "immediate".into(),
            (_, Some(rate)) => format!("rate {}", brief(rate)),
            (Some(law), _) if law.scv() == 0.0 => format!("fixed {}", brief(law.mean())),
            (Some(law), _) => format!("mean {}", brief(law.mean())),
        }
    }
}

impl Earning {
    /// No reward at all.
    pub fn nothing() -> Self {
        Self::at_rate("rewards", "", Expression::constant(0.0))
    }

    /// Whether every firing keeps all or nothing, whatever the marking.
    pub fn keeps_all_or_nothing(&self) -> bool {
        let is_whole = |share: &Expression| {
            share.places().is_empty() && [0.0, 1.0].contains(&share.value(&[]))
        };
        self.keep.iter().all(|(_, share)| is_whole(share))
    }

    pub(super) fn at_rate(section: &'static str, name: &str, rate: Expression) -> Self {
        Self {
            section,
            name: name.to_owned(),
            rate,
            keep: Vec::new(),
            impulse: Vec::new(),
            loss: Loss::default(),
            work: None,
            repeat: Repeat::default(),
        }
    }
}
