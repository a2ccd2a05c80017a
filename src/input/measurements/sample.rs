//! What each shape of log gives.

use crate::fit::Counts;
use crate::input::log::{Field, Log};
use crate::input::table::Kind;
use crate::units::TimeUnit;

/// The most durations that stand for a histogram or for counts. Fits gain nothing from more.
pub(super) const MOST_DRAWN: f64 = 100_000.0;

pub(super) struct Sample {
    /// In the log's unit.
    pub durations: Vec<f64>,
    pub conversion: Conversion,
    pub counts: Option<Counts>,
    /// Where they were, and what they are.
    pub what: String,
}

/// What turns a log's numbers into the model's times.
pub(super) struct Conversion {
    pub factor: f64,
    pub unit: Option<TimeUnit>,
    pub description: String,
}

impl Conversion {
    pub fn of(field: Field, log: &Log) -> Self {
        let Some((own, unit)) = field.unit().zip(log.unit_for(field)) else {
            return Self { factor: 1.0, unit: None, description: "in the file's own unit".into() };
        };
        let origin = match field.kind {
            Kind::Number if field.epoch.is_some() => format!(" (from epoch {own})"),
            Kind::Number if own != unit => format!(" (from {own})"),
            _ if unit != TimeUnit::Seconds && log.options.time_unit.is_none() => {
                " (`--time-unit` converts them)".into()
            }
            _ => String::new(),
        };
        Self {
            factor: own.in_units_of(unit),
            unit: Some(unit),
            description: format!("in {unit}{origin}"),
        }
    }
}
