//! Options that several commands have. Each group is used with `#[command(flatten)]`.

use super::failure::Failure;
use super::terminal::warn;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use queuenet::analysis::{Method, Options};
use queuenet::network::{Network, Node};
use queuenet::results::{Figure, Measures, ResultPath};
use queuenet::units::{Quantity, TimeUnit};

/// A parser that takes the name of one of `choices`, and offers the names to help and completions.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(move |given| {
        let chosen = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        chosen.map(|&(_, choice)| choice).ok_or("it is not one of the choices")
    })
}

pub fn method() -> impl TypedValueParser<Value = Method> {
    one_of(Method::CHOICES.iter().map(|&method| (method.name(), method)).collect())
}

#[derive(clap::Args)]
pub struct AnalysisArgs {
    #[command(flatten)]
    method: MethodArgs,
    /// The seed of the random numbers, where figures are simulated [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

/// The same for a command that has a `--seed` of its own.
#[derive(clap::Args)]
pub struct MethodArgs {
    /// How to answer; `auto` picks the quickest method that is accurate enough
    #[arg(long, default_value = Method::default().name(), ignore_case = true, value_parser = method())]
    pub method: Method,
    #[command(flatten)]
    pub accuracy: AccuracyArgs,
}

#[derive(clap::Args, Clone, Copy, Default, PartialEq)]
pub struct AccuracyArgs {
    /// The relative error of mean queue lengths to aim for [default: 1%]
    #[arg(long, value_name = "ERROR", conflicts_with = "order", value_parser = fraction)]
    pub accuracy: Option<f64>,
    /// A fixed number of phases for the streams of projection, in place of --accuracy
    #[arg(long, value_name = "N", value_parser = count)]
    pub order: Option<usize>,
}

impl AnalysisArgs {
    pub fn options(&self, measures: Measures) -> Result<Options, Failure> {
        let mut options = self.method.options(measures)?;
        options.seed = self.seed.unwrap_or(options.seed);
        Ok(options)
    }
}

impl MethodArgs {
    pub fn options(&self, measures: Measures) -> Result<Options, Failure> {
        let AccuracyArgs { accuracy, order } = self.accuracy;
        if self.accuracy.heeded_by(self.method) != self.accuracy {
            let flag = if order.is_some() { "--order" } else { "--accuracy" };
            let message = format!("the {} method has no `{flag}`", self.method.name());
            return Err(Failure::usage(message, "leave it out, or use `--method projection`"));
        }
        let mut options = Options::default();
        options.method = self.method;
        options.measures = measures;
        options.accuracy = accuracy.unwrap_or(options.accuracy);
        options.order = order;
        Ok(options)
    }
}

impl AccuracyArgs {
    /// Those that mean something to `method`.
    pub fn heeded_by(self, method: Method) -> Self {
        match method {
            Method::BusyPeriod | Method::TwoMoment => Self::default(),
            Method::Exact | Method::Simulation => Self { order: None, ..self },
            _ => self,
        }
    }
}

/// Parses a share above 0 and below 1, which may be in per cent.
pub fn fraction(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().and_then(Quantity::share).ok();
    let valid = share.filter(|&share| share > 0.0 && share < 1.0);
    valid.ok_or("give a number above 0 and below 1, such as 0.01 or 1%")
}

/// Parses a factor, which may be in per cent.
pub fn factor(text: &str) -> Result<f64, &'static str> {
    text.parse().and_then(Quantity::share).map_err(|_| "give a factor, such as 1.2 or 120%")
}

/// Parses a whole number above 0.
pub fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("give a whole number, 1 or more")
}

#[derive(clap::Args)]
pub struct MeasureArgs {
    /// Add a percentile of the response and waiting times, such as 99.9; may be repeated
    #[arg(long = "percentile", value_name = "PERCENT", value_delimiter = ',',
        allow_negative_numbers = true, value_parser = percent)]
    percentiles: Vec<Percent>,
    /// Add each node's probability of waiting longer than this time, such as 20s, and its service level
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub wait_over: Option<Quantity>,
}

/// A percentile, and whether it was written so that it cannot be a slip for a share.
#[derive(Clone, Copy)]
struct Percent {
    percent: f64,
    is_plain: bool,
}

fn percent(text: &str) -> Result<Percent, &'static str> {
    let number = text.trim().trim_start_matches(['p', 'P']).trim_end_matches('%');
    let percent = number.trim().parse().map_err(|_| "give a number such as 99.9")?;
    Ok(Percent { percent, is_plain: number != text.trim() })
}

impl MeasureArgs {
    /// The measures for a model whose times are in `unit`.
    pub fn measures_in(&self, unit: Option<TimeUnit>) -> Result<Measures, Failure> {
        self.added_to(Measures::default(), unit)
    }

    /// The same, with the percentiles of `measures` in place of the usual ones.
    pub fn added_to(
        &self,
        measures: Measures,
        unit: Option<TimeUnit>,
    ) -> Result<Measures, Failure> {
        let measures = self.percents().try_fold(measures, Measures::percentile)?;
        if self.percentiles.iter().any(|given| !given.is_plain && given.percent < 1.0) {
            warn(measures.doubts());
        }
        let Some(limit) = self.wait_over else { return Ok(measures) };
        Ok(measures.wait_over(limit.time(unit)?)?)
    }

    /// The measures of a Petri net, which has only means.
    pub fn of_net(&self, laws: &DistributionArgs) -> Result<Measures, Failure> {
        if self.percentiles.is_empty() && self.wait_over.is_none() && laws.distributions.is_empty()
        {
            return Ok(Measures::means_only());
        }
        let help = "for a probability, name a label and use `queuenet chain --label NAME --at inf`";
        Err(Failure::usage("a Petri net has no percentiles, waits or distributions", help))
    }

    /// The percentiles that were asked for.
    pub fn percents(&self) -> impl Iterator<Item = f64> {
        self.percentiles.iter().map(|given| given.percent)
    }
}

#[derive(clap::Args)]
pub struct DistributionArgs {
    /// Add P(N = n) and P(N > n) for the number of jobs at this node; may be repeated
    #[arg(long = "distribution", value_name = "NODE")]
    pub distributions: Vec<String>,
}

impl DistributionArgs {
    /// `measures` with the distributions added. Fails if `network` lacks one of the nodes.
    pub fn add_to(&self, measures: Measures, network: &Network) -> Result<Measures, Failure> {
        for name in &self.distributions {
            let path = ResultPath { node: Some(name.clone()), figure: Figure::MeanQueueLength };
            path.check(network.nodes().iter().map(Node::name))?;
        }
        Ok(self.distributions.iter().fold(measures, Measures::distribution))
    }
}

#[derive(clap::Args)]
pub struct ThreadArgs {
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl ThreadArgs {
    /// Sizes rayon's global pool. Call it before any parallel work.
    pub fn install(&self) -> Result<(), Failure> {
        let Some(threads) = self.threads else { return Ok(()) };
        rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global().map_err(
            |error| {
                Failure::usage(format!("cannot start {threads} threads: {error}"), "ask for fewer")
            },
        )
    }
}
