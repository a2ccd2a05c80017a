//! The checks that make a net valid.

use super::expression::Expression;
use super::net::{Earning, Group, Net, Place, Rule};
use super::parse::parse;
use super::parts::{Reward, Transition};
use crate::diagnostic::Faults;
use crate::{Fault, Result};
use std::collections::{HashMap, HashSet};

/// The most places, and the most transitions. Every marking is checked against every transition.
const MAX_PARTS: usize = 10_000;

/// Gathers the parts of a [`Net`], in any order.
#[derive(Debug, Clone, Default)]
pub struct NetBuilder {
    places: Vec<Place>,
    transitions: Vec<Transition>,
    labels: Vec<(String, String)>,
    rewards: Vec<Reward>,
    groups: Vec<(String, Vec<(String, String)>)>,
}

impl Net {
    /// A net with no parts yet.
    pub fn builder() -> NetBuilder {
        NetBuilder::default()
    }
}

impl NetBuilder {
    /// Adds a place with its tokens at time 0.
    #[must_use]
    pub fn place(mut self, name: impl Into<String>, tokens: u32) -> Self {
        self.places.push(Place { name: name.into(), tokens });
        self
    }

    /// Adds a transition.
    #[must_use]
    pub fn transition(mut self, transition: Transition) -> Self {
        self.transitions.push(transition);
        self
    }

    /// Names the markings in which `expression` is not 0.
    #[must_use]
    pub fn label(mut self, name: impl Into<String>, expression: impl Into<String>) -> Self {
        self.labels.push((name.into(), expression.into()));
        self
    }

    /// Adds a reward.
    #[must_use]
    pub fn reward(mut self, reward: Reward) -> Self {
        self.rewards.push(reward);
        self
    }

    /// Has some places reported as one node. Each is given as `(class, place)`.
    #[must_use]
    pub fn group<S: Into<String>>(
        mut self,
        name: impl Into<String>,
        classes: impl IntoIterator<Item = (S, S)>,
    ) -> Self {
        let classes = classes.into_iter().map(|(class, place)| (class.into(), place.into()));
        self.groups.push((name.into(), classes.collect()));
        self
    }

    /// Checks the net, and reports all its faults at once.
    pub fn build(self) -> Result<Net> {
        let mut faults = Faults::default();
        let places = Names::new("place", self.places.iter().map(|p| &p.name), &mut faults);
        let transitions =
            Names::new("transition", self.transitions.iter().map(|t| &t.name), &mut faults);
        Names::new("label", self.labels.iter().map(|(name, _)| name), &mut faults);
        Names::new("reward", self.rewards.iter().map(|reward| &reward.name), &mut faults);
        Names::new("group", self.groups.iter().map(|(name, _)| name), &mut faults);
        if self.places.is_empty() {
            let fault = Fault::new("the net has no places");
            faults.push(fault.help("list them under `[places]`, as in `queue = 0`"));
        }
        let mut check = Check { places, transitions, faults, part: ("", "") };
        let transitions = self.transitions.iter().map(|one| check.rule(one)).collect();
        let rewards = self.rewards.iter().map(|one| check.earning(one)).collect();
        let mut labels = Vec::new();
        for (name, text) in &self.labels {
            check.part = ("label", name);
            labels.extend(check.expression(&[], text).map(|condition| (name.clone(), condition)));
        }
        let mut grouped = HashSet::new();
        let groups = self.groups.iter().map(|one| check.group(one, &mut grouped)).collect();
        check.faults.finish()?;
        let (immediate, timed) =
            (0..self.transitions.len()).partition(|&at| self.transitions[at].delay.is_none());
        let (places, warnings) = (self.places, Vec::new());
        Ok(Net {
            places,
            transitions,
            immediate,
            timed,
            groups,
            labels,
            rewards,
            time_unit: None,
            warnings,
        })
    }
}

/// The parts of one kind, by name.
struct Names<'a> {
    kind: &'static str,
    order: Vec<&'a str>,
    index: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, all: impl Iterator<Item = &'a String>, faults: &mut Faults) -> Self {
        let (order, mut index) = (all.map(String::as_str).collect::<Vec<_>>(), HashMap::new());
        if order.len() > MAX_PARTS {
            let fault = Fault::new(format!("the net has {} {kind}s", order.len()));
            faults.past_limit(fault.help(format!("the limit is {MAX_PARTS}")));
        }
        for (at, &name) in order.iter().enumerate() {
            if index.insert(name, at).is_some() {
                let fault = Fault::new(format!("two {kind}s are called `{name}`"));
                faults.push(fault.help("give each its own name"));
            }
        }
        Self { kind, order, index }
    }

    fn find(&self, name: &str) -> std::result::Result<usize, Fault> {
        self.index.get(name).copied().ok_or_else(|| {
            Fault::new(format!("there is no {} `{name}`", self.kind))
                .suggest(name, self.order.iter().copied())
        })
    }
}

