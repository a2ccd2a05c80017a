//! `queuenet chain`.

use super::common::{self, Failure, FormatArgs, Outcome, ThreadArgs, Verdict, one_of};
use queuenet::chain::{Measure, Method, Options, Rewards, Solution, Tolerance};
use queuenet::input::chain::ChainFile;
use queuenet::output::chain::Answer;
use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::Duration;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("measure").required(true).args(["label", "reach", "reward"]))]
pub struct Args {
    /// A continuous-time Markov chain in PRISM's or Storm's explicit format
    #[arg(value_name = "MODEL.tra", value_hint = clap::ValueHint::FilePath)]
    model: PathBuf,
    /// The times; `inf` is the long run
    #[arg(
        long,
        value_name = "T,T,…",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required_unless_present = "completion"
    )]
    at: Vec<f64>,
    /// The probability of being in a state with this label; `!NAME` negates it
    #[arg(long, value_name = "NAME")]
    label: Option<String>,
    /// The probability of having reached a state with this label; `!NAME` negates it
    #[arg(long, value_name = "NAME", conflicts_with_all = ["accumulated", "average", "moments", "completion"])]
    reach: Option<String>,
    /// The expected reward rate, from a .srew, .trew or .rew file; several files add up
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    reward: Vec<PathBuf>,
    /// The reward, or the time with the label, accumulated since time 0
    #[arg(long)]
    accumulated: bool,
    /// The accumulated reward divided by the time
    #[arg(long, conflicts_with_all = ["accumulated", "moments", "completion"])]
    average: bool,
    /// The first N moments of the accumulated reward, or of the completion time
    #[arg(long, value_name = "N")]
    moments: Option<usize>,
    /// Moments of the time until this much reward is accumulated, in place of --at
    #[arg(
        long,
        value_name = "WORK",
        value_delimiter = ',',
        allow_negative_numbers = true,
        conflicts_with = "at"
    )]
    completion: Vec<f64>,
    /// The largest absolute error [default: ten significant digits]
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    epsilon: Option<f64>,
    /// Take --epsilon as a share of each value
    #[arg(long, requires = "epsilon")]
    relative: bool,
    /// How to solve the chain
    #[arg(long, default_value = Method::default().name(), ignore_case = true,
        value_parser = one_of(Method::ALL.iter().map(|&method| (method.name(), method)).collect()))]
    method: Method,
    /// The regenerative state [default: one that the chain visits often]
    #[arg(long, visible_alias = "regenerative", value_name = "STATE")]
    regenerative_state: Option<usize>,
    /// The start: a state, or STATE=PROBABILITY,… [default: the state labelled `init`, or 0]
    #[arg(long, value_name = "STATE", value_delimiter = ',', value_parser = start)]
    start: Vec<(usize, f64)>,
    /// The file of labels [default: the .lab file beside the model]
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    labels: Option<PathBuf>,
    /// Give up after this many steps
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: usize,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

fn start(text: &str) -> Result<(usize, f64), &'static str> {
    let (state, probability) = text.split_once('=').unwrap_or((text, "1"));
    let parsed = state.trim().parse().ok().zip(probability.trim().parse().ok());
    parsed.ok_or("give a state's number, or several with probabilities, as in 0=0.9,5=0.1")
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let mut file = match &args.labels {
        Some(labels) => ChainFile::read_with_labels(&args.model, labels)?,
        None => ChainFile::read(&args.model)?,
    };
    if !args.start.is_empty() {
        file = file.starting_from(&args.start)?;
    }
    let mut options = args.options();
    let steps = Arc::clone(options.progress.insert(Arc::default()));
    let solution = while_busy(
        || format!("step {}", steps.load(Ordering::Relaxed)),
        || args.solve(&file, &options),
    )?;
    let answer = if args.completion.is_empty() { Answer::over_time } else { Answer::over_work };
    // Without --epsilon, only a value that has lost most of its digits is worth a warning.
    let promised = args.epsilon.map_or(Tolerance::Relative(1e-3), |_| options.tolerance);
    let answer =
        answer(&solution, args.title()).with_warnings(file.warnings()).checked_against(promised);
    common::print(&answer.render(args.output.format))?;
    common::warn(answer.warnings());
    Ok(Verdict::Done)
}

impl Args {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.method = self.method;
        options.regenerative_state = self.regenerative_state;
        options.max_steps = self.max_steps;
        if let Some(epsilon) = self.epsilon {
            options.tolerance = if self.relative {
                Tolerance::Relative(epsilon)
            } else {
                Tolerance::Absolute(epsilon)
            };
        }
        options
    }

    fn solve(&self, file: &ChainFile, options: &Options) -> Result<Solution, Failure> {
        let chain = file.chain();
        if let Some(name) = &self.reach {
            return Ok(chain.solve(Measure::Reach(&file.states(name)?), &self.at, options)?);
        }
        let mut rewards = match &self.label {
            Some(name) => Rewards::indicator(file.states(name)?),
            None => Rewards::default(),
        };
        for path in &self.reward {
            rewards = rewards.and(file.rewards(path)?);
        }
        Ok(match self.moments {
            order if !self.completion.is_empty() => {
                chain.completion_time(&rewards, order.unwrap_or(2), &self.completion, options)
            }
            Some(order) => chain.moments(&rewards, order, &self.at, options),
            None if self.accumulated => {
                chain.solve(Measure::Accumulated(&rewards), &self.at, options)
            }
            None if self.average => chain.solve(Measure::Average(&rewards), &self.at, options),
            None => chain.solve(Measure::Rate(&rewards), &self.at, options),
        }?)
    }

    fn title(&self) -> String {
        let accumulated = self.accumulated || self.moments.is_some();
        match (&self.reach, &self.label) {
            (Some(name), _) => format!("Probability of having reached `{name}`"),
            (_, Some(name)) if !self.completion.is_empty() => {
                format!("Time to spend this long in `{name}`")
            }
            (_, Some(name)) if accumulated => format!("Time spent in `{name}`"),
            (_, Some(name)) if self.average => format!("Share of the time spent in `{name}`"),
            (_, Some(name)) => format!("Probability of being in `{name}`"),
            _ if !self.completion.is_empty() => "Time to finish the work".into(),
            _ if accumulated => "Accumulated reward".into(),
            _ if self.average => "Average reward rate since time 0".into(),
            _ => "Expected reward rate".into(),
        }
    }
}

/// Runs `work`, and shows a message on a terminal once it has taken half a second.
pub(super) fn while_busy<T>(message: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let spinner = indicatif::ProgressBar::new_spinner();
            while ended.recv_timeout(Duration::from_millis(500))
                == Err(mpsc::RecvTimeoutError::Timeout)
            {
                spinner.set_message(message());
                spinner.tick();
            }
            spinner.finish_and_clear();
        });
        let _running = running;
        work()
    })
}
