//! The time to complete an amount of work: Telek (2002), chapters 3, 4 and 6.

use super::delay::Delay;
use super::discrete::{Discrete, Reading, Window};
use super::embedded::Embedding;
use super::graph::{Follow, Graph};
use super::markov::Markov;
use super::options::{Measure, Method};
use super::over_time;
use super::solution::{Figure, Solution};
use super::steps::{Problem, Steps};
use super::task::Task;
use crate::chain;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::law::{Distribution, PhaseType, Shape};
use crate::petri::{Loss, Repeat};
use crate::{Error, Fault, Result};

/// Work that is repeated is followed to these multiples of the amount that it passes once in a
/// million times, until its moments settle.
const REACHES: [f64; 7] = [1.0, 1.5, 2.0, 2.5, 3.0, 4.5, 6.0];

/// The moments of the completion time for each mean amount of work, in rising order.
pub(super) fn moments(task: &Task, order: usize, amounts: &[f64]) -> Result<Solution> {
    if let Some(markov) = plain_chain(task)? {
        let options = task.chain_options();
        return Ok(Solution::of_chain(markov.chain.completion_time(
            &markov.rewards(),
            order,
            amounts,
            &options,
        )?));
    }
    let mut solution = Solution::default();
    for &amount in amounts {
        task.restart();
        solution.extend(match amount {
            0.0 => Solution::of_figures(None, &[0.0], &vec![Figure::default(); order]),
            _ => moments_for(task, order, amount)?,
        });
    }
    Ok(solution)
}

fn moments_for(task: &Task, order: usize, amount: f64) -> Result<Solution> {
    let (law, phases) = work(task, amount)?;
    let solver =
        |chain: &Discrete, _: &[Window], graph: &mut Graph| chain.absorption(order, graph, task);
    let mut problem = Problem { order, skips_waits: true, ..Problem::default() };
    if let Some(phases) = phases {
        let mut graph = task.graph(Follow::Work(phases))?;
        if !task.wants_steps()
            && let Some(embedding) = Embedding::without_timers(&mut graph, task)?
        {
            let figures = solver(&embedding.randomized(&mut graph)?, &[], &mut graph)?;
            let method = Some(task.options.method).filter(|&method| method != Method::Auto);
            let method = method.unwrap_or(Method::Chain(chain::Method::Standard));
            return Ok(Solution::of_figures(Some(method), &[amount], &figures));
        }
        task.check_not_chain("the net has general timers")?;
        return Ok(Steps::new(&mut graph, problem, task, &solver).solve()?.solution(&[amount]));
    }
    task.check_not_chain("this work needs steps of time")?;
    let (work, mut graph) = (Delay::new(&law)?, task.graph(Follow::Reward)?);
    problem.work = Some((&work, work.reach(task.tail(), order)));
    if is_plain(task) {
        let by_levels = |chain: &Discrete, _: &[Window], graph: &mut Graph| {
            chain.completion(amount, order, graph, task)?.ok_or(Error::Unsupported(Vec::new()))
        };
        match Steps::new(&mut graph, Problem { leaves_work_out: true, ..problem }, task, &by_levels)
            .solve()
        {
            Err(Error::Unsupported(_)) => {}
            found => return Ok(found?.solution(&[amount])),
        }
    }
    let mut steps = Steps::new(&mut graph, problem, task, &solver);
    let is_bounded = work.survival(work.curve.time_with_tail(1e-13) * 1.001) == 0.0;
    if is_bounded || is_never_repeated(task) {
        return Ok(steps.solve()?.solution(&[amount]));
    }
    let (reach, shares) = repeated_reach(&mut steps, &work, task)?;
    let mut found = steps.solve()?;
    found
        .figures
        .iter_mut()
        .zip(shares)
        .for_each(|(figure, share)| figure.error += share * figure.value);
    let mut solution = found.solution(&[amount]);
    let is_heavy = match *work.law.shape() {
        Shape::Weibull { scv, .. } => scv > 1.0,
        ref shape => matches!(shape, Shape::Lognormal { .. } | Shape::Pareto { .. }),
    };
    solution.warnings.extend(is_heavy.then(|| Warning::new(NetWarning::HeavyWork { reach })));
    Ok(solution)
}

