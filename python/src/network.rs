//! The commands that put a question to any method.

use crate::answer::Answer;
use crate::flags::Flags;
use crate::work::Stop;
use queuenet::Result;
use queuenet::analysis::analyze_with;
use queuenet::input::network::NetworkFile;
use queuenet::input::study::{SizeRequest, SweepRequest};
use queuenet::network::Network;
use queuenet::output;
use queuenet::results::Measures;
use queuenet::study::size::Seek;
use queuenet::transient::{self, Method, transient_with};
use queuenet::units::instants;

pub fn analyze(network: &Network, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let options = flags.analysis_of(network)?;
    flags.finish()?;
    let doubts = options.measures.doubts();
    Ok(Answer::steady(analyze_with(network, &options, stop)?, options.measures).warning(&doubts))
}

pub fn sweep(
    file: &NetworkFile,
    network: &Network,
    mut flags: Flags,
    stop: &Stop,
) -> Result<Answer> {
    let options = flags.analysis_of(network)?;
    let mut request = SweepRequest::new(flags.many("vary"));
    (request.steps, request.show) = (flags.each("steps")?, flags.many("show"));
    flags.finish()?;
    let sweep = request.run(file, &options, stop)?;
    let warnings = output::sweep::warnings(&sweep);
    let answer = Answer::new(
        sweep,
        |sweep, format| output::sweep::render(sweep, &[], format),
        |sweep, name| (name == "svg").then(|| output::sweep::svg(sweep, &[])),
    );
    Ok(answer.saying("sweep", warnings).warning(&options.measures.doubts()))
}

pub fn size(
    file: &NetworkFile,
    network: &Network,
    mut flags: Flags,
    stop: &Stop,
) -> Result<Answer> {
    let options = flags.analysis_of(network)?;
    let mut request =
        SizeRequest::new(flags.one::<String>("vary")?.unwrap_or_default(), flags.many("until"));
    request.seek = flags.choice("seek", [("least", Seek::Least), ("greatest", Seek::Greatest)])?;
    flags.finish()?;
    if let Some(staffing) = request.run_by_step(file, &options, stop)? {
        let warnings = staffing.warnings.clone();
        return Ok(Answer::new(staffing, output::staffing::render, |_, _| None).warning(&warnings));
    }
    let sizing = request.run(file, &options, stop)?;
    let warnings = sizing.warnings.clone();
    Ok(Answer::new(sizing, output::size::render, |_, _| None).warning(&warnings))
}

pub fn transient(network: &Network, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let times = instants(&flags.many("at"), network.time_unit())?;
    let mut options = transient::Options::default();
    let methods = Method::ALL.iter().map(|&method| (method.name(), method));
    let methods = methods.chain([("projection", Method::Decomposition)]);
    options.method = flags.choice("method", methods)?.unwrap_or_default();
    options.start = flags.start()?;
    options.measures = flags.measures(options.measures, network)?;
    options.accuracy = flags.share("accuracy")?.unwrap_or(options.accuracy);
    options.seed = flags.one("seed")?.unwrap_or(options.seed);
    flags.finish()?;
    transient_with(network, &times, &options, stop).map(Answer::over_time)
}

pub fn graph(network: &Network, mut flags: Flags, stop: &Stop) -> Result<Answer> {
    let is_svg = flags.choice("format", [("dot", false), ("svg", true)])?.unwrap_or_default();
    let options = flags.analysis(Measures::means_only())?;
    flags.finish()?;
    let outcome = analyze_with(network, &options, stop);
    let results = outcome.as_ref().ok();
    let text = if is_svg {
        output::graph::svg(network, results)?
    } else {
        output::graph::dot(network, results)
    };
    let reason = outcome.as_ref().err().and_then(|error| error.faults().first());
    let doubt = reason.map(|it| format!("{}, so the drawing shows the offered load", it.message));
    Ok(Answer::document(text).saying("offered-load", doubt))
}
