//! A question about a Petri net or a Markov chain.

use crate::chain::{self, Chain, Rewards, Tolerance};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::petri::NetWarning;
use crate::input::chain::ChainFile;
use crate::petri::Net;
use crate::regenerative::{Measure, Method, Options, Solution, Subject, solve_with};
use crate::simulation::Monitor;
use crate::units::{Quantity, TimeUnit, instants};
use crate::{Error, Fault, Result};

/// Without an epsilon, only a value of a chain that has lost most of its digits is worth a warning.
const WORTH_A_WARNING: Tolerance = Tolerance::Relative(1e-3);

/// The options of `queuenet chain`, by the same names.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct ChainRequest {
    /// The times, such as `2.5`, `90min`, `0..60` or `inf`.
    pub at: Vec<String>,
    /// Asks about being in a state with this label; `!NAME` negates it.
    pub label: Option<String>,
    /// Asks about having reached one.
    pub reach: Option<String>,
    /// Asks about the sum of these rewards of a net, or of these files of a chain.
    pub reward: Vec<String>,
    /// Gives what has accumulated since time 0.
    pub accumulated: bool,
    /// Gives that divided by the time.
    pub average: bool,
    /// Gives this many moments of that, or of the completion time.
    pub moments: Option<usize>,
    /// Amounts of work. With `at`, gives the probability that the one amount is complete.
    pub completion: Vec<String>,
    /// The largest error.
    pub epsilon: Option<f64>,
    /// Whether `epsilon` is a share of each value.
    pub relative: bool,
    /// The method.
    pub method: Method,
    /// For a chain, the regenerative state.
    pub regenerative_state: Option<usize>,
    /// `stationary`; or for a chain, a state, or several as `STATE=PROBABILITY`.
    pub start: Vec<String>,
    /// The most steps to take.
    pub max_steps: Option<usize>,
    /// For a net, a fixed step of time.
    pub scale_factor: Option<String>,
    /// For a net, as [`Options::max_classes`].
    pub max_classes: Option<usize>,
    /// For a net, as [`Options::effort`].
    pub effort: Option<f64>,
}

impl ChainRequest {
    /// Answers the question about a net.
    pub fn on_net(&self, net: &Net, monitor: &dyn Monitor) -> Result<Solution> {
        let unit = net.time_unit();
        let (measure, points) = self.question(unit, !self.reward.is_empty())?;
        if self.regenerative_state.is_some() || !(self.start.is_empty() || self.starts_stationary())
        {
            let help =
                "to change the start, use `--set places.NAME=TOKENS` or `--start stationary`";
            return Err(refusal("the markings of a net have no numbers", help));
        }
        let options = Options {
            method: self.method,
            tolerance: self.tolerance(),
            starts_stationary: self.starts_stationary(),
            scale_factor: self.scale_factor.as_ref().map(|step| amount(step, unit)).transpose()?,
            max_classes: self.max_classes,
            effort: self.effort.unwrap_or(Options::default().effort),
            chain: self.chain_options(),
        };
        let names: Vec<&str> = self.reward.iter().map(String::as_str).collect();
        solve_with(net, self.subject(&names), measure, &points, &options, monitor)
    }

    /// Answers the question about a chain. `extra` rewards add to those of the files.
    pub fn on_chain(&self, file: ChainFile, extra: Option<Rewards>) -> Result<Solution> {
        let (measure, points) = self.question(None, !self.reward.is_empty() || extra.is_some())?;
        let options = chain::Options { method: self.chain_method()?, ..self.chain_options() };
        let start = self.chain_start(file.chain())?;
        let file = if start.is_empty() { file } else { file.starting_from(&start)? };
        let (chain, subject) = (file.chain(), self.subject(&[]));
        let states = match subject {
            Subject::Label(name) => file.states(name)?,
            Subject::Rewards(_) => Vec::new(),
        };
        let mut rewards = extra.unwrap_or_default().and(Rewards::indicator(states.iter().copied()));
        for path in &self.reward {
            rewards = rewards.and(file.rewards(path)?);
        }
        let found = match measure {
            Measure::CompletionTime(order) => {
                chain.completion_time(&rewards, order, &points, &options)
            }
            Measure::Completed(work) => {
                chain.completion_probability(&rewards, work, &points, &options)
            }
            Measure::Moments(order) => chain.moments(&rewards, order, &points, &options),
            Measure::Reach => chain.solve(chain::Measure::Reach(&states), &points, &options),
            Measure::Accumulated => {
                chain.solve(chain::Measure::Accumulated(&rewards), &points, &options)
            }
            Measure::Average => chain.solve(chain::Measure::Average(&rewards), &points, &options),
            Measure::Rate => chain.solve(chain::Measure::Rate(&rewards), &points, &options),
        };
        let mut solution = Solution::of_chain(found?).titled(subject, measure);
        solution
            .warnings
            .extend(file.warnings().map(|text| Warning::new(NetWarning::ChainFile(text.into()))));
        let promised = self.tolerance().unwrap_or(WORTH_A_WARNING);
        solution
            .warn_if(|figure| figure.value != 0.0 && figure.error > promised.allowed(figure.value));
        Ok(solution)
    }

