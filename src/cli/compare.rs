//! `queuenet compare`.

use super::common::{
    self, AccuracyArgs, DistributionArgs, Failure, FormatArgs, MeasureArgs, MethodArgs,
    NetworkArgs, Outcome, Progress, ThreadArgs, Verdict,
};
use super::log_args::LogArgs;
use super::simulate::{SimulationArgs, Watch};
use queuenet::analysis::{Method, Options, analyze_with};
use queuenet::output::Format;
use queuenet::output::comparison::{describe_inputs, describe_miss, describe_place, render};
use queuenet::output::printable;
use queuenet::results::{Figure, Measures};
use queuenet::study::compare::Comparison;
use queuenet::units::Quantity;
use std::path::PathBuf;

/// The most misses that are listed.
const SHOWN_MISSES: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// How to analyse; may be repeated
    #[arg(long = "method", value_name = "METHOD", default_value = Method::default().name(),
        value_delimiter = ',', ignore_case = true, value_parser = common::method())]
    methods: Vec<Method>,
    #[command(flatten)]
    accuracy: AccuracyArgs,
    /// Exit with 1 if a mean queue length, the end-to-end mean, or a figure of --percentile or
    /// --wait-over is outside its interval and off by more than this share, such as 5%
    #[arg(long, value_name = "SHARE", value_parser = tolerance, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Compare with this measured log in place of a simulation; `-` reads standard input
    #[arg(long, value_name = "LOG.csv", value_hint = clap::ValueHint::FilePath,
        conflicts_with_all = ["precision", "events"])]
    trace: Option<PathBuf>,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten)]
    measures: MeasureArgs,
    #[command(flatten)]
    distributions: DistributionArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

fn tolerance(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(Quantity::Number(number)) if number >= 1.0 && number.is_finite() => Err(format!(
            "that allows an error of {}%; did you mean {number}%? Write `{number}%` or `{}`",
            100.0 * number,
            number / 100.0
        )),
        Ok(Quantity::Number(share) | Quantity::Share(share))
            if share.is_finite() && share >= 0.0 =>
        {
            Ok(share)
        }
        _ => Err("give a share of 0 or more, such as 0.05 or 5%".to_owned()),
    }
}

impl Args {
    /// The options of each method, once. `--accuracy` and `--order` go to those that heed them.
    fn analyses(&self, measures: &Measures) -> Result<Vec<Options>, Failure> {
        let heeds = |&method: &Method| self.accuracy.heeded_by(method) == self.accuracy;
        let is_heeded = self.methods.iter().any(heeds);
        let is_new = |&(at, method): &(usize, &Method)| !self.methods[..at].contains(method);
        let options = |(_, &method): (usize, &Method)| {
            let accuracy = if is_heeded { self.accuracy.heeded_by(method) } else { self.accuracy };
            let mut options = MethodArgs { method, accuracy }.options(measures.clone())?;
            options.seed = self.simulation.seed();
            Ok(options.beside_a_simulation())
        };
        self.methods.iter().enumerate().filter(is_new).map(options).collect()
    }

    /// The figures that were asked for by name.
    fn asked(&self) -> Vec<Figure> {
        let percentiles = self.measures.percents().map(Figure::ResponseTimePercentile);
        percentiles.chain(self.measures.wait_over.map(|_| Figure::WaitOverProbability)).collect()
    }
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let measures = args.measures.measures_in(model.network.time_unit())?;
    let measures = args.distributions.add_to(measures, &model.network)?;
    let inputs: Vec<PathBuf> = model.inputs().into_iter().chain(args.trace.clone()).collect();
    let out = args.output.open(&inputs)?;
    let options = args.analyses(&measures)?;
    let log = args.log.read(args.trace.as_deref(), &model)?;
    let (mut analyses, mut failure) = (Vec::new(), None);
    for options in &options {
        match analyze_with(&model.network, options, &Progress::new()) {
            Ok(results) => analyses.push(results),
            Err(error) => failure = failure.or(Some(model.failure(error))),
        }
    }
    // A log can still say why a model has no answer, so its inputs are shown before the error.
    let comparison = match (log, failure.take_if(|_| args.trace.is_none() && analyses.is_empty())) {
        (_, Some(failure)) => return Err(failure),
        (Some(log), _) => Comparison::with_log(&analyses, &model.network, &measures, log)?,
        (None, _) => {
            let simulation = args.simulation.run(&model, &measures, Watch::start())?;
            Comparison::with_simulation(&analyses, &simulation)
        }
    };
    out.print(&render(&comparison, &args.asked(), args.output.format))?;
    if let Some(finding) =
        describe_inputs(&comparison).filter(|_| args.output.format != Format::Table)
    {
        common::note(&format!("{}\n", printable(&finding)));
    }
    common::warn(&comparison.warnings);
    match (failure, args.tolerance) {
        (Some(failure), _) => Err(failure),
        (None, Some(tolerance)) => Ok(judge(&comparison, tolerance, &args.asked())),
        (None, None) => Ok(Verdict::Done),
    }
}

fn judge(comparison: &Comparison, tolerance: f64, asked: &[Figure]) -> Verdict {
    let misses = comparison.misses(tolerance, asked);
    for miss in misses.iter().take(SHOWN_MISSES) {
        common::note(&format!("tolerance missed by {}\n", printable(&describe_miss(miss))));
    }
    if misses.len() > SHOWN_MISSES {
        common::note(&format!("… and {} more misses\n", misses.len() - SHOWN_MISSES));
    }
    if !misses.is_empty() {
        return Verdict::Missed;
    }
    if let Some((place, figure)) = comparison.too_noisy_among(tolerance, asked) {
        let (place, figure) = (describe_place(place), figure.name());
        common::warn([format!(
            "the interval of the {figure} {place} is wider than the tolerance, so a miss may pass \
             as noise; measure for longer"
        )]);
    }
    Verdict::Done
}
