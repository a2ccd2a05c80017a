//! The figures at one time, from the distribution of the joint chain.

use super::observed::{Columns, Observed};
use crate::Result;
use crate::network::checked::Target;
use crate::network::{Checked, Network};
use crate::results::{Estimate, Figure, FigurePath, Measures, NodeAtTime, Part, Scope, TimePoint};
use crate::state_space::network::{Census, Count, NetworkSpace};
use crate::transient::timeline::{Regime, Timeline};
use crate::transient::waits::{self, Occupancy, Station, Waits};

pub(super) struct Figures<'a> {
    pub space: NetworkSpace<'a>,
    pub columns: Columns,
    network: &'a Checked,
    timeline: &'a Timeline,
    wait_over: Option<f64>,
    /// The figures of arriving jobs that are wanted at every node.
    of_waits: Vec<Figure>,
    /// Each node as its waiting jobs see it, if their waits can be followed.
    stations: Vec<Option<Station>>,
}

impl<'a> Figures<'a> {
    pub fn new(given: &'a Network, timeline: &'a Timeline, measures: &Measures) -> Result<Self> {
        let network = given.structure();
        let space = NetworkSpace::new(network)?;
        let is_plain =
            given.features().iter().all(|(feature, _)| waits::FEATURES.contains(feature));
        // A job that comes straight back would find the node as it was with itself in it.
        let returns = |&visit: &usize| {
            network.visits[visit].routes.iter().any(|hop| hop.to == Target::Visit(visit))
        };
        let station = |node: usize| {
            Station::of(network, node)
                .filter(|_| is_plain && !network.nodes[node].visits.iter().any(returns))
        };
        let mut of_waits = Figure::of_nodes(measures);
        let is_asked = measures.asks_for_times();
        of_waits.retain(|&figure| is_asked && waits::is_of_a_wait(figure));
        let (stations, mut columns) =
            ((0..network.nodes.len()).map(station).collect(), Columns::default());
        for (index, visit) in network.visits.iter().enumerate() {
            let node = &network.nodes[visit.node];
            columns.add(&[Count::Jobs, Count::Unstarted, Count::Busy], index);
            if node.capacity.is_some() || is_asked || visit.patience.is_some() {
                columns.add(&[Count::Arrivals, Count::TurnedAway], index);
            }
        }
        for index in 0..network.regions.len() {
            columns.add(&[Count::Inside, Count::Outside, Count::Reached, Count::ShutOut], index);
        }
        (0..network.splits.len()).for_each(|index| columns.add(&[Count::Forked], index));
        Ok(Self {
            space,
            columns,
            network,
            timeline,
            wait_over: measures.wait_over,
            of_waits,
            stations,
        })
    }

    pub fn lacks_waits(&self) -> Option<&str> {
        let node =
            self.stations.iter().position(Option::is_none).filter(|_| !self.of_waits.is_empty())?;
        Some(&self.network.nodes[node].name)
    }

    /// Only a time that was asked for gets more than its nodes' main figures.
    pub fn at(&self, time: f64, regime: &Regime, observed: &Observed, law: &[f64]) -> TimePoint {
        let census = observed.census(law);
        let nodes = self.network.nodes.iter().zip(&regime.servers);
        let nodes = nodes.map(|(node, &servers)| main(&census, &node.visits, servers));
        let mut point = TimePoint::new(time, nodes.collect());
        if self.timeline.is_asked(time) {
            let mut add = |scope: &Scope, figure, value| {
                point.others.push((
                    FigurePath::new(scope.clone(), figure),
                    Estimate { value, uncertainty: None },
                ));
            };
            for (index, node) in self.network.nodes.iter().enumerate() {
                let scope = Part::Node(node.name.clone()).into();
                add(&scope, Figure::MeanNumberWaiting, census.sum(Count::Unstarted, &node.visits));
                let waits = self.waits(index, time, observed, law);
                waits.into_iter().for_each(|(figure, value)| add(&scope, figure, value));
            }
            self.of_classes(&census, regime, &mut add);
            self.of_regions_and_forks(&census, &mut add);
        }
        point
    }

