//! `queuenet size`.

use super::common::{
    self, AnalysisArgs, FormatArgs, MeasureArgs, NetworkArgs, Outcome, Progress, ThreadArgs,
    Verdict, one_of,
};
use queuenet::input::study::SizeRequest;
use queuenet::output;
use queuenet::study::size::Seek;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    network: NetworkArgs,
    /// The input to size, as in `db.servers`, `users.population` or `load`; `nodes.*.servers` finds the fewest in total
    #[arg(long, value_name = "PATH")]
    vary: String,
    /// A target, as in 'p99<=250ms' or 'db.utilization<=70%'; may be repeated
    #[arg(long, value_name = "RESULT<=X", required = true)]
    until: Vec<String>,
    /// Which end of the values that meet the targets to find [default: the frugal one]
    #[arg(long, value_name = "END",
        value_parser = one_of(vec![("least", Seek::Least), ("greatest", Seek::Greatest)]))]
    seek: Option<Seek>,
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
    let mut request = SizeRequest::new(args.vary, args.until);
    request.seek = args.seek;
    let out = args.output.open(&model.inputs())?;

    let staffing = request.run_by_step(&model.file, &options, &Progress::new());
    if let Some(staffing) = staffing.map_err(|error| model.failure(error))? {
        out.print(&output::staffing::render(&staffing, args.output.format))?;
        common::warn(&staffing.warnings);
        return Ok(if staffing.met { Verdict::Done } else { Verdict::Missed });
    }
    let sizing = request.run(&model.file, &options, &Progress::counting("values tried"));
    let sizing = sizing.map_err(|error| model.failure(error))?;
    common::remark(&sizing.notes);
    out.print(&output::size::render(&sizing, args.output.format))?;
    common::warn(&sizing.warnings);
    Ok(if sizing.met { Verdict::Done } else { Verdict::Missed })
}
