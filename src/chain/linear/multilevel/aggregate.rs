//! Groups strongly coupled states, and forms the chain of the groups.

use super::jumps::{Jumps, LEAST_SHARE};
use super::pairing::{Graph, Members, NONE};

/// The worst quality of a group at first. It admits squares on a grid and no longer strips; with
/// 10, two queues in a row took twice the cycles.
const QUALITY: f64 = 5.0;
/// Pairing ends once the links are this many times fewer, or after so many passes. Two visits to
/// the coarse chain then cost about half of one to the fine one.
const SHRINK: f64 = 3.5;
const PASSES: usize = 3;

/// A partition of a chain's states.
#[derive(Debug)]
pub(super) struct Aggregation {
    group: Vec<u32>,
    /// The entry of the coarse chain that each entry adds to, unless it stays within a group.
    coarse_entry: Vec<u32>,
}

impl Aggregation {
    /// The groups that the present flows of `fine` suggest, and the pattern of their chain.
    pub fn new(fine: &Jumps) -> (Self, Jumps) {
        let mut group: Vec<u32> = (0..fine.states() as u32).collect();
        let mut graph = Graph::of(fine);
        let (enough, mut quality, mut passes) = (graph.links() as f64 / SHRINK, QUALITY, 0);
        while passes < PASSES && graph.links() as f64 > enough && graph.states() > 2 {
            let (paired, count) = graph.pair(quality);
            // Where every state has many like neighbours no group is good, and the bound must give.
            if 10 * count > 9 * graph.states() {
                if passes > 0 {
                    break;
                }
                quality *= 2.0;
                continue;
            }
            graph = graph.merged(&paired, count);
            group.iter_mut().for_each(|group| *group = paired[*group as usize]);
            passes += 1;
        }
        Self::with_pattern(fine, group, graph.states())
    }

    fn with_pattern(fine: &Jumps, group: Vec<u32>, count: usize) -> (Self, Jumps) {
        let mut coarse = Jumps { starts: vec![0], shares: vec![0.0; count], ..Jumps::default() };
        let (mut coarse_entry, mut latest) = (vec![NONE; fine.sources.len()], vec![NONE; count]);
        for (to, members) in Members::new(&group, count).iter().enumerate() {
            let first = coarse.sources.len() as u32;
            for entry in members.iter().flat_map(|&state| fine.entries_into(state as usize)) {
                let from = group[fine.sources[entry] as usize] as usize;
                if from != to {
                    if latest[from] == NONE || latest[from] < first {
                        latest[from] = coarse.sources.len() as u32;
                        coarse.sources.push(from as u32);
                    }
                    coarse_entry[entry] = latest[from];
                }
            }
            coarse.starts.push(coarse.sources.len());
        }
        coarse.chances = vec![0.0; coarse.sources.len()];
        (Self { group, coarse_entry }, coarse)
    }

    /// Sets `coarse` to the chain of the jumps between groups, under the present flows of `fine`.
    pub fn restrict(&self, fine: &Jumps, coarse: &mut Jumps) {
        coarse.chances.fill(0.0);
        for ((&entry, &from), chance) in
            self.coarse_entry.iter().zip(&fine.sources).zip(&fine.chances)
        {
            if let Some(flow) = coarse.chances.get_mut(entry as usize) {
                *flow += fine.shares[from as usize] * chance;
            }
        }
        coarse.shares.fill(0.0);
        for (flow, &from) in coarse.chances.iter_mut().zip(&coarse.sources) {
            *flow = flow.max(f64::MIN_POSITIVE);
            coarse.shares[from as usize] += *flow;
        }
        for (flow, &from) in coarse.chances.iter_mut().zip(&coarse.sources) {
            *flow /= coarse.shares[from as usize];
        }
    }

    /// Multiplies the shares in each group by its factor.
    pub fn prolong(&self, factors: &[f64], fine: &mut Jumps) {
        for (share, &group) in fine.shares.iter_mut().zip(&self.group) {
            *share = (*share * factors[group as usize]).max(LEAST_SHARE);
        }
    }
}
