//! A network in the form that the event loop runs. All runs share it.

use super::outline::Outline;
use super::places::{Places, blockers};
use super::sampling::{Choice, Sizes, Times};
use super::{Record, long_wait};
use crate::dynamics::{Routes, Rules};
use crate::law::Distribution;
use crate::network::checked::{Checked, CheckedNode, CheckedSource, Target};
use crate::network::{Discipline, Rule, WhenFull, Workload, components};
use crate::results::Measures;
use crate::{Error, Fault, Result};

/// The most changes of phase that one sampled time may take on average.
const MAX_JUMPS: f64 = 1e5;
/// An event takes about as long as this many changes of phase, or looks at the length of a queue.
const JUMPS_PER_EVENT: f64 = 10.0;
const LOOKS_PER_EVENT: f64 = 50.0;
/// A share of jobs that routes leave over, and that is only their rounding.
pub(super) const ROUNDING: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(super) struct Model<'a> {
    pub network: &'a Checked,
    pub rules: Rules<'a>,
    pub places: Places,
    pub outline: Outline,
    /// Each table of routes, in the order of [`Self::table`].
    pub routes: Vec<Choice<Option<Target>>>,
    /// For each source, its gaps or think times, and the sizes of its batches.
    pub gaps: Vec<Option<Times>>,
    pub batches: Vec<Option<Sizes>>,
    /// For each visit.
    pub services: Vec<Times>,
    pub patience: Vec<Option<Times>>,
    /// For each node, the times up and down.
    pub breakdowns: Vec<Option<[Times; 2]>>,
    /// For each node, whether the law of its queue length is wanted.
    pub wants_law: Vec<bool>,
    pub long_wait: f64,
    pub follows_schedules: bool,
    /// Whether the engine may leave out all that [`crate::dynamics::World::PLAIN`] rules out.
    pub is_plain: bool,
    /// Whether some nodes that block lead to each other.
    pub may_deadlock: bool,
    /// Whether events can coincide.
    pub has_ties: bool,
    /// A bound on the time that an event takes, where one with simple laws takes 1.
    pub event_cost: f64,
}

impl<'a> Model<'a> {
    /// The model of `network` without its schedules.
    pub fn new(network: &'a Checked, measures: &Measures) -> Result<Self> {
        let rules = Rules::new(network);
        let at_node = |law: &Distribution, node: usize, key: &str| {
            affordable(Times::of_time(law), ["nodes", &network.nodes[node].name, key])
        };
        let visits = network.visits.iter();
        let services = visits.clone().map(|visit| at_node(&visit.service, visit.node, "service"));
        let patience = visits.map(|visit| {
            visit.patience.as_ref().map(|law| at_node(law, visit.node, "patience")).transpose()
        });
        let breakdowns = network.nodes.iter().enumerate().map(|(index, node)| {
            let Some(laws) = &node.breakdowns else { return Ok(None) };
            let [up, down] = [&laws.up, &laws.down].map(|law| at_node(law, index, "breakdowns"));
            Ok(Some([up?, down?]))
        });
        let routes = tables(network).map(|routes| {
            let hops = rules.hops(routes).iter().map(|hop| (Some(hop.to), hop.probability));
            let rest = 1.0 - hops.clone().map(|hop| hop.1).sum::<f64>();
            Choice::new(hops.chain((rest > ROUNDING).then_some((None, rest))))
        });
        let mut model = Self {
            network,
            routes: routes.collect(),
            rules,
            places: Places::new(network),
            outline: Outline::new(network)?,
            gaps: network.sources.iter().map(gaps).collect::<Result<_>>()?,
            batches: network.sources.iter().map(|it| it.batch.as_ref().map(Sizes::new)).collect(),
            services: services.collect::<Result<_>>()?,
            patience: patience.collect::<Result<_>>()?,
            breakdowns: breakdowns.collect::<Result<_>>()?,
            wants_law: network
                .nodes
                .iter()
                .map(|it| measures.wants_distribution(&it.name))
                .collect(),
            long_wait: long_wait(measures),
            follows_schedules: false,
            is_plain: is_plain(network),
            may_deadlock: may_deadlock(network),
            has_ties: false,
            event_cost: 1.0,
        };
        let costs = model.times().map(|times| times.sampler.cost() / JUMPS_PER_EVENT);
        let searches =
            network.balancers.iter().filter(|balancer| balancer.rule == Rule::ShortestQueue);
        let searches = searches.map(|balancer| balancer.to.len() as f64 / LOOKS_PER_EVENT);
        model.event_cost = costs.chain(searches).fold(1.0, f64::max);
        let has_ties = model.times().any(|times| times.sampler.is_fixed());
        Ok(Self { has_ties, ..model })
    }

