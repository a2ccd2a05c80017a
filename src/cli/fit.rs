//! `queuenet fit`.

use super::common::{self, Outcome, Verdict};
use queuenet::fit::{self, MAX_ORDER, Role};
use queuenet::input::measurements::{self, Filter, TimeUnit, Values};
use queuenet::output;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// One number a line, a table or JSON lines; `-` reads standard input
    file: PathBuf,
    /// What the measurements are
    #[arg(long = "as", value_name = "ROLE", value_enum, default_value_t = As::Arrivals)]
    role: As,
    /// The column with the times: its name, its number from 1, or DATE+CLOCK
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// What the column holds: `timestamps` or `durations` [default: found from the file]
    #[arg(long, value_name = "KIND")]
    values: Option<Values>,
    /// The model's unit of time, to which dates and epoch times are converted: ns, us, ms, s, min,
    /// h or d [default: s]
    #[arg(long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// Keep only the rows with this value (or, with `!=`, without it); may repeat
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Filter>,
    /// Start at this timestamp, time since the first one (`10min`), or time of each day (`09:00`)
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<String>,
    /// End before this time, written as for --from
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    to: Option<String>,
    /// The timestamps that --from and --to apply to, where the values are durations
    #[arg(long, value_name = "NAME")]
    time_column: Option<String>,
    /// The number of phases, from 1 to 32 [default: the fewest that fit well]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=MAX_ORDER as i64))]
    order: Option<u8>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum As {
    /// Arrival times, or the gaps between them
    Arrivals,
    /// Service times
    Service,
}

pub fn run(args: Args) -> Outcome {
    let mut options = fit::Options::default();
    options.order = args.order.map(usize::from);
    options.role = match args.role {
        As::Arrivals => Role::Arrivals,
        As::Service => Role::Service,
    };
    let mut reading = measurements::Options::default();
    reading.role = options.role;
    reading.column = args.column;
    reading.values = args.values;
    reading.time_unit = args.time_unit;
    reading.filters = args.filters;
    reading.from = args.from;
    reading.to = args.to;
    reading.time_column = args.time_column;
    let measured = match args.file.to_str() {
        Some("-") => measurements::read(std::io::stdin().lock(), "standard input", &reading)?,
        _ => measurements::read_file(&args.file, &reading)?,
    };
    common::note(&format!("Read {}.\n", measured.description()));
    let fit = fit::fit(measured.durations(), &options)?;
    common::note(&format!("{}\n", output::fit::comparison(&fit)));
    common::print(&output::fit::law(&fit))?;
    common::warn(measured.warnings().iter().chain(fit.warnings()));
    Ok(Verdict::Done)
}
