//! What runs look like at chosen times, summed over runs.

use super::engine::Replication;
use super::interval::t_quantile;
use super::model::Model;
use crate::law::{Shape, Stream};
use crate::network::checked::{Checked, Target};
use crate::results::{HalfWidths, NodeAtTime, TimePoint};

/// Losses are counted this far on each side of a time, in mean times between a node's events.
const REACH: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Look {
    OpenCount,
    State,
    CloseCount,
}

/// One look at a run, for the point with index `point`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub time: f64,
    look: Look,
    point: usize,
}

/// When to look at a run, and how.
///
/// Poisson arrivals see a node as it is, so their loss is the chance that it is full. Any other
/// loss is counted among the arrivals in a short stretch around the time.
pub(super) struct Looks {
    times: Vec<f64>,
    steps: Vec<Step>,
    /// For each node, whether its losses are counted.
    counted: Vec<bool>,
}

/// One node at one time in one run.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Seen {
    jobs: u64,
    busy: u64,
    servers: u64,
    arrivals: u64,
    lost: u64,
}

impl Looks {
    pub fn new(model: &Model, times: &[f64]) -> Self {
        let network = model.network;
        let counted = counted_nodes(network);
        let event_rates = network.nodes.iter().zip(&counted).filter(|it| *it.1).map(|(node, _)| {
            let servers = node.servers.or(node.capacity).unwrap_or(1) as f64;
            let ends = node.visits.iter().map(|&visit| servers / model.services[visit].mean);
            let arrivals = node.visits.iter().map(|&visit| model.outline.rates[visit]);
            arrivals.sum::<f64>() + ends.fold(0.0, f64::max)
        });
        let reach = REACH / event_rates.fold(0.0, f64::max);
        let changes =
            || network.sources.iter().flat_map(|source| &source.schedule).map(|step| step.0);
        let mut steps = Vec::new();
        for (point, &time) in times.iter().enumerate() {
            steps.push(Step { time, look: Look::State, point });
            if reach.is_finite() {
                let open =
                    changes().filter(|&at| at <= time).fold((time - reach).max(0.0), f64::max);
                let close = changes().filter(|&at| at > time).fold(time + reach, f64::min);
                steps.push(Step { time: open, look: Look::OpenCount, point });
                steps.push(Step { time: close, look: Look::CloseCount, point });
            }
        }
        steps.sort_by(|a, b| a.time.total_cmp(&b.time).then(a.look.cmp(&b.look)));
        Self { times: times.to_vec(), steps, counted }
    }

    /// The looks in the order of time.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Room for each node at each time.
    pub fn blank(&self) -> Vec<Seen> {
        vec![Seen::default(); self.times.len() * self.counted.len()]
    }

    pub fn take(&self, step: &Step, model: &Model, replication: &Replication, seen: &mut [Seen]) {
        let seen = &mut seen[step.point * self.counted.len()..];
        for (node, (seen, &counted)) in seen.iter_mut().zip(&self.counted).enumerate() {
            let given = &model.network.nodes[node];
            let mut places =
                Vec::from_iter(given.visits.iter().map(|&it| model.places.of_visit[it]));
            places.sort_unstable();
            places.dedup();
            let total = |part: &dyn Fn(usize) -> f64| {
                places.iter().map(|&it| part(it)).sum::<f64>().round() as u64
            };
            let arrivals = total(&|place| replication.counts_at(place).arrivals);
            let lost = total(&|place| replication.counts_at(place).lost);
            match step.look {
                Look::State => {
                    let (jobs, servers) = replication.node(node);
                    seen.jobs = jobs as u64;
                    seen.busy = total(&|place| replication.load_at(place).1);
                    seen.servers = given.servers.map_or(0, |_| seen.busy.max(servers as u64));
                    if !counted {
                        (seen.arrivals, seen.lost) =
                            (1, given.capacity.is_some_and(|room| jobs >= room).into());
                    }
                }
                Look::OpenCount if counted => (seen.arrivals, seen.lost) = (arrivals, lost),
                Look::CloseCount if counted => {
                    (seen.arrivals, seen.lost) = (arrivals - seen.arrivals, lost - seen.lost);
                }
                _ => {}
            }
        }
    }
}

