//! `queuenet fit`.

use super::common::{self, FormatArgs, Outcome, ThreadArgs, Verdict};
use super::log_args::LogArgs;
use queuenet::fit::{self, MAX_ORDER, Role};
use queuenet::input::measurements::{self, Values};
use queuenet::output::fit::Printout;
use queuenet::output::{Format, printable};
use queuenet::units::Quantity;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A log, a table or one number a line; `-` reads standard input
    file: PathBuf,
    /// What the measurements are
    #[arg(long = "as", value_name = "ROLE", value_enum, default_value_t = As::Arrivals)]
    role: As,
    /// The number of phases, from 1 to 32 [default: the fewest that fit well; 8 with --discrete]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=MAX_ORDER as i64))]
    order: Option<u8>,
    /// Fit a discrete phase-type law, which suits regular service times
    #[arg(long)]
    discrete: bool,
    /// The step of the discrete law [default: the one that fits best]
    #[arg(long, value_name = "TIME", requires = "discrete", allow_negative_numbers = true)]
    scale_factor: Option<Quantity>,
    /// Of counts by interval, take `each` day in turn or their `mean` [default: each]
    #[arg(long, value_name = "WHICH")]
    days: Option<String>,
    /// What the column holds: `timestamps` or `durations` [default: found from the file]
    #[arg(long, value_name = "KIND")]
    values: Option<Values>,
    /// The timestamps that --from and --to apply to, where the values are durations
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    #[command(flatten)]
    output: FormatArgs,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    log: LogArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum As {
    /// Arrival times, the gaps between them, or their counts by interval
    Arrivals,
    /// Service times
    Service,
}

pub fn run(args: Args) -> Outcome {
    args.threads.install()?;
    let mut reading = args.log.options()?;
    reading.role = match args.role {
        As::Arrivals => Role::Arrivals,
        As::Service => Role::Service,
    };
    reading.values = args.values;
    reading.time_column = args.time_column;
    args.days.iter().try_for_each(|days| reading.set("days", days))?;
    let out = args.output.open(&[&args.file])?;
    let measured = match args.file.to_str() {
        Some("-") => measurements::read(std::io::stdin().lock(), "standard input", &reading)?,
        _ => measurements::read_file(&args.file, &reading)?,
    };
    common::note(&format!("Read {}.\n", printable(measured.description())));

    let mut options = fit::Options::default();
    options.discrete = args.discrete;
    options.order = args.order.map(usize::from);
    options.time_unit = measured.time_unit().or(reading.time_unit);
    options.scale_factor =
        args.scale_factor.map(|step| step.time(options.time_unit)).transpose()?;
    let printout =
        Printout::of(&measured.fit(&options)?).read_as(measured.description(), measured.warnings());
    if args.output.format == Format::Table {
        common::note(&format!("{}\n", printout.summary()));
    }
    out.print(&printout.render(args.output.format))?;
    common::warn(printout.warnings());
    Ok(Verdict::Done)
}
