//! The numbers of one column, and their order in time.

use super::choice::Source;
use crate::input::table::{DAY, Kind, Precise, Row, compact_date};
use crate::{Fault, Result};

/// The numbers of one column.
pub(super) struct Series {
    pub source: Source,
    /// What the numbers count from. It is the first of them if they are large, to keep their digits.
    pub origin: Precise,
    pub numbers: Vec<f64>,
    /// The first number that cannot be a duration.
    pub negative: Option<Fault>,
}

impl Series {
    pub fn new(source: Source) -> Self {
        Self { source, origin: Precise::default(), numbers: Vec::new(), negative: None }
    }

    /// The row's time, or `None` if it has none.
    pub fn read(&self, row: Row) -> Result<Option<Precise>> {
        let time = row.value(self.source.column)?.map(|value| value.amount);
        let Some(column) = self.source.date else { return Ok(time) };
        let day = match row.value(column)? {
            Some(date) if date.kind == Kind::Number => compact_date(row.text(column)),
            Some(date) => Some(date.amount).filter(|_| date.kind.agrees_with(Kind::Date)),
            None => return Ok(None),
        };
        let day = day.ok_or_else(|| row.fault(column, "is not a date").help("write 2024-01-31"))?;
        Ok(time.map(|time| day.plus(time)))
    }

    pub fn push(&mut self, row: Row, time: Precise) {
        if self.numbers.is_empty() && (self.source.has_dates() || self.source.epoch.is_some()) {
            self.origin = time;
        }
        if time.get() < 0.0 && self.negative.is_none() {
            let fault = row.fault(self.source.column, "is a negative duration");
            self.negative = Some(fault.help("correct the cell, or empty it"));
        }
        self.numbers.push(time.since(self.origin));
    }

    /// Puts timestamps in order, and says whether they were.
    pub fn sort(&mut self, notes: &mut Vec<String>) -> bool {
        if self.source.kind == Kind::Clock {
            notes.extend(match self.source.date {
                Some(_) => self.drop_placeholders(),
                None => self.pass_midnights(),
            });
        }
        let was_sorted = self.numbers.is_sorted();
        self.numbers.sort_unstable_by(f64::total_cmp);
        was_sorted
    }

    /// Logs write 0:00:00 for a step that did not happen.
    fn drop_placeholders(&mut self) -> Option<String> {
        let origin = self.origin.get();
        let is_midnight = |time: &f64| (time + origin) % DAY as f64 == 0.0;
        let count = self.numbers.iter().filter(|time| is_midnight(time)).count();
        (count >= 10 && 20 * count > self.numbers.len()).then(|| {
            self.numbers.retain(|time| !is_midnight(time));
            format!("left out {count} times of exactly 0:00:00, taken to mean \"did not happen\"")
        })
    }

    /// Without dates, a clock that jumps back by half a day in an ordered log has passed midnight.
    fn pass_midnights(&mut self) -> Option<String> {
        let day = DAY as f64;
        let steps = || self.numbers.windows(2).map(|pair| pair[1] - pair[0]);
        let setbacks = steps().filter(|&step| step < -3600.0).count();
        let jumps = steps().filter(|step| step.abs() > day / 2.0).count();
        if jumps == 0 || jumps > 1 + self.numbers.len() / 50 {
            let note = "the clock times have no dates, and were all taken to be of one day";
            return (setbacks > 0).then(|| note.into());
        }
        let mut last = self.numbers[0];
        for time in &mut self.numbers {
            *time += day * ((last - *time) / day).round();
            last = *time;
        }
        Some("the clock times have no dates, and were taken to run on past midnight".into())
    }
}
