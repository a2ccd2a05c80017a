//! Randomization of the joint chain, one stretch of constant rates at a time.

use super::space::Space;
use crate::chain::kernel::{Incoming, dot};
use crate::numeric::poisson::Poisson;
use crate::results::NodeAtTime;
use crate::transient::timeline::Evolution;

/// The Poisson tail at which a stretch ends.
const TAIL: f64 = 1e-15;
/// The steps between two checks for a steady state.
const INTERVAL: usize = 64;

pub(super) enum Stop {
    /// The truncation left out too much.
    Leak,
    Work,
}

/// What is linear in the distribution, for one node.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    jobs: f64,
    busy: f64,
    departures: f64,
    offered: f64,
    /// The part of `offered` that comes at the top level.
    at_top: f64,
}

impl Sums {
    fn add(&mut self, weight: f64, other: &Self) {
        self.jobs += weight * other.jobs;
        self.busy += weight * other.busy;
        self.departures += weight * other.departures;
        self.offered += weight * other.offered;
        self.at_top += weight * other.at_top;
    }
}

pub(super) struct Run<'a> {
    space: &'a Space<'a>,
    law: Vec<f64>,
    /// The parts' speeds, and what is built for them.
    speeds: Vec<f64>,
    generator: Option<Incoming>,
    inflows_at_top: Vec<Vec<f64>>,
    /// The probability that has left through each node's top.
    leaked: Vec<f64>,
    allowed_leak: f64,
    allowed_work: f64,
    folded: [Vec<f64>; 2],
}

impl<'a> Run<'a> {
    pub fn new(space: &'a Space, allowed_leak: f64, allowed_work: f64) -> Self {
        Self {
            space,
            law: space.start(),
            speeds: Vec::new(),
            generator: None,
            inflows_at_top: Vec::new(),
            leaked: vec![0.0; space.tops.len()],
            allowed_leak,
            allowed_work,
            folded: Default::default(),
        }
    }

    pub fn allow(&mut self, leak: f64, work: f64) {
        (self.allowed_leak, self.allowed_work) = (leak, work);
    }

    pub fn lost(&self) -> f64 {
        self.leaked.iter().sum()
    }

    /// The tops, with those that leaked much made half as high again.
    pub fn raised_tops(&self) -> Vec<usize> {
        let much = self.lost() * 1e-3;
        let raised =
            |(&top, &leaked): (&usize, &f64)| if leaked > much { top + top / 2 + 4 } else { top };
        self.space.tops.iter().zip(&self.leaked).map(raised).collect()
    }

    fn is_full_at_top(&self, node: usize) -> bool {
        self.space.queues[node].station.capacity == Some(self.space.tops[node])
    }

    /// Each node's sums under `law`. Summing out one part after another takes two passes in all.
    fn sums(&mut self, law: &[f64]) -> Vec<Sums> {
        let space = self.space;
        let mut sums = vec![Sums::default(); space.queues.len()];
        let [rest, next] = &mut self.folded;
        let mut folded = false;
        for (at, part) in space.parts.iter().enumerate().rev() {
            let whole = if folded { &rest[..] } else { law };
            let marginal: Vec<f64> = whole.chunks(part.stride).map(total).collect();
            if part.size > 1 && at > 0 {
                next.clear();
                next.resize(part.stride, 0.0);
                for block in whole.chunks(part.stride) {
                    next.iter_mut().zip(block).for_each(|(sum, share)| *sum += share);
                }
                std::mem::swap(rest, next);
                folded = true;
            }
            let output = self.speeds[at] * dot(&marginal, &part.output);
            part.routes.iter().for_each(|&(to, share)| sums[to].offered += share * output);
            let Some(queue) = space.queues.get(at) else { continue };
            sums[at].departures = output;
            for (level, states) in queue.levels.windows(2).enumerate() {
                let share: f64 = marginal[states[0]..states[1]].iter().sum();
                sums[at].jobs += share * level as f64;
                sums[at].busy += share * queue.station.busy(level) as f64;
            }
            let mut inflows = self.inflows_at_top[at].iter();
            for states in space.at_top(at) {
                sums[at].at_top += law[states]
                    .iter()
                    .zip(&mut inflows)
                    .map(|(share, rate)| share * rate)
                    .sum::<f64>();
            }
        }
        sums
    }

    fn figures(&self, sums: &[Sums]) -> Vec<NodeAtTime> {
        let node = |(node, sums): (usize, &Sums)| {
            let station = &self.space.queues[node].station;
            let lost = if self.is_full_at_top(node) { sums.at_top } else { 0.0 };
            NodeAtTime {
                mean_queue_length: sums.jobs,
                utilization: station.utilization(sums.busy),
                loss_probability: station.loss(lost, sums.offered, sums.departures),
                half_widths: None,
            }
        };
        sums.iter().enumerate().map(node).collect()
    }

