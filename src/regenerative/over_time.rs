//! The choice of a method for measures at times and in the long run.

use super::classes;
use super::discrete::{Discrete, Reading, Window};
use super::embedded::Embedding;
use super::graph::{Follow, Graph};
use super::markov::{self, Markov};
use super::options::{Measure, Method};
use super::solution::Solution;
use super::steps::{Problem, Steps};
use super::task::Task;
use crate::petri::Loss;
use crate::{Error, Fault, Result};

/// The points at the `finite` times, which rise, and then if `endless` the long run.
pub(super) fn solve(
    task: &Task,
    measure: Measure,
    follow: Follow,
    finite: &[f64],
    endless: bool,
) -> Result<Solution> {
    let mut solution = Solution::default();
    let mut finite = finite;
    if let (Measure::Average, [0.0, later @ ..]) = (measure, finite) {
        if !task.earning.impulse.is_empty() {
            let fault = Fault::new("a reward with impulses has no average at time 0");
            return Err(fault.help("ask for later times").into());
        }
        solution = solve(task, Measure::Rate, Follow::Rate, &[0.0], false)?;
        finite = later;
    }
    let times: Vec<f64> = finite.iter().copied().chain(endless.then_some(f64::INFINITY)).collect();
    let is_plain = match (&follow, measure) {
        (_, Measure::Moments(_)) => matches!(follow, Follow::Rate) && !endless,
        (Follow::Reward, _) => task.earning.keep.is_empty(),
        _ => true,
    };
    let takes_chain = !task.wants_steps() && task.options.method != Method::StateClasses;
    if is_plain
        && takes_chain
        && !times.is_empty()
        && let Some(markov) = Markov::new(task, &follow)?
        && !(matches!(measure, Measure::Moments(_)) && markov.has_negative_rate())
    {
        solution.extend(markov.solve(measure, &times, task)?);
        return Ok(solution);
    }
    let mut graph = task.graph(follow.clone())?;
    // First, because a periodic net is refused at once.
    let last = endless.then(|| long_run(&mut graph, measure, task)).transpose()?;
    if !finite.is_empty() {
        solution.extend(at_times(&mut graph, (measure, follow), finite, task)?);
    }
    last.into_iter().for_each(|last| solution.extend(last));
    Ok(solution)
}

fn at_times(
    graph: &mut Graph,
    (measure, follow): (Measure, Follow),
    times: &[f64],
    task: &Task,
) -> Result<Solution> {
    task.restart();
    if task.options.method == Method::StateClasses {
        return classes::solve(task, measure, follow, times);
    }
    if !task.wants_steps()
        && let Some(embedding) = Embedding::without_timers(graph, task)?
    {
        return markov::held((graph, embedding), measure, times, task);
    }
    task.check_not_chain("the net has general timers")?;
    let reading = if measure.is_held() { Reading::Held(measure.order()) } else { Reading::Rate };
    let solver = |chain: &Discrete, windows: &[Window], graph: &mut Graph| {
        Ok(measure.averaged(chain.march(reading, windows, &graph.effects, task)?, times))
    };
    let stepped = Steps::new(graph, Problem { times, ..Problem::default() }, task, &solver).solve();
    // Many timers that start at different times can be too much for steps, and not for classes.
    match stepped {
        Err(Error::Limit(fault)) if !task.wants_steps() => {
            task.restart();
            task.answered();
            classes::solve(task, measure, follow, times).map_err(|_| Error::Limit(fault))
        }
        stepped => Ok(stepped?.solution(times)),
    }
}

fn long_run(graph: &mut Graph, measure: Measure, task: &Task) -> Result<Solution> {
    const INFINITY: &[f64] = &[f64::INFINITY];
    let is_lossy = measure.is_held() && !task.earning.keep.is_empty();
    // The embedded chain keeps mean times only, which is too little for these.
    let needs_whole_times = match measure {
        Measure::Average => is_lossy && task.earning.loss != Loss::Total,
        _ => is_lossy || measure.order() > 1,
    };
    let can_oscillate = measure == Measure::Rate || is_lossy && measure != Measure::Average;
    task.restart();
    if !(task.wants_steps() || needs_whole_times && graph.has_timers())
        && let Some(embedding) = Embedding::new(graph, task)?
    {
        let figures = embedding.solve(graph, task, |chain, graph| {
            if can_oscillate {
                chain.check_unclocked(graph)?;
            }
            chain.long_run(measure, graph, task)
        })?;
        let is_estimated = graph.has_timers() || needs_whole_times && measure != Measure::Average;
        return Ok(Solution { is_estimated, ..Solution::of_figures(None, INFINITY, &figures) });
    }
    let solver = |chain: &Discrete, _: &[Window], graph: &mut Graph| {
        if can_oscillate {
            chain.check_aperiodic()?;
        }
        chain.long_run(measure, graph, task)
    };
    let problem = Problem { order: measure.order(), ..Problem::default() };
    Ok(Steps::new(graph, problem, task, &solver).solve()?.solution(INFINITY))
}
