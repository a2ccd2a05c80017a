//! Follows the jobs from their sources, and lists the visits that they can make.

use super::checked::{Dispatch, Hop, Split, Target, Visit};
use super::description::Description;
use super::links::{Links, Routes};
use super::routes::{NOISE, Owner, Stop};
use super::{Class, Discipline, Handling};
use crate::Fault;
use crate::diagnostic::{Faults, Place};
use std::collections::{HashMap, HashSet, VecDeque};

/// The most routes between visits: about a gigabyte in the methods that follow.
const MAX_HOPS: usize = 20_000_000;
/// The most visits, dispatches and splits together.
const MAX_TARGETS: usize = 1_000_000;

/// How far a job is along the path of a source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Progress {
    /// It follows the routes of the nodes.
    Free,
    At {
        source: usize,
        step: usize,
    },
    /// It took a fallback at this step, and follows the nodes' routes. If it comes back, that is a
    /// retry; where it would leave, it has been served instead and goes on to the next step.
    Detour {
        source: usize,
        step: usize,
    },
}

/// All that decides a job's future, as it comes to a stop.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Arrival {
    stop: Stop,
    class: usize,
    progress: Progress,
}

#[derive(Default)]
pub(super) struct Unfolded {
    pub entries: Vec<Vec<Hop>>,
    pub visits: Vec<Visit>,
    pub dispatches: Vec<Dispatch>,
    pub splits: Vec<Split>,
}

struct Unfolder<'a> {
    description: &'a Description,
    links: &'a Links<'a>,
    classes: &'a [Class],
    faults: &'a mut Faults,
    known: HashMap<Arrival, Target>,
    /// In the order of their numbers, so each is pushed onto its list at its own index.
    pending: VecDeque<Arrival>,
    /// How many visits, dispatches and splits have a number.
    counts: [usize; 3],
    hops: usize,
    unserved: HashSet<(usize, usize)>,
}

/// `source_classes` has the index in `classes` of each source's class.
pub(super) fn unfold(
    description: &Description,
    links: &Links<'_>,
    classes: &[Class],
    source_classes: &[usize],
    faults: &mut Faults,
) -> Unfolded {
    let (known, pending, counts, unserved) = Default::default();
    let mut unfolder =
        Unfolder { description, links, classes, faults, known, pending, counts, hops: 0, unserved };
    if classes.len() == 1 && links.paths.iter().all(Vec::is_empty) {
        for node in 0..description.nodes.len() {
            unfolder.number(Arrival { stop: Stop::Node(node), class: 0, progress: Progress::Free });
        }
    }
    let entries = source_classes.iter().enumerate().map(|(source, &class)| {
        if links.paths[source].is_empty() {
            unfolder.follow(&links.entries[source], class, Progress::Free)
        } else {
            Vec::from_iter(unfolder.step(source, 0, class, 1.0))
        }
    });
    let mut unfolded = Unfolded { entries: entries.collect(), ..Unfolded::default() };
    while let Some(arrival) = unfolder.pending.pop_front() {
        if unfolder.known.len() > MAX_TARGETS || unfolder.hops > MAX_HOPS {
            let message = format!(
                "classes and paths make over {MAX_TARGETS} kinds of visit, or {MAX_HOPS} routes \
                 between them"
            );
            unfolder.faults.past_limit(Fault::new(message).help("merge classes that are alike"));
            return Unfolded {
                entries: vec![Vec::new(); source_classes.len()],
                ..Default::default()
            };
        }
        match arrival.stop {
            Stop::Node(node) => unfolded.visits.push(unfolder.visit(node, arrival)),
            Stop::Balancer(index) => unfolded.dispatches.push(unfolder.dispatch(index, arrival)),
            Stop::Fork(fork) => unfolded.splits.push(unfolder.split(fork, arrival)),
        }
    }
    unfolded
}

impl<'a> Unfolder<'a> {
    fn number(&mut self, arrival: Arrival) -> Target {
        self.hops += 1;
        *self.known.entry(arrival).or_insert_with(|| {
            let (count, target): (_, fn(usize) -> Target) = match arrival.stop {
                Stop::Node(_) => (&mut self.counts[0], Target::Visit),
                Stop::Balancer(_) => (&mut self.counts[1], Target::Dispatch),
                Stop::Fork(_) => (&mut self.counts[2], Target::Split),
            };
            *count += 1;
            self.pending.push_back(arrival);
            target(*count - 1)
        })
    }

    /// Where a job comes to that `owner` sends to `stop`.
    fn reach(&mut self, owner: Owner<'_>, stop: Stop, class: usize, progress: Progress) -> Target {
        let progress = match progress {
            Progress::Detour { source, step }
                if self.serves(self.links.paths[source][step], stop) =>
            {
                Progress::At { source, step }
            }
            other => other,
        };
        if let Stop::Node(node) = stop {
            self.check_service(owner, node, class);
        }
        self.number(Arrival { stop, class, progress })
    }

