//! The lumping of a node's states into the lumps that the next nodes see.

use super::feed::{Entry, Feed, REGIMES, Stream};
use super::plan::NodePlan;
use crate::transient::node_chain::NodeChain;

/// A lump is a kind, which is a range of levels and a group of the servers' states, and a regime.
pub(super) struct Lumping {
    /// The first level of each range, and its first kind.
    ranges: Vec<(usize, usize)>,
    /// Ranges from this level on are split into `groups`, of the servers' `phases` states.
    saturated: usize,
    groups: usize,
    phases: usize,
    regimes: usize,
    count: usize,
    masses: Vec<f64>,
    /// The flows between lumps, without a departure and with one.
    flows: [Vec<f64>; 2],
}

impl Lumping {
    pub fn new(station: &NodeChain, plan: &NodePlan) -> Self {
        let top = plan.top.max(1);
        let queues = top >= station.servers && plan.lumps > 1;
        let phases = station.phases(station.servers.min(top));
        // Up to half the kinds tell how many servers are busy, and the rest how long the queue is.
        let (span, below) = match queues {
            true => (station.servers, station.servers.min(plan.lumps / 2)),
            false => (top + 1, plan.lumps.min(top + 1)),
        };
        let mut ranges: Vec<(usize, usize)> =
            (0..below).map(|at| (at * span / below, at)).collect();
        let left = if queues { plan.lumps - below } else { 0 };
        let groups = phases.min(left.div_ceil(3).max(left.min(2))).max(1);
        let mut kinds = below;
        for at in 0..left / groups {
            let growth = ((top - span + 2) as f64).powf(at as f64 / (left / groups) as f64);
            let level = (span + growth as usize - 1).max(ranges[ranges.len() - 1].0 + 1);
            ranges.push((level, kinds));
            kinds += groups;
        }
        let (saturated, count) = (if queues { span } else { usize::MAX }, kinds * plan.regimes);
        let flows = [vec![0.0; count * count], vec![0.0; count * count]];
        Self {
            ranges,
            saturated,
            groups,
            phases,
            regimes: plan.regimes,
            count,
            masses: vec![0.0; count],
            flows,
        }
    }

    /// The first kind of a level.
    pub fn range(&self, level: usize) -> (usize, bool) {
        (
            self.ranges[self.ranges.partition_point(|&(first, _)| first <= level) - 1].1,
            level >= self.saturated,
        )
    }

    /// The first lump of a state, given its level's range. The regime is added to it.
    pub fn lump(&self, (kind, grouped): (usize, bool), phase: usize) -> usize {
        (kind + if grouped && self.groups > 1 { phase * self.groups / self.phases } else { 0 })
            * self.regimes
    }

    pub fn clear(&mut self) {
        self.masses.fill(0.0);
        self.flows.iter_mut().for_each(|flows| flows.fill(0.0));
    }

    /// Counts a state of this `lump`, whose probability `x` is split by the feed's lump.
    pub fn see(&mut self, lump: usize, x: &[f64], feed: &Feed, seen: &mut Seen) {
        let regimes = self.regimes;
        *seen = Seen::default();
        if regimes == 1 {
            seen.masses[0] = x.iter().sum();
            seen.arrivals[0][0] = x.iter().zip(&feed.rates).map(|(x, rate)| x * rate).sum();
        } else {
            x.iter().zip(&feed.regimes).for_each(|(x, &regime)| seen.masses[regime] += x);
            for &(from, to, rate) in &feed.arriving {
                seen.arrivals[feed.regimes[from]][feed.regimes[to]] += x[from] * rate;
            }
            for &(from, to, rate) in
                feed.silent.iter().filter(|entry| feed.regimes[entry.0] != feed.regimes[entry.1])
            {
                self.flows[0]
                    [(lump + feed.regimes[from]) * self.count + lump + feed.regimes[to]] +=
                    x[from] * rate;
            }
        }
        (0..regimes).for_each(|regime| self.masses[lump + regime] += seen.masses[regime]);
    }

    pub fn add_arrival(&mut self, from: usize, to: usize, chance: f64, seen: &Seen) {
        for before in 0..self.regimes {
            for after in 0..self.regimes {
                self.flows[0][(from + before) * self.count + to + after] +=
                    chance * seen.arrivals[before][after];
            }
        }
    }

    pub fn add_service(&mut self, from: usize, to: usize, leaves: bool, rate: f64, seen: &Seen) {
        for regime in 0..self.regimes {
            self.flows[usize::from(leaves)][(from + regime) * self.count + to + regime] +=
                rate * seen.masses[regime];
        }
    }

    /// The stream before it has any rates, given the first lump and probability of some states.
    pub fn first_stream(&self, states: impl Iterator<Item = (usize, f64)>, feed: &Feed) -> Stream {
        let mut start = vec![0.0; self.count];
        for (lump, share) in states {
            feed.start
                .iter()
                .zip(&feed.regimes)
                .for_each(|(own, regime)| start[lump + regime % self.regimes] += share * own);
        }
        Stream {
            start,
            regimes: (0..self.count).map(|lump| lump % self.regimes).collect(),
            ..Stream::default()
        }
    }

    /// Sets the stream's rates to the flows out of each lump over its probability.
    pub fn write(&self, stream: &mut Stream) {
        let rates = |leaves: bool, entries: &mut Vec<Entry>| {
            entries.clear();
            for (from, flows) in self.flows[usize::from(leaves)].chunks(self.count).enumerate() {
                let used = flows
                    .iter()
                    .enumerate()
                    .filter(|&(to, &flow)| flow > 0.0 && (leaves || to != from));
                entries.extend(used.map(|(to, flow)| (from, to, flow / self.masses[from])));
            }
        };
        rates(false, &mut stream.silent);
        rates(true, &mut stream.sending);
    }
}

/// One state's probability by regime, and its flow of arrivals from regime to regime.
#[derive(Debug, Default)]
pub(super) struct Seen {
    masses: [f64; REGIMES],
    arrivals: [[f64; REGIMES]; REGIMES],
}
