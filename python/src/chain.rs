//! Markov chains and Petri nets.

use crate::answer::Answer;
use crate::errors::exception;
use crate::flags::{Flags, Given};
use crate::work::{self, Stop};
use pyo3::prelude::*;
use queuenet::Result;
use queuenet::analysis::analyze_net;
use queuenet::chain::{Chain, Rewards};
use queuenet::input::chain::ChainFile;
use queuenet::input::study::ChainRequest;
use queuenet::output;
use queuenet::petri::Net;
use queuenet::regenerative::{Method, Solution};
use queuenet::results::Measures;
use std::collections::BTreeMap;

#[pyfunction]
pub fn chain_file(py: Python<'_>, path: String, flags: Given) -> PyResult<Answer> {
    solve(py, flags, None, move |flags| match flags.one::<String>("labels")? {
        Some(labels) => ChainFile::read_with_labels(&path, labels),
        None => ChainFile::read(&path),
    })
}

#[pyfunction(name = "chain")]
pub fn chain_of_rates(
    py: Python<'_>,
    states: usize,
    transitions: Vec<(usize, usize, f64)>,
    labels: BTreeMap<String, Vec<usize>>,
    reward: Option<Vec<f64>>,
    flags: Given,
) -> PyResult<Answer> {
    let rewards = reward.map(|rates| Rewards::default().on_states(rates.into_iter().enumerate()));
    solve(py, flags, rewards, move |_| ChainFile::new(Chain::new(states, transitions)?, labels))
}

fn solve(
    py: Python<'_>,
    flags: Given,
    rewards: Option<Rewards>,
    read: impl FnOnce(&mut Flags) -> Result<ChainFile> + Send + 'static,
) -> PyResult<Answer> {
    let failure = |error| exception(py, &error, None);
    let mut flags = Flags::new(flags);
    let threads = flags.threads().map_err(failure)?;
    let work = move |_: &Stop| {
        let file = read(&mut flags)?;
        request(flags)?.on_chain(file, rewards).map(answer)
    };
    work::run(py, threads, work)?.map_err(failure)
}

pub fn of_net(net: &Net, flags: Flags, stop: &Stop) -> Result<Answer> {
    request(flags)?.on_net(net, stop).map(answer)
}

pub fn analyze(net: &Net, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let options = flags.analysis(Measures::means_only())?;
    flags.finish()?;
    Ok(Answer::steady(analyze_net(net, &options, stop)?, options.measures))
}

pub fn graph(net: &Net, mut flags: Flags) -> Result<Answer> {
    let is_svg = flags.choice("format", [("dot", false), ("svg", true)])?.unwrap_or_default();
    flags.finish()?;
    Ok(Answer::document(if is_svg {
        output::graph::net_svg(net)?
    } else {
        output::graph::net_dot(net)
    }))
}

fn request(mut flags: Flags) -> Result<ChainRequest> {
    let mut request = ChainRequest::default();
    (request.label, request.reach) = (flags.one("label")?, flags.one("reach")?);
    (request.reward, request.start) = (flags.many("reward"), flags.many("start"));
    (request.at, request.completion) = (flags.many("at"), flags.many("completion"));
    (request.accumulated, request.average) = (flags.switch("accumulated"), flags.switch("average"));
    (request.epsilon, request.relative) = (flags.one("epsilon")?, flags.switch("relative"));
    (request.moments, request.max_steps) = (flags.one("moments")?, flags.one("max_steps")?);
    (request.max_classes, request.effort) = (flags.one("max_classes")?, flags.one("effort")?);
    request.regenerative_state = flags.one("regenerative_state")?;
    request.scale_factor = flags.one("scale_factor")?;
    request.method =
        flags.choice("method", Method::all().map(|it| (it.name(), it)))?.unwrap_or_default();
    flags.finish().map(|()| request)
}

fn answer(solution: Solution) -> Answer {
    let warnings = solution.warnings.clone();
    let render = |it: &Solution, format| output::chain::Answer::of(it).render(format);
    Answer::new(solution, render, |_, _| None).warning(&warnings)
}
