//! Lines whose times are all far from 0, made shorter.
//!
//! Along a line of single servers, a wait depends only on the differences between services and gaps
//! (Lindley's recursion), and a gap between departures is an idle time plus a service. So taking the
//! same constant off every gap of the source and every service changes no wait. What is left is far
//! less regular, and small laws can follow it.

use super::resolution::STEADY_SCV;
use crate::law::{Arrivals, Distribution, Shape, Stream};
use crate::network::open::{OpenNetwork, OpenNode, OpenSource, Route};

/// The share of a law that may lie below the constant, and is then taken as 0. That moves a normal
/// law's mean by 4e-4 of its deviation.
const CLIPPED: f64 = 1e-3;
/// The constant leaves this much of the shortest law, so that no time is always 0.
const KEPT: f64 = 0.05;
/// A line ends before a node that would bring the constant below this share of the source's gap.
const WORTHWHILE: f64 = 0.2;
/// The bins of a shortened law. They add under 1e-3 to its variance, relatively.
const BINS: usize = 256;

pub struct ShortenedLine {
    pub network: OpenNetwork,
    /// Its nodes' numbers in the whole network.
    pub nodes: Vec<usize>,
}

/// The lines that start at a source with steady gaps.
pub fn shortened_lines(network: &OpenNetwork) -> Vec<ShortenedLine> {
    let mut feeders = vec![0; network.nodes().len()];
    let of_sources = network.sources().iter().flat_map(|source| &source.routes);
    let routes = of_sources
        .chain(network.nodes().iter().flat_map(|node| node.routes.iter().chain(&node.fallback)));
    routes.for_each(|route| feeders[route.to] += 1);
    network.sources().iter().filter_map(|source| line_from(network, source, &feeders)).collect()
}

fn line_from(
    network: &OpenNetwork,
    source: &OpenSource,
    feeders: &[usize],
) -> Option<ShortenedLine> {
    let Stream::Renewal(gap) = source.arrivals.stream() else { return None };
    let mut constant =
        least_time(Some(gap).filter(|gap| gap.scv() < STEADY_SCV && source.batch.is_none())?)?;
    let (mut nodes, mut routes) = (Vec::new(), &source.routes);
    while let [Route { to, probability: 1.0 }] = routes[..] {
        let node = &network.nodes()[to];
        let is_plain = feeders[to] == 1
            && node.servers == Some(1)
            && !node.can_lose()
            && node.speeds.is_empty();
        let least = least_time(&node.service)?.min(constant);
        if !is_plain || node.service.scv() >= STEADY_SCV || least < WORTHWHILE * gap.mean() {
            break;
        }
        nodes.push(to);
        (constant, routes) = (least, &node.routes);
    }
    let onward = |at: usize| {
        Vec::from_iter((at < nodes.len()).then_some(Route { to: at, probability: 1.0 }))
    };
    let node = |(at, &index): (usize, &usize)| {
        let node = &network.nodes()[index];
        let service = shortened(&node.service, constant)?;
        Some(OpenNode { service, routes: onward(at + 1), ..node.clone() })
    };
    let parts = nodes.iter().enumerate().map(node).collect::<Option<Vec<_>>>()?;
    let arrivals = Arrivals::renewal(shortened(gap, constant)?);
    let source = OpenSource { arrivals, routes: onward(0), ..source.clone() };
    (!nodes.is_empty())
        .then(|| ShortenedLine { network: OpenNetwork::of_parts(vec![source], parts), nodes })
}

fn least_time(law: &Distribution) -> Option<f64> {
    let least = match *law.shape() {
        Shape::Uniform { min, .. } => min,
        _ => law.curve()?.time_with_tail(1.0 - CLIPPED),
    };
    Some(least.min((1.0 - KEPT) * law.mean()))
}

/// The law of the time less `constant`, with that mean exactly.
fn shortened(law: &Distribution, constant: f64) -> Option<Distribution> {
    let mean = law.mean() - constant;
    match *law.shape() {
        Shape::Uniform { min, max } => Distribution::uniform(min - constant, max - constant).ok(),
        _ if law.scv() == 0.0 => Distribution::deterministic(mean).ok(),
        _ => {
            let curve = law.curve()?;
            let start = constant.max(curve.time_with_tail(1.0 - CLIPPED.powi(3)));
            let width = (curve.time_with_tail(CLIPPED.powi(3)) - start) / BINS as f64;
            let times: Vec<f64> = (0..=BINS).map(|bin| start + width * bin as f64).collect();
            let beyond = |bin: usize| if bin == 0 { 1.0 } else { curve.survival(times[bin]) };
            let counts: Vec<f64> =
                (0..BINS).map(|bin| (beyond(bin) - beyond(bin + 1)).max(0.0)).collect();
            let edges: Vec<f64> = times.iter().map(|time| time - constant).collect();
            let binned = Distribution::histogram(&edges, &counts).ok()?;
            Some(binned.stretched(mean / binned.mean()))
        }
    }
}
