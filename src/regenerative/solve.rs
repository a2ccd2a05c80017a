//! From a question to its parts, and back to one solution.

use super::options::{Measure, Method, Options, Subject};
use super::solution::Solution;
use super::task::Task;
use super::{completion, over_time};
use crate::chain::solve::{in_given_order, positive_times};
use crate::chain::{self, Chain};
use crate::petri::Net;
use crate::simulation::Monitor;
use crate::{Fault, Result};

/// The values of `measure` at each of `points`: times, of which an infinite one is the long run, or
/// for [`Measure::CompletionTime`] amounts of work.
///
/// # Errors
///
/// [`Error::Invalid`](crate::Error::Invalid) for a wrong name, time or option, an expression with
/// a wrong value, and a method that does not apply. [`Error::Unstable`](crate::Error::Unstable) for
/// a net that is unbounded or loops in no time, and for a limit that a periodic net lacks.
/// [`Error::Limit`](crate::Error::Limit) for an infinite value, and past a limit of size or work.
pub fn solve(
    net: &Net,
    subject: Subject,
    measure: Measure,
    points: &[f64],
    options: &Options,
) -> Result<Solution> {
    solve_with(net, subject, measure, points, options, &())
}

/// The same, with a `monitor` that can stop long work.
pub fn solve_with(
    net: &Net,
    subject: Subject,
    measure: Measure,
    points: &[f64],
    options: &Options,
    monitor: &dyn Monitor,
) -> Result<Solution> {
    let earning = match subject {
        Subject::Label(name) => net.indicator(name)?,
        Subject::Rewards(names) => net.earning(names)?,
    };
    let mut task = Task::new(net, &earning, options, monitor);
    check(&task, measure, points)?;
    let mut finite = positive_times(points)?;
    finite.splice(0..0, points.contains(&0.0).then_some(0.0));
    net.check_bounded((measure == Measure::Reach).then_some(&earning))?;
    if options.starts_stationary {
        start_stationary(&mut task)?;
    }
    let endless = points.contains(&f64::INFINITY);
    let solution = match measure {
        Measure::CompletionTime(order) => completion::moments(&task, order, &finite)?,
        Measure::Completed(work) => completion::probability(&task, work, &finite, endless)?,
        _ => over_time::solve(&task, measure, task.follow(measure), &finite, endless)?,
    };
    let mut solution = Solution { time_unit: net.time_unit(), ..solution.titled(subject, measure) };
    let is_probability = matches!(measure, Measure::Reach | Measure::Completed(_))
        || matches!((subject, measure), (Subject::Label(_), Measure::Rate | Measure::Average));
    for point in &mut solution.points {
        if !matches!(measure, Measure::Moments(_) | Measure::CompletionTime(_)) {
            point.moments = None;
        }
        if is_probability {
            point.value = point.value.clamp(0.0, 1.0);
        }
    }
    // A fixed step or budget asks for no accuracy of its own accord.
    let is_fixed = options.scale_factor.is_some() || options.max_classes.is_some();
    if options.tolerance.is_some() || !is_fixed {
        solution.warn_if(|figure| task.excess([figure]) > 1.0);
    }
    solution.warnings.splice(0..0, net.warnings().iter().cloned());
    Ok(Solution { points: in_given_order(&solution.points, points), ..solution })
}

fn check(task: &Task, measure: Measure, points: &[f64]) -> Result<()> {
    let (options, order) = (task.options, measure.order());
    let refuse = |message: String, help: &str| Err(Fault::new(message).help(help).into());
    task.tolerance().check()?;
    if !(1..=Chain::MAX_MOMENT).contains(&order) {
        let help = format!("ask for 1 to {}", Chain::MAX_MOMENT);
        return refuse(format!("cannot give {order} moments"), &help);
    }
    let amounts = match &measure {
        Measure::CompletionTime(_) => points,
        Measure::Completed(work) => std::slice::from_ref(work),
        _ => &[],
    };
    if let Some(amount) =
        amounts.iter().find(|&&work| !(work == 0.0 || (1e-100..=1e100).contains(&work)))
    {
        return refuse(
            format!("the amount of work cannot be {amount:?}"),
            "give a finite amount of 0 or more",
        );
    }
    for (name, value) in [("scale factor", options.scale_factor), ("effort", Some(options.effort))]
    {
        if let Some(value) = value.filter(|value| !(1e-100..=1e100).contains(value)) {
            return refuse(format!("the {name} cannot be {value}"), "give a finite number above 0");
        }
    }
    if options.scale_factor.is_some() && !matches!(options.method, Method::Auto | Method::Steps) {
        return Err(options.method.refusal("it has no scale factor"));
    }
    if options.max_classes.is_some() && options.method != Method::StateClasses {
        return refuse(
            "only one method has a budget of classes".into(),
            "add `--method state-classes`",
        );
    }
    if measure == Measure::Rate && !task.earning.impulse.is_empty() {
        let message =
            format!("reward `{}` has impulses, and so no rate at a time", task.earning.name);
        return refuse(message, "add `--accumulated` or `--average`");
    }
    Ok(())
}

fn start_stationary(task: &mut Task) -> Result<()> {
    if !task.net.is_exponential() {
        let fault = Fault::new("a stationary start needs every delay to be exponential");
        return Err(fault.help("leave it out, and ask for a late time").into());
    }
    let explored = task.net.markings(&task.start, None)?;
    let options =
        chain::Options { tolerance: chain::Tolerance::Relative(1e-13), ..Default::default() };
    let mut marking = Vec::new();
    task.start.clear();
    for (state, &share) in explored.chain.stationary(&options)?.probabilities.iter().enumerate() {
        explored.states.read(state, &mut marking);
        task.start.push(&marking, share);
    }
    Ok(())
}
