//! Laws of `type = "trace"`, schedules from counts, and the files that they name.

use super::fields::Fields;
use super::tree::{Kind, Value};
use crate::diagnostic::Warning;
use crate::diagnostic::warning::FitWarning;
use crate::fit::{Counts, Role};
use crate::input::measurements::{self, Filter, Measurements, Options};
use crate::units::TimeUnit;
use crate::{Fault, Result};
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// `file`, the [`Options::KEYS`], the two tables of options, and last what only a law takes.
pub(in crate::input) const KEYS: &[&str] = &{
    let mut keys = ["file"; Options::KEYS.len() + 4];
    let (options, rest) = keys.split_at_mut(1).1.split_at_mut(Options::KEYS.len());
    options.copy_from_slice(&Options::KEYS);
    rest.copy_from_slice(&["where", "columns", "rate"]);
    keys
};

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
    /// In a network with no unit, that of its first log, to which the others are converted.
    pub first_unit: Option<TimeUnit>,
}

impl Traces<'_> {
    pub fn read(&mut self, law: &mut Fields<'_, '_>, role: Role) -> Option<Measurements> {
        let (file, mut options) = law.text("file").zip(options(law, role))?;
        let stated = law.time_unit().or(options.time_unit);
        let written = std::mem::replace(&mut options.time_unit, stated.or(self.first_unit));
        let mut outcome = self.files.measurements(file, options.clone());
        // A law's own `time_unit` says what the log's bare numbers are in.
        if written.is_some()
            && written != stated
            && outcome.as_ref().is_ok_and(|it| it.time_unit().is_none())
        {
            options.log_unit = written;
            outcome = self.files.measurements(file, options);
        }
        let measurements = law.keep(outcome.map_err(|error| error.map_faults(at_file_key)))?;
        let unit = measurements.time_unit();
        let is_unusual = unit != Some(TimeUnit::Seconds) || measurements.counts().is_some();
        if let Some(unit) = unit.filter(|_| is_unusual && stated.or(self.first_unit).is_none()) {
            self.warn(Warning::new(FitWarning::UnitOfLog { file: file.to_owned(), unit }));
        }
        self.first_unit = self.first_unit.or(stated).or(unit);
        measurements.warnings().iter().for_each(|warning| self.warn(warning.clone()));
        Some(measurements)
    }

    /// The counts that a source's `schedule = { file = … }` names.
    pub fn counts(&mut self, schedule: &mut Fields<'_, '_>) -> Option<Counts> {
        schedule.allow("a schedule from a file", &KEYS[..KEYS.len() - 1]);
        let counts = self.read(schedule, Role::Arrivals)?.counts().cloned();
        if counts.is_none() {
            let help = "give evenly spaced times and a column of counts, and name it with \
                        `columns = { count = \"NAME\" }`; for a row per arrival, use a `trace` law";
            schedule.report(
                Fault::new("the file holds no counts by interval").help(help).under(&["file"]),
            );
        }
        counts
    }

    fn warn(&mut self, warning: Warning) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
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
    let mut options = Options { role, ..Options::default() };
    let mut is_sound = true;
    for key in Options::KEYS {
        if law.get(key).is_some() {
            let outcome = word(law, key).map(|text| options.set(key, &text));
            let placed =
                outcome.map(|it| it.map_err(|error| error.map_faults(|fault| fault.under(&[key]))));
            is_sound &= placed.and_then(|outcome| law.keep(outcome)).is_some();
        }
    }
    let [tests, columns] = ["where", "columns"].map(|key| law.optional(key, pairs));
    options
        .filters
        .extend(tests?.iter().flatten().map(|(column, value)| Filter::equals(column, value)));
    options.columns.extend(columns?.iter().flatten().map(|(part, name)| format!("{part}={name}")));
    is_sound.then_some(options)
}

/// Text, or a number as text.
fn word(fields: &mut Fields<'_, '_>, key: &str) -> Option<String> {
    match fields.get(key) {
        Some(Value { kind: Kind::Number(number), .. }) => Some(number.to_string()),
        _ => fields.text(key).map(str::to_owned),
    }
}

fn pairs(law: &mut Fields<'_, '_>, key: &str) -> Option<Vec<(String, String)>> {
    let example = if key == "where" {
        "`where = { status = \"200\" }`"
    } else {
        "`columns = { arrival = \"Time\" }`"
    };
    let mut table = law.table(key, example)?;
    let names = table.entries().iter().map(|(name, _)| name);
    names.map(|name| Some((name.clone(), word(&mut table, name)?))).collect()
}