    /// What to compute, and at which times or amounts of work.
    fn question(&self, unit: Option<TimeUnit>, has_reward: bool) -> Result<(Measure, Vec<f64>)> {
        let count = |given: &[bool]| given.iter().filter(|&&given| given).count();
        if count(&[self.label.is_some(), self.reach.is_some(), has_reward]) != 1 {
            return Err(refusal(
                "the question needs one subject",
                "give `--label`, `--reach` or `--reward`",
            ));
        }
        let adds_up = self.accumulated || self.moments.is_some() || !self.completion.is_empty();
        if count(&[self.reach.is_some(), self.average, adds_up]) > 1 {
            return Err(refusal(
                "`--reach` and `--average` go with no other measure",
                "ask for one at a time",
            ));
        }
        let times = instants(&self.at, unit)?;
        let work =
            self.completion.iter().map(|work| amount(work, unit)).collect::<Result<Vec<_>>>()?;
        let measure = match (&work[..], self.moments) {
            ([_, ..], order) if times.is_empty() => {
                return Ok((Measure::CompletionTime(order.unwrap_or(2)), work));
            }
            ([work], None) => Measure::Completed(*work),
            ([_, ..], _) => {
                let message =
                    "with `--at`, `--completion` takes one amount of work and no `--moments`";
                return Err(refusal(message, "leave out `--at` for the moments of the time"));
            }
            (_, Some(order)) => Measure::Moments(order),
            _ if self.reach.is_some() => Measure::Reach,
            _ if self.accumulated => Measure::Accumulated,
            _ if self.average => Measure::Average,
            _ => Measure::Rate,
        };
        Ok((measure, times))
    }

    fn subject<'a>(&'a self, rewards: &'a [&'a str]) -> Subject<'a> {
        self.reach
            .as_deref()
            .or(self.label.as_deref())
            .map_or(Subject::Rewards(rewards), Subject::Label)
    }

    fn tolerance(&self) -> Option<Tolerance> {
        self.epsilon.map(if self.relative { Tolerance::Relative } else { Tolerance::Absolute })
    }

    fn chain_options(&self) -> chain::Options {
        let usual = chain::Options::default();
        chain::Options {
            regenerative_state: self.regenerative_state,
            max_steps: self.max_steps.unwrap_or(usual.max_steps),
            tolerance: self.tolerance().unwrap_or_default(),
            ..usual
        }
    }

    fn chain_method(&self) -> Result<chain::Method> {
        let option = match self.method {
            _ if self.scale_factor.is_some() => "--scale-factor".into(),
            _ if self.max_classes.is_some() => "--max-classes".into(),
            _ if self.effort.is_some() => "--effort".into(),
            Method::Auto => return Ok(chain::Method::Auto),
            Method::Chain(method) => return Ok(method),
            other => format!("--method {}", other.name()),
        };
        Err(refusal(
            format!("`{option}` is for Petri nets"),
            "leave it out, or give a net's TOML file",
        ))
    }

    fn starts_stationary(&self) -> bool {
        matches!(&self.start[..], [only] if only.trim().eq_ignore_ascii_case("stationary"))
    }

    fn chain_start(&self, chain: &Chain) -> Result<Vec<(usize, f64)>> {
        if self.starts_stationary() {
            let law = chain.stationary(&chain::Options::default())?.probabilities;
            return Ok(law.into_iter().map(|share| share.min(1.0)).enumerate().collect());
        }
        let entry = |text: &String| {
            let (state, probability) = text.split_once('=').unwrap_or((text, "1"));
            state.trim().parse().ok().zip(probability.trim().parse().ok()).ok_or_else(|| {
                let help = "give `stationary`, a state's number, or several with probabilities, as in 0=0.9,5=0.1";
                refusal(format!("the chain cannot start in `{text}`"), help)
            })
        };
        self.start.iter().map(entry).collect()
    }
}

fn amount(text: &str, unit: Option<TimeUnit>) -> Result<f64> {
    text.trim().parse().or_else(|_| text.parse::<Quantity>()?.time(unit))
}

fn refusal(message: impl Into<String>, help: &str) -> Error {
    Fault::new(message).help(help).into()
}
