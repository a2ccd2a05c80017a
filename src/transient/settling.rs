//! When each node's mean queue length has come within 5 % of its steady state, to stay.
//!
//! The steady state is that of `analyze` where that is exact. Elsewhere it is the curve's own
//! limit, so that a difference between two approximations does not pass for a slow approach.

use crate::analysis::{Options, analyze_with};
use crate::network::Network;
use crate::network::checked::CheckedNode;
use crate::results::{Measures, NodeResults, Settling, TimePoint, Trust};
use crate::simulation::Monitor;

const BAND: f64 = 0.05;
/// A curve is at its limit if it moved less than this over the last quarter of its time.
const FLAT: f64 = 0.003;
/// A gap that keeps less than the first share from one point to the next is about to change its sign.
/// One that keeps more than the second tells nothing of its slope.
const STEEPEST: f64 = 1e-3;
const FLATTEST: f64 = 1.0 - 1e-6;

pub(super) struct Steady(Vec<Target>);

struct Target {
    length: f64,
    exact: bool,
    /// A time in which this node can hardly have settled, whatever its curve shows.
    least_time: f64,
}

impl Target {
    /// What the band is a share of. A node that drains for good settles at 0.05 jobs.
    fn scale(length: f64) -> f64 {
        if length > 0.0 { length } else { 1.0 }
    }
}

impl Steady {
    /// The steady state under the schedules' last steps, or why there is none.
    pub fn new(network: &Network, monitor: &dyn Monitor) -> Result<Self, String> {
        const IDLE: f64 = 1e-13;
        let last = network.clone().after_schedules(IDLE).ok_or("a node has no servers")?;
        let options = Options { measures: Measures::means_only(), ..Options::default() };
        let results = analyze_with(&last, &options, monitor)
            .map_err(|error| error.faults()[0].message.clone())?;
        let last = last.structure();
        let target = |(found, node): (&NodeResults, &CheckedNode)| {
            let waiting = found.mean_number_waiting.unwrap_or(0.0);
            let servers = node.servers.map_or(f64::INFINITY, |servers| servers as f64);
            let service = node
                .visits
                .iter()
                .map(|&visit| last.visits[visit].service.mean())
                .fold(0.0, f64::max);
            Target {
                length: if found.mean_queue_length > 1e4 * IDLE {
                    found.mean_queue_length
                } else {
                    0.0
                },
                exact: found.trust == Trust::Exact,
                least_time: service * (2.0 + (1.0 + waiting).powi(2).min(100.0) / servers),
            }
        };
        Ok(Self(results.nodes.iter().zip(&last.nodes).map(target).collect()))
    }

    /// A time in which some node can hardly have settled.
    pub fn least_time(&self) -> f64 {
        self.0.iter().map(|target| target.least_time).fold(0.0, f64::max)
    }

    /// When each node of a simulated `curve` settles, and whether a longer one would tell more.
    ///
    /// A point is outside the band only if its interval leans out. Where intervals are as wide as
    /// the band, nothing can be told.
    pub fn settle_simulated(&self, curve: &[TimePoint], since: f64) -> (Vec<Settling>, bool) {
        let (recent, mut is_short) = (last_quarter(curve, since), false);
        let settle = |(node, target): (usize, &Target)| {
            let band = BAND * Target::scale(target.length);
            let noise = |point: &TimePoint| {
                point.nodes[node].half_widths.map_or(0.0, |it| it.mean_queue_length)
            };
            let is_outside = |point: &TimePoint| {
                (point.nodes[node].mean_queue_length - target.length).abs()
                    > band + noise(point) / 2.0
            };
            let time = match curve.iter().rposition(is_outside) {
                _ if recent.iter().any(is_outside) => {
                    is_short = true;
                    None
                }
                _ if recent.iter().any(|point| noise(point) > band) => None,
                None => Some(0.0),
                Some(at) => {
                    last_entry(&curve[at..at + 2], node, target.length).or(Some(curve[at + 1].time))
                }
            };
            Settling { steady_queue_length: Some(target.length), time }
        };
        (self.0.iter().enumerate().map(settle).collect(), is_short)
    }

