//! `queuenet graph`.

use super::common::{self, NetworkArgs, Outcome, Verdict};
use queuenet::analysis::{Options, analyze};
use queuenet::output::graph;
use queuenet::results::Measures;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// How to print the drawing
    #[arg(long, value_enum, default_value_t = Format::Dot, ignore_case = true)]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For Graphviz
    Dot,
    /// Laid out and ready to view
    Svg,
}

pub fn run(args: Args) -> Outcome {
    let model = args.network.read()?;
    let mut options = Options::default();
    options.measures = Measures::means_only();
    let results = analyze(&model.network, &options).inspect_err(|error| {
        let reason = error.faults().first().map_or("", |fault| &fault.message);
        common::warn([format!(
            "{reason}, so the drawing shows the load offered if no job is lost"
        )]);
    });
    common::print(&match args.format {
        Format::Dot => graph::dot(&model.network, results.as_ref().ok()),
        Format::Svg => graph::svg(&model.network, results.as_ref().ok())?,
    })?;
    Ok(Verdict::Done)
}
