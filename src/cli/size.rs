//! `queuenet size`.

use super::common::{
    self, AnalysisArgs, Failure, FormatArgs, MeasureArgs, Model, NetworkArgs, Outcome, ThreadArgs,
    Verdict,
};
use super::sweep::variant;
use indicatif::ProgressStyle;
use queuenet::input::network::InputPath;
use queuenet::output;
use queuenet::study::size::{Seek, Target, Variable, size};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The input to size, as in `nodes.db.servers` or `load`; `nodes.*.servers` finds the fewest in total
    #[arg(long, value_name = "PATH")]
    vary: String,
    /// A target, as in 'network.response_time_p99<=2'; may be repeated
    #[arg(long, value_name = "RESULT<=X", required = true)]
    until: Vec<String>,
    /// Which end of the values that meet the targets to find [default: the frugal one]
    #[arg(long, value_enum, value_name = "END")]
    seek: Option<End>,
    #[command(flatten)]
    analysis: AnalysisArgs,
    #[command(flatten)]
    measures: MeasureArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum End {
    Least,
    Greatest,
}

/// A variable, and for each of its values the inputs that take it.
type Binding = (Variable, Vec<Vec<InputPath>>);

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = args.network.read()?;
    let targets: Vec<Target> =
        args.until.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
    let options = args.analysis.options(args.measures.measures()?)?;
    let (variable, inputs) = bind(&args, &model)?;

    let style = ProgressStyle::with_template("{spinner} {pos} values tried");
    let bar = common::progress_bar(0)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    let network = |values: &[f64]| {
        let settings = inputs.iter().zip(values);
        variant(
            &model.file,
            settings.flat_map(|(paths, &value)| paths.iter().map(move |path| (path, value))),
        )
    };
    let sizing = size(&variable, network, &targets, &options, || bar.inc(1));
    bar.finish_and_clear();
    let sizing = sizing.map_err(|error| model.failure(error))?;

    common::print(&output::size::render(&sizing, args.output.format))?;
    common::warn(&sizing.warnings);
    Ok(if sizing.met { Verdict::Done } else { Verdict::Missed })
}

fn bind(args: &Args, model: &Model) -> Result<Binding, Failure> {
    let (path, None) = InputPath::split(&args.vary)? else {
        let message = "`size` finds its own range, so `--vary` takes only a path";
        return Err(Failure::usage(message, "leave out the `=` and what follows it"));
    };
    let input = model.file.input(&path).map_err(|error| model.failure(error))?;
    let keys: Vec<&str> = path.keys().collect();
    let (variable, paths) = match keys[..] {
        ["nodes", _, "servers"] if path.has_wildcard() => return all_servers(args, &path, model),
        ["nodes", node, "servers"] => {
            (Variable::whole(path.to_string()), servers_of(node, model)?.1)
        }
        _ if input.whole => (Variable::whole(path.to_string()), vec![path.clone()]),
        _ => (Variable::real(path.to_string(), input.value.unwrap_or(1.0)), vec![path.clone()]),
    };
    let variable = match (args.seek, &keys[..]) {
        (Some(End::Least), _) => variable.seek(Seek::Least),
        (Some(End::Greatest), _) => variable.seek(Seek::Greatest),
        (None, ["load"] | [.., "service", "mean"] | [.., "arrivals", "rate"]) => {
            variable.prefer(Seek::Greatest)
        }
        (None, [.., "service", "rate"] | [.., "arrivals", "mean"]) => variable.prefer(Seek::Least),
        (None, _) => variable,
    };
    Ok((variable, vec![paths]))
}

/// Every node but the pure delays.
fn all_servers(args: &Args, path: &InputPath, model: &Model) -> Result<Binding, Failure> {
    if args.seek == Some(End::Greatest) {
        let message = format!("`{path}` finds the fewest servers in total");
        return Err(Failure::usage(message, "leave out `--seek`, or name one node"));
    }
    let (mut nodes, mut inputs) = (Vec::new(), Vec::new());
    for node in model.network.nodes() {
        if let (Some(count), paths) = servers_of(node.name(), model)? {
            nodes.push((node.name().to_owned(), count as usize));
            inputs.push(paths);
        }
    }
    if nodes.is_empty() {
        return Err(Failure::usage(
            "every node is a pure delay",
            "name one node to give it servers",
        ));
    }
    Ok((Variable::servers(path.to_string(), nodes), inputs))
}

/// A node's servers, and the inputs that change with them. A node with no room to wait keeps none,
/// which is how a loss system is sized.
fn servers_of(node: &str, model: &Model) -> Result<(Option<f64>, Vec<InputPath>), Failure> {
    let [servers, capacity] =
        ["servers", "capacity"].map(|key| InputPath::from_keys(["nodes", node, key]));
    let count = model.file.input(&servers)?.value;
    if count.is_some() && model.file.input(&capacity)?.value == count {
        common::note(&format!(
            "note: `{}` has no room to wait, so its capacity follows its servers\n",
            output::printable(node)
        ));
        return Ok((count, vec![servers, capacity]));
    }
    Ok((count, vec![servers]))
}
