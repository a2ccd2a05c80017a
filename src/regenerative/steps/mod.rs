//! The method of small steps: Telek (2002), chapter 10, extrapolated to a step of 0.

mod build;
mod plan;
mod work;

pub(super) use plan::{Plan, Survey};

use super::delay::Delay;
use super::discrete::{Discrete, Window};
use super::extrapolate::Extrapolation;
use super::graph::Graph;
use super::options::Method;
use super::solution::{Figure, Solution};
use super::task::Task;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::digits::brief;
use crate::{Error, Fault, Result};

/// The results that must be in before a value of exactly 0 is believed.
const RESULTS_FOR_ZERO: usize = 5;
/// The most results. By then the step has shrunk at least a hundredfold.
const MOST_RESULTS: usize = 20;

/// What the chain in steps is built for.
#[derive(Default, Clone, Copy)]
pub(super) struct Problem<'a> {
    /// The finite times that are asked for. With none, all of the chain is needed.
    pub times: &'a [f64],
    /// The law of the work to complete, and the most of it that is followed.
    pub work: Option<(&'a Delay, f64)>,
    /// Whether the work that is held is no part of the states, since none is ever lost.
    pub leaves_work_out: bool,
    /// The highest moment of a time that is asked for.
    pub order: usize,
    /// Whether a marking in which only a timer runs may last its whole delay in one visit.
    pub skips_waits: bool,
}

impl Problem<'_> {
    /// The age up to which a timer is followed.
    fn reach(&self, delay: &Delay, tail: f64, step: f64) -> f64 {
        let horizon = self.times.iter().copied().reduce(f64::max).unwrap_or(f64::INFINITY);
        delay.reach(tail, self.order).min(horizon + 16.0 * step)
    }
}

/// What was found, and the steps to each time at the finest step.
pub(super) struct Stepped {
    pub figures: Vec<Figure>,
    steps: Vec<usize>,
    /// Whether a fixed delay had to be shared between two steps.
    is_blurred: bool,
}

impl Stepped {
    /// The points at `times`, or at amounts of work.
    pub fn solution(self, times: &[f64]) -> Solution {
        let mut solution = Solution::of_figures(Some(Method::Steps), times, &self.figures);
        solution.points.iter_mut().zip(self.steps).for_each(|(point, steps)| point.steps = steps);
        solution.warnings.extend(self.is_blurred.then(|| Warning::new(NetWarning::NoCommonStep)));
        Solution { is_estimated: true, ..solution }
    }
}

/// Finds the figures of one chain, given the windows of the problem's times.
pub(super) type Solver<'a> = &'a dyn Fn(&Discrete, &[Window], &mut Graph) -> Result<Vec<Figure>>;

pub(super) struct Steps<'a, 'g> {
    graph: &'a mut Graph<'g>,
    pub problem: Problem<'a>,
    task: &'a Task<'a>,
    solver: Solver<'a>,
    survey: Survey,
}

impl<'a, 'g> Steps<'a, 'g> {
    pub fn new(
        graph: &'a mut Graph<'g>,
        problem: Problem<'a>,
        task: &'a Task,
        solver: Solver<'a>,
    ) -> Self {
        Self { graph, problem, task, solver, survey: Survey::default() }
    }

    /// The figures at a step of 0, or at the step that the options fix.
    pub fn solve(&mut self) -> Result<Stepped> {
        self.task.restart();
        if let Some(step) = self.task.options.scale_factor {
            return self.fixed(step);
        }
        let aligned = self.refine(true);
        let excess = |found: &Stepped| self.task.excess(found.figures.iter().copied());
        let has_choice = self.plan(false).step > 2.0 * self.plan(true).step;
        match aligned {
            Ok(found) if has_choice && excess(&found) > 1.0 => {
                self.task.restart();
                self.task.answered();
                let other = self.refine(false).ok();
                let excess = |found: &Stepped| self.task.excess(found.figures.iter().copied());
                Ok(other.filter(|other| excess(other) < excess(&found)).unwrap_or(found))
            }
            Err(Error::Limit(_)) if has_choice => {
                self.task.restart();
                self.refine(false)
            }
            other => other,
        }
    }

    /// The figures at one coarse step, with no estimate of their error.
    pub fn roughly(&mut self) -> Result<Vec<Figure>> {
        loop {
            if let Some(figures) = self.attempt(&self.plan(true), 2, &|steps| steps.plan(true))? {
                return Ok(figures);
            }
        }
    }

