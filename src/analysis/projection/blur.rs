//! The detail of a wait that the small laws are too coarse for.
//!
//! A rational law of order p follows the transform of a time of mean m up to a frequency ω of about
//! 1.5 p / m. By Spitzer's formula the wait takes φ(ω) dω / ω² from each frequency, where φ is the
//! characteristic function of a service less a gap. So what lies beyond is about |φ(ω)| / ω, as a time.

use super::resolution::{Resolution, STEADY_SCV};
use crate::law::{Distribution, Stream};
use crate::network::open::{OpenNetwork, Route};

/// About where the leading error term of a Padé approximant of e⁻ˢ reaches 1, per order.
const FREQUENCY_PER_PHASE: f64 = 1.5;

/// A stream keeps its pace if this much of it stays together and makes up a node's flow. Empirical.
const NEARLY_ALL: f64 = 0.8;

/// A law that some of a node's gaps between arrivals have.
#[derive(Clone, Copy)]
struct Gaps<'a> {
    law: &'a Distribution,
    /// Of the node that they come from; `None` for a source.
    servers: Option<usize>,
    share: f64,
    /// Whether all gaps are steady, and not only those between back-to-back services.
    is_paced: bool,
}

pub struct Blur<'a> {
    network: &'a OpenNetwork,
    gaps: Vec<Vec<Gaps<'a>>>,
}

impl<'a> Blur<'a> {
    /// `flows` are the offered rates.
    pub fn new(network: &'a OpenNetwork, flows: &[f64]) -> Self {
        let mut gaps: Vec<Vec<Gaps>> = flows.iter().map(|_| Vec::new()).collect();
        let add = |all: &mut [Vec<Gaps<'a>>], gaps: Gaps<'a>, rate: f64, routes: &[Route]| {
            for route in routes.iter().filter(|route| flows[route.to] > 0.0) {
                let whole = rate * route.probability.powi(2) / flows[route.to];
                let is_paced = gaps.is_paced && is_steady(gaps.law) && whole > NEARLY_ALL;
                all[route.to].push(Gaps { share: gaps.share * whole, is_paced, ..gaps });
            }
        };
        for source in network.sources().iter().filter(|source| source.batch.is_none()) {
            if let Stream::Renewal(law) = source.arrivals.stream() {
                let own = Gaps { law, servers: None, share: 1.0, is_paced: true };
                add(&mut gaps, own, source.rate(), &source.routes);
            }
        }
        for index in network.components().concat() {
            let node = &network.nodes()[index];
            // The departures of more servers, or of two with varying times, have no sharp gaps.
            let most = if is_steady(&node.service) { 2 } else { 1 };
            if let Some(servers) = node.server_count().filter(|&count| count <= most) {
                let share = (flows[index] * node.service.mean() / servers as f64).min(1.0);
                let is_paced = gaps[index].iter().any(|gaps| gaps.is_paced);
                let own = Gaps { law: &node.service, servers: Some(servers), share, is_paced };
                add(&mut gaps, own, flows[index], &node.routes);
            }
        }
        Self { network, gaps }
    }

    /// Whether the node's steady times meet a stream that is steady all the way from its source.
    pub fn is_paced(&self, index: usize) -> bool {
        let node = &self.network.nodes()[index];
        is_steady(&node.service) && self.gaps[index].iter().any(|gaps| gaps.is_paced)
    }

    /// The blur of a node's wait at this resolution.
    pub fn at(&self, index: usize, resolution: &Resolution) -> f64 {
        let node = &self.network.nodes()[index];
        let Some(servers) = node.server_count() else { return 0.0 };
        let reach = |law: &Distribution, phases: usize| {
            let is_exact = law.is_phase_type_within(phases);
            if is_exact { f64::INFINITY } else { FREQUENCY_PER_PHASE * phases as f64 / law.mean() }
        };
        let own = match is_steady(&node.service) && servers <= 2 {
            true => reach(&node.service, resolution.solving_model(&node.service, servers, 1).0),
            false => f64::INFINITY,
        };
        let blur = |gaps: &Gaps| {
            let of_node = |servers| resolution.absorbing_model(gaps.law, servers).0;
            let phases = gaps.servers.map_or_else(|| resolution.source_phases(gaps.law), of_node);
            let theirs = reach(gaps.law, phases);
            let frequency = if is_steady(gaps.law) { theirs.min(own) } else { theirs };
            if frequency.is_infinite() {
                return 0.0;
            }
            let left = modulus(gaps.law, frequency) * modulus(&node.service, frequency);
            // Detail matters only where a service and a gap can be about equal.
            let service = node.service.mean() / servers as f64;
            let apart = gaps.law.mean() / gaps.servers.unwrap_or(1) as f64 - service;
            let apart = if is_steady(gaps.law) { frequency * apart } else { 0.0 };
            let overlap = (1.0 + apart * apart).recip();
            gaps.share * left * overlap * frequency.recip().min(service)
        };
        self.gaps[index].iter().map(blur).sum()
    }
}

fn is_steady(law: &Distribution) -> bool {
    law.scv() < STEADY_SCV
}

/// |φ| at this frequency, for a gamma law with the same mean and SCV.
fn modulus(law: &Distribution, frequency: f64) -> f64 {
    let scv = law.scv().max(1e-9);
    (-(frequency * law.mean() * scv).powi(2).ln_1p() / (2.0 * scv)).exp()
}
