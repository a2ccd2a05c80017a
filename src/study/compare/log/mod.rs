//! The figures and the inputs that a measured log shows.

mod arrivals;
mod checks;
mod journeys;
mod moments;
mod visits;
mod window;

use super::{InputCheck, Reference};
use crate::Result;
use crate::diagnostic::warning::SimulationWarning as Doubt;
use crate::network::open::OpenNetwork;
use crate::network::{Feature, Support};
use crate::results::{Figure, Measures, Results, Warning};
use journeys::Journeys;
use rayon::slice::ParallelSliceMut;
use visits::Visits;
use window::Window;

pub(super) const SUPPORT: Support =
    Support::new("log comparison", &[Feature::Capacity, Feature::SourceSchedule]);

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
    /// Whether the job gave up waiting, at its `departure`.
    pub gave_up: bool,
}

impl Entry {
    fn node(&self) -> usize {
        self.node as usize
    }

    /// Whether the job was served to the end.
    pub fn departed(&self) -> bool {
        !self.departure.is_nan() && !self.gave_up
    }

    fn started(&self) -> bool {
        !self.start.is_nan()
    }

    /// Lost, unless the log ended while it waited; a [`Window`] holds none of those.
    fn lost(&self) -> bool {
        !self.departed() && !self.started()
    }
}

/// All that a log shows.
pub(super) struct Observed {
    pub reference: Reference,
    pub results: Results,
    pub inputs: Vec<InputCheck>,
    /// For each place, whether the log has its visits, and whether it has their starts.
    known: Vec<(bool, bool)>,
}

impl Observed {
    pub fn knows(&self, place: usize, figure: Figure) -> bool {
        let (visits, starts) = self.known[place];
        match figure {
            Figure::Utilization | Figure::MeanWaitingTime | Figure::WaitOverProbability => starts,
            Figure::MeanNumberWaiting | Figure::ServiceLevel => starts,
            _ => visits,
        }
    }
}

impl EventLog {
    /// Which layout, columns and rows were taken, unless the log's header makes that plain.
    pub fn description(&self) -> Option<&str> {
        self.description.as_deref()
    }

    pub(super) fn measure(
        mut self,
        network: &OpenNetwork,
        checked: &crate::network::Checked,
        measures: &Measures,
    ) -> Result<Observed> {
        if self.nodes != network.nodes().len() {
            return Err(crate::Fault::new("the log was read for another network").into());
        }
        if self.has_jobs {
            journeys::sort(&mut self.entries, network);
        }
        let window = Window::new(&self, network)?;
        let journeys = self.has_jobs.then(|| Journeys::follow(&self.entries, &window, network));
        self.entries.par_sort_unstable_by(|a, b| {
            a.arrival.total_cmp(&b.arrival).then(a.departure.total_cmp(&b.departure))
        });
        let used = window.select(&self.entries);
        let visits = Visits::count(used, &window, network, measures, journeys.as_ref());
        let occupancy = visits::occupancy(&self.entries, &window, network, measures);
        let record = crate::simulation::Record { occupancy, ..visits.record };
        let streams = arrivals::streams(used, &window, network, journeys.as_ref());
        let inputs = checks::check(network, &record, &visits.services, &streams, journeys.as_ref());

        let mut results = record.results(checked, measures);
        let known: Vec<(bool, bool)> = (0..=self.nodes)
            .map(|place| {
                let starts = visits.services.get(place).is_some_and(|times| times.count() > 0.0);
                (record.total(place, |sums| sums.arrivals) > 0.0, starts)
            })
            .collect();
        let name = |node: usize| network.nodes()[node].name().to_owned();
        let drifting = (0..self.nodes).find(|&node| record.queue_length(node).drifts);
        let doubts = (self.notes.iter().cloned().map(Doubt::Reading))
            .chain(window.doubt.clone())
            .chain(self.absent_nodes(network).map(|node| Doubt::NodeNotLogged { node: name(node) }))
            .chain(never_departed(used))
            .chain(drifting.map(|node| Doubt::LogDrifts { node: name(node) }))
            .chain(checks::other_unit(&inputs));
        results.warnings = doubts.map(Warning::new).collect();
        let reference = Reference::Log { rows: self.entries.len(), rows_used: used.len() };
        Ok(Observed { reference, results, inputs, known })
    }

    /// The nodes that jobs reach in the model and that no row names.
    fn absent_nodes(&self, network: &OpenNetwork) -> impl Iterator<Item = usize> {
        let mut rates = network.offered_rates(&vec![0.0; self.nodes]);
        self.entries.iter().for_each(|entry| rates[entry.node()] = 0.0);
        (0..self.nodes).filter(move |&node| rates[node] > 0.0)
    }
}

fn never_departed(entries: &[Entry]) -> Option<Doubt> {
    let stuck = entries.iter().filter(|entry| entry.started() && !entry.departed());
    let line = stuck.clone().map(|entry| entry.line).min()?;
    Some(Doubt::NeverDeparted { rows: stuck.count(), line })
}
