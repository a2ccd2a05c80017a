//! Points in time for people: as times of day where that is what they are.

use crate::digits::brief;
use crate::output::layout::Style;
use crate::results::Dimension;
use crate::units::TimeUnit;

/// How the times of one table are written.
#[derive(Debug, Clone, Copy)]
pub(in crate::output) struct Clock {
    unit: Option<TimeUnit>,
    /// The minutes in a unit, if the times are shown as hours and minutes.
    minutes: Option<f64>,
}

impl Clock {
    /// Times of day suit whole minutes that reach an hour or more.
    pub fn new(unit: Option<TimeUnit>, times: impl Iterator<Item = f64> + Clone) -> Self {
        let suits = |&minutes: &f64| {
            let mut all = times.clone().map(|time| time * minutes);
            all.clone().all(|time| (time - time.round()).abs() < 1e-6)
                && all.any(|time| time >= 60.0)
        };
        Self { unit, minutes: unit.map(|unit| unit.in_units_of(TimeUnit::Minutes)).filter(suits) }
    }

    pub fn is_time_of_day(self) -> bool {
        self.minutes.is_some()
    }

    /// The hours may pass 24, as they may in a file.
    pub fn text(self, time: f64) -> String {
        match self.minutes.map(|minutes| (time * minutes).round()) {
            Some(minutes) => format!("{:02}:{:02}", (minutes / 60.0).floor(), minutes % 60.0),
            None => brief(time),
        }
    }

    /// The heading of a column of such times.
    pub fn heading(self, name: &str) -> String {
        Style::new(self.unit.filter(|_| self.minutes.is_none())).label(name, Dimension::Time)
    }

    /// The name of an axis of time, and what a time is multiplied by on it.
    pub fn axis(self) -> (String, f64) {
        self.minutes
            .map_or((self.heading("time"), 1.0), |minutes| ("time (h)".into(), minutes / 60.0))
    }
}
