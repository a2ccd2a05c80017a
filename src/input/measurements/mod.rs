//! Measured times from a log: gaps between arrivals, or service times.

mod buckets;
mod intervals;
mod rows;
mod sample;

pub use super::log::{Filter, Options, Values};
pub use crate::units::TimeUnit;

use super::log::{Log, Shape};
use super::text;
use crate::Result;
use crate::diagnostic::Warning;
use crate::diagnostic::warning::FitWarning;
use crate::fit::{self, Counts, Fitted, Role};
use crate::law::{self, Arrivals, Distribution, Stream, Trace};
use sample::Sample;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Gaps between arrivals, or service times, and how they were read.
#[derive(Debug, Clone, PartialEq)]
pub struct Measurements {
    trace: Trace,
    role: Role,
    unit: Option<TimeUnit>,
    counts: Option<Counts>,
    description: String,
    warnings: Vec<Warning>,
}

impl Measurements {
    /// Takes durations or timestamps as if a file held them, one on each line.
    pub fn from_values(values: &[f64], options: &Options) -> Result<Self> {
        let lines: String = values.iter().map(|value| format!("{value:?}\n")).collect();
        read(lines.as_bytes(), "the values", options)
    }

    /// A law in the role and the unit that they were read for, whatever `options` say of those.
    /// Counts by interval give a schedule.
    pub fn fit(&self, options: &fit::Options) -> Result<Fitted> {
        let time_unit = self.unit.or(options.time_unit);
        let options = fit::Options { role: self.role, time_unit, ..options.clone() };
        Ok(match &self.counts {
            _ if options.discrete => {
                Fitted::Discrete(fit::fit_discrete(self.durations(), &options)?)
            }
            Some(counts) => Fitted::Schedule(counts.clone()),
            None => Fitted::Law(fit::fit(self.durations(), &options)?),
        })
    }

    /// The lengths of time in their order. None is negative, and their mean is positive.
    ///
    /// A histogram and counts by interval hold no single times, and give a sample that has their
    /// buckets or their rates.
    pub fn durations(&self) -> &[f64] {
        self.trace.samples()
    }

    /// The unit of the durations, unless they are bare numbers of the log.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.unit
    }

    /// The arrivals in each interval, if the log counts them so.
    pub fn counts(&self) -> Option<&Counts> {
        self.counts.as_ref()
    }

    /// Which layout, column and rows were taken, and how they were read.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// What was guessed or left out.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The measurements as a source's arrivals: analysis fits them, and simulation replays them.
    pub fn arrivals(&self) -> Arrivals {
        Arrivals::from_stream(Stream::Trace(self.trace.clone()))
    }

    /// The measurements as a node's service times.
    pub fn service(&self) -> Distribution {
        Distribution::from_shape(law::Shape::Trace(self.trace.clone()))
    }
}

/// Reads the log at `path`.
pub fn read_file(path: &Path, options: &Options) -> Result<Measurements> {
    let name = format!("`{}`", path.display());
    read(File::open(path).map_err(|error| text::unreadable(&name, &error))?, &name, options)
}

/// Reads a log in any layout and encoding. Messages call the input `name`.
pub fn read(bytes: impl Read, name: &str, options: &Options) -> Result<Measurements> {
    let mut log = Log::open(bytes, name, options, false)?;
    let Sample { durations, conversion, counts, what } = match log.schema.shape {
        Shape::Visit => rows::read(&mut log)?,
        Shape::Interval => intervals::read(&mut log)?,
        Shape::Bucket => buckets::read(&mut log)?,
    };
    let trace =
        Trace::checked(durations.into_iter().map(|time| time * conversion.factor).collect());
    let trace = trace.map_err(|fault| match options.has_window() {
        true => fault.help("widen the window between `--from` and `--to`"),
        false => fault.help("check the column, and whether it holds timestamps or durations"),
    })?;
    let description = log.describe(&format!("{what}, {}", conversion.description));
    let note = |note| Warning::new(FitWarning::Reading { input: name.to_owned(), note });
    let warnings = log.notes.into_iter().map(note).collect();
    Ok(Measurements {
        trace,
        role: options.role,
        unit: conversion.unit,
        counts,
        description,
        warnings,
    })
}
