//! The lumping of a node's states into the classes that the next nodes see.

use super::feed::{Entry, Feed, Stream};
use super::plan::NodePlan;
use crate::transient::station::Station;

/// A class is a kind, which is a range of levels and a group of the servers' states, and a mood.
pub(super) struct Classes {
    /// The first level of each range, and its first kind.
    ranges: Vec<(usize, usize)>,
    /// Ranges from this level on are split into `groups`, of the servers' `phases` states.
    saturated: usize,
    groups: usize,
    phases: usize,
    moods: usize,
    count: usize,
    masses: Vec<f64>,
    /// The flows between classes, without a departure and with one.
    flows: [Vec<f64>; 2],
}

impl Classes {
    pub fn new(station: &Station, plan: &NodePlan) -> Self {
        let top = plan.top.max(1);
        let queues = top >= station.servers && plan.classes > 1;
        let phases = station.phases(station.servers.min(top));
        // Up to half the kinds tell how many servers are busy, and the rest how long the queue is.
        let (span, below) = match queues {
            true => (station.servers, station.servers.min(plan.classes / 2)),
            false => (top + 1, plan.classes.min(top + 1)),
        };
        let mut ranges: Vec<(usize, usize)> =
            (0..below).map(|at| (at * span / below, at)).collect();
        let left = if queues { plan.classes - below } else { 0 };
        let groups = phases.min(left.div_ceil(3).max(left.min(2))).max(1);
        let mut kinds = below;
        for at in 0..left / groups {
            let growth = ((top - span + 2) as f64).powf(at as f64 / (left / groups) as f64);
            let level = (span + growth as usize - 1).max(ranges[ranges.len() - 1].0 + 1);
            ranges.push((level, kinds));
            kinds += groups;
        }
        let (saturated, count) = (if queues { span } else { usize::MAX }, kinds * plan.moods);
        let flows = [vec![0.0; count * count], vec![0.0; count * count]];
        Self {
            ranges,
            saturated,
            groups,
            phases,
            moods: plan.moods,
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

    /// The first class of a state, given its level's range. The mood is added to it.
    pub fn class(&self, (kind, grouped): (usize, bool), phase: usize) -> usize {
        (kind + if grouped && self.groups > 1 { phase * self.groups / self.phases } else { 0 })
            * self.moods
    }

    pub fn clear(&mut self) {
        self.masses.fill(0.0);
        self.flows.iter_mut().for_each(|flows| flows.fill(0.0));
    }

    /// Counts a state of this `class`, whose probability `x` is split by the feed's class.
    pub fn see(&mut self, class: usize, x: &[f64], feed: &Feed, seen: &mut Seen) {
        let moods = self.moods;
        *seen = Seen::default();
        if moods == 1 {
            seen.masses[0] = x.iter().sum();
            seen.arrivals[0][0] = x.iter().zip(&feed.rates).map(|(x, rate)| x * rate).sum();
        } else {
            x.iter().zip(&feed.moods).for_each(|(x, &mood)| seen.masses[mood] += x);
            for &(from, to, rate) in &feed.arriving {
                seen.arrivals[feed.moods[from]][feed.moods[to]] += x[from] * rate;
            }
            for &(from, to, rate) in
                feed.silent.iter().filter(|entry| feed.moods[entry.0] != feed.moods[entry.1])
            {
                self.flows[0][(class + feed.moods[from]) * self.count + class + feed.moods[to]] +=
                    x[from] * rate;
            }
        }
        (0..moods).for_each(|mood| self.masses[class + mood] += seen.masses[mood]);
    }

    pub fn add_arrival(&mut self, from: usize, to: usize, chance: f64, seen: &Seen) {
        for before in 0..self.moods {
            for after in 0..self.moods {
                self.flows[0][(from + before) * self.count + to + after] +=
                    chance * seen.arrivals[before][after];
            }
        }
    }

    pub fn add_service(&mut self, from: usize, to: usize, leaves: bool, rate: f64, seen: &Seen) {
        for mood in 0..self.moods {
            self.flows[usize::from(leaves)][(from + mood) * self.count + to + mood] +=
                rate * seen.masses[mood];
        }
    }

    /// The stream before it has any rates, given the first class and probability of some states.
    pub fn first_stream(&self, states: impl Iterator<Item = (usize, f64)>, feed: &Feed) -> Stream {
        let mut start = vec![0.0; self.count];
        for (class, share) in states {
            feed.start
                .iter()
                .zip(&feed.moods)
                .for_each(|(own, mood)| start[class + mood % self.moods] += share * own);
        }
        Stream {
            start,
            moods: (0..self.count).map(|class| class % self.moods).collect(),
            ..Stream::default()
        }
    }

    /// Sets the stream's rates to the flows out of each class over its probability.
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

/// One state's probability by mood, and its flow of arrivals from mood to mood.
#[derive(Debug, Default)]
pub(super) struct Seen {
    masses: [f64; super::plan::MOODS],
    arrivals: [[f64; super::plan::MOODS]; super::plan::MOODS],
}
