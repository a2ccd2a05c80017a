//! `queuenet transient`.

use super::common::{
    self, FormatArgs, MeasureArgs, NetworkArgs, Outcome, OutputFile, Progress, ThreadArgs, Verdict,
    fraction, one_of,
};
use queuenet::output::{Format, transient as output};
use queuenet::results::Start;
use queuenet::transient::{Method, Options, transient_with};
use queuenet::units::instants;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The times, such as `30,90s`, `0..60`, `08:00..18:00` or `08:00..18:00/15min`
    #[arg(
        long,
        value_name = "TIMES",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required = true
    )]
    at: Vec<String>,
    /// Jobs that are at a node at time 0, those in service included; may be repeated
    #[arg(long, value_name = "NODE=JOBS", value_delimiter = ',')]
    start: Vec<String>,
    /// How to solve the network
    #[arg(long, default_value = Method::default().name(), ignore_case = true,
        value_parser = one_of(methods()))]
    method: Method,
    /// The error of a simulation, as a share of each node's longest mean queue [default: 1%]
    #[arg(long, value_name = "ERROR", value_parser = fraction)]
    accuracy: Option<f64>,
    /// The seed of a simulation
    #[arg(long, value_name = "N", default_value_t = Options::default().seed)]
    seed: u64,
    #[command(flatten)]
    measures: MeasureArgs,
    /// Draw the results in an SVG file
    #[arg(long, value_name = "FILE.svg", value_hint = clap::ValueHint::FilePath)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

/// Over time, the decomposition stands for the projection of the other commands.
fn methods() -> Vec<(&'static str, Method)> {
    let named = Method::ALL.iter().map(|&method| (method.name(), method));
    named.chain([("projection", Method::Decomposition)]).collect()
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let unit = model.network.time_unit();
    let times = instants(&args.at, unit)?;
    let mut options = Options::default();
    options.method = args.method;
    options.start =
        args.start.iter().try_fold(Start::default(), |start, text| start.with_text(text))?;
    options.measures = args.measures.added_to(options.measures, unit)?;
    options.accuracy = args.accuracy.unwrap_or(options.accuracy);
    options.seed = args.seed;
    let out = args.output.open(&model.inputs())?;
    let plot = args.plot.map(|path| OutputFile::plot(&path, &model.inputs())).transpose()?;

    let results = transient_with(&model.network, &times, &options, &Progress::new());
    let results = results.map_err(|error| model.failure(error))?;
    let mut text = output::render(&results, args.output.format);
    if args.output.format == Format::Table && results.curve.len() > 1 {
        text = format!("{text}\n{}", output::plot(&results));
    }
    out.print(&text)?;
    plot.into_iter().try_for_each(|file| file.save(&output::svg(&results)))?;
    common::warn(&results.warnings);
    Ok(Verdict::Done)
}
