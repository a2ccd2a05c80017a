//! A network as chains of jobs and the work that they bring, if it has a product form.

use super::convolution::Station;
use crate::diagnostic::{Error, Fault, Place, Result};
use crate::digits::short;
use crate::law::{Distribution, Stream};
use crate::network::checked::{CheckedNode, CheckedSource};
use crate::network::{Checked, Discipline, Workload};

/// Means, or a load and 1, that agree to this share differ by the rounding of the inputs alone.
const ROUNDING: f64 = 1e-12;

/// The jobs of one closed source, or of all the open sources of one class.
#[derive(Debug)]
pub(super) struct Chain {
    /// The class in which they enter.
    pub class: usize,
    pub sources: Vec<usize>,
    /// Its place among the closed chains, if it is one.
    pub closed: Option<usize>,
    /// Entries to the network: 1 per cycle if closed, else per unit of time.
    pub entries: f64,
    /// How often each visit is made, likewise.
    pub visits: Vec<f64>,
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
        let faults: Vec<Fault> = network.sources.iter().filter_map(not_poisson).take(1).collect();
        if !faults.is_empty() {
            return Err(Error::Unsupported(faults));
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
        let mut thinking = station(None, &[]);
        for chain in &chains {
            for (station, work) in stations.iter_mut().zip(network.work(&chain.visits)) {
                *chain.closed.map_or(&mut station.open, |r| &mut station.closed[r]) += work;
            }
            if let (Some(r), Workload::Closed { think: Some(think), .. }) =
                (chain.closed, &network.sources[chain.sources[0]].workload)
            {
                thinking.closed[r] = think.mean();
            }
        }
        stations.push(thinking);
        let model = Self { network, chains, populations, stations };
        model.check_nodes()?;
        Ok(model)
    }

    /// The service laws of the visits to a node that are ever made.
    pub fn services(&self, node: usize) -> impl Iterator<Item = &'a Distribution> {
        let is_made = |visit: &&usize| self.chains.iter().any(|chain| chain.visits[**visit] > 0.0);
        let visits = self.network.nodes[node].visits.iter().filter(is_made);
        visits.map(|&visit| &self.network.visits[visit].service)
    }

    fn check_nodes(&self) -> Result<()> {
        let nodes = || self.network.nodes.iter().zip(&self.stations);
        if let Some(fault) = (0..self.network.nodes.len()).find_map(|node| self.not_symmetric(node)) {
            return Err(Error::Unsupported(vec![fault]));
        }
        let faults: Vec<Fault> = nodes().filter_map(|(node, it)| overloaded(node, it)).collect();
        if faults.is_empty() { Ok(()) } else { Err(Error::Unstable(faults)) }
    }

    /// Where jobs wait in line, they must all have the same exponential service.
    fn not_symmetric(&self, index: usize) -> Option<Fault> {
        let (node, station) = (&self.network.nodes[index], &self.stations[index]);
        let has_room = station.open == 0.0 && station.closed_jobs(&self.populations) <= station.servers;
        if node.servers.is_none() || node.discipline == Discipline::ProcessorSharing || has_room {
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
    let sources = || network.sources.iter().enumerate();
    let mut chains = Vec::new();
    for (index, source) in sources().filter(|(_, source)| source.rate().is_none()) {
        let (closed, visits) = (Some(chains.len()), network.visit_counts(index)?);
        chains.push(Chain { class: source.class, sources: vec![index], closed, entries: 1.0, visits });
    }
    for class in 0..network.classes.len() {
        let rate = |source: &CheckedSource| source.rate().filter(|_| source.class == class);
        let own: Vec<usize> = sources().filter_map(|(index, it)| rate(it).map(|_| index)).collect();
        if !own.is_empty() {
            let entering = |it: &CheckedSource| it.routes.iter().map(|hop| hop.probability).sum::<f64>();
            let entries = sources().filter_map(|(_, it)| Some(rate(it)? * entering(it))).sum();
            let mut visits = network.flows(|index| rate(&network.sources[index]).unwrap_or(0.0))?;
            visits.truncate(network.visits.len());
            chains.push(Chain { class, sources: own, closed: None, entries, visits });
        }
    }
    Ok(chains)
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

fn overloaded(node: &CheckedNode, station: &Station) -> Option<Fault> {
    let needed = station.open / station.speed(usize::MAX) / (1.0 - ROUNDING);
    let servers = node.servers.filter(|&servers| needed >= servers as f64)?;
    let fault = Fault::new(format!("node `{}` cannot keep up", node.name))
        .label(format!("its load is {}", short(needed / servers as f64, 3)))
        .help(format!(
            "set `servers = {}`, shorten its service, or give the node a `capacity`",
            needed.floor() + 1.0
        ));
    Some(fault.under(&["nodes", &node.name, "service"]))
}
