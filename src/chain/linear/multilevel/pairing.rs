//! Pairs of strongly coupled states.
//!
//! States are paired, and the pairs paired again. Only sweeps can even out the error within a
//! group, and they do so soon where the flow through its states is small beside the flow that ties
//! them together. That ratio is the group's quality.

use super::jumps::Jumps;

pub(super) const NONE: u32 = u32::MAX;

/// The states of each group.
pub(super) struct Members {
    starts: Vec<usize>,
    states: Vec<u32>,
}

impl Members {
    pub fn new(group: &[u32], count: usize) -> Self {
        let mut starts = vec![0; count + 1];
        group.iter().for_each(|&group| starts[group as usize + 1] += 1);
        (0..count).for_each(|group| starts[group + 1] += starts[group]);
        let (mut states, mut next) = (vec![0; group.len()], starts.clone());
        for (state, &group) in group.iter().enumerate() {
            states[next[group as usize]] = state as u32;
            next[group as usize] += 1;
        }
        Self { starts, states }
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.windows(2).map(|ends| &self.states[ends[0]..ends[1]])
    }
}

/// Packed, because the links of the finest chain are the largest allocation of a solution.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Link {
    other: u32,
    flow: f64,
}

/// Groups, with the mean of the flows both ways between them.
pub(super) struct Graph {
    starts: Vec<usize>,
    links: Vec<Link>,
    /// The flow through the states of each group.
    weights: Vec<f64>,
}

impl Graph {
    pub fn of(chain: &Jumps) -> Self {
        let states = chain.states();
        let mut starts = chain.starts.clone();
        let mut outgoing = vec![0; states];
        chain.sources.iter().for_each(|&from| outgoing[from as usize] += 1);
        let mut before = 0;
        for (start, count) in starts[1..].iter_mut().zip(outgoing) {
            before += count;
            *start += before;
        }
        let (mut links, mut next) = (vec![Link::default(); starts[states]], starts.clone());
        let mut weights = vec![0.0; states];
        for to in 0..states {
            for (from, flow) in chain.flows_into(to) {
                for (own, other) in [(from, to), (to, from)] {
                    links[next[own]] = Link { other: other as u32, flow: flow / 2.0 };
                    next[own] += 1;
                    weights[own] += flow / 2.0;
                }
            }
        }
        let mut graph = Self { starts, links, weights };
        graph.add_up_repeats();
        graph
    }

    /// Makes one link of those between the same two states, and drops those within a state.
    fn add_up_repeats(&mut self) {
        let (mut latest, mut begin, mut kept) = (vec![usize::MAX; self.states()], 0, 0);
        for state in 0..self.states() {
            let first = kept;
            for at in begin..self.starts[state + 1] {
                let link = self.links[at];
                let latest = &mut latest[link.other as usize];
                if (first..kept).contains(latest) {
                    self.links[*latest].flow += link.flow;
                } else if link.other as usize != state {
                    (self.links[kept], *latest) = (link, kept);
                    kept += 1;
                }
            }
            begin = std::mem::replace(&mut self.starts[state + 1], kept);
        }
        self.links.truncate(kept);
        self.links.shrink_to_fit();
    }

    pub fn links(&self) -> usize {
        self.links.len()
    }

    pub fn states(&self) -> usize {
        self.weights.len()
    }

    fn links_of(&self, state: usize) -> &[Link] {
        &self.links[self.starts[state]..self.starts[state + 1]]
    }

    /// The neighbour of `state` that is `eligible` and makes the best pair, if that is good enough.
    fn partner(&self, state: usize, worst: f64, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let (mut best, mut tie) = (None, 1.0 / worst);
        for &Link { other, flow } in
            self.links_of(state).iter().filter(|link| eligible(link.other as usize))
        {
            let own = flow / self.weights[state] + flow / self.weights[other as usize];
            // The first of near equals wins, which keeps the groups of a grid regular.
            if own > tie {
                (best, tie) = (Some(other as usize), 1.05 * own);
            }
        }
        best
    }

    /// Each state's pair, and their number. A state that is left over may join a pair.
    pub fn pair(&self, worst: f64) -> (Vec<u32>, usize) {
        let (mut pairs, mut count) = (vec![NONE; self.states()], 0);
        let mut alone = vec![false; self.states()];
        for state in 0..self.states() {
            if pairs[state] == NONE {
                match self.partner(state, worst, |other| pairs[other] == NONE) {
                    Some(other) => pairs[other] = count,
                    None => alone[state] = true,
                }
                pairs[state] = count;
                count += 1;
            }
        }
        let mut numbers = vec![0; count as usize];
        for state in 0..self.states() {
            let light =
                |other: usize| !alone[other] && self.weights[other] > 2.0 * self.weights[state];
            if alone[state]
                && let Some(other) = self.partner(state, worst / 2.0, light)
            {
                pairs[state] = pairs[other];
            }
            numbers[pairs[state] as usize] = 1;
        }
        let mut count = 0;
        for number in &mut numbers {
            (*number, count) = (count, count + *number);
        }
        pairs.iter_mut().for_each(|pair| *pair = numbers[*pair as usize]);
        (pairs, count as usize)
    }

    pub fn merged(&self, group: &[u32], count: usize) -> Self {
        let links = Vec::with_capacity(self.links());
        let mut merged = Self { starts: vec![0], links, weights: Vec::new() };
        for members in Members::new(group, count).iter() {
            let links = members.iter().flat_map(|&state| self.links_of(state as usize));
            merged
                .links
                .extend(links.map(|&link| Link { other: group[link.other as usize], ..link }));
            merged.starts.push(merged.links());
            merged.weights.push(members.iter().map(|&state| self.weights[state as usize]).sum());
        }
        merged.add_up_repeats();
        merged
    }
}
