//! The times of a log's rows on one line: through changes of the clock, windows and runs.

use super::clock_changes;
use super::field::{Field, range};
use super::window::Window;
use crate::Result;
use crate::input::table::{DAY, Kind, Precise, Row, Value};
use std::collections::{BTreeMap, HashMap};

/// Numbers beyond this are counted from the first of them, to keep their last digits.
const LARGE: f64 = 1e9;

pub(in crate::input) struct Timeline {
    pub field: Field,
    /// What the numbers count from.
    pub origin: Precise,
    pub numbers: Vec<f64>,
    /// Each row at which the offset from UTC changes, with the new one.
    offsets: Vec<(usize, i32)>,
    /// Whether the latest time had an offset, and whether some had one and some had none.
    is_zoned: Option<bool>,
    is_mixed: bool,
    /// The column that names each row's run, the runs so far, and each row's.
    run_column: Option<usize>,
    run_names: HashMap<String, u32>,
    latest_run: String,
    pub runs: Vec<u32>,
}

impl Timeline {
    pub fn new(field: Field, run_column: Option<usize>) -> Self {
        let (numbers, offsets, runs) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            field,
            origin: Precise::default(),
            numbers,
            offsets,
            is_zoned: None,
            is_mixed: false,
            run_column,
            run_names: HashMap::new(),
            latest_run: String::new(),
            runs,
        }
    }

    /// Adds a row's time, and gives its number.
    #[inline]
    pub fn push(&mut self, row: Row, time: Value) -> Result<f64> {
        if self.numbers.is_empty()
            && !self.field.is_length
            && (self.field.is_absolute() || time.amount.get() > LARGE)
        {
            self.origin = time.amount;
        }
        if matches!(time.kind, Kind::Instant | Kind::Clock) {
            self.note_offset(row, time)?;
        }
        if let Some(column) = self.run_column {
            let run = self.run_called(row.text(column));
            self.runs.push(run);
        }
        let number = time.amount.since(self.origin);
        self.numbers.push(number);
        Ok(number)
    }

    fn run_called(&mut self, name: &str) -> u32 {
        if let Some(&run) = self.runs.last().filter(|_| name == self.latest_run) {
            return run;
        }
        name.clone_into(&mut self.latest_run);
        let next = self.run_names.len() as u32;
        *self.run_names.entry(name.to_owned()).or_insert(next)
    }

    fn note_offset(&mut self, row: Row, time: Value) -> Result<()> {
        let offset = time.offset;
        let differs =
            self.is_zoned.replace(offset.is_some()).is_some_and(|was| was != offset.is_some());
        self.is_mixed |= differs;
        if differs && self.may_be_local(time) {
            let what = match offset {
                Some(_) => "has an offset from UTC, and the time before it has none",
                None => "has no offset from UTC, and the time before it has one",
            };
            return Err(row
                .fault(self.field.column, what)
                .help("give every time its offset, or none")
                .into());
        }
        let changed =
            offset.filter(|&offset| self.offsets.last().is_none_or(|last| last.1 != offset));
        self.offsets.extend(changed.map(|offset| (self.numbers.len(), offset)));
        Ok(())
    }

    /// Of `time` and the one before it, one has no offset and counts as UTC. Whether the two would
    /// be closer if it had the other's offset.
    fn may_be_local(&self, time: Value) -> bool {
        let step = time.amount.since(self.origin) - self.numbers.last().copied().unwrap_or(0.0);
        let shift = time.offset.or(self.offsets.last().map(|last| -last.1)).unwrap_or(0);
        (step + f64::from(shift)).abs() < step.abs()
    }

    /// What the clock showed at the first row.
    pub fn phase(&self) -> f64 {
        self.origin.get() + self.numbers.first().copied().unwrap_or(0.0)
    }

    /// Each row's offset from UTC. Only times in seconds have one.
    pub fn offsets(&self) -> impl Iterator<Item = f64> {
        let (mut changes, mut offset) = (self.offsets.iter().peekable(), 0.0);
        (0..self.numbers.len()).map(move |at| {
            offset = changes
                .next_if(|change| change.0 == at)
                .map_or(offset, |change| f64::from(change.1));
            offset
        })
    }

    /// Reads clock times as their log means them. Call it before a window is placed.
    pub fn pass_midnights(&mut self) -> Option<String> {
        match (self.field.kind, self.field.date) {
            (Kind::Clock, Some(_)) => self.drop_placeholders(),
            (Kind::Clock, None) => clock_changes::pass_midnights(&mut self.numbers),
            _ => None,
        }
    }

    /// Logs write 0:00:00 for a step that did not happen.
    fn drop_placeholders(&mut self) -> Option<String> {
        let origin = self.origin.get();
        let is_midnight = |time: f64| (time + origin) % DAY as f64 == 0.0;
        let count = self.numbers.iter().filter(|&&time| is_midnight(time)).count();
        (count >= 10 && 20 * count > self.numbers.len()).then(|| {
            self.numbers
                .iter_mut()
                .filter(|time| is_midnight(**time))
                .for_each(|time| *time = f64::NAN);
            format!("left out {count} times of exactly 0:00:00, taken to mean \"did not happen\"")
        })
    }

    /// Each row's time in the `window`, or NaN for a row that is left out. The hours of a daily
    /// window follow one another, and so do runs.
    pub fn settle(&mut self, window: Option<&Window>, notes: &mut Vec<String>) -> Vec<f64> {
        let places: Option<Vec<_>> = window.map(|window| {
            self.numbers
                .iter()
                .zip(self.offsets())
                .map(|(&time, offset)| window.place(time, offset))
                .collect()
        });
        notes.extend(self.is_mixed.then(|| {
            "some times have an offset and some have none; those were taken to be in UTC".into()
        }));
        let mut times = std::mem::take(&mut self.numbers);
        if self.field.has_dates() && self.offsets.is_empty() && self.run_names.len() < 2 {
            notes.extend(clock_changes::undo(&mut times, self.origin.get()));
        }
        if let Some((window, places)) = window.zip(places) {
            // For each day that has rows, when its window opens. Days without rows do not count.
            let mut days = BTreeMap::new();
            for (&time, (day, since)) in
                times.iter().zip(&places).filter_map(|(time, place)| Some((time, (*place)?)))
            {
                days.entry(day).or_insert(time - since);
            }
            let first = days.values().next().copied().unwrap_or(0.0);
            days.values_mut().zip(0..).for_each(|(opens, rank)| {
                *opens -= first + f64::from(rank) * window.length_each_day()
            });
            for (time, place) in times.iter_mut().zip(places) {
                *time = place.map_or(f64::NAN, |(day, _)| *time - days[&day]);
            }
        }
        notes.extend(self.join_runs(&mut times));
        times
    }

    /// Lays runs that overlap end to end, a mean gap apart.
    fn join_runs(&self, times: &mut [f64]) -> Option<String> {
        let mut spans = vec![(f64::INFINITY, f64::NEG_INFINITY); self.run_names.len()];
        for (&time, &run) in times.iter().zip(&self.runs) {
            let span = &mut spans[run as usize];
            *span = (span.0.min(time), span.1.max(time));
        }
        let lengths =
            || spans.iter().map(|(first, last)| last - first).filter(|length| length.is_finite());
        let (first, last) = range(
            spans.iter().flat_map(|&(first, last)| [first, last]).filter(|end| end.is_finite()),
        );
        let total: f64 = lengths().sum();
        if spans.len() < 2 || total <= last - first {
            return None;
        }
        let gap =
            total / (times.iter().filter(|time| !time.is_nan()).count() - lengths().count()) as f64;
        let mut next = first;
        let shift = |&(first, last): &(f64, f64)| {
            let shift = next - first;
            next += (last - first + gap).max(0.0);
            shift
        };
        let shifts: Vec<f64> = spans.iter().map(shift).collect();
        times.iter_mut().zip(&self.runs).for_each(|(time, &run)| *time += shifts[run as usize]);
        Some(format!(
            "took the rows for {} independent runs, and laid them end to end; if they ran together, give `--column run=`",
            lengths().count()
        ))
    }
}
