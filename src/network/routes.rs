//! Turns the names in routes, paths and lists into indices.

use super::description::Description;
use super::{Class, Route};
use crate::Fault;
use crate::diagnostic::warning::ModelWarning;
use crate::diagnostic::{Faults, Place, Warning};
use crate::digits::brief;
use std::collections::HashMap;
use std::fmt;

/// How far from 1 rounded probabilities may add up, and be scaled with a warning.
pub(super) const ROUNDING: f64 = 0.005;
/// How far from 1 exact probabilities may add up in floating point.
pub(super) const NOISE: f64 = 1e-9;
/// A suggestion compares with every name, so only this many faults get one.
const SUGGESTIONS: usize = 100;

/// What a job can be sent to, by its index among its kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stop {
    Node(usize),
    Balancer(usize),
    Fork(usize),
}

/// A route that jobs take.
#[derive(Debug, Clone, Copy)]
pub(super) struct Link {
    pub to: Stop,
    pub class: Option<usize>,
    pub probability: f64,
}

/// Where a list of routes or names is written.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    /// The kind of part, and its name.
    pub part: fn(String) -> Place,
    pub name: &'a str,
    pub class: Option<&'a str>,
    pub key: &'static str,
}

impl<'a> Owner<'a> {
    pub fn new(part: fn(String) -> Place, name: &'a str, key: &'static str) -> Self {
        Self { part, name, class: None, key }
    }

    pub fn place(self, fault: Fault) -> Fault {
        let fault = fault.under(&[self.key]);
        let fault = self.class.into_iter().fold(fault, |it, class| it.under(&["classes", class]));
        fault.at(&(self.part)(self.name.to_owned()))
    }
}

impl fmt::Display for Owner<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.key == "fallback" {
            f.write_str("the fallback of ")?;
        }
        self.class.iter().try_for_each(|class| write!(f, "class `{class}` at "))?;
        (self.part)(self.name.to_owned()).fmt(f)
    }
}

/// What becomes of the share that routes leave of 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rest {
    Leaves,
    NeverEnters,
    IsRefused,
}

pub(super) struct Resolver<'a> {
    description: &'a Description,
    stops: HashMap<&'a str, Stop>,
    class_indices: HashMap<&'a str, usize>,
    /// The classes that jobs are given; one with no name if the network mentions none.
    pub classes: Vec<Class>,
    pub faults: &'a mut Faults,
    pub warnings: Vec<Warning>,
}

impl<'a> Resolver<'a> {
    pub fn new(description: &'a Description, faults: &'a mut Faults) -> Self {
        let stops = stops(description).collect();
        let (mut classes, mut class_indices) = (Vec::new(), HashMap::new());
        if description.names_classes() {
            for name in description.given_classes() {
                class_indices.entry(name).or_insert_with(|| {
                    classes.push(Class::new(name));
                    classes.len() - 1
                });
            }
        }
        for declared in &description.classes {
            if let Some(&index) = class_indices.get(declared.name.as_str()) {
                classes[index].priority = declared.priority;
            }
        }
        if classes.is_empty() {
            classes.push(Class::new(""));
        }
        Self { description, stops, class_indices, classes, faults, warnings: Vec::new() }
    }

    /// The index of a class, if any job is given it.
    pub fn class(&self, name: &str) -> Option<usize> {
        self.class_indices.get(name).copied()
    }

    /// The same for a class that `part` treats on its own. A slip in its name would silently leave
    /// the class with the part's defaults, so it must be known.
    pub fn mentioned_class(&mut self, part: &Place, name: &str) -> Option<usize> {
        let is_declared = || self.description.classes.iter().any(|class| class.name == name);
        if self.class(name).is_none() && !is_declared() && !self.description.sources.is_empty() {
            let fault = Fault::new(format!("{part} mentions class `{name}`, which no job has"));
            let fault = fault.suggest(name, self.classes.iter().map(|class| class.name.as_str()));
            self.faults.push(fault.label("no such class").under(&["classes", name]).at(part));
        }
        self.class(name)
    }

    /// The routes that jobs take, one for each target and class. Those at fault are left out.
    pub fn resolve(&mut self, owner: Owner<'_>, named: &[Route], rest: Rest) -> Vec<Link> {
        let mut links: Vec<Link> = Vec::with_capacity(named.len());
        let mut positions = HashMap::new();
        for route in named {
            let Some(link) = self.link(owner, route) else { continue };
            match *positions.entry((link.to, link.class)).or_insert(links.len()) {
                first if first < links.len() => links[first].probability += link.probability,
                _ => links.push(link),
            }
        }
        if named.iter().all(|route| is_probability(route.probability)) {
            let sum = named.iter().map(|route| route.probability).sum();
            let Some(divisor) = self.divisor(owner, sum, rest) else { return Vec::new() };
            links.iter_mut().for_each(|link| link.probability /= divisor);
        }
        links
    }

