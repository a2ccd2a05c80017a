//! `queuenet transient`.

use super::common::{
    self, FormatArgs, NetworkArgs, Outcome, OutputFile, ThreadArgs, Verdict, one_of,
};
use queuenet::output::{Format, transient as output};
use queuenet::results::Start;
use queuenet::study::transient::{Method, Options, transient};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The times
    #[arg(
        long,
        value_name = "T,T,…",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required = true
    )]
    at: Vec<f64>,
    /// Jobs that are at a node at time 0, those in service included; may be repeated
    #[arg(long, value_name = "NODE=JOBS", value_delimiter = ',')]
    start: Vec<String>,
    /// How to solve the network
    #[arg(long, default_value = Method::default().name(), ignore_case = true,
        value_parser = one_of(Method::ALL.iter().map(|&method| (method.name(), method)).collect()))]
    method: Method,
    /// Draw the results in an SVG file
    #[arg(long, value_name = "FILE.svg", value_hint = clap::ValueHint::FilePath)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let mut options = Options::default();
    options.method = args.method;
    options.start =
        args.start.iter().try_fold(Start::default(), |start, text| start.with_text(text))?;
    let plot = args.plot.map(|path| OutputFile::create(&path, &model.inputs())).transpose()?;
    let results = super::chain::while_busy(
        || "solving".into(),
        || transient(&model.network, &args.at, &options),
    );
    let results = results.map_err(|error| model.failure(error))?;
    let mut text = output::render(&results, args.output.format);
    if args.output.format == Format::Table && results.curve.len() > 1 {
        text = format!("{text}\n{}", output::plot(&results));
    }
    common::print(&text)?;
    plot.into_iter().try_for_each(|file| file.save(&output::svg(&results)))?;
    common::warn(&results.warnings);
    Ok(Verdict::Done)
}
