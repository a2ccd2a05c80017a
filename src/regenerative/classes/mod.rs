//! Transients by stochastic state classes: Biagi, Carnevali, Paolieri, Papini and Vicario (2017).

mod class;
mod density;
mod enabling;
mod epochs;
mod expolynomial;
mod renewal;
mod tree;
mod zone;

use super::delay::common_step;
use super::discrete::Window;
use super::extrapolate::Extrapolation;
use super::graph::{Follow, Graph};
use super::options::{Measure, Method};
use super::solution::{Epochs, Figure, Solution};
use super::steps::Plan;
use super::task::Task;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::law::{Distribution, Shape};
use crate::{Error, Result};
use class::Rules;
use epochs::Regenerations;
use expolynomial::Units;
use renewal::{Grid, Kernel, Renewals};
use tree::Tree;

/// Leaves are expanded in rounds, each down to a chance this much smaller, from the first to the last.
const FIRST_THRESHOLD: f64 = 0.03;
const THRESHOLD_FALL: f64 = 0.4;
const LAST_THRESHOLD: f64 = 1e-14;
/// A bounded tree ends of itself, so its leaves count as this much likelier.
const BOUNDED_FAVOUR: f64 = 30.0;
/// The share of the tolerance that is for the cut trees. The rest is for the grid.
const CUT_SHARE: f64 = 0.7;
/// The work that is kept for the grid while trees grow.
const GRID_WORK: f64 = 4e9;
/// The most grids that are tried.
const MOST_GRIDS: usize = 16;

struct Analysis<'a, 'g> {
    rules: Rules<'a, 'g>,
    regenerations: Regenerations,
    /// By epoch, where more than one timer runs.
    trees: Vec<Option<Tree>>,
    plan: Plan,
    measure: Measure,
    times: &'a [f64],
    task: &'a Task<'a>,
}

/// What one grid gives.
struct Outcome {
    /// At each time, the value and the probability that the cuts have lost.
    values: Vec<[f64; 2]>,
    /// The mean number of times that each epoch begins.
    visits: Vec<f64>,
}

pub(super) fn solve(
    task: &Task,
    measure: Measure,
    follow: Follow,
    times: &[f64],
) -> Result<Solution> {
    if !matches!(follow, Follow::Rate | Follow::Reach) || matches!(measure, Measure::Moments(_)) {
        return Err(Method::StateClasses.refusal("it gives no moments, impulses or losses"));
    }
    let by_phase = |law: &Distribution| !matches!(*law.shape(), Shape::Erlang { phases, .. } if phases <= class::MOST_PHASES);
    let mut graph = Graph::new((task.net, task.earning), &task.start, follow, by_phase)?;
    let horizon = times[times.len() - 1];
    let mut rules = Rules { units: units(&graph), graph: &mut graph };
    let oldest = rules.units.ticks(horizon).saturating_mul(2);
    let regenerations = Regenerations::find(&mut rules, oldest, task)?;
    let plan = Plan::new(&regenerations.survey, rules.graph, times, None, true);
    let mut analysis =
        Analysis { rules, regenerations, trees: Vec::new(), plan, measure, times, task };
    analysis.plant()?;
    analysis.grow(horizon)?;
    analysis.refine()
}

/// Decimal units, so that rates as people write them are exact.
fn units(graph: &Graph) -> Units {
    let corners: Vec<f64> = graph.delays().flat_map(|delay| delay.corners.clone()).collect();
    let means = graph.net.transitions.iter().filter_map(|rule| Some(rule.delay.as_ref()?.mean()));
    let shortest = means.reduce(f64::min).map_or(1.0, |mean| 10_f64.powf(mean.log10().floor()));
    let tick = common_step(&corners, shortest * 1e-5).filter(|tick| tick.is_finite());
    Units { tick: tick.unwrap_or(shortest * 1e-9), quantum: 1e-13 / shortest }
}