/// Has `steps` follow as much work as matters when rare large amounts are repeated for very long.
/// Gives that amount, and the share of each moment that the last increase of it added.
fn repeated_reach<'a>(
    steps: &mut Steps<'a, '_>,
    work: &'a Delay,
    task: &Task,
) -> Result<(f64, Vec<f64>)> {
    let known = if work.law.phase_count().is_some() { f64::INFINITY } else { work.curve.end() };
    let (mut before, mut growth) = (Vec::<Figure>::new(), Vec::<f64>::new());
    let mut unsettled = 1;
    for reach in REACHES.map(|multiple| multiple * work.reach(1e-6, 0)) {
        steps.problem.work = Some((work, reach.min(known)));
        let figures = steps.roughly()?;
        let added: Vec<f64> =
            figures.iter().zip(&before).map(|(new, old)| (new.value - old.value).abs()).collect();
        let rests = figures.iter().zip(&added).map(|(figure, &error)| Figure { error, ..*figure });
        let open = rests.clone().position(|rest| task.excess([rest]) > 0.3);
        if open.is_none() && !added.is_empty() {
            return Ok((
                reach.min(known),
                rests.map(|rest| rest.error / rest.value.max(1e-300)).collect(),
            ));
        }
        unsettled = open.map_or(1, |at| at + 1);
        let diverges = added.iter().zip(&growth).position(|(new, old)| *new > *old && *old > 0.0);
        if diverges.is_some() || reach >= known {
            unsettled = diverges.map_or(unsettled, |at| at + 1);
            break;
        }
        (before, growth) = (figures, added);
    }
    let fault = Fault::new(format!(
        "moment {unsettled} of the completion time is infinite, or nearly so: rare large amounts of \
         work are repeated for very long"
    ));
    Err(Error::Limit(
        fault.help("ask for less work, fewer moments, or the distribution with `--at`"),
    ))
}

/// The probability that work of this mean is complete by each time.
pub(super) fn probability(
    task: &Task,
    amount: f64,
    finite: &[f64],
    endless: bool,
) -> Result<Solution> {
    let times: Vec<f64> = finite.iter().copied().chain(endless.then_some(f64::INFINITY)).collect();
    if amount == 0.0 {
        return Ok(Solution::of_figures(
            None,
            &times,
            &vec![Figure { value: 1.0, error: 0.0 }; times.len()],
        ));
    }
    if let Some(markov) = plain_chain(task)?.filter(|_| !endless) {
        match markov.chain.completion_probability(
            &markov.rewards(),
            amount,
            finite,
            &task.chain_options(),
        ) {
            Err(Error::Limit(_)) if task.options.method == Method::Auto => {}
            found => return found.map(Solution::of_chain),
        }
    }
    let (law, phases) = work(task, amount)?;
    if let Some(phases) = phases {
        return over_time::solve(task, Measure::Reach, Follow::Work(phases), finite, endless);
    }
    task.check_not_chain("this work needs steps of time")?;
    let (work, mut graph) = (Delay::new(&law)?, task.graph(Follow::Reward)?);
    let problem = Problem { work: Some((&work, work.reach(task.tail(), 0))), ..Problem::default() };
    let mut solution = Solution::default();
    if !finite.is_empty() {
        let solver = |chain: &Discrete, windows: &[Window], graph: &mut Graph| {
            chain.march(Reading::Rate, windows, &graph.effects, task)
        };
        let found =
            Steps::new(&mut graph, Problem { times: finite, ..problem }, task, &solver).solve()?;
        solution.extend(found.solution(finite));
    }
    if endless {
        let solver = |chain: &Discrete, _: &[Window], graph: &mut Graph| {
            chain.long_run(Measure::Reach, graph, task)
        };
        let found = Steps::new(&mut graph, Problem { skips_waits: true, ..problem }, task, &solver)
            .solve()?;
        solution.extend(found.solution(&[f64::INFINITY]));
    }
    Ok(solution)
}

/// The net as a chain, if it is one and its work is plain.
fn plain_chain(task: &Task) -> Result<Option<Markov>> {
    if task.options.method == Method::StateClasses {
        return Err(Method::StateClasses.refusal("it gives no completion times"));
    }
    if is_plain(task) && !task.wants_steps() { Markov::new(task, &Follow::Rate) } else { Ok(None) }
}

/// Whether the work is fixed, is done at a rate, and is never lost.
fn is_plain(task: &Task) -> bool {
    let earning = task.earning;
    let is_fixed = earning.work.as_ref().is_none_or(|law| law.scv() == 0.0);
    is_fixed && earning.keep.is_empty() && earning.impulse.is_empty()
}

/// The law of the work, and its phases if they can stand for the work that is held.
fn work(task: &Task, amount: f64) -> Result<(Distribution, Option<PhaseType>)> {
    let law = match &task.earning.work {
        Some(law) => law.with_mean(amount)?.concrete().into_owned(),
        None => Distribution::deterministic(amount)?,
    };
    let has_phases = task.earning.impulse.is_empty() && is_never_repeated(task);
    let phases = has_phases.then(|| law.as_phase_type()).flatten();
    Ok((law, phases))
}

/// Whether the policy is prs or prd.
fn is_never_repeated(task: &Task) -> bool {
    let earning = task.earning;
    let redraws = earning.repeat == Repeat::Different && earning.loss == Loss::Total;
    earning.keep.is_empty() || redraws && earning.keeps_all_or_nothing()
}
