//! A time that a row holds, or that follows from those it holds.

use super::clock_changes::is_repeated_hour;
use super::field::Field;
use super::schema::Part::{self, Arrival, Departure, Response, Service, Start, Wait};
use crate::input::table::{DAY, Kind, Precise, Row, Table, Value};
use crate::units::TimeUnit;
use crate::{Fault, Result};

/// A part, and the parts that are added to it or taken from it.
pub(super) type Recipe = (Part, &'static [(f64, Part)]);

/// The ways to each time, the best first. The last of a list may take the wait to be 0.
pub(super) fn recipes(part: Part) -> &'static [Recipe] {
    match part {
        Arrival => &[
            (Arrival, &[]),
            (Start, &[(-1.0, Wait)]),
            (Departure, &[(-1.0, Response)]),
            (Departure, &[(-1.0, Service), (-1.0, Wait)]),
        ],
        Start => &[
            (Start, &[]),
            (Arrival, &[(1.0, Wait)]),
            (Departure, &[(-1.0, Service)]),
            (Arrival, &[(1.0, Response), (-1.0, Service)]),
        ],
        Departure => &[
            (Departure, &[]),
            (Arrival, &[(1.0, Response)]),
            (Start, &[(1.0, Service)]),
            (Arrival, &[(1.0, Wait), (1.0, Service)]),
            (Arrival, &[(1.0, Service)]),
        ],
        Service => &[
            (Service, &[]),
            (Departure, &[(-1.0, Start)]),
            (Response, &[(-1.0, Wait)]),
            (Departure, &[(-1.0, Arrival), (-1.0, Wait)]),
        ],
        Response => &[(Response, &[]), (Departure, &[(-1.0, Arrival)])],
        _ => &[],
    }
}

#[derive(Debug, Clone)]
pub(in crate::input) struct Formula {
    /// Its first field, whose unit is the formula's.
    pub base: Field,
    /// Each further field, with its sign times the base's units in one of its own.
    terms: Vec<(f64, Field)>,
    /// The field whose unit was not known beside one that was, and the unit that it was given.
    pub assumed: Option<(Field, TimeUnit)>,
}

impl From<Field> for Formula {
    fn from(base: Field) -> Self {
        Self { base, terms: Vec::new(), assumed: None }
    }
}

impl Formula {
    /// Adds `field` times `sign`. Beside a known unit, bare numbers are in the `model`'s.
    pub fn add(mut self, sign: f64, field: Field, model: TimeUnit, table: &Table) -> Result<Self> {
        let factor = match (self.base.unit(), field.unit()) {
            _ if !field.is_length => {
                self.base = self.base.on_one_clock_with(field, table)?;
                1.0
            }
            (Some(base), Some(own)) => own.in_units_of(base),
            (None, None) => 1.0,
            (Some(base), None) => {
                self.assumed = Some((field, model));
                model.in_units_of(base)
            }
            (None, Some(own)) => {
                self.assumed = Some((self.base, model));
                self.base.stated = Some(model);
                own.in_units_of(model)
            }
        };
        self.terms.push((sign * factor, field));
        Ok(self)
    }

    pub fn is_one_field(&self) -> bool {
        self.terms.is_empty()
    }

    /// Whether it is known to be a length of time.
    pub fn is_length(&self) -> bool {
        self.base.is_length || self.terms.iter().any(|(_, field)| !field.is_length)
    }

    pub fn fields(&self) -> impl Iterator<Item = Field> {
        std::iter::once(self.base).chain(self.terms.iter().map(|&(_, field)| field))
    }

    pub fn title(&self, table: &Table) -> String {
        let term = |&(sign, field): &(f64, Field)| {
            format!(" {} {}", if sign > 0.0 { "plus" } else { "less" }, table.list([field.column]))
        };
        self.base.title(table) + &self.terms.iter().map(term).collect::<String>()
    }

    /// The row's value, or `None` if it lacks a field.
    #[inline]
    pub fn read(&self, row: Row) -> Result<Option<Value>> {
        let Some(mut value) = self.base.read(row)? else { return Ok(None) };
        for &(factor, field) in &self.terms {
            let Some(term) = field.read(row)? else { return Ok(None) };
            value.amount = match field.is_length {
                true => value.amount.plus(Precise::new(0, factor * term.amount.get())),
                false => Precise::new(0, elapsed(term, value)),
            };
        }
        Ok(Some(value))
    }
}

impl Field {
    /// This field, with what `other` shows of its unit. Fails unless they count alike.
    pub fn on_one_clock_with(self, other: Self, table: &Table) -> Result<Self> {
        let (what, help) =
            if !self.kind.agrees_with(other.kind) && table.columns()[other.column].kind.is_some() {
                (
                    format!("hold {} and {}", self.kind.describe(), other.kind.describe()),
                    "write all times in one way",
                )
            } else if self.unit().zip(other.unit()).is_some_and(|(own, other)| own != other)
                && self.kind == other.kind
            {
                ("differ in unit".to_owned(), "export all times in one unit")
            } else {
                return Ok(Self {
                    epoch: self.epoch.or(other.epoch),
                    stated: self.stated.or(other.stated),
                    ..self
                });
            };
        Err(Fault::new(format!("the columns {} {what}", table.list([self.column, other.column])))
            .help(help)
            .into())
    }
}

/// The time between two moments of one row, across a midnight or a clock's setting back.
pub(in crate::input) fn elapsed(earlier: Value, later: Value) -> f64 {
    let length = later.amount.since(earlier.amount);
    match later.kind {
        _ if length >= 0.0 => length,
        // A clock time of exactly 0:00:00 stands for "did not happen".
        Kind::Clock if length < -0.5 * DAY as f64 && later.amount.get() % DAY as f64 != 0.0 => {
            length + DAY as f64
        }
        Kind::Clock | Kind::Instant
            if later.offset.is_none()
                && length < -1800.0
                && is_repeated_hour(earlier.amount.get(), later.amount.get()) =>
        {
            length + 3600.0
        }
        _ => length,
    }
}
