//! `queuenet simulate`.

mod net;
mod watch;

pub use watch::Watch;

use super::common::{
    self, DistributionArgs, Failure, FormatArgs, MeasureArgs, Model, NetworkArgs, Outcome,
    OutputFile, ThreadArgs, Verdict,
};
use queuenet::output::{Format, steady, transient};
use queuenet::results::{Measures, Start};
use queuenet::simulation::{Length, Options, Simulation, simulate, simulate_over_time};
use queuenet::units::instants;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Write the event log, a row for each visit, from a single run [default budget: 1e7 events]
    #[arg(long, value_name = "OUT.csv", value_hint = clap::ValueHint::FilePath)]
    trace: Option<PathBuf>,
    /// Let --trace replace a file that `simulate` did not write
    #[arg(long, requires = "trace")]
    force: bool,
    /// Give the figures at these times, such as `30,90s` or `08:00..18:00`, averaged over independent runs, in place of the steady state
    #[arg(long, value_name = "TIMES", value_delimiter = ',', allow_negative_numbers = true,
        conflicts_with_all = ["trace", "percentiles", "wait_over", "distributions"])]
    at: Vec<String>,
    /// With --at, the jobs at a node at time 0; may be repeated [default: none]
    #[arg(long, value_name = "NODE=JOBS", requires = "at")]
    start: Vec<String>,
    /// With --at, draw the figures over time
    #[arg(long, value_name = "FILE.svg", value_hint = clap::ValueHint::FilePath, requires = "at")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    measures: MeasureArgs,
    #[command(flatten)]
    distributions: DistributionArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

/// The options of every command that simulates.
#[derive(clap::Args)]
pub struct SimulationArgs {
    /// Run until every mean queue length's 95 % interval is within this share of it [default: 1%]
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true, value_parser = common::fraction)]
    precision: Option<f64>,
    /// Run this many events, or with --precision, at most this many [default budget: 2e9]
    #[arg(long, value_name = "N", value_parser = events, allow_negative_numbers = true)]
    events: Option<u64>,
    /// The seed of the random numbers [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Give plain averages; the same precision then takes many times the events
    #[arg(long)]
    no_controls: bool,
}

fn events(text: &str) -> Result<u64, &'static str> {
    let count = text.replace('_', "").parse::<f64>().ok();
    let valid = count.filter(|count| (1.0..=1e18).contains(count) && count.fract() == 0.0);
    valid.map(|count| count as u64).ok_or("give a whole number, 1 or more, such as 5000000 or 5e6")
}

impl SimulationArgs {
    pub fn seed(&self) -> u64 {
        self.seed.unwrap_or(Options::default().seed)
    }

    fn options(&self, measures: Measures) -> Options {
        let mut options = Options::default();
        options.measures = measures;
        options.precision = self.precision.unwrap_or(options.precision);
        options.seed = self.seed.unwrap_or(options.seed);
        options.controls = !self.no_controls;
        options.length = match (self.events, self.precision) {
            (None, _) => Length::Automatic,
            (Some(events), None) => Length::Exactly(events),
            (Some(events), Some(_)) => Length::AtMost(events),
        };
        options
    }

    /// Simulates the steady state under `watch`.
    pub fn run(
        &self,
        model: &Model,
        measures: &Measures,
        watch: Watch,
    ) -> Result<Simulation, Failure> {
        let simulation = simulate(&model.network, &self.options(measures.clone()), &watch);
        let simulation = simulation.map_err(|error| model.failure(error))?;
        watch.finish()?;
        Ok(simulation)
    }
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = match args.network.read_any()? {
        common::AnyModel::Network(model) => model,
        common::AnyModel::Net(model) => return net::run(&args, &model),
    };
    if args.at.is_empty() { steady_state(&args, &model) } else { over_time(&args, &model) }
}

fn steady_state(args: &Args, model: &Model) -> Outcome {
    let measures = args
        .distributions
        .add_to(args.measures.measures_in(model.network.time_unit())?, &model.network)?;
    let inputs = model.inputs();
    let output = args.output.open(&[&inputs[..], args.trace.as_slice()].concat())?;
    let watch = match &args.trace {
        Some(path) => Watch::logging(path, model, args.force)?,
        None => Watch::start(),
    };
    let simulation = args.simulation.run(model, &measures, watch)?;
    let text = steady::render(&simulation.results, &measures, args.output.format);
    if args.trace.as_deref() == Some(Path::new("-")) && output.is_standard() {
        common::note(&text);
    } else {
        output.print(&text)?;
    }
    common::warn(&simulation.results.warnings);
    Ok(Verdict::Done)
}

fn over_time(args: &Args, model: &Model) -> Outcome {
    let times = instants(&args.at, model.network.time_unit())?;
    let start =
        args.start.iter().try_fold(Start::default(), |start, text| start.with_text(text))?;
    let output = args.output.open(&model.inputs())?;
    let plot =
        args.plot.as_ref().map(|path| OutputFile::plot(path, &model.inputs())).transpose()?;
    let (options, watch) = (args.simulation.options(Measures::means_only()), Watch::start());
    let results = simulate_over_time(&model.network, &times, &start, &options, &watch);
    watch.finish()?;
    let results = results.map_err(|error| model.failure(error))?;
    plot.map_or(Ok(()), |file| file.save(&transient::svg(&results)))?;
    let mut text = transient::render(&results, args.output.format);
    if args.output.format == Format::Table {
        text += &transient::plot(&results);
    }
    output.print(&text)?;
    common::warn(&results.warnings);
    Ok(Verdict::Done)
}