    /// Whether a job at `stop` is where a path asks for `wanted`.
    fn serves(&self, wanted: Stop, stop: Stop) -> bool {
        match (wanted, stop) {
            (Stop::Balancer(index), Stop::Node(node)) => {
                self.links.balancers[index].contains(&node)
            }
            _ => wanted == stop,
        }
    }

    fn check_service(&mut self, owner: Owner<'_>, index: usize, class: usize) {
        let node = &self.description.nodes[index];
        // A node with no service at all has a fault of its own.
        let serves_others = || node.handlings().any(|it| it.service.is_some());
        if self.setting(index, class, |it| it.service.as_ref()).is_none()
            && serves_others()
            && self.unserved.insert((index, class))
        {
            let (name, class) = (&node.name, &self.classes[class].name);
            let message = format!(
                "{owner} sends class `{class}` to node `{name}`, which has no service for it"
            );
            let key = toml_edit::Key::new(class);
            let help = format!("give `{name}` a `service`, or a `classes.{key}.service`");
            self.faults.push(owner.place(Fault::new(message).help(help).under(&[name])));
        }
    }

    /// What a node has for a class, or else for all.
    fn setting<T>(
        &self,
        node: usize,
        class: usize,
        of: fn(&'a Handling) -> Option<T>,
    ) -> Option<T> {
        let own = self.links.nodes[node].handling.get(&class).copied();
        own.and_then(of).or_else(|| of(&self.description.nodes[node].handling))
    }

    fn follow(&mut self, routes: &Routes<'_>, class: usize, progress: Progress) -> Vec<Hop> {
        let hops = routes.links.iter().map(|link| Hop {
            to: self.reach(routes.owner, link.to, link.class.unwrap_or(class), progress),
            probability: link.probability,
        });
        hops.collect()
    }

    /// The hop to this step of a source's path, unless the path has ended.
    fn step(&mut self, source: usize, step: usize, class: usize, probability: f64) -> Option<Hop> {
        let owner = Owner::new(Place::Source, &self.description.sources[source].name, "path");
        let stop = *self.links.paths[source].get(step)?;
        let to = self.reach(owner, stop, class, Progress::At { source, step });
        Some(Hop { to, probability })
    }

    /// Where a job goes when a stop with these routes is done with it.
    fn onward(
        &mut self,
        routes: &Routes<'_>,
        Arrival { class, progress, .. }: Arrival,
    ) -> Vec<Hop> {
        match progress {
            Progress::Free => self.follow(routes, class, progress),
            Progress::At { source, step } => {
                Vec::from_iter(self.step(source, step + 1, class, 1.0))
            }
            Progress::Detour { source, step } => {
                let mut hops = self.follow(routes, class, progress);
                let rest = 1.0 - hops.iter().map(|hop| hop.probability).sum::<f64>();
                if rest > NOISE {
                    hops.extend(self.step(source, step + 1, class, rest));
                }
                hops
            }
        }
    }

    fn visit(&mut self, index: usize, arrival: Arrival) -> Visit {
        let (node, links) = (&self.description.nodes[index], &self.links.nodes[index]);
        let class = arrival.class;
        let has_waits =
            node.server_count().is_some() && node.discipline != Discipline::ProcessorSharing;
        let patience = self.setting(index, class, |it| it.patience.as_ref()).filter(|_| has_waits);
        let service = self.setting(index, class, |it| it.service.as_ref());
        let routes = self.onward(links.routes.get(class), arrival);
        let detour = match arrival.progress {
            Progress::At { source, step } => Progress::Detour { source, step },
            other => other,
        };
        let fallback = if patience.is_some() || node.capacity.is_some() {
            self.follow(links.fallback.get(class), class, detour)
        } else {
            Vec::new()
        };
        let service = service.unwrap_or(node.service()).clone();
        Visit { node: index, class, service, patience: patience.cloned(), routes, fallback }
    }

    fn dispatch(&mut self, balancer: usize, Arrival { class, progress, .. }: Arrival) -> Dispatch {
        let owner = Owner::new(Place::Balancer, &self.description.balancers[balancer].name, "to");
        let visits = self.links.balancers[balancer].iter().filter_map(|&node| {
            match self.reach(owner, Stop::Node(node), class, progress) {
                Target::Visit(visit) => Some(visit),
                Target::Dispatch(_) | Target::Split(_) => None,
            }
        });
        Dispatch { balancer, class, visits: visits.collect() }
    }

    fn split(&mut self, fork: usize, arrival: Arrival) -> Split {
        let (links, class) = (&self.links.forks[fork], arrival.class);
        let owner = Owner::new(Place::Fork, &self.description.forks[fork].name, "to");
        let tasks = links.tasks.iter().map(|&stop| self.reach(owner, stop, class, Progress::Free));
        let tasks = tasks.collect();
        Split { fork, class, tasks, routes: self.onward(links.routes.get(class), arrival) }
    }
}
