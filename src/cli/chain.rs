//! `queuenet chain`.

use super::common::{
    self, Failure, FormatArgs, NetModel, Outcome, Progress, ThreadArgs, Verdict, one_of,
    read_network_file,
};
use queuenet::chain::Options;
use queuenet::input::chain::ChainFile;
use queuenet::input::study::ChainRequest;
use queuenet::output::chain::Answer;
use queuenet::regenerative::Method;
use std::io::Read;
use std::path::{Path, PathBuf};

const NETS: &str = "For Petri nets";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("measure").required(true).args(["label", "reach", "reward"]))]
pub struct Args {
    /// A Petri net (.toml), or a Markov chain in PRISM's or Storm's explicit format (.tra)
    #[arg(value_name = "MODEL", value_hint = clap::ValueHint::FilePath)]
    model: PathBuf,
    /// The times, such as `1,10`, `90min` or `0..60`; `inf` is the long run
    #[arg(
        long,
        value_name = "T,T,…",
        value_delimiter = ',',
        allow_hyphen_values = true,
        required_unless_present = "completion"
    )]
    at: Vec<String>,
    /// The probability of being in a state with this label; `!NAME` negates it
    #[arg(long, value_name = "NAME")]
    label: Option<String>,
    /// The probability of having reached a state with this label; `!NAME` negates it
    #[arg(long, value_name = "NAME", conflicts_with_all = ["accumulated", "average", "moments", "completion"])]
    reach: Option<String>,
    /// The expected reward rate: a net's reward, or a .srew, .trew or .rew file; several add up
    #[arg(long, value_name = "NAME|FILE", value_hint = clap::ValueHint::FilePath)]
    reward: Vec<String>,
    /// The reward, or the time with the label, accumulated since time 0
    #[arg(long)]
    accumulated: bool,
    /// The accumulated reward divided by the time
    #[arg(long, conflicts_with_all = ["accumulated", "moments", "completion"])]
    average: bool,
    /// The first N moments of the accumulated reward, or of the completion time
    #[arg(long, value_name = "N")]
    moments: Option<usize>,
    /// Moments of the time until this much reward is accumulated; with --at, the chance that it is by then
    #[arg(long, value_name = "WORK", value_delimiter = ',', allow_negative_numbers = true)]
    completion: Vec<String>,
    /// The largest absolute error [default: ten significant digits, or six with general timers]
    #[arg(long, value_name = "ERROR", allow_hyphen_values = true)]
    epsilon: Option<f64>,
    /// Take --epsilon as a share of each value
    #[arg(long, requires = "epsilon")]
    relative: bool,
    /// How to solve the model; `steps` and `state-classes` are for nets
    #[arg(long, default_value = Method::default().name(), ignore_case = true,
        value_parser = one_of(Method::all().map(|method| (method.name(), method)).collect()))]
    method: Method,
    /// The regenerative state [default: one that the chain visits often]
    #[arg(long, visible_alias = "regenerative", value_name = "STATE")]
    regenerative_state: Option<usize>,
    /// The start: `stationary`, a state, or STATE=PROBABILITY,… [default: the model's own]
    #[arg(long, value_name = "STATE", value_delimiter = ',')]
    start: Vec<String>,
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
    /// Change an input, as in `transitions.serve.delay.mean=2`; may be repeated
    #[arg(long = "set", value_name = "PATH=VALUE", help_heading = NETS)]
    settings: Vec<String>,
    /// A fixed step of time for the method `steps`, which turns extrapolation off
    #[arg(long, value_name = "D", allow_negative_numbers = true, help_heading = NETS)]
    scale_factor: Option<String>,
    /// The most classes that `state-classes` expands in approximate epochs [default: as --epsilon needs]
    #[arg(long, value_name = "N", help_heading = NETS)]
    max_classes: Option<usize>,
    /// Multiply the work after which a method gives what it has [default: 1, about ten seconds]
    #[arg(long, value_name = "FACTOR", allow_negative_numbers = true, help_heading = NETS)]
    effort: Option<f64>,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let (out, solution) = if is_net(&args.model) {
        let model = args.net()?;
        let out = args.output.open(&model.inputs())?;
        (
            out,
            args.request()
                .on_net(&model.net, &Progress::new())
                .map_err(|error| model.failure(error))?,
        )
    } else {
        let file = args.chain()?;
        let labels = args.labels.clone().unwrap_or_else(|| args.model.with_extension("lab"));
        let inputs: Vec<_> =
            args.reward.iter().map(PathBuf::from).chain([args.model.clone(), labels]).collect();
        (args.output.open(&inputs)?, args.request().on_chain(file, None)?)
    };
    out.print(&Answer::of(&solution).render(args.output.format))?;
    common::warn(&solution.warnings);
    Ok(Verdict::Done)
}

impl Args {
    fn net(&self) -> Result<NetModel, Failure> {
        let file = read_network_file(&self.model)?;
        if !file.is_net() && file.network().is_ok() {
            let help = "use `queuenet transient` or `queuenet analyze`; a net has `[places]`";
            return Err(Failure::usage(
                "this file holds a network, and `chain` needs a Petri net",
                help,
            ));
        }
        if self.labels.is_some() {
            return Err(Failure::usage(
                "a net takes no file of labels",
                "name them under `[labels]`",
            ));
        }
        let settings = self.settings.iter().map(|text| text.parse());
        NetModel::new(&self.model, file, &settings.collect::<Result<Vec<_>, _>>()?)
    }

    fn chain(&self) -> Result<ChainFile, Failure> {
        if !self.settings.is_empty() {
            return Err(Failure::usage(
                "`--set` is for Petri nets",
                "leave it out, or give a net's TOML file",
            ));
        }
        Ok(match &self.labels {
            Some(labels) => ChainFile::read_with_labels(&self.model, labels)?,
            None => ChainFile::read(&self.model)?,
        })
    }

    fn request(&self) -> ChainRequest {
        let mut request = ChainRequest::default();
        (request.label, request.reach) = (self.label.clone(), self.reach.clone());
        (request.reward, request.start) = (self.reward.clone(), self.start.clone());
        (request.at, request.completion) = (self.at.clone(), self.completion.clone());
        (request.accumulated, request.average) = (self.accumulated, self.average);
        (request.epsilon, request.relative) = (self.epsilon, self.relative);
        (request.moments, request.method) = (self.moments, self.method);
        (request.regenerative_state, request.max_steps) =
            (self.regenerative_state, Some(self.max_steps));
        (request.max_classes, request.effort) = (self.max_classes, self.effort);
        request.scale_factor.clone_from(&self.scale_factor);
        request
    }
}

/// By the file's name, or else by a start that no list of transitions has.
fn is_net(path: &Path) -> bool {
    let is_named = |end: &str| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(end));
    if path == Path::new("-") || ["toml", "jsimg", "jsimw"].into_iter().any(is_named) {
        return true;
    }
    let mut start = Vec::new();
    if path.is_file() && !is_named("tra") {
        let _ =
            std::fs::File::open(path).and_then(|file| file.take(1 << 16).read_to_end(&mut start));
    }
    String::from_utf8_lossy(&start).contains("[places]")
}
