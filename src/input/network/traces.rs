//! Laws of `type = "trace"`, and the files that they name.

use super::fields::Fields;
use super::tree::{Kind, Value};
use crate::diagnostic::Warning;
use crate::fit::Role;
use crate::input::measurements::{self, Filter, Measurements, Options};
use crate::{Error, Fault, Result};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(in crate::input) const KEYS: &[&str] =
    &["file", "column", "values", "time_unit", "where", "from", "to", "time_column", "rate"];

/// The measurements that a network file names. Each is read once for all its variants.
#[derive(Debug)]
pub(in crate::input) struct TraceFiles {
    folder: PathBuf,
    read: Mutex<Vec<Entry>>,
}

#[derive(Debug)]
struct Entry {
    path: PathBuf,
    options: Options,
    measurements: Measurements,
}

impl TraceFiles {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, read: Mutex::default() }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.entries().iter().map(|entry| entry.path.clone()).collect()
    }

    fn entries(&self) -> MutexGuard<'_, Vec<Entry>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn measurements(&self, file: &str, options: Options) -> Result<Measurements> {
        let path = self.folder.join(file);
        let mut entries = self.entries();
        if let Some(entry) = entries.iter().find(|e| e.path == path && e.options == options) {
            return Ok(entry.measurements.clone());
        }
        let measurements = measurements::read_file(&path, &options)?;
        entries.push(Entry { path, options, measurements: measurements.clone() });
        Ok(measurements)
    }
}

/// The traces of one network, with what was guessed or left out in reading them.
pub(in crate::input) struct Traces<'a> {
    pub files: &'a TraceFiles,
    pub warnings: Vec<Warning>,
}

impl Traces<'_> {
    pub fn read(&mut self, law: &mut Fields<'_, '_>, role: Role) -> Option<Measurements> {
        let (file, options) = law.text("file").zip(options(law, role))?;
        let outcome = self.files.measurements(file, options);
        let measurements = law.keep(outcome.map_err(|error| error.map_faults(at_file_key)))?;
        for warning in measurements.warnings() {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        Some(measurements)
    }
}

/// The reader of measurements gives its advice in terms of the options of `fit`.
fn at_file_key(mut fault: Fault) -> Fault {
    if let Some(help) = fault.help.as_mut().filter(|help| help.contains("--")) {
        *help += "; here each option is a key of the law, as in `column = \"NAME\"`";
    }
    Fault { span: None, ..fault }.under(&["file"])
}

fn options(law: &mut Fields<'_, '_>, role: Role) -> Option<Options> {
    let [column, from, to, time_column] =
        ["column", "from", "to", "time_column"].map(|key| law.optional(key, word));
    let (values, time_unit) = (law.optional("values", parsed), law.optional("time_unit", parsed));
    let filters = law.optional("where", filters)?.unwrap_or_default();
    Some(Options {
        role,
        column: column?,
        values: values?,
        time_unit: time_unit?,
        filters,
        from: from?,
        to: to?,
        time_column: time_column?,
    })
}

/// Text, or a number as text.
fn word(fields: &mut Fields<'_, '_>, key: &str) -> Option<String> {
    match fields.get(key) {
        Some(Value { kind: Kind::Number(number), .. }) => Some(number.to_string()),
        _ => fields.text(key).map(str::to_owned),
    }
}

fn parsed<T: FromStr<Err = Error>>(law: &mut Fields<'_, '_>, key: &str) -> Option<T> {
    let outcome = law.text(key)?.parse::<T>();
    law.keep(outcome.map_err(|error| error.map_faults(|fault| fault.under(&[key]))))
}

fn filters(law: &mut Fields<'_, '_>, key: &str) -> Option<Vec<Filter>> {
    let mut table = law.table(key, "`where = { COLUMN = \"VALUE\" }`")?;
    let columns = table.entries().iter().map(|(column, _)| column);
    columns.map(|column| Some(Filter::equals(column, &word(&mut table, column)?))).collect()
}
