//! What a network uses, and what a method supports.

use super::checked::{Checked, CheckedNode, CheckedSource, Visit};
use super::{Discipline, Network, Rule, WhenFull};
use crate::diagnostic::{Error, Fault, Place, Result};

/// Something that a network may use, beyond one open class at first-come, first-served nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// A node has limited room.
    Capacity,
    /// A source's rate follows a schedule.
    SourceSchedule,
    /// Jobs are of more than one class.
    Classes,
    /// A source has a fixed population.
    ClosedWorkload,
    /// A source's jobs follow a path.
    Path,
    /// An arrival brings several jobs.
    Batches,
    /// A node shares its servers among all its jobs.
    ProcessorSharing,
    /// A node serves by priority, without interruption.
    Priority,
    /// A node interrupts jobs of lower priority.
    Preemption,
    /// A node serves the latest arrival first.
    Lcfs,
    /// A node serves in random order.
    RandomOrder,
    /// A node's speed depends on its number of jobs.
    Speeds,
    /// Waiting jobs give up.
    Patience,
    /// Servers fail.
    Breakdowns,
    /// A node's servers follow a schedule.
    NodeSchedule,
    /// A full node blocks the servers before it.
    Blocking,
    /// Jobs that are turned away or give up go on elsewhere.
    Fallback,
    /// A balancer picks nodes in turn.
    RoundRobin,
    /// A balancer picks the shortest queue.
    ShortestQueue,
    /// A balancer picks the shorter of two queues.
    TwoChoices,
    /// A balancer picks at random.
    RandomBalancer,
    /// Jobs fork into tasks.
    Fork,
    /// Several nodes share a limit on their jobs.
    Region,
}

impl Feature {
    /// The key of the network file that brings it in, and what messages call it.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Capacity => ("capacity", "limited room"),
            Self::SourceSchedule => ("schedule", "a schedule of arrivals"),
            Self::Classes => ("class", "several classes"),
            Self::ClosedWorkload => ("population", "a closed workload"),
            Self::Path => ("path", "a path"),
            Self::Batches => ("batch", "batches"),
            Self::ProcessorSharing => ("discipline", "processor sharing"),
            Self::Priority => ("discipline", "priorities"),
            Self::Preemption => ("discipline", "preemptive priorities"),
            Self::Lcfs => ("discipline", "last come, first served"),
            Self::RandomOrder => ("discipline", "service in random order"),
            Self::Speeds => ("speeds", "speeds that depend on the load"),
            Self::Patience => ("patience", "jobs that give up"),
            Self::Breakdowns => ("breakdowns", "breakdowns"),
            Self::NodeSchedule => ("schedule", "a schedule of servers"),
            Self::Blocking => ("when_full", "blocking"),
            Self::Fallback => ("fallback", "a fallback"),
            Self::RoundRobin => ("rule", "round robin"),
            Self::ShortestQueue => ("rule", "a choice of the shortest queue"),
            Self::TwoChoices => ("rule", "a choice between two queues"),
            Self::RandomBalancer => ("rule", "a random balancer"),
            Self::Fork => ("to", "a fork"),
            Self::Region => ("capacity", "a region"),
        }
    }
}

impl std::fmt::Display for Feature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.words().1)
    }
}

// The patterns below name every field, so a new one does not compile until it is considered here.

impl Network {
    /// Each feature that the network uses, once for each place that uses it. A setting that can
    /// make no difference, such as a discipline at a pure delay, is not listed.
    pub fn features(&self) -> Vec<(Feature, Place)> {
        let Checked {
            classes,
            by_class: _,
            sources,
            nodes,
            balancers,
            forks,
            regions,
            visits,
            dispatches: _,
            splits: _,
        } = &self.checked;
        let mut used = Vec::new();
        for (source, given) in sources.iter().zip(self.sources()) {
            let path = (!given.path.is_empty()).then_some(Feature::Path);
            let own = of_source(source).into_iter().chain([path]).flatten();
            used.extend(own.map(|feature| (feature, Place::Source(source.name.clone()))));
        }
        used.extend(
            classes[1..].iter().map(|it| (Feature::Classes, Place::Class(it.name.clone()))),
        );
        for node in nodes {
            let own = of_node(node, visits).into_iter().flatten();
            used.extend(own.map(|feature| (feature, Place::Node(node.name.clone()))));
        }
        used.extend(
            balancers.iter().map(|it| (of_rule(it.rule), Place::Balancer(it.name.clone()))),
        );
        used.extend(forks.iter().map(|it| (Feature::Fork, Place::Fork(it.name.clone()))));
        used.extend(regions.iter().map(|it| (Feature::Region, Place::Region(it.name.clone()))));
        used
    }

