//! Which streams meet again, and so must keep a joint state.

use super::blocks::{Blocks, rounded};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// How many nodes downstream are searched for a meeting. A limit on cost.
const HORIZON: usize = 32;
/// Streams are taken as independent if the product of their shares where they meet is below this.
/// Their correlation enters the wait with that product, and 0.1 % is the floor of the estimate.
const WEAKEST: f64 = 1e-3;
/// Only this many streams, the largest, are searched. A limit on cost.
const MOST_STREAMS: usize = 32;

pub struct Meetings<'a> {
    routes: &'a [Vec<(usize, f64)>],
    flows: &'a [f64],
    order: Vec<usize>,
    position: Vec<usize>,
}

impl<'a> Meetings<'a> {
    pub fn new(blocks: &'a Blocks, flows: &'a [f64]) -> Self {
        let order = blocks.blocks.concat();
        let mut position: Vec<usize> = (0..flows.len()).collect();
        order.iter().enumerate().for_each(|(at, &node)| position[node] = at);
        Self { routes: &blocks.routes, flows, order, position }
    }

    /// Parts `streams`, given as node and rate, into groups of at most `largest`. The pairs that
    /// meet most strongly are joined first.
    pub fn groups(&self, streams: &BTreeMap<usize, f64>, largest: usize) -> Vec<Vec<usize>> {
        let total: f64 = streams.values().sum();
        let mut streams: Vec<(usize, f64)> =
            streams.iter().map(|(&to, &rate)| (to, rate)).collect();
        streams.sort_by_key(|&(to, rate)| (Reverse(rounded(rate / total)), self.position[to]));
        let searched = if streams.len() > 1 { streams.len().min(MOST_STREAMS) } else { 0 };
        let shares: Vec<_> = streams[..searched]
            .iter()
            .map(|&(to, rate)| self.shares_downstream(to, rate))
            .collect();
        let mut links = Vec::new();
        for (i, ours) in shares.iter().enumerate() {
            for (j, theirs) in shares[..i].iter().enumerate() {
                let products = ours.iter().filter_map(|(at, share)| Some(share * theirs.get(at)?));
                links.push((products.fold(0.0, f64::max), i, j));
            }
        }
        links.retain(|link| link.0 >= WEAKEST);
        links.sort_by_key(|link| Reverse(rounded(link.0)));
        let mut groups: Vec<Vec<usize>> = streams.iter().map(|stream| vec![stream.0]).collect();
        for (_, i, j) in links {
            let [i, j] = [i, j].map(|k| {
                groups.iter().position(|group| group.contains(&streams[k].0)).unwrap_or(k)
            });
            if i != j && groups[i].len() + groups[j].len() <= largest {
                let moved = std::mem::take(&mut groups[i]);
                groups[j].extend(moved);
            }
        }
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// Whether the first and the last of `streams` meet, however weakly.
    pub fn meet(&self, streams: &BTreeMap<usize, f64>) -> bool {
        let ends = [streams.first_key_value(), streams.last_key_value()];
        let [first, last] = ends.map(|end| {
            end.map(|(&to, &rate)| self.shares_downstream(to, rate)).unwrap_or_default()
        });
        first.keys().any(|at| last.contains_key(at))
    }

    /// The share of each nearby node's flow that a stream into `first` makes up, by its position.
    fn shares_downstream(&self, first: usize, rate: f64) -> BTreeMap<usize, f64> {
        let mut shares = BTreeMap::new();
        let mut ahead =
            BTreeMap::from_iter((first < self.routes.len()).then(|| (self.position[first], rate)));
        while let Some((at, rate)) = ahead.pop_first().filter(|_| shares.len() < HORIZON) {
            let node = self.order[at];
            shares.insert(at, rate / self.flows[node]);
            for &(to, probability) in
                self.routes[node].iter().filter(|route| route.0 < self.routes.len())
            {
                if !shares.contains_key(&self.position[to]) {
                    *ahead.entry(self.position[to]).or_default() += rate * probability;
                }
            }
        }
        shares
    }
}
