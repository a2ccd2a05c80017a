//! The times at which a network is looked at, and the stretches in which its rates are constant.

use crate::network::Checked;
use crate::results::TimePoint;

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

    /// Moves on from `now` to `end` under `regime`, and gives the points at `times`, which rise
    /// between the two.
    fn advance(
        &mut self,
        regime: &Regime,
        now: f64,
        times: &[f64],
        end: f64,
    ) -> Result<Vec<TimePoint>, Self::Stop>;
}

/// What the schedules say for a stretch of time.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Regime {
    /// What each source's speed is multiplied by.
    pub factors: Vec<f64>,
    /// The servers on duty at each node; `usize::MAX` at a delay.
    pub servers: Vec<usize>,
}

pub(super) struct Timeline {
    /// Each source's factors and each node's servers, with a step from before time 0.
    factors: Vec<Vec<(f64, f64)>>,
    servers: Vec<Vec<(f64, usize)>>,
    /// The times at which some rate changes, rising from 0.
    changes: Vec<f64>,
    asked: Vec<f64>,
    pub horizon: f64,
    /// The first look after a change comes this soon.
    soonest: f64,
}

impl Timeline {
    pub fn new(network: &Checked, times: &[f64]) -> Self {
        let factors = network.sources.iter().map(|it| [&[(-1.0, 1.0)], &it.schedule[..]].concat());
        let servers = network
            .nodes
            .iter()
            .map(|it| [&[(-1.0, it.servers.unwrap_or(usize::MAX))], &it.schedule[..]].concat());
        let (factors, servers): (Vec<_>, Vec<_>) = (factors.collect(), servers.collect());
        let changes = factors
            .iter()
            .flatten()
            .map(|step| step.0)
            .chain(servers.iter().flatten().map(|step| step.0));
        let changes = sorted(changes.map(|from| from.max(0.0)).collect());
        let soonest =
            network.visits.iter().map(|it| it.service.mean() / 20.0).fold(f64::INFINITY, f64::min);
        Self {
            factors,
            servers,
            changes,
            asked: times.to_vec(),
            horizon: times[times.len() - 1],
            soonest,
        }
    }

    pub fn is_asked(&self, time: f64) -> bool {
        self.asked.binary_search_by(|asked| asked.total_cmp(&time)).is_ok()
    }

    pub fn all_changes(&self) -> &[f64] {
        &self.changes
    }

    /// The changes after time 0, up to the horizon.
    pub fn changes(&self) -> &[f64] {
        &self.changes[1..self.stretches(self.horizon)]
    }

    /// The servers of `node` from each time after `time` on, the first being 0.
    pub fn staffing_after(&self, node: usize, time: f64) -> Vec<(f64, usize)> {
        from(&self.servers[node], time)
            .iter()
            .map(|&(from, servers)| ((from - time).max(0.0), servers))
            .collect()
    }

    pub fn last_change(&self) -> f64 {
        self.changes[self.changes.len() - 1]
    }

    /// The number of stretches of constant rates that begin by `time`.
    fn stretches(&self, time: f64) -> usize {
        self.changes.partition_point(|&change| change <= time)
    }

    fn regime(&self, time: f64) -> Regime {
        Regime {
            factors: self.factors.iter().map(|steps| from(steps, time)[0].1).collect(),
            servers: self.servers.iter().map(|steps| from(steps, time)[0].1).collect(),
        }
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
            curve.extend(state.advance(&self.regime(now), now, times, next.min(end))?);
            now = next;
        }
        Ok(())
    }
}

/// The step that holds at `time`, and those after it.
fn from<T>(steps: &[(f64, T)], time: f64) -> &[(f64, T)] {
    &steps[steps.partition_point(|step| step.0 <= time) - 1..]
}

pub(super) fn sorted(mut times: Vec<f64>) -> Vec<f64> {
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}
