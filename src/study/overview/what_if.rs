//! Variants of a network: another load, a faster node, Poisson sources.

use super::{Saturation, at_load, means_only};
use crate::Result;
use crate::analysis::{Options, analyze};
use crate::law::{Arrivals, Shape, Stream};
use crate::network::Network;
use crate::results::{Measures, NetworkResults, Results};
use rayon::prelude::*;

/// How many times as fast a faster node serves.
pub(crate) const SPEED_UP: f64 = 1.1;

/// The whole network's results at one load, if it has an answer there.
pub(crate) type LoadPoint = (f64, Option<NetworkResults>);

/// How many variants to afford: `most` up to 60 nodes, and fewer for more.
fn affordable(network: &Network, most: usize) -> usize {
    (most * 60 / network.nodes().len().max(1)).clamp(8, most)
}

/// From a light load to near saturation, or past it where the excess is lost. The given load, 1,
/// is always among them.
pub(super) fn load_curve(
    network: &Network,
    options: &Options,
    saturation: Option<Saturation>,
) -> Vec<LoadPoint> {
    let count = affordable(network, 20);
    let load = |step: usize| {
        let along = step as f64 / (count - 1) as f64;
        match saturation {
            // Steps shrink as the curve steepens.
            Some(Saturation { load, overflows: false, .. }) => {
                load * (0.95 - 0.9 * (1.0 - along) * (1.0 - 0.7 * along))
            }
            Some(Saturation { load, .. }) => 1.5 * load.max(1.0) * (0.04 + 0.96 * along),
            None => 0.1 + 1.9 * along,
        }
    };
    let mut loads: Vec<f64> = (0..count).map(load).chain([1.0]).collect();
    loads.sort_by(f64::total_cmp);
    let measures = Measures { percents: vec![99.0], ..Measures::means_only() };
    let options = Options { measures, ..options.clone() };
    let point =
        |load| (load, analyze(&at_load(network, load), &options).ok().map(|all| all.network));
    loads.into_par_iter().map(point).collect()
}

/// The results with each of the fullest nodes faster, and with the bottleneck faster.
pub(super) fn faster_nodes(
    network: &Network,
    options: &Options,
    fullest: &[usize],
    bottleneck: Option<usize>,
) -> Vec<(usize, Result<Results>)> {
    let options = means_only(options);
    let mut nodes: Vec<usize> = fullest.iter().copied().take(affordable(network, 60)).collect();
    nodes.extend(bottleneck.filter(|index| !nodes.contains(index)));
    let faster = |chosen: usize| {
        let variant = network.clone().with_services(|index, service| {
            if index == chosen { service.stretched(1.0 / SPEED_UP) } else { service.clone() }
        });
        (chosen, analyze(&variant, &options))
    };
    nodes.into_par_iter().map(faster).collect()
}

/// The results with Poisson sources of the same rates, or `None` if that is what they are.
pub(super) fn poisson_sources(network: &Network, options: &Options) -> Option<Result<Results>> {
    if is_poisson(network) {
        return None;
    }
    let poisson =
        network.sources().iter().map(|source| Arrivals::poisson(source.arrivals().rate()));
    Some(poisson.collect::<Result<Vec<_>>>().and_then(|poisson| {
        analyze(&network.clone().with_arrivals(|index, _| poisson[index].clone()), options)
    }))
}

pub(super) fn is_poisson(network: &Network) -> bool {
    network.sources().iter().all(|source| match source.arrivals().stream() {
        Stream::Renewal(gap) => matches!(gap.shape(), Shape::Exponential { .. }),
        _ => false,
    })
}