    /// What the entries of a list name. Those at fault are left out.
    pub fn list(&mut self, owner: Owner<'_>, names: &[String]) -> Vec<Stop> {
        let stop = |(at, name): (usize, &String)| self.stop(owner, "lists", name, &at.to_string());
        names.iter().enumerate().filter_map(stop).collect()
    }

    /// The same for a list that takes only nodes.
    pub fn nodes(&mut self, owner: Owner<'_>, names: &[String]) -> Vec<usize> {
        let node = |(at, name): (usize, &String)| {
            let at = at.to_string();
            if let Stop::Node(node) = self.stop(owner, "lists", name, &at)? {
                return Some(node);
            }
            let fault = Fault::new(format!("{owner} lists `{name}`, a balancer or a fork"));
            self.faults.push(owner.place(fault.help("list only nodes here").under(&[&at])));
            None
        };
        names.iter().enumerate().filter_map(node).collect()
    }

    fn stop(&mut self, owner: Owner<'_>, verb: &str, name: &str, key: &str) -> Option<Stop> {
        let stop = self.stops.get(name).copied();
        if stop.is_none() && !self.description.nodes.is_empty() {
            let mut fault = Fault::new(format!("{owner} {verb} `{name}`, which is not a node"));
            if self.description.sources.iter().take(SUGGESTIONS).any(|it| it.name == name) {
                fault = fault.help("no route leads to a source: leave it out, and the jobs of a closed workload go back by themselves");
            } else if self.faults.count() < SUGGESTIONS {
                fault = fault.suggest(name, stops(self.description).map(|(name, _)| name));
            }
            self.faults.push(owner.place(fault.label("no such node").under(&[key])));
        }
        stop
    }

    fn link(&mut self, owner: Owner<'_>, route: &Route) -> Option<Link> {
        let Route { to: name, class, probability } = route;
        let to = self.stop(owner, "routes to", name, name);
        if !is_probability(*probability) {
            let share = brief(*probability);
            let fault = Fault::new(format!("{owner} routes a share of {share} to `{name}`"));
            let fault = fault.help("give a probability, from 0 to 1: write 70 % as 0.7");
            self.faults.push(owner.place(fault.under(&[name])));
            return None;
        }
        let class = class.as_ref().and_then(|class| self.class(class));
        to.filter(|_| *probability > 0.0).map(|to| Link { to, class, probability: *probability })
    }

    /// What to divide routes that add up to `sum` by, or `None` if they are at fault.
    fn divisor(&mut self, owner: Owner<'_>, sum: f64, rest: Rest) -> Option<f64> {
        let adds_up = || Fault::new(format!("the routes of {owner} add up to {}", brief(sum)));
        let fault = match rest {
            _ if (sum - 1.0).abs() <= NOISE => return Some(sum),
            _ if sum > 1.0 + ROUNDING => adds_up()
                .label("more than 1")
                .help("each is the share of jobs that take it: make them add up to 1 or less"),
            Rest::Leaves if sum < 1.0 => return Some(1.0),
            _ if sum == 0.0 => {
                let first = self.description.nodes.first().map_or("NODE", |node| &node.name);
                let first = toml_edit::Key::new(first);
                Fault::new(format!("{owner} sends its jobs nowhere"))
                    .help(format!("give it `routes`, such as `routes = {{ {first} = 1 }}`"))
            }
            Rest::IsRefused if sum < 1.0 - ROUNDING => adds_up()
                .label("less than 1")
                .help("every job of a closed workload enters: make them add up to 1"),
            Rest::NeverEnters if sum < 1.0 - ROUNDING => {
                let name = owner.name.to_owned();
                self.warnings.push(Warning::new(ModelWarning::PartOfSource { name, sum }));
                return Some(1.0);
            }
            _ => {
                let owner = owner.to_string();
                self.warnings.push(Warning::new(ModelWarning::RoutesScaled { owner, sum }));
                return Some(sum);
            }
        };
        self.faults.push(owner.place(fault));
        None
    }
}

fn stops(description: &Description) -> impl Iterator<Item = (&str, Stop)> {
    let Description { nodes, balancers, forks, .. } = description;
    let nodes = nodes.iter().zip(0..).map(|(it, i)| (it.name.as_str(), Stop::Node(i)));
    let balancers = balancers.iter().zip(0..).map(|(it, i)| (it.name.as_str(), Stop::Balancer(i)));
    let forks = forks.iter().zip(0..).map(|(it, i)| (it.name.as_str(), Stop::Fork(i)));
    nodes.chain(balancers).chain(forks)
}

fn is_probability(value: f64) -> bool {
    (0.0..=1.0 + NOISE).contains(&value)
}
