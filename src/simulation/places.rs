//! The tables of figures that a network has, each of which is counted apart.

use super::{Batch, Sums};
use crate::diagnostic;
use crate::network::checked::Target;
use crate::network::{Checked, RegionWhenFull, WhenFull};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Node(usize),
    Network,
    Fork(usize),
    Region(usize),
}

/// A part of the network, or one class there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub part: Part,
    /// The class, and the place of the whole part.
    pub class: Option<(usize, usize)>,
    /// Whether its sums are those of its classes together.
    pub has_classes: bool,
}

/// The nodes, the whole network, the forks, the regions, and then the classes at some of these.
#[derive(Debug, Clone)]
pub(crate) struct Places {
    pub all: Vec<Place>,
    /// Where each visit is counted, and the journeys of the jobs that enter in each class.
    pub of_visit: Vec<usize>,
    of_class: Vec<usize>,
    pub network: usize,
    forks: usize,
}

impl Places {
    pub fn new(network: &Checked) -> Self {
        let (nodes, forks) = (network.nodes.len(), network.forks.len());
        let parts = ((0..nodes).map(Part::Node).chain([Part::Network]))
            .chain((0..forks).map(Part::Fork))
            .chain((0..network.regions.len()).map(Part::Region));
        let mut all: Vec<Place> =
            parts.map(|part| Place { part, class: None, has_classes: false }).collect();
        let visits = network.visits.iter().map(|visit| (visit.node, visit.class));
        let entries = network.sources.iter().flat_map(|source| &source.routes);
        let entries = entries.map(|hop| (nodes, network.class_at(hop.to)));
        let mut classes = BTreeMap::new();
        if network.by_class {
            classes.extend(visits.clone().chain(entries).map(|key| (key, 0)));
        }
        for (&(whole, class), place) in &mut classes {
            *place = all.len();
            all.push(Place { class: Some((class, whole)), has_classes: false, ..all[whole] });
            all[whole].has_classes = true;
        }
        let place = |key: (usize, usize)| classes.get(&key).copied().unwrap_or(key.0);
        let of_visit = visits.map(place).collect();
        let of_class = (0..network.classes.len()).map(|class| place((nodes, class))).collect();
        Self { all, of_visit, of_class, network: nodes, forks }
    }

    #[inline(always)]
    pub fn of_entry(&self, network: &Checked, first: Target) -> usize {
        if network.by_class { self.of_class[network.class_at(first)] } else { self.network }
    }

    #[inline(always)]
    pub fn of_fork(&self, fork: usize) -> usize {
        self.network + 1 + fork
    }

    #[inline(always)]
    pub fn of_region(&self, region: usize) -> usize {
        self.of_fork(self.forks) + region
    }

    /// The series of a place's waiting times. That of its response times has the place's own index.
    #[inline(always)]
    pub fn waits(&self, place: usize) -> usize {
        self.all.len() + place
    }

    /// For each series of times, the one that it is part of.
    pub fn wholes(&self) -> Vec<Option<usize>> {
        let wholes = self.all.iter().map(|place| Some(place.class?.1));
        wholes.clone().chain(wholes.map(|whole| Some(self.waits(whole?)))).collect()
    }

    /// Fills in the sums that follow from others: those over classes, and the jobs at all nodes.
    pub fn total_up(&self, batch: &mut Batch) {
        for (index, place) in self.all.iter().enumerate() {
            if place.has_classes {
                batch.places[index] = Sums::default();
            } else if let Some((_, whole)) = place.class {
                let sums = batch.places[index];
                batch.places[whole].absorb(sums);
            }
        }
        batch.places[self.network].jobs =
            batch.places[..self.network].iter().map(|it| it.jobs).sum();
    }

    /// The places of nodes and regions, and of their classes.
    pub fn queues(&self) -> impl Iterator<Item = usize> {
        (0..self.all.len())
            .filter(|&at| matches!(self.all[at].part, Part::Node(_) | Part::Region(_)))
    }
}

impl Part {
    pub fn name(self, network: &Checked) -> &str {
        match self {
            Self::Node(node) => &network.nodes[node].name,
            Self::Network => "",
            Self::Fork(fork) => &network.forks[fork].name,
            Self::Region(region) => &network.regions[region].name,
        }
    }

    /// As messages name it. The whole network has no such name, and gives its first node's.
    pub fn place(self, network: &Checked) -> diagnostic::Place {
        let name = self.name(network).to_owned();
        match self {
            Self::Node(_) => diagnostic::Place::Node(name),
            Self::Fork(_) => diagnostic::Place::Fork(name),
            Self::Region(_) => diagnostic::Place::Region(name),
            Self::Network => Self::Node(0).place(network),
        }
    }

    /// What its utilization is a share of: 0 at a pure delay.
    pub fn servers(self, network: &Checked) -> usize {
        match self {
            Self::Node(node) => network.nodes[node].servers.unwrap_or(0),
            Self::Region(region) => network.regions[region].capacity,
            Self::Network | Self::Fork(_) => 0,
        }
    }

    /// Whether a job can ever be lost here. `anywhere` says so of the whole network.
    pub fn can_lose(self, network: &Checked, anywhere: bool) -> bool {
        match self {
            Self::Node(node) => network.nodes[node].capacity.is_some(),
            Self::Region(region) => network.regions[region].when_full == RegionWhenFull::Drop,
            Self::Network | Self::Fork(_) => anywhere,
        }
    }

    pub fn has_patience(self, network: &Checked) -> bool {
        let is_impatient = |&visit: &usize| network.visits[visit].patience.is_some();
        matches!(self, Self::Node(node) if network.nodes[node].visits.iter().any(is_impatient))
    }
}

/// Whether any job can be turned away, give up or be shut out.
pub(crate) fn loses_jobs(network: &Checked) -> bool {
    network.nodes.iter().any(|node| node.capacity.is_some())
        || network.visits.iter().any(|visit| visit.patience.is_some())
        || network.regions.iter().any(|region| region.when_full == RegionWhenFull::Drop)
}

pub(super) fn blocks(network: &Checked) -> bool {
    network.nodes.iter().any(|node| node.when_full == WhenFull::Block)
}

/// The visits for which a job that has made `visit` can be blocked.
pub(super) fn blockers(network: &Checked, visit: usize) -> impl Iterator<Item = usize> {
    let next = network.visits[visit].routes.iter().flat_map(|hop| match &hop.to {
        Target::Visit(next) => std::slice::from_ref(next),
        Target::Dispatch(dispatch) => &network.dispatches[*dispatch].visits,
        Target::Split(_) => &[],
    });
    next.copied().filter(move |&next| {
        let node = network.visits[next].node;
        node != network.visits[visit].node && network.nodes[node].when_full == WhenFull::Block
    })
}
