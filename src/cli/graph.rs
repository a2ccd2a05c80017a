//! `queuenet graph`.

use super::common::{
    self, AnalysisArgs, AnyModel, NetworkArgs, Outcome, OutputArgs, Progress, ThreadArgs, Verdict,
};
use queuenet::analysis::analyze_with;
use queuenet::output::graph;
use queuenet::results::Measures;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    analysis: AnalysisArgs,
    /// How to print the drawing [default: dot, or svg if the name after -o ends so]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For Graphviz
    Dot,
    /// Laid out and ready to view
    Svg,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let named = if args.output.is_named("svg") { Format::Svg } else { Format::Dot };
    let format = args.format.unwrap_or(named);
    let model = match args.network.read_any()? {
        AnyModel::Network(model) => model,
        AnyModel::Net(model) => {
            args.output.open_drawing(&model.inputs())?.print(&match format {
                Format::Dot => graph::net_dot(&model.net),
                Format::Svg => graph::net_svg(&model.net)?,
            })?;
            return Ok(Verdict::Done);
        }
    };
    let options = args.analysis.options(Measures::means_only())?;
    let out = args.output.open_drawing(&model.inputs())?;
    let results = analyze_with(&model.network, &options, &Progress::new()).inspect_err(|error| {
        let reason = error.faults().first().map_or("", |fault| &fault.message);
        common::warn([format!(
            "{reason}, so the drawing shows the load offered if no job is lost"
        )]);
    });
    out.print(&match format {
        Format::Dot => graph::dot(&model.network, results.as_ref().ok()),
        Format::Svg => graph::svg(&model.network, results.as_ref().ok())?,
    })?;
    Ok(Verdict::Done)
}
