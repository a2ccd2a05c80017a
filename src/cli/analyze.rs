//! `queuenet analyze`.

use super::common::{
    self, AnalysisArgs, AnyModel, DistributionArgs, FormatArgs, MeasureArgs, NetModel, NetworkArgs,
    Outcome, Progress, ThreadArgs, Verdict,
};
use queuenet::analysis::{analyze_net, analyze_with};
use queuenet::output::steady;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    analysis: AnalysisArgs,
    #[command(flatten)]
    measures: MeasureArgs,
    #[command(flatten)]
    distributions: DistributionArgs,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let model = match args.network.read_any()? {
        AnyModel::Network(model) => model,
        AnyModel::Net(model) => return of_net(&args, &model),
    };
    let measures = args
        .distributions
        .add_to(args.measures.measures_in(model.network.time_unit())?, &model.network)?;
    let options = args.analysis.options(measures)?;
    let out = args.output.open(&model.inputs())?;
    let results = analyze_with(&model.network, &options, &Progress::new());
    let results = results.map_err(|error| model.failure(error))?;
    out.print(&steady::render(&results, &options.measures, args.output.format))?;
    common::warn(&results.warnings);
    Ok(Verdict::Done)
}

fn of_net(args: &Args, model: &NetModel) -> Outcome {
    let options = args.analysis.options(args.measures.of_net(&args.distributions)?)?;
    let out = args.output.open(&model.inputs())?;
    let results = analyze_net(&model.net, &options, &Progress::new());
    let results = results.map_err(|error| model.failure(error))?;
    out.print(&steady::render(&results, &options.measures, args.output.format))?;
    common::warn(&results.warnings);
    Ok(Verdict::Done)
}