/// The nodes with a capacity whose arrivals are not simply Poisson.
fn counted_nodes(network: &Checked) -> Vec<bool> {
    let mut counted = vec![false; network.nodes.len()];
    let others = network.sources.iter().filter(|source| {
        let stream = source.workload.arrivals().filter(|_| source.batch.is_none()).map(|it| it.stream());
        !matches!(stream, Some(Stream::Renewal(gap)) if matches!(gap.shape(), Shape::Exponential { .. }))
    });
    let outside = others.flat_map(|source| &source.routes).map(|hop| hop.to);
    for to in outside.chain(network.edges().map(|edge| edge.to)) {
        if let Target::Visit(visit) = to {
            let node = network.visits[visit].node;
            counted[node] = network.nodes[node].capacity.is_some();
        }
    }
    counted
}

/// The sums over runs that the interval of a ratio Σy / Σx needs.
#[derive(Debug, Clone, Copy, Default)]
struct Products {
    x: u128,
    y: u128,
    xx: u128,
    xy: u128,
    yy: u128,
}

impl Products {
    fn of(y: u64, x: u64) -> Self {
        let (x, y) = (u128::from(x), u128::from(y));
        Self { x, y, xx: x * x, xy: x * y, yy: y * y }
    }

    fn absorb(&mut self, other: Self) {
        self.x += other.x;
        self.y += other.y;
        self.xx += other.xx;
        self.xy += other.xy;
        self.yy += other.yy;
    }

    /// The ratio and its half width. Where runs can differ, an outcome that none of n trials had
    /// may still have a probability of 3 / n.
    fn ratio(&self, runs: f64, t: f64, random: bool) -> (f64, f64) {
        let [x, y, xx, xy, yy] = [self.x, self.y, self.xx, self.xy, self.yy].map(|sum| sum as f64);
        if self.x == 0 {
            return (0.0, f64::from(random));
        }
        let value = y / x;
        let squares = (yy - 2.0 * value * xy + value * value * xx).max(0.0);
        let margin = t * (squares * runs / (runs - 1.0).max(1.0)).sqrt();
        (value, margin.max(if random { 3.0 } else { 0.0 }) / x)
    }
}

/// The sums of some runs.
pub(super) struct Snapshots {
    pub runs: u64,
    pub events: u64,
    /// For each node at each time: its jobs, its busy servers and its losses.
    sums: Vec<[Products; 3]>,
}

impl Snapshots {
    pub fn new(looks: &Looks) -> Self {
        let figures = looks.times.len() * looks.counted.len();
        Self { runs: 0, events: 0, sums: vec![Default::default(); figures] }
    }

    pub fn add(&mut self, run: &[Seen], events: u64) {
        self.runs += 1;
        self.events += events;
        for ([jobs, busy, loss], seen) in self.sums.iter_mut().zip(run) {
            jobs.absorb(Products::of(seen.jobs, 1));
            busy.absorb(Products::of(seen.busy, seen.servers));
            loss.absorb(Products::of(seen.lost, seen.arrivals));
        }
    }

    pub fn joined(mut self, other: Self) -> Self {
        self.runs += other.runs;
        self.events += other.events;
        let pairs = self.sums.iter_mut().flatten().zip(other.sums.into_iter().flatten());
        pairs.for_each(|(sums, more)| sums.absorb(more));
        self
    }

    pub fn points(&self, looks: &Looks, network: &Checked) -> Vec<TimePoint> {
        let (runs, t) = (self.runs as f64, t_quantile((self.runs as usize).saturating_sub(1)));
        let point = |(&time, sums): (&f64, &[[Products; 3]])| {
            let nodes = network.nodes.iter().zip(sums).map(|(node, [jobs, busy, loss])| {
                let jobs = jobs.ratio(runs, t, time > 0.0);
                let busy = busy.ratio(runs, t, time > 0.0 && node.servers.is_some());
                let loss = loss.ratio(runs, t, node.capacity.is_some());
                NodeAtTime {
                    mean_queue_length: jobs.0,
                    utilization: busy.0,
                    loss_probability: loss.0,
                    half_widths: (self.runs > 1).then_some(HalfWidths {
                        mean_queue_length: jobs.1,
                        utilization: busy.1,
                        loss_probability: loss.1.min(1.0),
                    }),
                }
            });
            TimePoint::new(time, nodes.collect())
        };
        looks.times.iter().zip(self.sums.chunks(looks.counted.len())).map(point).collect()
    }
}
