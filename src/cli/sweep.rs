//! `queuenet sweep`.

use super::common::{
    self, AnalysisArgs, Failure, FormatArgs, MeasureArgs, Model, NetworkArgs, Outcome, OutputFile,
    ThreadArgs, Verdict,
};
use queuenet::input::network::{InputPath, NetworkFile, Setting};
use queuenet::network::Network;
use queuenet::output::sweep as output;
use queuenet::results::ResultPath;
use queuenet::study::sweep::{Input, Plan, select};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// An input and its range or list, as in `load=0.5..1.5` or `nodes.db.servers=1,2,4`; give one or two
    #[arg(long, value_name = "PATH=FROM..TO", required = true)]
    vary: Vec<String>,
    /// The number of points in a range, both ends included; give two for two ranges
    /// [default: 11, or every whole number]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    steps: Vec<usize>,
    /// A result to show, as in `nodes.db.mean_waiting_time` or `nodes.*.utilization`; may be repeated
    #[arg(long, value_name = "RESULT")]
    show: Vec<String>,
    /// Write curves as SVG, or a heat map for two inputs
    #[arg(long, value_name = "FILE.svg", value_hint = clap::ValueHint::FilePath)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    analysis: AnalysisArgs,
    #[command(flatten)]
    measures: MeasureArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let (paths, plan) = plan(&args, &model)?;
    let shown = shown(&args.show, &model.network)?;
    let measures =
        shown.iter().try_fold(args.measures.measures()?, |all, path| path.request(all))?;
    let options = args.analysis.options(measures)?;
    let plot = args.plot.map(|path| OutputFile::create(&path, &model.inputs())).transpose()?;

    let bar = common::progress_bar(plan.points() as u64);
    let network = |values: &[f64]| variant(&model.file, paths.iter().zip(values.iter().copied()));
    let sweep = plan.run(network, &options, || bar.inc(1));
    bar.finish_and_clear();
    let sweep = sweep.map_err(|error| model.failure(error))?;

    common::print(&output::render(&sweep, &shown, args.output.format))?;
    common::warn(output::warnings(&sweep));
    plot.map_or(Ok(()), |file| file.save(&output::svg(&sweep, &shown)))?;
    Ok(Verdict::Done)
}

/// The network of `file` with these inputs set.
pub(super) fn variant<'a>(
    file: &NetworkFile,
    settings: impl IntoIterator<Item = (&'a InputPath, f64)>,
) -> queuenet::Result<Network> {
    let mut file = file.clone();
    for (path, value) in settings {
        file = file.with(&match value {
            f64::INFINITY => format!("{path}=infinite").parse()?,
            _ => Setting::number(path.clone(), value),
        })?;
    }
    file.network()
}

fn plan(args: &Args, model: &Model) -> Result<(Vec<InputPath>, Plan), Failure> {
    if args.steps.len() > args.vary.len() {
        return Err(Failure::usage(
            "there are more `--steps` than inputs",
            "give one, or one for each `--vary`",
        ));
    }
    let (mut paths, mut inputs) = (Vec::new(), Vec::new());
    for (index, text) in args.vary.iter().enumerate() {
        let (path, values) = InputPath::split(text)?;
        let whole = model.file.input(&path).map_err(|error| model.failure(error))?.whole;
        let steps = args.steps.get(index).or(args.steps.first()).copied();
        inputs.push(input(&path, values.unwrap_or_default(), whole, steps)?);
        paths.push(path);
    }
    Ok((paths, Plan::new(inputs)?))
}

fn input(
    path: &InputPath,
    values: &str,
    whole: bool,
    steps: Option<usize>,
) -> Result<Input, Failure> {
    let number = |text: &str| {
        let (number, kind) = match text.trim() {
            "infinite" | "unlimited" if whole => return Ok(f64::INFINITY),
            text if whole => {
                (text.parse().ok().filter(|n: &f64| n.fract() == 0.0), "a whole number")
            }
            text => (text.parse().ok().filter(|n: &f64| n.is_finite()), "a number"),
        };
        number.ok_or_else(|| {
            let message = match text.trim() {
                "" => format!("a value of `{path}` is missing"),
                text => format!("`{path}` takes {kind}, not `{text}`"),
            };
            Failure::usage(
                message,
                format!("write a range, `{path}=1..4`, or a list, `{path}=1,2,4`"),
            )
        })
    };
    let name = path.to_string();
    // `1...5` could be read as ending at .5.
    Ok(match values.split_once("..").filter(|(_, to)| !to.starts_with('.')) {
        Some((from, to)) => {
            let range = number(from)?..=number(to.strip_prefix('=').unwrap_or(to))?;
            if whole {
                Input::whole_range(name, range, steps)?
            } else {
                Input::range(name, range, steps)?
            }
        }
        None => Input::list(name, values.split(',').map(number).collect::<Result<_, _>>()?)?,
    })
}

fn shown(texts: &[String], network: &Network) -> Result<Vec<ResultPath>, Failure> {
    let mut shown: Vec<ResultPath> = Vec::new();
    for text in texts.iter().flat_map(|text| listed(text)) {
        let selected = select(&text.parse()?, network)?;
        shown.extend(Vec::from_iter(selected.into_iter().filter(|path| !shown.contains(path))));
    }
    Ok(shown)
}

/// Splits at each comma that is followed by a result; others belong to a node's name.
fn listed(mut text: &str) -> Vec<&str> {
    let starts_result =
        |rest: &str| ["nodes.", "network."].iter().any(|key| rest.trim_start().starts_with(key));
    let mut parts = Vec::new();
    while let Some((at, _)) =
        text.match_indices(',').find(|&(at, _)| starts_result(&text[at + 1..]))
    {
        parts.push(&text[..at]);
        text = &text[at + 1..];
    }
    parts.push(text);
    parts
}