    /// The same with the schedules of its sources and nodes. Its runs must not set their clock back.
    pub fn following_schedules(self) -> Self {
        let is_staffed = self.network.nodes.iter().any(|node| !node.schedule.is_empty());
        Self { follows_schedules: true, is_plain: self.is_plain && !is_staffed, ..self }
    }

    /// The position of a table of routes.
    #[inline(always)]
    pub fn table(&self, routes: Routes) -> usize {
        let (visits, sources) = (self.services.len(), self.gaps.len());
        match routes {
            Routes::Served(visit) => visit,
            Routes::Source(source) => visits + source,
            Routes::Fallback(visit) => visits + sources + visit,
            Routes::Joined(split) => 2 * visits + sources + split,
        }
    }

    pub fn times(&self) -> impl Iterator<Item = &Times> {
        (self.gaps.iter().chain(&self.patience).flatten())
            .chain(&self.services)
            .chain(self.breakdowns.iter().flatten().flatten())
    }

    /// Whether `time`, over all of `runs`, holds every phase or replayed gap of every open source.
    pub fn sources_are_seen(&self, time: f64, runs: usize) -> bool {
        let open = self.gaps.iter().zip(&self.network.sources).filter(|it| it.1.rate().is_some());
        open.flat_map(|(gaps, _)| gaps)
            .all(|gaps| time / gaps.mean >= gaps.sampler.draws_needed(runs))
    }

    /// The first visit whose service, or whose node's breakdowns, `record` has seen too little of.
    pub fn unseen_visit(&self, record: &Record) -> Option<usize> {
        let runs = record.runs.len();
        (0..self.services.len()).filter(|&visit| self.outline.is_made[visit]).find(|&visit| {
            let (place, node) = (self.places.of_visit[visit], self.network.visits[visit].node);
            let is_rare = |[up, down]: &[Times; 2]| {
                record.total(node, |sums| sums.busy) / up.mean < down.sampler.draws_needed(runs)
            };
            record.total(place, |sums| sums.served)
                < self.services[visit].sampler.draws_needed(runs)
                || self.breakdowns[node].as_ref().is_some_and(is_rare)
        })
    }
}

/// Every table of routes, in the order of [`Model::table`].
pub(super) fn tables(network: &Checked) -> impl Iterator<Item = Routes> + use<> {
    let visits = 0..network.visits.len();
    (visits.clone().map(Routes::Served))
        .chain((0..network.sources.len()).map(Routes::Source))
        .chain(visits.map(Routes::Fallback))
        .chain((0..network.splits.len()).map(Routes::Joined))
}

fn is_plain(network: &Checked) -> bool {
    let is_simple = |node: &CheckedNode| {
        node.discipline == Discipline::Fcfs
            && node.when_full == WhenFull::Drop
            && node.speeds.is_empty()
            && node.breakdowns.is_none()
            && node.region.is_none()
    };
    network.nodes.iter().all(is_simple)
        && !network.by_class
        && network.visits.iter().map(|visit| visit.node).eq(0..network.nodes.len())
        && network.sources.iter().all(|source| source.rate().is_some() && source.batch.is_none())
        && network.visits.iter().all(|visit| visit.patience.is_none() && visit.fallback.is_empty())
        && network.dispatches.is_empty()
        && network.splits.is_empty()
}

fn may_deadlock(network: &Checked) -> bool {
    let blocks =
        |visit: &usize| network.nodes[network.visits[*visit].node].when_full == WhenFull::Block;
    let edges = (0..network.visits.len()).filter(blocks).flat_map(|from| {
        let node = |visit: usize| network.visits[visit].node;
        blockers(network, from).map(move |to| (node(from), node(to)))
    });
    components(network.nodes.len(), edges).iter().any(|cycle| cycle.len() > 1)
}

fn gaps(source: &CheckedSource) -> Result<Option<Times>> {
    let (times, key) = match &source.workload {
        Workload::Open(arrivals) => (Times::of_arrivals(arrivals), "arrivals"),
        Workload::Closed { think: Some(think), .. } => (Times::of_time(think), "think"),
        Workload::Closed { think: None, .. } => return Ok(None),
    };
    affordable(times, ["sources", &source.name, key]).map(Some)
}

fn affordable(times: Times, place: [&str; 3]) -> Result<Times> {
    let jumps = times.sampler.cost();
    if jumps <= MAX_JUMPS {
        return Ok(times);
    }
    let fault = Fault::new(format!("the law of `{}` is too stiff to simulate", place[1]))
        .label(format!("changes phase {jumps:.1e} times for each job"))
        .help(format!("the limit is {MAX_JUMPS:e}; merge its fastest phases, or use `analyze`"));
    Err(Error::Limit(fault.under(&place)))
}