    /// Counts what leaves through the tops in `time` at these rates.
    fn leak(&mut self, sums: &[Sums], time: f64) -> Result<(), Stop> {
        for (node, sums) in sums.iter().enumerate() {
            self.leaked[node] += if self.is_full_at_top(node) { 0.0 } else { sums.at_top * time };
        }
        if self.lost() > self.allowed_leak { Err(Stop::Leak) } else { Ok(()) }
    }

    fn set_speeds(&mut self, speeds: Vec<f64>) {
        if speeds != self.speeds {
            self.generator = None;
            self.inflows_at_top = (0..self.leaked.len())
                .map(|node| self.space.inflows_at_top(node, &speeds))
                .collect();
            self.speeds = speeds;
        }
    }

    fn step(&mut self, rate: f64, x: &[f64], y: &mut [f64]) -> Result<(), Stop> {
        self.allowed_work -= self.space.step_cost();
        if self.allowed_work < 0.0 {
            return Err(Stop::Work);
        }
        let generator = self.generator.get_or_insert_with(|| self.space.generator(&self.speeds));
        generator.step(rate, x, y, |_| Some(0.0));
        Ok(())
    }

    /// Whether the steps that `remain` can be skipped. No later step moves the distribution further
    /// than the last did, and a step that is mere rounding or leak moves nothing.
    fn is_steady(&self, x: &[f64], y: &[f64], remain: f64) -> bool {
        let (moved, leaked) = x
            .iter()
            .zip(y)
            .fold((0.0, 0.0), |(moved, leaked), (x, y)| (moved + (x - y).abs(), leaked + (y - x)));
        moved * remain <= self.allowed_leak || moved - leaked <= 4.0 * f64::EPSILON
    }
}

impl Evolution for Run<'_> {
    type Stop = Stop;

    fn advance(
        &mut self,
        factors: &[f64],
        offsets: &[f64],
        length: f64,
    ) -> Result<Vec<Vec<NodeAtTime>>, Stop> {
        self.set_speeds(self.space.speeds(factors));
        // A margin keeps the randomized chain aperiodic, so that it has a steady state.
        let rate = (1.02 * self.space.fastest(&self.speeds)).max(1e-100);
        let whole = Poisson::new(rate * length);
        let counts: Vec<Poisson> =
            offsets.iter().map(|offset| Poisson::new(rate * offset)).collect();
        let mut totals = vec![vec![Sums::default(); self.leaked.len()]; counts.len()];
        let mut x = std::mem::replace(&mut self.law, vec![0.0; self.space.states]);
        let mut y = vec![0.0; x.len()];
        let mut open = 0;
        for step in 0_usize.. {
            let last = whole.at_least(step + 1) <= TAIL
                || step > 0
                    && step.is_multiple_of(INTERVAL)
                    && self.is_steady(&x, &y, whole.excess(step));
            // The last distribution stands for all that would follow it.
            let weight =
                |count: &Poisson| if last { count.at_least(step) } else { count.weight(step) };
            let sums = self.sums(&x);
            for (count, totals) in counts
                .iter()
                .zip(&mut totals)
                .skip(open)
                .take_while(|(count, _)| last || count.left() <= step)
            {
                totals
                    .iter_mut()
                    .zip(&sums)
                    .for_each(|(total, sums)| total.add(weight(count), sums));
            }
            open += counts[open..]
                .iter()
                .take_while(|count| count.at_least(step + 1) <= TAIL * TAIL)
                .count();
            let share = weight(&whole);
            if share > TAIL * TAIL {
                self.law.iter_mut().zip(&x).for_each(|(sum, x)| *sum += share * x);
            }
            self.leak(
                &sums,
                if last { whole.excess(step) } else { whole.at_least(step + 1) } / rate,
            )?;
            if last {
                break;
            }
            self.step(rate, &x, &mut y)?;
            std::mem::swap(&mut x, &mut y);
        }
        Ok(totals.iter().map(|sums| self.figures(sums)).collect())
    }
}

/// A sum in independent lanes, which the compiler can vectorise.
fn total(values: &[f64]) -> f64 {
    let (blocks, rest) = values.as_chunks::<4>();
    let lanes = blocks
        .iter()
        .fold([0.0; 4], |lanes, block| std::array::from_fn(|at| lanes[at] + block[at]));
    lanes.iter().chain(rest).sum()
}