impl Analysis<'_, '_> {
    fn plant(&mut self) -> Result<()> {
        for (regeneration, kind) in self.regenerations.all.iter().zip(&self.regenerations.kinds) {
            let start = regeneration.as_ref().filter(|_| !kind.is_enabling);
            self.trees.push(
                start.map(|(node, ages)| Tree::new(&mut self.rules, *node, ages)).transpose()?,
            );
        }
        let lacks_pieces = |&timer: &usize| {
            class::pieces(&self.rules.graph.delay(timer), self.rules.units).is_none()
        };
        match self.regenerations.concurrent.iter().copied().find(lacks_pieces) {
            None => Ok(()),
            Some(timer) => Err(Method::StateClasses.refusal(format!(
                "{} shares an epoch with another general timer, and its density is no expolynomial",
                self.task.net.named([timer])
            ))),
        }
    }

    /// Expands the leaves that are likeliest to be reached from the start, until little is lost.
    fn grow(&mut self, horizon: f64) -> Result<()> {
        let mut visits = vec![1.0; self.trees.len()];
        let mut allowed = self.task.options.max_classes.unwrap_or(usize::MAX);
        let mut threshold = FIRST_THRESHOLD;
        while threshold > LAST_THRESHOLD {
            let mut leaves = Vec::new();
            for (epoch, tree) in self.trees.iter().enumerate() {
                let is_bounded = self.regenerations.kinds[epoch].is_bounded;
                let weight = visits[epoch] * if is_bounded { BOUNDED_FAVOUR } else { 1.0 };
                let own =
                    tree.iter().flat_map(Tree::leaves).filter(|leaf| weight * leaf.1 >= threshold);
                let own = own.filter(|_| is_bounded || allowed > 0);
                leaves.extend(own.map(|(class, chance)| (weight * chance, epoch, class.clone())));
            }
            leaves.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (_, epoch, class) in &leaves {
                let counts = !self.regenerations.kinds[*epoch].is_bounded;
                let Some(tree) = self.trees[*epoch].as_mut().filter(|_| !counts || allowed > 0)
                else {
                    continue;
                };
                allowed -= usize::from(counts);
                match tree.expand(class, &mut self.rules, (&self.regenerations, horizon), self.task)
                {
                    Err(Error::Limit(_)) if !self.task.can_afford(GRID_WORK) => return Ok(()),
                    done => done?,
                }
            }
            if leaves.is_empty() {
                let outcome = self.on_grid(1)?;
                self.task.answered();
                let cuts = self
                    .times
                    .iter()
                    .zip(&outcome.values)
                    .map(|(&time, &value)| self.completed(time, value));
                let excess = self.task.excess(cuts);
                if excess <= CUT_SHARE {
                    break;
                }
                // An epoch that only cut leaves lead to has had no visit yet.
                let lost =
                    outcome.values.last().map_or(0.0, |value| value[1]) / visits.len() as f64;
                visits = outcome.visits.iter().map(|visits| visits + lost).collect();
                threshold *= THRESHOLD_FALL;
            }
            if !self.task.can_afford(GRID_WORK) {
                break;
            }
        }
        Ok(())
    }

