//! The times of a log that a law is fitted to.

use super::formula::Formula;
use super::guess;
use super::names::{WITH_WAITING, has_word};
use super::reader::Log;
use super::schema::Part;
use crate::fit::Role;
use crate::{Fault, Result};

impl Log<'_> {
    /// The times in the column called `name`, or else those that suit `role`.
    pub fn times_for(&mut self, role: Role, name: Option<&str>) -> Result<Formula> {
        let formula = match name {
            Some("*") => self.field(0).into(),
            Some(name) => self.named(name)?,
            None if role == Role::Arrivals => self.arrivals()?,
            None => self.services()?,
        };
        formula.base.check(&self.table)?;
        let is_response = |column| match self.schema.title {
            Some(_) => {
                self.schema.column(Part::Response) == Some(column)
                    || self.schema.column(Part::Arrival) == Some(column)
            }
            None => has_word(&self.table.columns()[column], &[WITH_WAITING]),
        };
        let less_wait =
            formula.fields().skip(1).any(|it| self.schema.column(Part::Wait) == Some(it.column));
        if role == Role::Service && !less_wait && formula.fields().any(|it| is_response(it.column))
        {
            self.note_waiting(&formula.title(&self.table));
        }
        Ok(formula)
    }

    /// Warns that the times called `title` are response times.
    pub fn note_waiting(&mut self, title: &str) {
        self.notes.push(format!(
            "{title} holds any waiting as well as the service; unless the load was light, a model counts that waiting twice"
        ));
    }

    fn named(&self, name: &str) -> Result<Formula> {
        let table = &self.table;
        let difference = name.match_indices('-').find_map(|(at, _)| {
            table.require(&name[..at]).ok().zip(table.require(&name[at + 1..]).ok())
        });
        match difference.filter(|_| table.find(name).is_none()) {
            Some((end, start)) => {
                let [end, start] = [end, start].map(|column| self.field(column));
                let are_lengths = guess::is_named_length(table, end) && !end.is_absolute();
                let [end, start] =
                    [end, start].map(|it| if are_lengths { it.lengths() } else { it });
                Formula::from(end).add(-1.0, start, self.model_unit, table)
            }
            None => Ok(self.with_unit(guess::named(table, name)?).into()),
        }
    }

    fn arrivals(&mut self) -> Result<Formula> {
        let by_schema = match self.formula(Part::Arrival)? {
            None => self.formula(Part::Start)?.filter(Formula::is_one_field),
            known => known,
        };
        if self.is_told() {
            return by_schema.ok_or_else(|| self.lacks(Part::Arrival).into());
        }
        let guess = guess::suited(&self.table, Role::Arrivals);
        let is_later = |column| {
            [Part::Start, Part::Departure]
                .iter()
                .any(|&part| self.schema.column(part) == Some(column))
        };
        match (&guess.choices[..], by_schema) {
            ([only], Some(formula)) if !guess.is_sure || is_later(only.column) => Ok(formula),
            (&[only], _) => Ok(self.with_unit(only).into()),
            (choices, Some(formula))
                if !guess.is_sure || choices.iter().all(|it| self.schema.uses(it.column)) =>
            {
                Ok(formula)
            }
            (choices, _) => Err(guess::ambiguous(&self.table, choices).into()),
        }
    }

    fn services(&mut self) -> Result<Formula> {
        if let Some(formula) = self.formula(Part::Service)? {
            return Ok(formula);
        }
        let response = self.formula(Part::Response)?;
        let guess = guess::suited(&self.table, Role::Service);
        let is_wait = |column| self.schema.column(Part::Wait) == Some(column);
        match (&guess.choices[..], response) {
            (_, Some(formula)) if self.is_told() => Ok(formula),
            (&[only], _) if guess.is_sure && !is_wait(only.column) => {
                Ok(self.with_unit(only).into())
            }
            (_, Some(formula)) => Ok(formula),
            _ if self.schema.title.is_some() => Err(self.lacks(Part::Service).into()),
            (&[only], None) => {
                if self.table.has_header() && !only.is_absolute() {
                    let title = only.title(&self.table);
                    self.notes.push(format!("took {title} for the service times, as no other column can be; `--column` confirms it"));
                }
                Ok(self.with_unit(only).into())
            }
            (choices, None) => Err(guess::ambiguous(&self.table, choices).into()),
        }
    }

    /// Whether a layout or the user has said what the columns hold.
    fn is_told(&self) -> bool {
        let is_time = |part: &Part| {
            part.is_moment() || [Part::Wait, Part::Service, Part::Response].contains(part)
        };
        self.schema.title.is_some() || self.schema.chosen.iter().any(is_time)
    }

    /// The fault of a log that has no column for `part`, or several.
    pub fn lacks(&self, part: Part) -> Fault {
        let (name, table) = (part.name(), &self.table);
        if let Some((_, tied)) = self.schema.ties.iter().find(|(tied, _)| *tied == part) {
            let fault = Fault::new(format!(
                "the log has several columns for `{name}`: {}",
                table.list(tied.clone())
            ));
            return fault.help(format!(
                "choose one by name or by number, as in `--column {name}={}`",
                tied[0] + 1
            ));
        }
        let or = match part {
            Part::Departure => ", or a duration with `--column response=NAME`",
            _ => "",
        };
        let columns = table.list(0..table.columns().len());
        Fault::new(format!("the log has no column `{name}`"))
            .help(format!("name it with `--column {name}=NAME`{or}; the columns are {columns}"))
    }
}
