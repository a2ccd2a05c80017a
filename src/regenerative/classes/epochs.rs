//! Finds the regenerations of a net, and what kind of epoch follows each: Biagi's section 3.1.

use super::class::{Class, Regeneration, Rules, Successor};
use super::zone::Zone;
use crate::Result;
use crate::regenerative::options::Method;
use crate::regenerative::solution::Epochs;
use crate::regenerative::steps::Survey;
use crate::regenerative::task::Task;
use std::collections::{BTreeSet, HashMap};

/// The most regenerations, and the most zones in one epoch.
const MAX_EPOCHS: usize = 50_000;
const MAX_ZONES: usize = 200_000;
/// The work of finding one successor of a zone.
const ZONE_WORK: f64 = 3000.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Kind {
    /// Whether it ends within a bounded number of firings.
    pub is_bounded: bool,
    /// Whether at most one general timer runs.
    pub is_enabling: bool,
}

#[derive(Default)]
pub(super) struct Regenerations {
    pub all: Vec<Regeneration>,
    numbers: HashMap<Regeneration, usize>,
    pub kinds: Vec<Kind>,
    /// The first of them, with their chances.
    pub start: Vec<(usize, f64)>,
    pub survey: Survey,
    /// The timers of the epochs in which more than one runs.
    pub concurrent: BTreeSet<usize>,
    /// The least and the most of the reward's rate.
    pub range: (f64, f64),
}

impl Regenerations {
    /// Those at which no timer is older than `horizon` ticks.
    pub fn find(rules: &mut Rules, horizon: i64, task: &Task) -> Result<Self> {
        let mut found = Self { range: (f64::INFINITY, f64::NEG_INFINITY), ..Self::default() };
        for one in rules.graph.start.clone() {
            let node = rules.graph.node(one.to)?;
            let first = found.add((!node.is_goal).then(|| (one.to, vec![0; node.timers.len()])));
            found.start.push((first, one.weight));
        }
        while let Some(regeneration) = found.all.get(found.kinds.len()).cloned() {
            let kind = match regeneration {
                Some((node, ages)) => found.explore(rules, (node, &ages), horizon, task)?,
                None => Kind { is_bounded: true, is_enabling: true },
            };
            found.kinds.push(kind);
            if found.all.len() > MAX_EPOCHS {
                return Err(Method::StateClasses
                    .refusal(format!("the net has over {MAX_EPOCHS} regenerations")));
            }
        }
        if rules.graph.has_goal() {
            found.range = (0.0, 1.0);
        }
        Ok(found)
    }

    pub fn number(&self, regeneration: &Regeneration) -> Option<usize> {
        self.numbers.get(regeneration).copied()
    }

    pub fn counts(&self) -> Epochs {
        let mut counts = Epochs::default();
        for (kind, _) in self.kinds.iter().zip(&self.all).filter(|(_, begun)| begun.is_some()) {
            *match (kind.is_bounded, kind.is_enabling) {
                (true, _) => &mut counts.bounded,
                (_, true) => &mut counts.enabling,
                _ => &mut counts.approximate,
            } += 1;
        }
        counts
    }

    fn add(&mut self, regeneration: Regeneration) -> usize {
        *self.numbers.entry(regeneration).or_insert_with_key(|new| {
            self.all.push(new.clone());
            self.all.len() - 1
        })
    }

    fn explore(
        &mut self,
        rules: &mut Rules,
        (node, ages): (usize, &[i64]),
        horizon: i64,
        task: &Task,
    ) -> Result<Kind> {
        let mut zones = Zones::default();
        for (class, zone) in rules.first(node, ages, Zone::default())? {
            zones.add(class, &zone);
        }
        let (mut is_enabling, mut timers) = (true, BTreeSet::<usize>::new());
        while let Some((class, zone)) = zones.all.get(zones.next.len()).cloned() {
            let (node, mut next) = (rules.graph.node(class.node)?, Vec::new());
            is_enabling &= node.timers.len() <= 1;
            self.survey.fastest = self.survey.fastest.max(node.exit);
            timers.extend(&node.timers);
            self.range = (self.range.0.min(node.rate), self.range.1.max(node.rate));
            for firing in rules.firings(&class, &zone)? {
                task.spend(ZONE_WORK * firing.moves.len() as f64)?;
                for &one in &firing.moves {
                    match rules.successor(&class, &firing, one)? {
                        Successor::Regenerates(Some((_, ages)))
                            if ages.iter().any(|&age| age > horizon) => {}
                        Successor::Regenerates(regeneration) => drop(self.add(regeneration)),
                        Successor::Classes(all) => next
                            .extend(all.into_iter().map(|(class, zone)| zones.add(class, &zone))),
                    }
                }
            }
            zones.next.push(next);
            if zones.all.len() > MAX_ZONES {
                return Err(
                    Method::StateClasses.refusal(format!("an epoch has over {MAX_ZONES} zones"))
                );
            }
        }
        self.concurrent.extend(timers.iter().filter(|_| !is_enabling));
        self.survey.timers.extend(timers);
        Ok(Kind { is_bounded: !zones.has_cycle(), is_enabling })
    }
}

/// The graph of one epoch's classes, without their densities.
#[derive(Default)]
struct Zones {
    all: Vec<(Class, Zone)>,
    numbers: HashMap<(Class, Zone), usize>,
    next: Vec<Vec<usize>>,
}

impl Zones {
    fn add(&mut self, class: Class, zone: &Zone) -> usize {
        *self.numbers.entry(class.timeless(zone)).or_insert_with_key(|new| {
            self.all.push(new.clone());
            self.all.len() - 1
        })
    }

    fn has_cycle(&self) -> bool {
        let edges = (0..)
            .zip(&self.next)
            .flat_map(|(from, next)| next.iter().map(move |&to| (from, to as u32)));
        petgraph::algo::toposort(&petgraph::graph::DiGraph::<(), ()>::from_edges(edges), None)
            .is_err()
    }
}
