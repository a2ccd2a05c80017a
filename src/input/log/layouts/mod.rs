//! The logs of other programs, each known by its content. A layout is one file and one line here.

mod access_log;
mod ciw;
mod counts;
mod jaeger;
mod jmeter;
mod k6;
mod open_telemetry;
mod prometheus;
mod simmer;
mod slurm;
mod spans;
mod table;

use super::options::choose;
use super::schema::{Sample, Schema};
use crate::{Fault, Result};

/// Gives the schema of a log in its layout, and `None` for any other log.
type Recognise = fn(&Sample) -> Option<Schema>;

/// The first that knows a log reads it. The last knows every log.
const LAYOUTS: [(&str, Recognise); 11] = [
    ("prometheus", prometheus::recognise),
    ("jmeter", jmeter::recognise),
    ("k6", k6::recognise),
    ("opentelemetry", open_telemetry::recognise),
    ("jaeger", jaeger::recognise),
    ("access-log", access_log::recognise),
    ("slurm", slurm::recognise),
    ("ciw", ciw::recognise),
    ("simmer", simmer::recognise),
    ("counts", counts::recognise),
    ("table", table::recognise),
];

/// The schema by the layout called `name`, or else by the first that knows the log.
pub(super) fn schema(sample: &Sample, name: Option<&str>) -> Result<Schema> {
    let schema = match name {
        Some(name) => choose("the layout", name, &LAYOUTS)?(sample),
        None => LAYOUTS.iter().find_map(|(_, recognise)| recognise(sample)),
    };
    let schema = schema.ok_or_else(|| {
        let columns = sample.table.list(0..sample.table.columns().len());
        Fault::new(format!("the columns {columns} are not those of that layout"))
            .help("leave `--layout` out, and say what they hold, as in `--column arrival=NAME`")
    })?;
    Ok(schema.overridden(sample.user))
}
