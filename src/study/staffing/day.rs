//! The question of a staffing: its steps, their arrivals, and the figures that judge them.

use crate::network::checked::CheckedNode;
use crate::network::{Checked, Network, Workload};
use crate::results::{Estimate, Figure, FigurePath, Measures, Part};
use crate::study::size::Target;
use crate::{Error, Fault, Result};

/// A year of hours.
const MAX_STEPS: usize = 10_000;
/// With this many standard deviations of the offered load to spare, and as many servers again, no
/// job waits to speak of. More servers mend nothing.
const AMPLE: f64 = 10.0;

pub(super) struct Day<'a> {
    pub network: &'a Network,
    pub node: usize,
    /// When each step begins, and last when the day ends.
    pub edges: Vec<f64>,
    /// The rate that is offered to the node in each step.
    pub rates: Vec<f64>,
    /// The mean of its service, over all its visits.
    pub mean_service: f64,
    pub targets: Vec<Target>,
    /// Those of the targets, and then those that a planner reads beside them.
    pub figures: Vec<FigurePath>,
    pub measures: Measures,
}

/// The servers of each step, and its figures under them.
pub(super) struct Plan {
    pub servers: Vec<usize>,
    pub figures: Vec<Vec<Option<Estimate>>>,
}

impl<'a> Day<'a> {
    pub fn new(
        network: &'a Network,
        name: &str,
        targets: &[Target],
        measures: &Measures,
    ) -> Result<Self> {
        let checked = network.structure();
        let node = checked.nodes.iter().position(|node| node.name == name).ok_or_else(|| {
            let names = checked.nodes.iter().map(|node| node.name.as_str());
            Fault::new(format!("there is no node `{name}`")).suggest(name, names)
        })?;
        if checked.nodes[node].servers.is_none() {
            let fault = Fault::new(format!("node `{name}` is a pure delay, and has no staff"));
            return Err(fault.help("give it a number of `servers`").into());
        }
        let resolved = targets.iter().map(|target| target.resolve(network));
        let targets: Vec<Target> = resolved.collect::<Result<Vec<_>>>()?.concat();
        if targets.is_empty() {
            let help = "give one such as `agents.service_level>=80%`";
            return Err(Fault::new("there is no target").help(help).into());
        }
        let figures = figures(checked, node, &targets);
        let bare = Measures { wait_over: measures.wait_over, ..Measures::means_only() };
        let measures = figures.iter().try_fold(bare, |measures, path| path.request(measures))?;
        let edges = edges(checked, node)?;
        let (rates, mean_service) = offered(checked, node, &edges)?;
        Ok(Self { network, node, edges, rates, mean_service, targets, figures, measures })
    }

    pub fn steps(&self) -> usize {
        self.rates.len()
    }

    pub fn length(&self, step: usize) -> f64 {
        self.edges[step + 1] - self.edges[step]
    }

    /// The servers that the arrivals of `step` keep busy.
    pub fn load(&self, step: usize) -> f64 {
        self.rates[step] * self.mean_service
    }

    /// The fewest and the most servers that are tried in `step`. Jobs that never give up need one
    /// even when no more arrive, and need the last step, which lasts, to keep up with them.
    pub fn range(&self, step: usize) -> (usize, usize) {
        let checked = self.network.structure();
        let node = &checked.nodes[self.node];
        let peak = (0..=step).map(|step| self.load(step)).fold(0.0, f64::max);
        let ample = (2.0 * peak + AMPLE * (peak.sqrt() + 1.0)) as usize;
        let most = node.capacity.map_or(ample, |capacity| capacity.min(ample));
        let gives_up = node.visits.iter().all(|&visit| checked.visits[visit].patience.is_some());
        let is_alone =
            checked.nodes.len() == 1 && checked.sources.iter().all(|it| it.rate().is_some());
        let fewest = if self.rates[step] == 0.0 && (peak == 0.0 || gives_up && is_alone) {
            0
        } else if step + 1 == self.steps() && is_alone && !gives_up && node.capacity.is_none() {
            self.load(step) as usize + 1
        } else {
            1
        };
        (fewest, most)
    }

    /// Whether a step's `figures` keep the targets. A figure that no job has keeps any.
    pub fn is_met(&self, figures: &[Option<Estimate>]) -> bool {
        let mut pairs = self.targets.iter().zip(figures);
        pairs.all(|(target, found)| found.is_none_or(|found| target.is_met_by(found.value)))
    }

