//! The jobs on a route: split by thinning, merged by Kronecker sums, and kept small.

use super::profile::Profile;
use crate::analysis::node::exact_arrival_order;
use crate::law::{self, Arrivals, Map};
use crate::network::open::OpenNode;

/// The largest order that a node's arrivals may have, unless they are exact. A limit on cost.
const MOST_ORDER: usize = 32;
/// A source's phase-type gaps are kept as they are up to this order. A limit on cost.
const MOST_SOURCE_PHASES: usize = 256;

#[derive(Debug, Clone)]
pub(super) struct Stream {
    pub map: Map,
    /// For an exact stream, the sources and nodes on whose state it depends. Two exact streams that
    /// share none are independent.
    origins: Option<Vec<usize>>,
}

impl Stream {
    pub fn approximate(map: Map) -> Self {
        Self { map, origins: None }
    }

    /// A Poisson stream that is independent of all others.
    pub fn poisson(rate: f64) -> Self {
        Self { map: Map::poisson(rate), origins: Some(Vec::new()) }
    }

    /// `origin` is a number that no other source or node has.
    pub fn from_source(origin: usize, arrivals: &Arrivals) -> Self {
        let map = match arrivals.stream() {
            law::Stream::Markovian(map) => map.clone(),
            law::Stream::Renewal(gap) if gap.is_phase_type_within(MOST_SOURCE_PHASES) => {
                Map::renewal(&gap.phase_type_fit(MOST_SOURCE_PHASES))
            }
            law::Stream::Renewal(gap) => {
                return Self::approximate(Map::renewal(&gap.phase_type_fit(MOST_ORDER)));
            }
            law::Stream::Trace(_) => {
                let gap =
                    law::matching::fit(1.0 / arrivals.rate(), arrivals.scv(), None, MOST_ORDER);
                return Self::approximate(Map::renewal(&gap));
            }
        };
        // The parts of a Poisson stream are independent, so it is no origin of theirs.
        let origins = if map.order() == 1 { Vec::new() } else { vec![origin] };
        Self { map, origins: Some(origins) }
    }

    pub fn is_exact(&self) -> bool {
        self.origins.is_some()
    }

    /// The stream `map`, into which the node `origin` turns this one with no approximation.
    pub fn passed(&self, origin: usize, map: Map) -> Self {
        Self {
            map,
            origins: self.origins.as_ref().map(|origins| [origins, &[origin][..]].concat()),
        }
    }

    pub fn thinned(&self, share: f64) -> Self {
        Self { map: self.map.thinned(share), origins: self.origins.clone() }
    }

    /// All of `streams` as the arrivals of `node`, taken as independent.
    pub fn merge(mut streams: Vec<Self>, node: &OpenNode) -> Self {
        let order =
            streams.iter().fold(1, |order: usize, stream| order.saturating_mul(stream.map.order()));
        let can_be_exact = streams.iter().all(Self::is_exact) && order <= exact_arrival_order(node);
        let limit = if can_be_exact { order } else { MOST_ORDER };
        // An order that does not follow the file's, so that the results do not either.
        let key = |stream: &Self| (stream.map.order(), (stream.map.rate() as f32).to_bits());
        if streams.len() > 1 {
            streams.sort_by_cached_key(key);
        }
        let all = streams.into_iter().reduce(|all, next| all.merged(next, limit));
        all.map_or_else(|| Self::poisson(0.0), |all| all.within(limit))
    }

    fn merged(self, other: Self, limit: usize) -> Self {
        let (small, large) =
            if self.map.order() <= other.map.order() { (self, other) } else { (other, self) };
        let large = large.within(limit / small.map.order());
        let small = small.within(limit / large.map.order());
        let origins = small.origins.zip(large.origins).and_then(|(ours, theirs)| {
            ours.iter().all(|origin| !theirs.contains(origin)).then(|| [ours, theirs].concat())
        });
        Self { map: small.map.merged(&large.map), origins }.within(limit)
    }

    /// The stream, compressed if its order passes `limit` and compression lowers it.
    fn within(self, limit: usize) -> Self {
        let compressed =
            (self.map.order() > limit).then(|| Profile::of(&self.map).map(self.map.rate()));
        compressed.filter(|map| map.order() < self.map.order()).map_or(self, Self::approximate)
    }
}
