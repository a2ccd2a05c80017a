//! A network as chains of jobs and the work that they bring, if it has a product form.

use super::convolution::Station;
use crate::diagnostic::{Error, Fault, Place, Result};
use crate::law::{Distribution, Shape, Stream};
use crate::network::checked::{CheckedSource, Hop};
use crate::network::{Checked, Discipline, Workload};
use crate::simulation::check_stability;
use std::collections::BTreeMap;

/// Means that agree to this share differ by the rounding of the inputs alone.
const ROUNDING: f64 = 1e-12;

/// The jobs that enter in one class, from one closed source or from all the open ones.
#[derive(Debug)]
pub(super) struct Chain {
    pub class: usize,
    /// The place of its source among the closed ones.
    pub closed: Option<usize>,
    /// Where its jobs go first, and how many: per cycle if it is closed, else per unit of time.
    pub starts: Vec<Hop>,
    /// How often each visit is made, likewise.
    pub visits: Vec<f64>,
}

impl Chain {
    pub fn entries(&self) -> f64 {
        self.starts.iter().map(|start| start.probability).sum()
    }
}

#[derive(Debug)]
pub(super) struct Model<'a> {
    pub network: &'a Checked,
    pub chains: Vec<Chain>,
    pub populations: Vec<usize>,
    /// One for each node, and last a delay for all thinking.
    pub stations: Vec<Station>,
}

impl<'a> Model<'a> {
    pub fn new(network: &'a Checked) -> Result<Self> {
        if let Some(fault) = network.sources.iter().find_map(not_poisson) {
            return Err(Error::Unsupported(vec![fault]));
        }
        let chains = chains(network)?;
        let populations: Vec<usize> =
            network.sources.iter().filter_map(|source| source.workload.population()).collect();
        let station = |servers: Option<usize>, speeds: &[f64]| Station {
            servers: servers.unwrap_or(usize::MAX),
            speeds: speeds.to_vec(),
            open: 0.0,
            closed: vec![0.0; populations.len()],
        };
        let mut stations: Vec<Station> =
            network.nodes.iter().map(|node| station(node.servers, &node.speeds)).collect();
        for chain in &chains {
            for (station, work) in stations.iter_mut().zip(network.work(&chain.visits)) {
                *chain.closed.map_or(&mut station.open, |r| &mut station.closed[r]) += work;
            }
        }
        let thinking = network.sources.iter().filter_map(|source| match &source.workload {
            Workload::Closed { think, .. } => Some(think.as_ref().map_or(0.0, Distribution::mean)),
            Workload::Open(_) => None,
        });
        stations.push(Station { closed: thinking.collect(), ..station(None, &[]) });
        let model = Self { network, chains, populations, stations };
        if let Some(fault) = (0..network.nodes.len()).find_map(|node| model.not_symmetric(node)) {
            return Err(Error::Unsupported(vec![fault]));
        }
        check_stability(network)?;
        Ok(model)
    }

    /// The service laws of the visits to a node that are ever made.
    pub fn services(&self, node: usize) -> impl Iterator<Item = &'a Distribution> {
        let is_made = |visit: &&usize| self.chains.iter().any(|chain| chain.visits[**visit] > 0.0);
        let visits = self.network.nodes[node].visits.iter().filter(is_made);
        visits.map(|&visit| &self.network.visits[visit].service)
    }

    /// Where jobs wait in line, they must all have the same exponential service.
    fn not_symmetric(&self, index: usize) -> Option<Fault> {
        let (node, station) = (&self.network.nodes[index], &self.stations[index]);
        let has_room =
            station.open == 0.0 && station.closed_jobs(&self.populations) <= station.servers;
        // A trace is replayed in its order, so its times are not independent.
        let is_replayed = self.services(index).any(|law| matches!(law.shape(), Shape::Trace(_)));
        let shares = node.discipline == Discipline::ProcessorSharing && !is_replayed;
        if node.servers.is_none() || shares || has_room {
            return None;
        }
        let mean = self.services(index).next()?.mean();
        let what = if !self.services(index).all(Distribution::is_exponential) {
            "service that is not exponential"
        } else if self.services(index).any(|law| (law.mean() / mean - 1.0).abs() > ROUNDING) {
            "service times that differ by class"
        } else {
            return None;
        };
        Some(refusal(what, "service", Place::Node(node.name.clone())))
    }
}

fn chains(network: &Checked) -> Result<Vec<Chain>> {
    let mut starts: BTreeMap<(Option<usize>, usize), Vec<Hop>> = BTreeMap::new();
    let mut closed_sources = 0..;
    for source in &network.sources {
        let closed = source.workload.population().and_then(|_| closed_sources.next());
        for hop in &source.routes {
            let start = Hop { probability: hop.probability * source.rate().unwrap_or(1.0), ..*hop };
            starts.entry((closed, network.class_at(hop.to))).or_default().push(start);
        }
    }
    let chain = |((closed, class), starts): (_, Vec<Hop>)| {
        let mut visits = network.flows_from(starts.iter().copied())?;
        visits.truncate(network.visits.len());
        Ok(Chain { class, closed, starts, visits })
    };
    starts.into_iter().map(chain).collect()
}

fn not_poisson(source: &CheckedSource) -> Option<Fault> {
    let is_poisson = match source.workload.arrivals()?.stream() {
        Stream::Renewal(gap) => gap.is_exponential(),
        Stream::Markovian(map) => map.order() == 1,
        Stream::Trace(_) => false,
    };
    let place = || Place::Source(source.name.clone());
    (!is_poisson).then(|| refusal("arrivals that are not Poisson", "arrivals", place()))
}

fn refusal(what: &str, key: &str, place: Place) -> Fault {
    let fault = Fault::new(format!("the product-form method cannot take {what}, at {place}"));
    fault.help("use `--method simulation`").under(&[key]).at(&place)
}
