//! What runs look like at chosen times, summed over runs.

use super::engine::Replication;
use super::interval::t_quantile;
use super::model::Model;
use super::places::Part;
use crate::law::{Shape, Stream};
use crate::network::Discipline;
use crate::network::checked::{Checked, Target};
use crate::results::{
    self, Estimate, Figure, FigurePath, HalfWidths, NodeAtTime, Scope, TimePoint,
};

/// Losses are counted this far on each side of a time, in mean times between a node's events.
const REACH: f64 = 0.2;
/// Servers are counted in this many parts, since a class may have a share of one.
const PARTS: f64 = 65536.0;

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
    /// The nodes, and then their classes, the forks and the regions.
    tables: Vec<Table>,
}

struct Table {
    part: Part,
    scope: Scope,
    /// The places whose counts add up to its own.
    places: Vec<usize>,
    /// Whether its losses are counted.
    is_counted: bool,
}

/// One table at one time in one run.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Seen {
    jobs: u64,
    waiting: u64,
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
        let drops = |region: &usize| Part::Region(*region).can_lose(network, false);
        let in_regions =
            (0..network.regions.len()).any(|it| drops(&it)).then(|| model.outline.event_rate());
        let reach = REACH / event_rates.chain(in_regions).fold(0.0, f64::max);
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
        Self { times: times.to_vec(), steps, tables: tables(model, &counted) }
    }

    /// The looks in the order of time.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Room for each table at each time.
    pub fn blank(&self) -> Vec<Seen> {
        vec![Seen::default(); self.times.len() * self.tables.len()]
    }

    pub fn take(&self, step: &Step, model: &Model, replication: &Replication, seen: &mut [Seen]) {
        for (seen, table) in seen[step.point * self.tables.len()..].iter_mut().zip(&self.tables) {
            let total = |part: &dyn Fn(usize) -> f64| {
                table.places.iter().map(|&it| part(it)).sum::<f64>().round() as u64
            };
            let counts = || {
                (
                    total(&|it| replication.counts_at(it).arrivals),
                    total(&|it| replication.counts_at(it).lost),
                )
            };
            match step.look {
                Look::State => {
                    let (servers, is_full) = match table.part {
                        Part::Node(node) => {
                            let (given, (jobs, on_duty)) =
                                (&model.network.nodes[node], replication.node(node));
                            (
                                given.servers.map_or(0, |_| on_duty),
                                given.capacity.is_some_and(|room| jobs >= room),
                            )
                        }
                        part => (part.servers(model.network), false),
                    };
                    seen.jobs = total(&|place| replication.load_at(place).0);
                    seen.waiting = total(&|place| replication.waiting_at(place));
                    seen.busy = total(&|place| PARTS * replication.load_at(place).1);
                    seen.servers = servers as u64;
                    if !table.is_counted {
                        (seen.arrivals, seen.lost) = (1, is_full.into());
                    }
                }
                Look::OpenCount if table.is_counted => (seen.arrivals, seen.lost) = counts(),
                Look::CloseCount if table.is_counted => {
                    let (arrivals, lost) = counts();
                    (seen.arrivals, seen.lost) = (arrivals - seen.arrivals, lost - seen.lost);
                }
                _ => {}
            }
        }
    }
}

fn tables(model: &Model, counted: &[bool]) -> Vec<Table> {
    let (network, all) = (model.network, &model.places.all);
    let mut classes = vec![Vec::new(); all.len()];
    for (index, place) in all.iter().enumerate() {
        place.class.into_iter().for_each(|(_, whole)| classes[whole].push(index));
    }
    let table = |(index, classes): (usize, Vec<usize>)| {
        let (part, name) = (all[index].part, all[index].part.name(network).to_owned());
        let (whole, is_counted) = match part {
            Part::Node(node) => (results::Part::Node(name), counted[node]),
            Part::Region(_) => (results::Part::Region(name), part.can_lose(network, false)),
            Part::Fork(_) => (results::Part::Fork(name), false),
            Part::Network => return None,
        };
        let class = all[index].class.map(|(class, _)| network.classes[class].name.clone());
        let places = if classes.is_empty() { vec![index] } else { classes };
        Some(Table { part, scope: Scope { part: whole, class }, places, is_counted })
    };
    classes.into_iter().enumerate().filter_map(table).collect()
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
    /// For each table at each time: its jobs, those that wait, its busy servers and its losses.
    sums: Vec<[Products; 4]>,
}

impl Snapshots {
    pub fn new(looks: &Looks) -> Self {
        let figures = looks.times.len() * looks.tables.len();
        Self { runs: 0, events: 0, sums: vec![Default::default(); figures] }
    }

    pub fn add(&mut self, run: &[Seen], events: u64) {
        self.runs += 1;
        self.events += events;
        for ([jobs, waiting, busy, loss], seen) in self.sums.iter_mut().zip(run) {
            jobs.absorb(Products::of(seen.jobs, 1));
            waiting.absorb(Products::of(seen.waiting, 1));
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
        let point = |(&time, sums): (&f64, &[[Products; 4]])| {
            let mut point = TimePoint::new(time, Vec::new());
            for (Table { part, scope, .. }, [jobs, waiting, busy, loss]) in
                looks.tables.iter().zip(sums)
            {
                let (has_servers, is_random) = (busy.x > 0, time > 0.0);
                let (jobs, waiting) = (
                    jobs.ratio(runs, t, is_random),
                    waiting.ratio(runs, t, is_random && has_servers),
                );
                let (share, half) = busy.ratio(runs, t, false);
                let unseen = if is_random && has_servers { 3.0 / busy.x as f64 } else { 0.0 };
                let busy = ((share / PARTS).min(1.0), (half / PARTS).max(unseen));
                let loss = loss.ratio(runs, t, part.can_lose(network, false));
                let main = [
                    (Figure::MeanQueueLength, jobs),
                    (Figure::Utilization, busy),
                    (Figure::LossProbability, (loss.0, loss.1.min(1.0))),
                ];
                let mut others = Vec::new();
                match (part, &scope.class) {
                    (Part::Node(_), None) => {
                        let [mean_queue_length, utilization, loss_probability] =
                            main.map(|it| it.1.1);
                        let half_widths = (self.runs > 1).then_some(HalfWidths {
                            mean_queue_length,
                            utilization,
                            loss_probability,
                        });
                        let [mean_queue_length, utilization, loss_probability] =
                            main.map(|it| it.1.0);
                        point.nodes.push(NodeAtTime {
                            mean_queue_length,
                            utilization,
                            loss_probability,
                            half_widths,
                        });
                    }
                    (Part::Fork(_), _) => others.push(main[0]),
                    _ => others.extend(main),
                }
                // A job that was interrupted holds no server, but its service has begun.
                let is_known = match *part {
                    Part::Node(node) => network.nodes[node].discipline != Discipline::Preemptive,
                    part => matches!(part, Part::Region(_)),
                };
                others.extend(is_known.then_some((Figure::MeanNumberWaiting, waiting)));
                point.others.extend(others.into_iter().map(|(figure, (value, half))| {
                    (
                        FigurePath::new(scope.clone(), figure),
                        Estimate::within(value, (self.runs > 1).then_some(half)),
                    )
                }));
            }
            point
        };
        looks.times.iter().zip(self.sums.chunks(looks.tables.len())).map(point).collect()
    }
}