struct Check<'a> {
    places: Names<'a>,
    transitions: Names<'a>,
    faults: Faults,
    /// The kind and the name of the part that is being checked.
    part: (&'a str, &'a str),
}

impl<'a> Check<'a> {
    fn rule(&mut self, given: &'a Transition) -> Rule {
        self.part = ("transition", &given.name);
        let mut set = Vec::new();
        for (name, text) in &given.set {
            let place = self.keep(&["set", name], self.places.find(name));
            set.extend(place.zip(self.expression(&["set", name], text)));
        }
        let rule = Rule {
            name: given.name.clone(),
            input: self.arcs("input", &given.input),
            output: self.arcs("output", &given.output),
            inhibit: self.arcs("inhibit", &given.inhibit),
            guard: given.guard.as_ref().and_then(|text| self.expression(&["guard"], text)),
            set,
            delay: given.delay.clone(),
            speed: given.speed.as_ref().and_then(|text| self.expression(&["speed"], text)),
            priority: given.priority,
            weight: given.weight.as_ref().and_then(|text| self.expression(&["weight"], text)),
        };
        if given.speed.is_some() && rule.base_rate().is_none() {
            let fault = Fault::new("`speed` needs an exponential delay");
            self.report(&["speed"], fault.help("leave it out, or use a transition for each speed"));
        }
        rule
    }

    fn arcs(&mut self, key: &str, given: &[(String, u32)]) -> Vec<(usize, u32)> {
        let mut arcs: Vec<(usize, u32)> = Vec::new();
        for (name, tokens) in given {
            let Some(place) = self.keep(&[key, name], self.places.find(name)) else { continue };
            if arcs.iter().any(|arc| arc.0 == place) {
                let fault = Fault::new(format!("`{key}` names `{name}` twice"));
                self.report(&[key, name], fault.help("give it one count"));
            }
            arcs.push((place, *tokens));
        }
        // An input or an output of 0 is no arc. An inhibitor of 0 always disables.
        arcs.retain(|&(_, tokens)| tokens > 0 || key == "inhibit");
        arcs
    }

    fn earning(&mut self, given: &'a Reward) -> Earning {
        self.part = ("reward", &given.name);
        let rate = given.rate.as_ref().and_then(|text| self.expression(&["rate"], text));
        Earning {
            keep: self.by_transition("keep", &given.keep),
            impulse: self.by_transition("impulse", &given.impulse),
            loss: given.loss,
            work: given.work.clone(),
            repeat: given.repeat,
            ..Earning::at_rate("rewards", &given.name, rate.unwrap_or(Expression::constant(0.0)))
        }
    }

    fn by_transition(&mut self, key: &str, given: &[(String, String)]) -> Vec<(usize, Expression)> {
        let entry = |(name, text): &(String, String)| {
            let transition = self.keep(&[key, name], self.transitions.find(name));
            transition.zip(self.expression(&[key, name], text))
        };
        given.iter().filter_map(entry).collect()
    }

    fn group(
        &mut self,
        (name, given): &'a (String, Vec<(String, String)>),
        grouped: &mut HashSet<usize>,
    ) -> Group {
        self.part = ("group", name);
        let mut classes = Vec::new();
        for (class, member) in given {
            let Some(place) = self.keep(&[class], self.places.find(member)) else { continue };
            if !grouped.insert(place) {
                let fault = Fault::new(format!("place `{member}` is already in a group"));
                self.report(&[class], fault.help("name each place once"));
            }
            classes.push((class.clone(), place));
        }
        if self.places.find(name).is_ok_and(|own| classes.iter().all(|class| class.1 != own)) {
            self.report(&[], Fault::new("a place has the same name").help("rename one of them"));
        }
        Group { name: name.clone(), classes }
    }

    fn expression(&mut self, keys: &[&str], text: &str) -> Option<Expression> {
        let parsed = parse(text, &|name| self.places.find(name));
        self.keep(keys, parsed)
    }

    fn keep<T>(&mut self, keys: &[&str], outcome: std::result::Result<T, Fault>) -> Option<T> {
        outcome.map_err(|fault| self.report(keys, fault)).ok()
    }

    fn report(&mut self, keys: &[&str], mut fault: Fault) {
        let (kind, name) = self.part;
        fault.message = format!("{kind} `{name}`: {}", fault.message);
        self.faults.push(fault.under(keys).under(&[&format!("{kind}s"), name]));
    }
}
