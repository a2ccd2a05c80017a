//! The times at which a network is looked at, and the stretches in which its rates are constant.

use super::laws::Laws;
use crate::results::{NodeAtTime, TimePoint};

/// The even steps from 0 to the last time that was asked for.
const GRID: usize = 200;
/// After a change, looks follow at times that grow by this factor, so that a settling time is found
/// as precisely when it is short as when it is long.
const GROWTH: f64 = 1.04;
/// The changes of rates that get such looks: the start, and the last few.
const WATCHED_CHANGES: usize = 4;

/// A network's state, which can be moved on in time.
pub(super) trait Evolution {
    /// Why it could not go on.
    type Stop;

    /// Moves on by `length` with the sources' speeds times `factors`. Returns the nodes' figures
    /// at each of `offsets`, which rise from 0 to `length` at most.
    fn advance(
        &mut self,
        factors: &[f64],
        offsets: &[f64],
        length: f64,
    ) -> Result<Vec<Vec<NodeAtTime>>, Self::Stop>;
}

pub(super) struct Timeline {
    schedules: Vec<Vec<(f64, f64)>>,
    /// The times at which some rate changes, rising from 0.
    changes: Vec<f64>,
    asked: Vec<f64>,
    pub horizon: f64,
    /// The first look after a change comes this soon.
    soonest: f64,
}

impl Timeline {
    pub fn new(laws: &Laws, times: &[f64]) -> Self {
        let schedules: Vec<_> =
            laws.network.sources().iter().map(|source| source.schedule.clone()).collect();
        let changes =
            sorted(schedules.iter().flatten().map(|&(from, _)| from).chain([0.0]).collect());
        let soonest =
            laws.services.iter().map(|law| law.mean() / 20.0).fold(f64::INFINITY, f64::min);
        Self { schedules, changes, asked: times.to_vec(), horizon: times[times.len() - 1], soonest }
    }

    pub fn last_change(&self) -> f64 {
        self.changes[self.changes.len() - 1]
    }

    /// The number of stretches of constant rates that begin by `time`.
    pub fn stretches(&self, time: f64) -> usize {
        self.changes.partition_point(|&change| change <= time)
    }

    /// Each source's factor at `time`.
    pub fn factors(&self, time: f64) -> Vec<f64> {
        let factor = |schedule: &Vec<(f64, f64)>| {
            schedule[..schedule.partition_point(|&(from, _)| from <= time)]
                .last()
                .map_or(1.0, |step| step.1)
        };
        self.schedules.iter().map(factor).collect()
    }

    /// The points from time 0 to the horizon, among them those that were asked for.
    pub fn follow<E: Evolution>(&self, state: &mut E) -> Result<Vec<TimePoint>, E::Stop> {
        let even = (0..GRID).map(|step| self.horizon * (step as f64 / GRID as f64));
        let mut curve = Vec::new();
        self.extend(
            state,
            &mut curve,
            self.horizon,
            even.chain(self.asked.iter().copied()).collect(),
        )?;
        Ok(curve)
    }

    /// Goes on until `has_settled(curve, time of the last change)`. What it has added stays if it stops.
    pub fn follow_until_settled<E: Evolution>(
        &self,
        state: &mut E,
        curve: &mut Vec<TimePoint>,
        has_settled: impl Fn(&[TimePoint], f64) -> bool,
    ) -> Result<(), E::Stop> {
        let last = self.last_change();
        let mut now = self.horizon;
        if now < last {
            let even = (1..GRID).map(|step| now + (last - now) * (step as f64 / GRID as f64));
            self.extend(state, curve, last, even.collect())?;
            now = last;
        }
        while !has_settled(curve, last) && now < 1e100 {
            now += ((now - last) / 4.0).max(20.0 * self.soonest).max(now * 1e-9);
            self.extend(state, curve, now, Vec::new())?;
        }
        Ok(())
    }

    /// Adds to `curve` the points up to `end`: at `wanted`, at each change, and soon after some.
    fn extend<E: Evolution>(
        &self,
        state: &mut E,
        curve: &mut Vec<TimePoint>,
        end: f64,
        mut wanted: Vec<f64>,
    ) -> Result<(), E::Stop> {
        let known = curve.last().map(|point| point.time);
        let mut now = known.unwrap_or(0.0);
        for stretch in self.stretches(now) - 1..self.stretches(end) {
            let begin = self.changes[stretch];
            let length = self.changes.get(stretch + 1).map_or(end, |next| next.min(end)) - begin;
            wanted.push(begin);
            if stretch == 0 || stretch + WATCHED_CHANGES >= self.changes.len() {
                let offsets =
                    std::iter::successors(Some(self.soonest), |offset| Some(offset * GROWTH));
                wanted.extend(
                    offsets
                        .take_while(|&offset| offset < length)
                        .take(1000)
                        .map(|offset| begin + offset),
                );
            }
        }
        wanted.push(end);
        wanted.retain(|&time| known.is_none_or(|known| time > known) && time <= end);
        let wanted = sorted(wanted);
        for stretch in self.stretches(now) - 1..self.stretches(end) {
            let next = self.changes.get(stretch + 1).copied().unwrap_or(f64::INFINITY);
            let place = |limit: f64| wanted.partition_point(|&time| time < limit);
            let times = &wanted[place(now)..place(next)];
            let offsets: Vec<f64> = times.iter().map(|time| time - now).collect();
            let figures = state.advance(&self.factors(now), &offsets, next.min(end) - now)?;
            curve.extend(
                times.iter().zip(figures).map(|(&time, nodes)| TimePoint::new(time, nodes)),
            );
            now = next;
        }
        Ok(())
    }
}

fn sorted(mut times: Vec<f64>) -> Vec<f64> {
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}
