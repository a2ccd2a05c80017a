//! `queuenet sweep`.

use super::common::{
    self, AnalysisArgs, FormatArgs, MeasureArgs, NetworkArgs, Outcome, OutputFile, Progress,
    ThreadArgs, Verdict,
};
use queuenet::input::study::SweepRequest;
use queuenet::output::sweep as output;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// An input and its range or list, as in `load=0.5..1.5`, `db.servers=1,2,4` or `db.service.mean=2ms..8ms`; give one or two
    #[arg(long, value_name = "PATH=FROM..TO", required = true)]
    vary: Vec<String>,
    /// The number of points in a range, both ends included; give two for two ranges
    /// [default: 11, or every whole number]
    #[arg(long, value_name = "N", value_delimiter = ',')]
    steps: Vec<usize>,
    /// A result to show, as in `p99`, `db.mean_waiting_time` or `nodes.*.utilization`; may be repeated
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
    let options = args.analysis.options(args.measures.measures_in(model.network.time_unit())?)?;
    let mut request = SweepRequest::new(args.vary);
    (request.steps, request.show) = (args.steps, args.show);
    let out = args.output.open(&model.inputs())?;
    let plot = args.plot.map(|path| OutputFile::plot(&path, &model.inputs())).transpose()?;

    let sweep = request.run(&model.file, &options, &Progress::new());
    let sweep = sweep.map_err(|error| model.failure(error))?;
    common::remark(&sweep.notes);
    out.print(&output::render(&sweep, &[], args.output.format))?;
    common::warn(output::warnings(&sweep));
    plot.map_or(Ok(()), |file| file.save(&output::svg(&sweep, &[])))?;
    Ok(Verdict::Done)
}
