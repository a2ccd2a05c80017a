//! What a log's columns and rows stand for.

use super::field::are_spreadsheet_days;
use super::filter::Sieve;
use super::options::choose;
use crate::input::table::{Kind, Row, Table, quoted};
use crate::units::TimeUnit;
use crate::{Fault, Result};

type OutcomeRule = Box<dyn Fn(Row) -> Outcome>;

/// What a column can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Part {
    Job,
    Node,
    Class,
    /// One of several independent runs.
    Run,
    Outcome,
    Arrival,
    Start,
    Departure,
    Wait,
    Service,
    /// From arrival to departure.
    Response,
    /// The arrivals in an interval, or the durations in a bucket.
    Count,
}

const PARTS: [(&str, Part); 12] = [
    ("job", Part::Job),
    ("node", Part::Node),
    ("class", Part::Class),
    ("run", Part::Run),
    ("outcome", Part::Outcome),
    ("arrival", Part::Arrival),
    ("start", Part::Start),
    ("departure", Part::Departure),
    ("wait", Part::Wait),
    ("service", Part::Service),
    ("response", Part::Response),
    ("count", Part::Count),
];

impl Part {
    pub fn name(self) -> &'static str {
        PARTS[self as usize].0
    }

    pub fn is_moment(self) -> bool {
        matches!(self, Self::Arrival | Self::Start | Self::Departure)
    }
}

/// What became of a visit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::input) enum Outcome {
    Served,
    /// Turned away, or given up waiting.
    Unserved {
        gave_up: bool,
    },
    /// Still there when the log ended.
    Unfinished,
}

impl Outcome {
    pub const LOST: Self = Self::Unserved { gave_up: false };
    pub const GAVE_UP: Self = Self::Unserved { gave_up: true };

    /// By how the word starts. Any other word means that the job was served.
    pub fn named(word: &str) -> Self {
        let starts = |stems: &[&str]| {
            stems
                .iter()
                .any(|stem| word.get(..stem.len()).is_some_and(|it| it.eq_ignore_ascii_case(stem)))
        };
        match () {
            () if starts(&["lost", "reject", "baulk", "balk", "drop", "refus", "turned"]) => {
                Self::LOST
            }
            () if starts(&["abandon", "reneg", "gave", "hang", "hung", "cancel"]) => Self::GAVE_UP,
            () if starts(&["incomplete", "unfinished", "pending", "running"]) => Self::Unfinished,
            () => Self::Served,
        }
    }
}

/// What one row is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(in crate::input) enum Shape {
    #[default]
    Visit,
    /// An interval and its arrivals.
    Interval,
    /// A bucket of a histogram.
    Bucket,
}

/// Rows that a layout leaves out, unless the user tests their column.
pub(super) struct Exclusion {
    pub column: usize,
    pub applies: Box<dyn Fn(Row) -> bool>,
    /// What they are, in the plural.
    pub what: String,
    pub count: usize,
}

#[derive(Default)]
pub(in crate::input) struct Schema {
    /// What the log is, such as "JMeter results"; `None` for a plain table.
    pub title: Option<&'static str>,
    pub shape: Shape,
    columns: [Option<usize>; PARTS.len()],
    pub(super) units: Vec<(usize, TimeUnit)>,
    pub(super) exclusions: Vec<Exclusion>,
    /// In place of the words in the column of outcomes.
    pub(super) outcome: Option<OutcomeRule>,
    /// What to say if a column is used.
    pub(super) doubts: Vec<(usize, String)>,
    /// The parts that several columns are named for.
    pub ties: Vec<(Part, Vec<usize>)>,
    /// The parts that the user has set.
    pub chosen: Vec<Part>,
}

impl Schema {
    pub(super) fn new(title: &'static str) -> Self {
        Self { title: Some(title), ..Self::default() }
    }

    pub fn column(&self, part: Part) -> Option<usize> {
        self.columns[part as usize]
    }