    /// Whether the network uses `feature` anywhere.
    pub fn uses(&self, feature: Feature) -> bool {
        self.features().iter().any(|(used, _)| *used == feature)
    }
}

fn of_source(source: &CheckedSource) -> [Option<Feature>; 3] {
    let CheckedSource { name: _, class: _, workload, batch, schedule, routes: _ } = source;
    [
        workload.population().map(|_| Feature::ClosedWorkload),
        batch.as_ref().map(|_| Feature::Batches),
        schedule.first().map(|_| Feature::SourceSchedule),
    ]
}

fn of_node(node: &CheckedNode, all_visits: &[Visit]) -> [Option<Feature>; 8] {
    let CheckedNode {
        name: _,
        servers: _,
        capacity,
        when_full,
        discipline,
        speeds,
        breakdowns,
        schedule,
        region: _,
        visits,
    } = node;
    let (mut gives_up, mut falls_back) = (false, false);
    for &visit in visits {
        let Visit { node: _, class: _, service: _, patience, routes: _, fallback } =
            &all_visits[visit];
        gives_up |= patience.is_some();
        falls_back |= !fallback.is_empty();
    }
    [
        capacity.map(|_| Feature::Capacity),
        match when_full {
            WhenFull::Drop => None,
            WhenFull::Block => Some(Feature::Blocking),
        },
        match discipline {
            Discipline::Fcfs => None,
            Discipline::ProcessorSharing => Some(Feature::ProcessorSharing),
            Discipline::Priority => Some(Feature::Priority),
            Discipline::Preemptive => Some(Feature::Preemption),
            Discipline::Lcfs => Some(Feature::Lcfs),
            Discipline::Random => Some(Feature::RandomOrder),
        },
        speeds.first().map(|_| Feature::Speeds),
        breakdowns.as_ref().map(|_| Feature::Breakdowns),
        schedule.first().map(|_| Feature::NodeSchedule),
        gives_up.then_some(Feature::Patience),
        falls_back.then_some(Feature::Fallback),
    ]
}

fn of_rule(rule: Rule) -> Feature {
    match rule {
        Rule::RoundRobin => Feature::RoundRobin,
        Rule::ShortestQueue => Feature::ShortestQueue,
        Rule::TwoChoices => Feature::TwoChoices,
        Rule::Random => Feature::RandomBalancer,
    }
}

/// The features that a method has been taught. It refuses every other.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Support {
    method: &'static str,
    features: &'static [Feature],
}

impl Support {
    pub const fn new(method: &'static str, features: &'static [Feature]) -> Self {
        Self { method, features }
    }

    /// The network as a method sees it. Each feature that is not supported is refused, at the first
    /// place that uses it.
    pub fn check<'a>(&self, network: &'a Network) -> Result<&'a Checked> {
        let mut seen = self.features.to_vec();
        let mut faults = Vec::new();
        for (feature, place) in network.features() {
            if !seen.contains(&feature) {
                seen.push(feature);
                let (key, what) = feature.words();
                let fault = Fault::new(format!(
                    "the {} method cannot take {what}, at {place}",
                    self.method
                ));
                faults.push(fault.help("use `--method simulation`").under(&[key]).at(&place));
            }
        }
        if faults.is_empty() { Ok(&network.checked) } else { Err(Error::Unsupported(faults)) }
    }
}