    fn refine(&mut self) -> Result<Solution> {
        let mut series = Extrapolation::new(self.plan.is_smooth, &self.plan.singularities);
        let (mut figures, mut defect, mut divisor) = (Vec::new(), 0.0, 1);
        self.task.restart();
        while series.len() < MOST_GRIDS {
            let outcome = match self.on_grid(series.next_divisor()) {
                Err(Error::Limit(_)) if !figures.is_empty() => break,
                outcome => outcome?,
            };
            divisor = series.next_divisor();
            let exact = |&value: &f64| Figure { value, error: 1e-12 * value.abs() };
            series.push(outcome.values.iter().flatten().map(exact).collect());
            let Some(limits) = series.figures() else { continue };
            self.task.answered();
            let mut grids = Vec::new();
            figures.clear();
            for (&time, [value, lost]) in self.times.iter().zip(limits.as_chunks().0) {
                let cut = self.completed(time, [value.value, lost.value]);
                let widest = self.completed(time, [value.value, lost.value + lost.error]);
                grids.push(Figure { error: value.error + (widest.error - cut.error).abs(), ..cut });
                figures.push(Figure { error: cut.error + grids[grids.len() - 1].error, ..cut });
                defect = lost.value.max(0.0);
            }
            let is_fine = self.task.excess(grids) <= 1.0 - CUT_SHARE;
            if self.task.excess(figures.iter().copied()) <= 1.0 || is_fine && series.len() > 4 {
                break;
            }
        }
        self.task.check_running()?;
        let mut solution = Solution::of_figures(Some(Method::StateClasses), self.times, &figures);
        let plan = self.plan.divided(divisor);
        solution.points.iter_mut().for_each(|point| point.steps = plan.window(point.time).last());
        solution
            .warnings
            .extend((!plan.is_aligned).then(|| Warning::new(NetWarning::NoCommonStep)));
        let epochs = Some(Epochs { defect, ..self.regenerations.counts() });
        Ok(Solution { is_estimated: true, epochs, ..solution })
    }

    /// The value if what was lost is like the rest, and the most that this can be wrong.
    fn completed(&self, time: f64, [value, lost]: [f64; 2]) -> Figure {
        let span = if self.measure == Measure::Accumulated { time } else { 1.0 };
        let (lost, (least, most)) = (lost.clamp(0.0, 1.0), self.regenerations.range);
        let (low, high) =
            (value + lost * span * least.min(0.0), value + lost * span * most.max(0.0));
        // What has accumulated was not all lost for the whole time, so it is not made up for.
        let guess = if self.measure.is_held() || lost > 0.5 { value } else { value / (1.0 - lost) };
        Figure { value: guess, error: (guess - low).abs().max((high - guess).abs()) }
    }

    fn on_grid(&mut self, divisor: usize) -> Result<Outcome> {
        let plan = self.plan.divided(divisor);
        let windows: Vec<Window> = self.times.iter().map(|&time| plan.window(time)).collect();
        let last = windows.iter().map(Window::last).fold(1, usize::max);
        let grid = Grid { step: plan.step, last }.check(self.trees.len())?;
        let mut kernels = Vec::new();
        for (regeneration, tree) in self.regenerations.all.iter().zip(&self.trees) {
            kernels.push(match (regeneration, tree) {
                (_, Some(tree)) => tree.kernel(grid, self.rules.units, self.task)?,
                (Some((node, ages)), _) => enabling::kernel(
                    &mut self.rules,
                    (*node, ages),
                    &self.regenerations,
                    grid,
                    self.task,
                )?,
                (None, _) => Kernel { ends: Vec::new(), rate: vec![1.0], lost: vec![0.0] },
            });
        }
        let renewals = Renewals::solve(&kernels, &self.regenerations.start, grid, self.task)?;
        let (mut rates, lost): (Vec<_>, Vec<_>) =
            kernels.into_iter().map(|kernel| (kernel.rate, kernel.lost)).unzip();
        for rate in rates.iter_mut().filter(|_| self.measure.is_held()) {
            rate.resize(last + 1, rate[rate.len() - 1]);
            let mut sum = 0.0;
            rate.iter_mut().for_each(|entry| sum += grid.step * std::mem::replace(entry, sum));
        }
        let value = |(window, time): (&Window, &f64)| {
            let span = if self.measure == Measure::Average { *time } else { 1.0 };
            [renewals.value(&rates, window) / span, renewals.value(&lost, window)]
        };
        let values: Vec<[f64; 2]> = windows.iter().zip(self.times).map(value).collect();
        if !values.iter().flatten().all(|value| value.is_finite()) {
            return Err(Method::StateClasses
                .refusal("its densities overflow, as the rates lie too far apart"));
        }
        Ok(Outcome {
            values,
            visits: (0..rates.len()).map(|epoch| renewals.count(epoch)).collect(),
        })
    }
}
