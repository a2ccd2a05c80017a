//! How to read a log: the same options for `fit` and for `--trace`.

use super::common::{self, Failure, Model};
use queuenet::input::event_log;
use queuenet::input::log::{DateOrder, Decimal, Filter, Options, Ties};
use queuenet::study::compare::EventLog;
use queuenet::units::TimeUnit;
use std::path::Path;

const HEADING: &str = "Reading a log";

#[derive(clap::Args, Default, PartialEq)]
pub struct LogArgs {
    /// What a column holds, as in `arrival=Time`; may be repeated. The parts are arrival, start,
    /// departure, wait, service, response, job, node, class, outcome, run and count. To `fit`, a
    /// name or number alone, DATE+CLOCK or END-START gives the times to fit
    #[arg(help_heading = HEADING, long = "column", value_name = "[PART=]NAME")]
    columns: Vec<String>,
    /// Keep only the rows with this value (or, with `!=`, without it); may be repeated
    #[arg(help_heading = HEADING, long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Filter>,
    /// Start at this timestamp, time since the first one (`10min`), or time of each day (`09:00`)
    #[arg(help_heading = HEADING, long, value_name = "TIME", allow_negative_numbers = true)]
    from: Option<String>,
    /// End before this time, written as for --from
    #[arg(help_heading = HEADING, long, value_name = "TIME", allow_negative_numbers = true)]
    to: Option<String>,
    /// The model's unit of time, to which the log's times are converted: ns, us, ms, s, min, h or d
    #[arg(help_heading = HEADING, long, value_name = "UNIT")]
    time_unit: Option<TimeUnit>,
    /// The unit of the log's bare numbers [default: from its layout or its header]
    #[arg(help_heading = HEADING, long, value_name = "UNIT")]
    log_unit: Option<TimeUnit>,
    /// access-log, jmeter, k6, opentelemetry, jaeger, prometheus, slurm, ciw, simmer, counts or
    /// table [default: found from the log]
    #[arg(help_heading = HEADING, long, value_name = "NAME")]
    layout: Option<String>,
    /// `spread` equal timestamps over the clock's tick, or `keep` them as batches [default: spread
    /// if the clock is coarse]
    #[arg(help_heading = HEADING, long, value_name = "RULE")]
    ties: Option<Ties>,
    /// The decimal mark: `point` or `comma` [default: found from the log]
    #[arg(help_heading = HEADING, long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The order in a date such as 01/02/03: `ymd`, `dmy` or `mdy` [default: found from the log]
    #[arg(help_heading = HEADING, long, value_name = "ORDER")]
    dates: Option<DateOrder>,
}

impl LogArgs {
    pub fn options(&self) -> Result<Options, Failure> {
        let mut options = Options::default();
        self.columns.iter().try_for_each(|column| options.set("column", column))?;
        options.filters.clone_from(&self.filters);
        options.from.clone_from(&self.from);
        options.to.clone_from(&self.to);
        options.layout.clone_from(&self.layout);
        (options.time_unit, options.log_unit) = (self.time_unit, self.log_unit);
        (options.ties, options.decimal, options.dates) = (self.ties, self.decimal, self.dates);
        Ok(options)
    }

    /// Reads the log of a command's `--trace`, if it has one.
    pub fn read(&self, path: Option<&Path>, model: &Model) -> Result<Option<EventLog>, Failure> {
        let (network, options) = (&model.network, self.options()?);
        let log = match path {
            None if *self == Self::default() => return Ok(None),
            None => {
                return Err(Failure::usage(
                    "there is no log to read in this way",
                    "name one with `--trace LOG`",
                ));
            }
            Some(path) if path == Path::new("-") => {
                event_log::from_reader(std::io::stdin(), "standard input", network, &options)?
            }
            Some(path) => event_log::read(path, network, &options)?,
        };
        if let Some(description) = log.description() {
            common::note(&format!("Read {description}.\n"));
        }
        Ok(Some(log))
    }
}