    /// Whether `curve`, whose rates last changed at `since`, has gone far enough.
    pub fn is_reached(&self, curve: &[TimePoint], since: f64) -> bool {
        let recent = last_quarter(curve, since);
        self.0.iter().enumerate().all(|(node, target)| {
            let near =
                |length: f64| (length - target.length).abs() <= BAND * Target::scale(target.length);
            let known = target.exact || target.length == 0.0;
            curve[curve.len() - 1].time - since >= target.least_time
                && (known && lengths(recent, node).all(near)
                    || self.own_limit(recent, node).is_some())
        })
    }

    /// Where the curve has levelled off, unless that is a plateau far from the steady state.
    fn own_limit(&self, recent: &[TimePoint], node: usize) -> Option<f64> {
        let (last, expected) = (lengths(recent, node).last()?, self.0[node].length);
        let flat = recent.len() > 1
            && lengths(recent, node).all(|length| (length - last).abs() <= FLAT * last);
        (flat && last > expected / 5.0 && last < expected * 5.0).then_some(last)
    }

    /// When each node of a solved `curve`, whose rates last changed at `since`, settles.
    pub fn settle(&self, curve: &[TimePoint], since: f64) -> Vec<Settling> {
        let end = curve[curve.len() - 1].time;
        let recent = last_quarter(curve, since);
        let settle = |(node, target): (usize, &Target)| {
            let differs = |own: &f64| {
                !target.exact || (own - target.length).abs() > BAND / 2.0 * target.length
            };
            let length = self.own_limit(recent, node).filter(differs).unwrap_or(target.length);
            let time = last_entry(curve, node, length).filter(|_| end > since);
            Settling { steady_queue_length: Some(length), time }
        };
        self.0.iter().enumerate().map(settle).collect()
    }
}

/// The points that span the last quarter of the time after `since`.
fn last_quarter(curve: &[TimePoint], since: f64) -> &[TimePoint] {
    let from = since + 0.75 * (curve[curve.len() - 1].time - since);
    &curve[curve.partition_point(|point| point.time <= from).saturating_sub(1)..]
}

fn lengths(points: &[TimePoint], node: usize) -> impl Iterator<Item = f64> {
    points.iter().map(move |point| point.nodes[node].mean_queue_length)
}

/// The time at which the curve last enters the band around `steady`, if it ends inside.
fn last_entry(curve: &[TimePoint], node: usize, steady: f64) -> Option<f64> {
    let band = BAND * Target::scale(steady);
    let gap = |point: &TimePoint| point.nodes[node].mean_queue_length - steady;
    let Some(at) = curve.iter().rposition(|point| gap(point).abs() > band) else {
        return Some(0.0);
    };
    let (outside, inside) = (&curve[at], curve.get(at + 1)?);
    // A gap mostly closes as an exponential does, so the time is a smooth function of its logarithm.
    let closes = |at: usize| {
        let pair = curve.get(at).zip(curve.get(at + 1));
        pair.is_some_and(|(now, next)| (STEEPEST..FLATTEST).contains(&(gap(next) / gap(now))))
    };
    if !closes(at) {
        let share = (gap(outside) - band.copysign(gap(outside))) / (gap(outside) - gap(inside));
        return Some(outside.time + share * (inside.time - outside.time));
    }
    let first = if at > 0 && closes(at - 1) { at - 1 } else { at };
    let near = &curve[first..if closes(at + 1) { at + 3 } else { at + 2 }];
    // Lagrange's polynomial through those points, at a logarithm of 0.
    let log = |point: &TimePoint| (gap(point).abs() / band).ln();
    let term = |point: &TimePoint| {
        let others = near.iter().filter(|other| other.time != point.time);
        point.time * others.map(|other| log(other) / (log(other) - log(point))).product::<f64>()
    };
    Some(near.iter().map(term).sum::<f64>().max(outside.time).min(inside.time))
}
