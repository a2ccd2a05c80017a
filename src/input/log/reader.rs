//! A log that is being read.

use super::field::{Field, range};
use super::filter::Sieve;
use super::formula::{Formula, recipes};
use super::schema::{Outcome, Part, Sample, Schema, Shape};
use super::timeline::Timeline;
use super::window::Window;
use super::{Options, layouts};
use crate::Result;
use crate::input::table::{Kind, Notation, Row, Table};
use crate::units::TimeUnit;
use std::io::Read;

pub(in crate::input) struct Log<'a> {
    pub table: Table<'a>,
    pub schema: Schema,
    pub options: &'a Options,
    /// What had to be guessed or left out.
    pub notes: Vec<String>,
    pub(super) model_unit: TimeUnit,
    sieve: Sieve,
}

impl<'a> Log<'a> {
    /// Reads the first rows of `bytes`, and finds their layout. `by_node` is as in [`Sample`].
    pub fn open(
        bytes: impl Read + 'a,
        name: &str,
        options: &'a Options,
        by_node: bool,
    ) -> Result<Self> {
        let every_word = options.column.as_deref() == Some("*");
        let notation = Notation { decimal: options.decimal, dates: options.dates, every_word };
        let table = Table::read(bytes, name, notation)?;
        let sieve = Sieve::new(&table, &options.filters)?;
        let user = Schema::mapped(&table, &options.columns)?;
        let sample = Sample { table: &table, sieve: &sieve, user: &user, by_node };
        // To say what a column's values are is to say that each row is one job.
        let layout = options.layout.as_deref();
        let mut schema = layouts::schema(&sample, layout)?;
        if schema.shape == Shape::Interval && options.values.is_some() && layout.is_none() {
            schema = layouts::schema(&sample, Some("table"))?;
        }
        schema.exclusions.retain(|exclusion| !sieve.tests(exclusion.column));
        let model_unit = options.time_unit.unwrap_or_default();
        Ok(Self { table, schema, options, notes: Vec::new(), model_unit, sieve })
    }

    pub fn field(&self, column: usize) -> Field {
        self.with_unit(Field::at(&self.table, column))
    }

    /// `field` with the unit that the user or the layout gives it.
    pub(super) fn with_unit(&self, mut field: Field) -> Field {
        let by_layout = self.schema.units.iter().find(|(column, _)| *column == field.column);
        if let Some(unit) = self.options.log_unit.or(by_layout.map(|&(_, unit)| unit)) {
            // Those who use JMeter and k6 think in their milliseconds.
            field.keeps_unit = self.options.log_unit.is_none() && unit == TimeUnit::Milliseconds;
            field.stated = Some(unit);
        }
        field
    }

    /// The best way to the time `part` that the log's columns allow.
    pub fn formula(&self, part: Part) -> Result<Option<Formula>> {
        let field = |part: Part| {
            let field = self.field(self.schema.column(part)?);
            Some(if part.is_moment() { field } else { field.lengths() })
        };
        for &(base, terms) in recipes(part) {
            let terms: Option<Vec<_>> =
                terms.iter().map(|&(sign, part)| Some((sign, field(part)?))).collect();
            if let Some((base, terms)) = field(base).zip(terms) {
                let add =
                    |sum: Formula, (sign, term)| sum.add(sign, term, self.model_unit, &self.table);
                return terms.into_iter().try_fold(base.into(), add).map(Some);
            }
        }
        Ok(None)
    }

    /// An empty timeline for the times of `field`.
    pub fn timeline(&self, field: Field) -> Timeline {
        Timeline::new(field, self.schema.column(Part::Run))
    }

    /// The user's window on a full `timeline`.
    pub fn window(&mut self, timeline: &mut Timeline) -> Result<Option<Window>> {
        self.notes.extend(timeline.pass_midnights());
        let first = range(timeline.numbers.iter().copied()).0;
        Window::new(&self.table, timeline.field, timeline.origin, first, self.options)
    }

    /// Shows `visit` each row that the user and the layout keep, with its outcome if that is
    /// wanted. Fails if there is no such row.
    pub fn scan(
        &mut self,
        wants_outcomes: bool,
        mut visit: impl FnMut(Row, Outcome) -> Result<()>,
    ) -> Result<()> {
        let (schema, mut is_empty) = (&mut self.schema, true);
        let outcomes = schema.column(Part::Outcome);
        while let Some(row) = self.table.next_row()? {
            if !self.sieve.keeps(row) {
                continue;
            }
            if let Some(exclusion) = schema.exclusions.iter_mut().find(|it| (it.applies)(row)) {
                exclusion.count += 1;
                continue;
            }
            is_empty = false;
            let outcome = match &schema.outcome {
                _ if !wants_outcomes => Outcome::Served,
                Some(outcome) => outcome(row),
                None => outcomes.map_or(Outcome::Served, |column| Outcome::named(row.text(column))),
            };
            visit(row, outcome)?;
        }
        let tested = schema.exclusions.iter().filter(|it| it.count > 0).map(|it| it.column);
        if is_empty { Err(self.sieve.nothing_kept(&self.table, tested).into()) } else { Ok(()) }
    }

    /// Notes what is doubtful in how these formulas were read. Call it after the last row.
    pub fn note_doubts<'f>(&mut self, formulas: impl IntoIterator<Item = &'f Formula>) {
        let (table, mut used, mut notes) = (&self.table, Vec::new(), Vec::new());
        for formula in formulas {
            used.extend(formula.fields().map(|field| field.column));
            notes.extend(formula.fields().filter_map(|field| field.doubt(table)));
            notes.extend(formula.assumed.map(|(field, unit)| {
                format!(
                    "took the numbers of {} for {unit}; if they are not, give `--log-unit`",
                    field.title(table)
                )
            }));
        }
        let is_open = self.options.log_unit.is_none();
        let doubts =
            self.schema.doubts.iter().filter(|(column, _)| is_open && used.contains(column));
        notes.extend(doubts.map(|(_, doubt)| doubt.clone()).chain(table.notes(&used)));
        for note in notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
    }

    /// `what` was read, between the log's layout and the rows that this left out.
    pub fn describe(&self, what: &str) -> String {
        let title = self.schema.title.map(|title| format!("{title}, ")).unwrap_or_default();
        let left = self.schema.exclusions.iter().filter(|exclusion| exclusion.count > 0);
        let left: String = left.map(|it| format!("; left out {} {}", it.count, it.what)).collect();
        format!("{title}{what}{left}")
    }

    /// The unit that the times of `field` are given in, if they have one.
    pub fn unit_for(&self, field: Field) -> Option<TimeUnit> {
        let keeps = field.keeps_unit && field.kind == Kind::Number && field.epoch.is_none();
        let own = field.unit()?;
        Some(self.options.time_unit.unwrap_or(if keeps { own } else { TimeUnit::Seconds }))
    }
}