    pub fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
    }

    pub(super) fn set(&mut self, part: Part, column: Option<usize>) {
        self.columns[part as usize] = column;
    }

    pub(super) fn with(mut self, part: Part, column: impl Into<Option<usize>>) -> Self {
        self.set(part, column.into());
        self
    }

    pub(super) fn in_unit(
        mut self,
        unit: TimeUnit,
        columns: impl IntoIterator<Item = usize>,
    ) -> Self {
        self.units.extend(columns.into_iter().map(|column| (column, unit)));
        self
    }

    pub(super) fn without(
        mut self,
        what: &str,
        column: usize,
        applies: impl Fn(Row) -> bool + 'static,
    ) -> Self {
        self.exclusions.push(Exclusion {
            column,
            applies: Box::new(applies),
            what: what.into(),
            count: 0,
        });
        self
    }

    /// For a layout whose times are dates: numbers in their place are a spreadsheet's days.
    pub(super) fn with_dates(mut self, sample: &Sample) -> Self {
        for column in [Part::Arrival, Part::Start, Part::Departure]
            .map(|part| self.column(part))
            .into_iter()
            .flatten()
        {
            if sample.table.columns()[column].kind == Some(Kind::Number)
                && are_spreadsheet_days(sample.numbers(column))
            {
                self.units.push((column, TimeUnit::Days));
                self.doubts
                    .push((column, "took the times for a spreadsheet's days since 1900".into()));
            }
        }
        self
    }

    /// The schema with only the user's `mappings`, each as `arrival=NAME`.
    pub(super) fn mapped(table: &Table, mappings: &[String]) -> Result<Self> {
        let mut schema = Self::default();
        for mapping in mappings {
            let Some((part, name)) = mapping.split_once('=') else {
                let fault = Fault::new(format!("cannot read the column {}", quoted(mapping)));
                return Err(fault.help("say what it holds, as in `arrival=NAME`").into());
            };
            let part = choose("what a column holds", part, &PARTS)?;
            schema.set(part, (!name.trim().is_empty()).then(|| table.require(name)).transpose()?);
            schema.chosen.push(part);
        }
        Ok(schema)
    }

    /// The same, but for what the user has set.
    pub(super) fn overridden(mut self, user: &Self) -> Self {
        for (_, part) in PARTS {
            let kept = self.column(part).filter(|&column| !user.uses(column));
            self.set(part, if user.chosen.contains(&part) { user.column(part) } else { kept });
        }
        self.outcome = self.outcome.filter(|_| !user.chosen.contains(&Part::Outcome));
        self.ties.retain(|(part, _)| !user.chosen.contains(part));
        self.chosen.clone_from(&user.chosen);
        self
    }
}

/// What a layout is known by.
pub(super) struct Sample<'s, 'a> {
    pub table: &'s Table<'a>,
    pub sieve: &'s Sieve,
    /// The columns that the user has named.
    pub user: &'s Schema,
    /// Whether every visit to each of several nodes is wanted, and not only each job's entry.
    pub by_node: bool,
}

impl Sample<'_, '_> {
    /// The first rows that pass the user's tests.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.table.first_rows().filter(|&row| self.sieve.keeps(row))
    }

    /// The numbers or times of a column in those rows.
    pub fn numbers(&self, column: usize) -> impl Iterator<Item = f64> {
        self.rows().filter_map(move |row| Some(row.value(column).ok()??.amount.get()))
    }

    /// The part that a timestamp is, if it is written when a request ends. The arrival is then a
    /// response time earlier, which a clock of whole seconds is too coarse to show.
    pub fn stamp_at_end(&self, column: usize, response: Option<usize>) -> Part {
        let is_fine = self.numbers(column).any(|time| time.fract() != 0.0 || time > 1e11);
        if is_fine && response.is_some() { Part::Departure } else { Part::Arrival }
    }
}
