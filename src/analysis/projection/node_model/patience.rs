//! What a law of patience means for a queue of a given length.
//!
//! Let busy servers finish jobs at the constant rate ν, let S be the survival function of the patience,
//! and G its integral. An arrival that finds l jobs waiting is then offered a wait V with a density
//! proportional to G(x)ˡ exp(−νx), and one of l waiting jobs gives up at the rate l E[(1 − S(V)) / G(V)].
//! Both are exact for exponential patience, and for any patience with Poisson arrivals (Baccelli and
//! Hébuterne, 1981; Brandt and Brandt, 1999).

use crate::law::Distribution;
use crate::law::survival::Curve;
use crate::network::open::{OpenNetwork, OpenNode};
use crate::numeric::mesh;
use crate::numeric::quadrature::gauss;
use std::ops::Range;

/// The queue lengths that are provided for: this many times those that would wait out their whole
/// patience, which allows for bursts, and within these bounds. The cost grows as its root.
const BURST_ALLOWANCE: f64 = 16.0;
const MOST_WAITING: (f64, f64) = (4096.0, 1e6);
/// A density is followed until its logarithm has fallen by this: to 3e-20.
const DEPTH: f64 = 45.0;
/// How fast cells widen. With it the eight-point rule integrates exp(−νx) to rounding.
const GROWTH: f64 = 0.5;
/// The largest SCV of a patience that is modelled by balking. Empirical.
const BALKING_SCV: f64 = 0.15;
/// The points of that rule.
const POINTS: usize = 8;

#[derive(Clone)]
pub struct Patience {
    pub curve: Curve,
    pub mean: f64,
    is_exponential: bool,
    /// ν.
    pub drain: f64,
    pub most_waiting: usize,
    /// Whether a job that will give up is taken to do so as it arrives. See [`Self::admission`].
    pub balks: bool,
    /// What the rates of giving up are multiplied by, or the waits that jobs balk at.
    pub factor: f64,
    /// The delay through which jobs retry, if the offered wait is to be solved for: there they give up
    /// as they arrive, so that delay is lengthened by the time that they would have waited.
    pub orbit: Option<usize>,
    /// The mean of that time, and of its square.
    pub waited: [f64; 2],
    /// The cells of the quadrature, and ln G at each edge.
    pub edges: Vec<f64>,
    log_waited: Vec<f64>,
    pub points: Vec<Point>,
}

/// A wait that may be offered.
#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    weight: f64,
    /// S: the chance that a job stays so long.
    pub staying: f64,
    /// G: the mean time for which it waits, whether it stays or not.
    pub waited: f64,
}

impl Patience {
    /// That of a node with servers, which about `flow` jobs are offered to.
    pub fn new(node: &OpenNode, flow: f64) -> Option<Self> {
        let law = node.patience.as_ref()?;
        let (curve, mean) = (law.curve()?, law.mean());
        let drain = node.server_count()? as f64 * node.final_rate();
        let most = (BURST_ALLOWANCE * flow * mean).clamp(MOST_WAITING.0, MOST_WAITING.1);
        let end = (most + 10.0 * most.sqrt() + DEPTH) / drain;

        let near_one = (3..=10).rev().map(|k| 1.0 - 0.25_f64.powi(k));
        let tails = near_one
            .chain((1..16).rev().map(|sixteenths| f64::from(sixteenths) / 16.0))
            .chain((3..=25).map(|k| 0.25_f64.powi(k)));
        // Next to an atom, G to the power of the longest queue changes fastest.
        let finest = |at: f64| (at.max(1e-3 * mean) / most).min(1.0 / drain);
        let marks = marks(&curve, tails, end, finest);
        let edges = mesh::graded(&marks, GROWTH, |x| (1.0 + drain * x).sqrt() / drain);

        let (mut points, mut waited, mut log_waited) = (Vec::new(), 0.0, vec![f64::MIN]);
        for cell in edges.windows(2) {
            points.extend(gauss(cell[0], cell[1]).map(|(time, weight)| Point {
                time,
                weight,
                staying: curve.survival(time),
                waited: waited + area(&curve, cell[0], time),
            }));
            waited += area(&curve, cell[0], cell[1]);
            log_waited.push(waited.ln());
        }
        let (is_exponential, most_waiting) = (law.is_phase_type_within(1), most as usize);
        let factor = 1.0;
        Some(Self {
            curve,
            mean,
            is_exponential,
            drain,
            most_waiting,
            balks: false,
            orbit: None,
            waited: [mean / 2.0, mean * mean / 3.0],
            factor,
            edges,
            log_waited,
            points,
        })
    }

    pub fn is_exponential(&self) -> bool {
        self.is_exponential
    }

    /// The rate at which one of `waiting` jobs gives up.
    pub fn rate(&self, waiting: f64) -> f64 {
        if self.balks || waiting <= 0.0 {
            return 0.0;
        }
        if self.is_exponential {
            return waiting / self.mean;
        }
        let covered = waiting.min(self.most_waiting as f64);
        let (range, chances) = self.offered(covered);
        let hazard = |(point, chance): (&Point, f64)| chance * (1.0 - point.staying) / point.waited;
        let hazard: f64 = self.points[range].iter().zip(chances).map(hazard).sum();
        self.factor * (covered * hazard + (waiting - covered) / self.mean)
    }

    /// The chance that an arrival joins `waiting` others.
    ///
    /// With nearly constant patience, jobs give up in the runs in which they came, while the offered
    /// wait was too long. Rates by the queue length smooth those runs away. So where such jobs go on
    /// elsewhere, each waiting job stands for 1 / ν of the offered wait, and they leave at once.
    pub fn admission(&self, waiting: f64) -> f64 {
        if !self.balks || waiting < 0.0 {
            return 1.0;
        }
        let [from, to] = [waiting, waiting + 1.0].map(|jobs| jobs * self.factor / self.drain);
        area(&self.curve, from, to.min(self.curve.end()).max(from)) / (to - from)
    }

