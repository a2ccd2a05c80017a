//! `queuenet report`.

use super::common::{
    self, MeasureArgs, MethodArgs, NetworkArgs, Outcome, OutputFile, Progress, ThreadArgs, Verdict,
};
use super::log_args::LogArgs;
use super::simulate::{SimulationArgs, Watch};
use clap::ArgGroup;
use queuenet::output::report::Report;
use queuenet::study::compare::Comparison;
use queuenet::study::overview::overview_with;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(group(
    ArgGroup::new("run").args(["precision", "events"]).multiple(true).requires("simulate")
))]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The page to write; `-` is standard output
    #[arg(short, long, value_name = "FILE.html", value_hint = clap::ValueHint::FilePath)]
    output: PathBuf,
    /// The page's heading [default: the network file's name]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    analysis: MethodArgs,
    #[command(flatten)]
    measures: MeasureArgs,
    /// Add a comparison with a simulation
    #[arg(long, conflicts_with = "trace")]
    simulate: bool,
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Add a comparison with this event log
    #[arg(long, value_name = "LOG.csv", value_hint = clap::ValueHint::FilePath)]
    trace: Option<PathBuf>,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let measures = args.measures.measures_in(model.network.time_unit())?;
    let mut options = args.analysis.options(measures)?;
    options.seed = args.simulation.seed();
    if args.simulate {
        options = options.beside_a_simulation();
    }
    let inputs: Vec<PathBuf> = model.inputs().into_iter().chain(args.trace.clone()).collect();
    let file = OutputFile::create(&args.output, &inputs)?;
    let log = args.log.read(args.trace.as_deref(), &model)?;

    let overview = overview_with(&model.network, &options, &Progress::counting("analyses"));
    let overview = overview.map_err(|error| model.failure(error))?;
    let analyses = std::slice::from_ref(overview.results());
    let comparison = match log {
        Some(log) => Some(Comparison::with_log(analyses, &model.network, &options.measures, log)?),
        None if args.simulate => {
            let simulation = args.simulation.run(&model, &options.measures, Watch::start())?;
            Some(Comparison::with_simulation(analyses, &simulation))
        }
        None => None,
    };

    let stem = Path::new(&model.name).file_stem().unwrap_or_default().to_string_lossy();
    let load = args.network.load.map(|factor| format!("load={factor}"));
    let settings: Vec<String> = args.network.settings.iter().cloned().chain(load).collect();
    let report = Report::new(args.title.as_deref().unwrap_or(&stem), &overview)
        .file(model.file.text(), &settings);
    let report = comparison.iter().fold(report, Report::comparison);
    file.save(&report.html())?;
    common::warn(report.warnings());
    Ok(Verdict::Done)
}
