//! The figures and the inputs that a measured log shows.

mod arrivals;
mod checks;
mod evidence;
mod journeys;
mod moments;
mod services;
mod visits;
mod window;

use super::{InputCheck, Reference};
use crate::Result;
use crate::diagnostic::warning::SimulationWarning as Doubt;
use crate::network::open::OpenNetwork;
use crate::network::{Checked, Feature, Network, Support};
use crate::results::{Figure, Measures, Results, Scope, Warning};
use crate::simulation::{Places, Record};
use evidence::Evidence;
use journeys::Journeys;
use rayon::slice::ParallelSliceMut;
use visits::Visits;
use window::Window;

/// What leaves a network's streams and routes as they are written, so that a log can check them.
const PLAIN_ROUTES: Support = Support::new(
    "log comparison",
    &[
        Feature::Capacity,
        Feature::SourceSchedule,
        Feature::NodeSchedule,
        Feature::ProcessorSharing,
        Feature::Lcfs,
        Feature::RandomOrder,
        Feature::Speeds,
        Feature::Patience,
        Feature::Breakdowns,
        Feature::Blocking,
        Feature::RandomBalancer,
    ],
);

/// The visits that were measured on a network. [`crate::input::event_log`] reads one.
#[derive(Debug, Clone, Default)]
pub struct EventLog {
    /// Never empty.
    pub(crate) entries: Vec<Entry>,
    /// The number of nodes of the network that it was read for.
    pub(crate) nodes: usize,
    pub(crate) has_jobs: bool,
    pub(crate) has_classes: bool,
    pub(crate) description: Option<String>,
    /// What had to be guessed in reading it.
    pub(crate) notes: Vec<String>,
}

/// One row. A time that it lacks is NaN, which keeps ten million rows within 480 MB.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub job: u64,
    pub arrival: f64,
    pub start: f64,
    pub departure: f64,
    pub node: u32,
    pub line: u32,
    pub class: u16,
    pub ending: Ending,
}

/// How a visit ended, where its times do not show that.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    ByTimes,
    /// The job gave up waiting, at its departure.
    GaveUp,
    Unfinished,
}

impl Entry {
    fn node(&self) -> usize {
        self.node as usize
    }

    /// Whether the job was served to the end.
    pub fn departed(&self) -> bool {
        !self.departure.is_nan() && self.ending != Ending::GaveUp
    }

    fn started(&self) -> bool {
        !self.start.is_nan()
    }

    /// Lost, unless the log ended while it waited; a [`Window`] holds none of those.
    fn lost(&self) -> bool {
        self.ending == Ending::ByTimes && !self.departed() && !self.started()
    }
}

/// All that a log shows.
pub(super) struct Observed {
    pub reference: Reference,
    pub results: Results,
    pub inputs: Vec<InputCheck>,
    evidence: Evidence,
}

impl Observed {
    pub fn knows(&self, scope: &Scope, figure: Figure) -> bool {
        self.evidence.shows(scope, figure)
    }
}

impl EventLog {
    /// Which layout, columns and rows were taken, unless the log's header makes that plain.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    pub(super) fn measure(mut self, network: &Network, measures: &Measures) -> Result<Observed> {
        let (checked, outline) = (network.structure(), OpenNetwork::outline(network));
        if self.nodes != checked.nodes.len() {
            return Err(crate::Fault::new("the log was read for another network").into());
        }
        // No row shows a wait for a region or at a join, and a fork's tasks have their job's name.
        self.has_jobs &= checked.forks.is_empty() && checked.regions.is_empty();
        if self.has_jobs {
            journeys::sort(&mut self.entries, &outline);
        }
        let (window, places) = (Window::new(&self, &outline)?, Places::new(checked));
        let journeys = self.has_jobs.then(|| Journeys::follow(&self.entries, &window, self.nodes));
        self.entries.par_sort_unstable_by(|a, b| {
            a.arrival.total_cmp(&b.arrival).then(a.departure.total_cmp(&b.departure))
        });
        let used = window.select(&self.entries);
        let visits =
            Visits::count(used, &window, &places, self.has_classes, measures, journeys.as_ref());
        let occupancy = visits::occupancy(&self.entries, &window, checked, measures);
        let record = Record { occupancy, ..visits.record };
        let evidence = Evidence::new(checked, &places, &record, &visits.services);

        let services = |node| services::check(checked, &places, node, &visits.services);
        let inputs = match OpenNetwork::new(network, &PLAIN_ROUTES) {
            Ok(open) => {
                let streams = arrivals::streams(used, &window, &open, journeys.as_ref());
                checks::check(&open, &record, services, &streams, journeys.as_ref())
            }
            Err(_) => {
                let rates = checks::class_rates(checked, &places, &record);
                rates.into_iter().chain((0..self.nodes).flat_map(services)).collect()
            }
        };
        let mut results = record.results(checked, measures);
        let name = |node: usize| checked.nodes[node].name.clone();
        let drifting = (0..self.nodes).find(|&node| record.queue_length(node).drifts);
        let doubts = (self.notes.iter().cloned().map(Doubt::Reading))
            .chain(window.doubt.clone())
            .chain(self.absent_nodes(checked).map(|node| Doubt::NodeNotLogged { node: name(node) }))
            .chain(never_departed(used))
            .chain(drifting.map(|node| Doubt::LogDrifts { node: name(node) }))
            .chain(checks::other_unit(&inputs));
        results.warnings = doubts.map(Warning::new).collect();
        results.time_unit = network.time_unit();
        let reference = Reference::Log { rows: self.entries.len(), rows_used: used.len() };
        Ok(Observed { reference, results, inputs, evidence })
    }

    /// The nodes that jobs reach in the model and that no row names.
    fn absent_nodes(&self, network: &Checked) -> impl Iterator<Item = usize> {
        let entries = network.sources.iter().flat_map(|source| &source.routes);
        let mut is_absent = vec![false; self.nodes];
        for (visit, reached) in
            network.visits.iter().zip(network.reachable(entries.map(|hop| hop.to)))
        {
            is_absent[visit.node] |= reached;
        }
        self.entries.iter().for_each(|entry| is_absent[entry.node()] = false);
        (0..self.nodes).filter(move |&node| is_absent[node])
    }
}

fn never_departed(entries: &[Entry]) -> Option<Doubt> {
    let stuck = entries.iter().filter(|entry| entry.started() && !entry.departed());
    let line = stuck.clone().map(|entry| entry.line).min()?;
    Some(Doubt::NeverDeparted { rows: stuck.count(), line })
}