    /// The law of a `delay` together with the time that a job waited before it gave up.
    pub fn lengthened(&self, delay: &Distribution) -> Distribution {
        let ([waited, square], own) = (self.waited, delay.mean());
        let (mean, variance) = (own + waited, delay.scv() * own * own + square - waited * waited);
        // A gamma law that varies more than an exponential one has too many very short times.
        let sum = Distribution::gamma(mean, variance / (mean * mean)).ok();
        sum.filter(|sum| sum.scv() < 1.0).unwrap_or_else(|| delay.stretched(mean / own))
    }

    /// The most jobs that ever wait.
    pub fn room(&self) -> f64 {
        if self.balks {
            (self.curve.end() * self.drain / self.factor).ceil()
        } else {
            f64::INFINITY
        }
    }

    /// The law of the wait that is offered behind `waiting` jobs: its points, and their chances.
    pub fn offered(&self, waiting: f64) -> (Range<usize>, Vec<f64>) {
        let height = |edge: usize| match edge {
            0 if waiting > 0.0 => f64::NEG_INFINITY,
            _ => waiting * self.log_waited[edge] - self.drain * self.edges[edge],
        };
        // The height is concave, so its peak is found by bisection.
        let (mut peak, mut beyond) = (0, self.edges.len() - 1);
        while peak < beyond {
            let middle = (peak + beyond) / 2;
            (peak, beyond) = if height(middle + 1) > height(middle) {
                (middle + 1, beyond)
            } else {
                (peak, middle)
            };
        }
        let is_negligible = |&edge: &usize| height(edge) < height(peak) - DEPTH;
        let first = (0..peak).rev().find(is_negligible).unwrap_or(0);
        let last = (peak..self.edges.len()).find(is_negligible).unwrap_or(self.edges.len() - 1);
        let range = POINTS * first..POINTS * last;
        let mass = |point: &Point| {
            point.weight
                * (waiting * point.waited.ln() - self.drain * point.time - height(peak)).exp()
        };
        let mut chances: Vec<f64> = self.points[range.clone()].iter().map(mass).collect();
        let total: f64 = chances.iter().sum();
        chances.iter_mut().for_each(|chance| *chance /= total);
        (range, chances)
    }

    /// The law of the time after which a job gives up, given the weight of the waits that are offered
    /// between each two `edges`.
    pub fn time_to_give_up(&self, edges: &[f64], offered: &[f64]) -> Curve {
        let (mut longer, mut later) = (0.0, 0.0);
        let mut corners = Vec::new();
        for (cell, weight) in edges.windows(2).zip(offered).rev() {
            corners.extend((weight.abs() > 0.0).then_some((cell[1], later)));
            let ending = self.curve.survival(cell[0]) - self.curve.survival(cell[1]);
            later += (ending * (longer + weight / 2.0)).max(0.0);
            longer += weight;
        }
        corners.push((0.0, later));
        let start = corners.iter().rposition(|corner| corner.1 == 0.0).unwrap_or(0);
        let scaled = corners[start..].iter().rev().map(|&(time, tail)| (time, tail / later));
        Curve::through(&scaled.collect::<Vec<_>>())
    }
}

/// Whether the node's small model is better with jobs that balk. See [`Patience::admission`].
pub fn balks(node: &OpenNode) -> bool {
    let is_regular = node.patience.as_ref().is_some_and(|law| law.scv() <= BALKING_SCV);
    is_regular && !node.fallback.is_empty() && node.capacity.is_none() && node.speeds.is_empty()
}

/// The patient node and the delay of a `block` that is a loop of retries and nothing else, unless the
/// node's rates by queue length are exact.
pub fn retry_loop(network: &OpenNetwork, block: &[usize]) -> Option<(usize, usize)> {
    let &[index, orbit] = block else { return None };
    let (node, delay) = (&network.nodes()[index], &network.nodes()[orbit]);
    let is_exact =
        node.patience.as_ref()?.is_phase_type_within(1) && node.service.is_phase_type_within(1);
    let only_retries = node.routes.iter().all(|route| !block.contains(&route.to));
    let is_simple = delay.is_pure_delay() && node.capacity.is_none() && node.speeds.is_empty();
    (is_simple && only_retries && !is_exact).then_some((index, orbit))
}

/// The integral of a survival function over a stretch where it is smooth.
pub fn area(curve: &Curve, from: f64, to: f64) -> f64 {
    gauss(from, to).iter().map(|&(time, weight)| weight * curve.survival(time)).sum()
}

/// Marks for [`mesh::graded`] from 0 to `end`, at the times with these falling `tails`. Cells are as
/// wide as the gaps between those, but no less than `finest`.
pub fn marks(
    curve: &Curve,
    tails: impl Iterator<Item = f64>,
    end: f64,
    finest: impl Fn(f64) -> f64,
) -> Vec<(f64, f64)> {
    let quantiles = tails.map(|tail| curve.time_with_tail(tail)).filter(|&time| time < end);
    let times: Vec<f64> = [0.0].into_iter().chain(quantiles).chain([end]).collect();
    let gap = |a: usize, b: usize| times.get(a).zip(times.get(b)).map_or(end, |(a, b)| b - a);
    let mark = |(at, &time): (usize, &f64)| {
        (time, gap(at.wrapping_sub(1), at).min(gap(at, at + 1)).max(finest(time)))
    };
    times.iter().enumerate().map(mark).collect()
}
