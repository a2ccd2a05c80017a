//! `queuenet simulate` on a Petri net.

use super::{Args, Watch};
use crate::cli::common::{self, Failure, NetModel, Outcome, OutputFile, Verdict};
use queuenet::output::{steady, transient};
use queuenet::simulation::{simulate_net, simulate_net_over_time};
use queuenet::units::instants;

pub(super) fn run(args: &Args, model: &NetModel) -> Outcome {
    if args.trace.is_some() || !args.start.is_empty() {
        let help = "leave it out; `--set places.NAME=TOKENS` changes the start";
        return Err(Failure::usage("a Petri net has no jobs for `--trace` or `--start`", help));
    }
    let options = args.simulation.options(args.measures.of_net(&args.distributions)?);
    let times = instants(&args.at, model.net.time_unit())?;
    let out = args.output.open(&model.inputs())?;
    let plot =
        args.plot.as_ref().map(|path| OutputFile::plot(path, &model.inputs())).transpose()?;
    let watch = Watch::start();
    let answer = match &times[..] {
        [] => simulate_net(&model.net, &options, &watch).map(|run| {
            (
                steady::render(&run.results, &options.measures, args.output.format),
                None,
                run.results.warnings,
            )
        }),
        times => simulate_net_over_time(&model.net, times, &options, &watch).map(|results| {
            let svg = plot.is_some().then(|| transient::svg(&results));
            (transient::render(&results, args.output.format), svg, results.warnings)
        }),
    };
    watch.finish()?;
    let (text, svg, warnings) = answer.map_err(|error| model.failure(error))?;
    plot.zip(svg).map_or(Ok(()), |(file, svg)| file.save(&svg))?;
    out.print(&text)?;
    common::warn(&warnings);
    Ok(Verdict::Done)
}