    fn of_classes(
        &self,
        census: &Census,
        regime: &Regime,
        add: &mut impl FnMut(&Scope, Figure, f64),
    ) {
        let network = self.network;
        for (node, &servers) in
            network.nodes.iter().zip(&regime.servers).filter(|_| network.by_class)
        {
            for (index, class) in network.classes.iter().enumerate() {
                let mut visits = node.visits.clone();
                visits.retain(|&visit| network.visits[visit].class == index);
                if !visits.is_empty() {
                    let scope = Scope::from(Part::Node(node.name.clone())).of_class(&class.name);
                    let own = main(census, &visits, servers);
                    add(&scope, Figure::MeanQueueLength, own.mean_queue_length);
                    add(&scope, Figure::Utilization, own.utilization);
                    add(&scope, Figure::LossProbability, own.loss_probability);
                    add(&scope, Figure::MeanNumberWaiting, census.sum(Count::Unstarted, &visits));
                }
            }
        }
    }

    fn of_regions_and_forks(&self, census: &Census, add: &mut impl FnMut(&Scope, Figure, f64)) {
        let network = self.network;
        for (index, region) in network.regions.iter().enumerate() {
            let (scope, sum) =
                (Part::Region(region.name.clone()).into(), |count| census.get(count, index));
            add(&scope, Figure::MeanQueueLength, sum(Count::Inside) + sum(Count::Outside));
            add(&scope, Figure::Utilization, sum(Count::Inside) / region.capacity as f64);
            add(&scope, Figure::LossProbability, share(sum(Count::ShutOut), sum(Count::Reached)));
            add(&scope, Figure::MeanNumberWaiting, sum(Count::Outside));
        }
        for (index, fork) in network.forks.iter().enumerate() {
            let splits: Vec<usize> = (0..network.splits.len())
                .filter(|&split| network.splits[split].fork == index)
                .collect();
            add(
                &Part::Fork(fork.name.clone()).into(),
                Figure::MeanQueueLength,
                census.sum(Count::Forked, &splits),
            );
        }
    }

    /// What becomes of the jobs that arrive at `node` at `time`.
    fn waits(
        &self,
        node: usize,
        time: f64,
        observed: &Observed,
        law: &[f64],
    ) -> Vec<(Figure, f64)> {
        let Some(station) = self.stations[node] else { return Vec::new() };
        let mut figures = self.of_waits.clone();
        figures.extend((station.abandon_rate > 0.0).then_some(Figure::AbandonProbability));
        let column = |count| self.columns.position(count, self.network.nodes[node].visits[0]);
        let columns = [Count::Jobs, Count::Unstarted, Count::Arrivals].map(column);
        let ([Some(jobs), Some(waiting), Some(arrivals)], false) = (columns, figures.is_empty())
        else {
            return Vec::new();
        };
        let found = observed.rows(law).map(|(row, share)| {
            let (jobs, waiting) = (row[jobs] as usize, row[waiting] as usize);
            (Occupancy { busy: jobs - waiting, waiting }, share * row[arrivals])
        });
        let mut waits = Waits::new(station, f64::INFINITY);
        waits.add(&found.collect::<Vec<_>>(), &self.timeline.staffing_after(node, time));
        figures
            .into_iter()
            .filter_map(|figure| Some((figure, waits.figure(figure, self.wait_over)?)))
            .collect()
    }
}

fn main(census: &Census, visits: &[usize], servers: usize) -> NodeAtTime {
    let sum = |count| census.sum(count, visits);
    NodeAtTime {
        mean_queue_length: sum(Count::Jobs),
        utilization: if servers == usize::MAX {
            0.0
        } else {
            share(sum(Count::Busy), servers as f64)
        },
        loss_probability: share(sum(Count::TurnedAway), sum(Count::Arrivals)),
        half_widths: None,
    }
}

fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { (part / whole).min(1.0) } else { 0.0 }
}