    fn plan(&self, aligns: bool) -> Plan {
        let work = self.problem.work.map(|work| work.0);
        Plan::new(&self.survey, self.graph, self.problem.times, work, aligns)
    }

    fn windows(&self, plan: &Plan) -> Vec<Window> {
        self.problem.times.iter().map(|&time| plan.window(time)).collect()
    }

    /// The figures of a divided plan, or `None` if its chain showed that another is `wanted`.
    fn attempt(
        &mut self,
        plan: &Plan,
        divisor: usize,
        wanted: &dyn Fn(&Self) -> Plan,
    ) -> Result<Option<Vec<Figure>>> {
        let fine = plan.divided(divisor);
        if self.problem.times.iter().any(|time| time / fine.step > 1e15) {
            let fault = Fault::new("a time is over 1e15 steps away");
            return Err(Error::Limit(fault.help("ask for `inf`, the long run")));
        }
        let windows = self.windows(&fine);
        let last = windows.iter().map(Window::last).max().unwrap_or(usize::MAX);
        let built =
            build::build(self.graph, &self.problem, (&fine, last), &mut self.survey, self.task);
        match built {
            Ok(_) | Err(Error::Limit(_)) if wanted(self) != *plan => Ok(None),
            built => (self.solver)(&built?, &windows, self.graph).map(Some),
        }
    }

    fn refine(&mut self, aligns: bool) -> Result<Stepped> {
        'plans: loop {
            let plan = self.plan(aligns);
            let mut series = Extrapolation::new(plan.is_smooth, &plan.singularities);
            let (mut best, mut costs) = (None, [0.0; 2]);
            while series.len() < MOST_RESULTS {
                let (divisor, spent, nodes) =
                    (series.next_divisor(), self.task.spent(), self.graph.len());
                match self.attempt(&plan, divisor, &|steps| steps.plan(aligns)) {
                    Ok(Some(figures)) => series.push(figures),
                    Ok(None) => continue 'plans,
                    Err(Error::Limit(_) | Error::NoConvergence(_)) if best.is_some() => break,
                    Err(error) => return Err(error),
                }
                costs = [costs[1], self.task.spent() - spent];
                let Some(mut figures) = series.figures() else { continue };
                self.task.answered();
                figures.iter_mut().for_each(|one| one.error += self.task.tail() * one.value.abs());
                let is_sure = series.len() >= RESULTS_FOR_ZERO
                    || !series.has_zero() && nodes == self.graph.len();
                let is_done = is_sure && self.task.excess(figures.iter().copied()) <= 1.0;
                best = Some(self.stepped(figures, &plan.divided(divisor)));
                if is_done || !self.task.can_afford(costs[1] * costs[1] / costs[0].max(1.0)) {
                    break;
                }
            }
            self.task.check_running()?;
            return Ok(best.expect("three results come before any end of the loop"));
        }
    }

    /// The error is first-order in the step, so it is about twice the change from halving that.
    fn fixed(&mut self, step: f64) -> Result<Stepped> {
        let wanted = |steps: &Self| steps.plan(true).with_step(step);
        let mut results = Vec::new();
        while results.len() < 2 {
            let found = self.attempt(&wanted(self), results.len() + 1, &wanted);
            if self.survey.fastest * step > 1.0 + 1e-12 {
                let most = brief(1.0 / self.survey.fastest);
                let fault =
                    Fault::new(format!("a step of {} is too long for this net", brief(step)));
                return Err(fault
                    .help(format!("its fastest marking allows at most {most}"))
                    .into());
            }
            match found? {
                Some(figures) => results.push(figures),
                None => results.clear(),
            }
        }
        let with_error = |(own, half): (&Figure, &Figure)| Figure {
            value: own.value,
            error: own.error + 3.0 * (own.value - half.value).abs(),
        };
        Ok(self
            .stepped(results[0].iter().zip(&results[1]).map(with_error).collect(), &wanted(self)))
    }

    fn stepped(&self, figures: Vec<Figure>, plan: &Plan) -> Stepped {
        let has_atoms = self
            .survey
            .timers
            .iter()
            .any(|&timer| self.graph.delay(timer).atoms.iter().any(|&(_, mass)| mass > 0.01));
        let steps = self.windows(plan).iter().map(Window::last).collect();
        Stepped { figures, steps, is_blurred: has_atoms && !plan.is_aligned }
    }
}