    /// Whether they do so over their whole uncertainty.
    pub fn is_clearly_met(&self, figures: &[Option<Estimate>]) -> bool {
        let is_clear = |target: &Target, found: Estimate| {
            let margin = found.half_width().unwrap_or(0.0);
            [-margin, margin].iter().all(|margin| target.is_met_by(found.value + margin))
        };
        self.targets
            .iter()
            .zip(figures)
            .all(|(target, found)| found.is_none_or(|it| is_clear(target, it)))
    }

    /// Whether `path` is a figure of all jobs at the node. In a network that is only one visit to it,
    /// the times and the throughput of journeys are.
    pub fn is_about_node(&self, path: &FigurePath) -> bool {
        let network = self.network.structure();
        let is_all = network.visits.len() == 1
            && network.regions.is_empty()
            && network.edges().next().is_none();
        path.scope.class.is_none()
            && match &path.scope.part {
                Part::Node(name) => *name == network.nodes[self.node].name,
                Part::Network => is_all && path.figure != Figure::LossProbability,
                _ => false,
            }
    }

    pub fn staffed(&self, servers: &[usize]) -> Network {
        let schedule = self.edges.iter().copied().zip(servers.iter().copied());
        self.network.clone().with_staffing(self.node, schedule.collect())
    }
}

fn figures(network: &Checked, node: usize, targets: &[Target]) -> Vec<FigurePath> {
    let node = &network.nodes[node];
    let gives_up = node.visits.iter().any(|&visit| network.visits[visit].patience.is_some());
    let beside = [
        Some(Figure::MeanWaitingTime),
        gives_up.then_some(Figure::AbandonProbability),
        node.capacity.map(|_| Figure::LossProbability),
        Some(Figure::Utilization),
    ];
    let mut figures: Vec<FigurePath> = targets.iter().map(|target| target.result.clone()).collect();
    for figure in beside.into_iter().flatten() {
        let path = FigurePath::new(Part::Node(node.name.clone()), figure);
        if !figures.contains(&path) {
            figures.push(path);
        }
    }
    figures
}

/// A step begins wherever a source's rate changes, or the node's own schedule does.
pub(super) fn beginnings(network: &Checked, node: &CheckedNode) -> Vec<f64> {
    let rates = network.sources.iter().flat_map(|source| &source.schedule).map(|step| step.0);
    let staff = node.schedule.iter().map(|step| step.0);
    let mut times: Vec<f64> = rates.chain(staff).chain([0.0]).collect();
    times.sort_by(f64::total_cmp);
    times.dedup();
    times
}

fn edges(network: &Checked, node: usize) -> Result<Vec<f64>> {
    let mut edges = beginnings(network, &network.nodes[node]);
    if edges.len() > MAX_STEPS {
        let fault = Fault::new(format!("{} steps are too many to staff", edges.len()));
        return Err(Error::Limit(
            fault.help(format!("the limit is {MAX_STEPS}; use longer steps")),
        ));
    }
    let [.., before, last] = edges[..] else {
        let fault = Fault::new("the schedule has one step, so nothing changes over time");
        return Err(fault
            .help("give it more steps, or leave it out and set the rate itself")
            .into());
    };
    edges.push(last + (last - before));
    Ok(edges)
}

/// The rate to `node` in each step, and its mean service. A closed source's jobs are taken never to wait.
fn offered(network: &Checked, node: usize, edges: &[f64]) -> Result<(Vec<f64>, f64)> {
    let (mut rates, mut visits, mut work) = (vec![0.0; edges.len() - 1], 0.0, 0.0);
    for (index, source) in network.sources.iter().enumerate() {
        let counts = network.visit_counts(index)?;
        let demands = network.work(&counts);
        let rate = match &source.workload {
            Workload::Closed { population, think } => {
                let thinking = think.as_ref().map_or(0.0, |think| think.mean());
                *population as f64 / (thinking + demands.iter().sum::<f64>())
            }
            Workload::Open(_) => source.rate().unwrap_or(0.0),
        };
        let own: f64 = network.nodes[node].visits.iter().map(|&visit| counts[visit]).sum();
        for (sum, &from) in rates.iter_mut().zip(edges) {
            let begun = &source.schedule[..source.schedule.partition_point(|step| step.0 <= from)];
            *sum += own * rate * begun.last().map_or(1.0, |step| step.1);
        }
        (visits, work) = (visits + own * rate, work + demands[node] * rate);
    }
    if visits == 0.0 {
        let fault = Fault::new(format!("no route leads to node `{}`", network.nodes[node].name));
        return Err(fault.help("size a node that jobs reach").into());
    }
    Ok((rates, work / visits))
}
