//! Typed reading of one table, which notes each fault and goes on.

use super::tree::{Kind, Value};
use super::units::{self, Measure, Units};
use crate::diagnostic::{Faults, nearest};
use crate::units::TimeUnit;
use crate::{Error, Fault, Result};

/// A table that is being read. Where a getter gives `None`, it has reported why.
pub(in crate::input) struct Fields<'a, 'f> {
    table: &'a Value,
    path: Vec<&'f str>,
    faults: &'f mut Faults,
    units: Units,
    /// Whether this table, or one around it, is a law.
    in_law: bool,
    /// Keys that are there under a wrong spelling, which need no second fault for being absent.
    misspelt: Vec<&'static str>,
    /// Keys whose values are stand-ins, so that faults about them mean nothing.
    stand_ins: Vec<&'static str>,
}

impl<'a, 'f> Fields<'a, 'f> {
    pub fn root(table: &'a Value, faults: &'f mut Faults) -> Self {
        let (path, misspelt, stand_ins) = Default::default();
        Self { table, path, faults, units: Units::of(table), in_law: false, misspelt, stand_ins }
    }

    /// The unit of the file's times and rates, if it has one.
    pub fn time_unit(&self) -> Option<TimeUnit> {
        self.units.unit
    }

    /// The same, with a check of the root's `time_unit`.
    pub fn read_time_unit(&mut self) -> Option<TimeUnit> {
        let named = self.optional(units::KEY, Self::text)??.parse();
        self.keep(named.map_err(|error: Error| error.map_faults(|it| it.under(&[units::KEY]))))
    }

    /// The table `value`, which stands at `keys` below this one. `example` shows a right one.
    pub fn enter<'k>(
        &'k mut self,
        keys: &[&'k str],
        value: &'a Value,
        example: &str,
    ) -> Option<Fields<'a, 'k>> {
        if !matches!(value.kind, Kind::Table(_)) {
            return self.mismatch(keys, value, "a table", &format!("write {example}"));
        }
        let path = [&self.path[..], keys].concat();
        Some(Fields {
            table: value,
            path,
            faults: self.faults,
            units: self.units,
            in_law: self.in_law || value.is_law(),
            misspelt: Vec::new(),
            stand_ins: Vec::new(),
        })
    }

    /// The table at `key`, if there is one.
    pub fn table<'k>(&'k mut self, key: &'k str, example: &str) -> Option<Fields<'a, 'k>> {
        self.enter(&[key], self.get(key)?, example)
    }

    /// What `read` makes of each table in the table at `key`, given its name. There are none if
    /// the key is absent.
    pub fn tables<T>(
        &mut self,
        key: &str,
        example: &str,
        mut read: impl FnMut(&str, &mut Fields<'a, '_>) -> Option<T>,
    ) -> Option<Vec<T>> {
        if !self.has(key) {
            return Some(Vec::new());
        }
        let mut table = self.table(key, example)?;
        let entries = table.entries().iter();
        all(entries.map(|(name, value)| read(name, &mut table.enter(&[name], value, example)?)))
    }

    pub fn entries(&self) -> &'a [(String, Value)] {
        self.table.entries()
    }

    pub fn get(&self, key: &str) -> Option<&'a Value> {
        self.table.get(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some() || self.misspelt.contains(&key)
    }

    /// Reports each key that is not `known`, calling the table `what`.
    pub fn allow(&mut self, what: &str, known: &[&'static str]) {
        self.allow_also(what, known, |_| false);
    }

    /// The same, where some keys follow a pattern.
    pub fn allow_also(&mut self, what: &str, known: &[&'static str], fits: fn(&str) -> bool) {
        let absent: Vec<_> = known.iter().copied().filter(|key| self.get(key).is_none()).collect();
        for (key, value) in
            self.entries().iter().filter(|(key, _)| !known.contains(&key.as_str()) && !fits(key))
        {
            let meant = nearest(key, absent.iter().copied());
            let is_part = self.path.len() == 2 && value.get(known[0]).is_some();
            self.misspelt.extend(meant);
            let help = match meant {
                Some(meant) => format!("did you mean `{meant}`?"),
                None if is_part => format!(
                    "quote a name that holds a dot: `[{}.\"{}.{key}\"]`",
                    self.path[0], self.path[1]
                ),
                None => format!("its keys are `{}`", known.join("`, `")),
            };
            let fault = Fault::new(format!("{what} has no key `{key}`")).label("unknown key");
            self.report(fault.help(help).under(&[key]));
        }
    }

    /// Notes a fault whose path starts at this table.
    pub fn report(&mut self, fault: Fault) {
        self.keep::<()>(Err(fault.into()));
    }

    /// The value in `outcome`, or else `None` with its faults noted.
    pub fn keep<T>(&mut self, outcome: Result<T>) -> Option<T> {
        let place = |fault: Fault| {
            let mut fault = fault.under(&self.path);
            if let [section, name, ..] = self.path[..] {
                let kind =
                    if section == "classes" { "class" } else { section.trim_end_matches('s') };
                fault.message = format!("{kind} `{name}`: {}", fault.message);
            }
            fault
        };
        let outcome = outcome.map_err(|mut error| {
            if let Error::Invalid(faults) = &mut error {
                faults.retain(|fault| !self.stand_ins.iter().any(|key| fault.path == [*key]));
            }
            error.map_faults(place)
        });
        self.faults.keep(outcome)
    }

    pub fn mismatch<T>(
        &mut self,
        keys: &[&str],
        value: &Value,
        wanted: &str,
        help: &str,
    ) -> Option<T> {
        let subject = if keys.len() > 1 { "an entry of " } else { "" };
        let message =
            format!("{subject}`{}` must be {wanted}, not {}", keys[0], value.description());
        self.report(Fault::new(message).help(help).under(keys));
        None
    }

    pub fn require(&mut self, key: &str, help: &str) -> Option<&'a Value> {
        if !self.has(key) {
            self.report(Fault::new(format!("`{key}` is missing")).help(help));
        }
        self.get(key)
    }

    fn required(&mut self, key: &str) -> Option<&'a Value> {
        self.get(key).or_else(|| self.require(key, &format!("add `{key} = …`")))
    }

    pub fn number(&mut self, key: &str) -> Option<f64> {
        let value = self.required(key)?;
        self.as_number(&[key], value)
    }

    /// The same for a number that is also read elsewhere, so its faults are not noted here.
    pub fn peek_number(&self, key: &str) -> Option<f64> {
        let measure = Measure::of(&[&self.path[..], &[key]].concat(), self.in_law);
        measure.number(self.get(key)?, self.units.unit)
    }

    /// What `read` gives at `key`, or else a `stand_in` that is sure to fail its own check. The
    /// law's other keys can then be checked in the same run.
    pub fn read_or<T>(
        &mut self,
        key: &'static str,
        read: fn(&mut Self, &str) -> Option<T>,
        stand_in: T,
    ) -> T {
        read(self, key).unwrap_or_else(|| {
            self.stand_ins.push(key);
            stand_in
        })
    }

    /// `Some(None)` if the key is absent.
    pub fn optional<T>(
        &mut self,
        key: &str,
        read: fn(&mut Self, &str) -> Option<T>,
    ) -> Option<Option<T>> {
        if self.has(key) { read(self, key).map(Some) } else { Some(None) }
    }

    /// A time or a rate is given in the file's unit, and a share as a part of 1.
    pub fn as_number(&mut self, keys: &[&str], value: &Value) -> Option<f64> {
        // Most numbers are bare, in a file where that is right.
        if let (Kind::Number(number), false) = (&value.kind, self.units.is_implied) {
            return Some(*number);
        }
        let measure = Measure::of(&[&self.path[..], keys].concat(), self.in_law);
        let (number, is_bare) = match &value.kind {
            Kind::Number(number) => (*number, true),
            Kind::Text(text) if measure.takes_text() => {
                let number = measure.read(text, self.units.unit);
                let placed = number.map_err(|error| error.map_faults(|fault| fault.under(keys)));
                (self.keep(placed)?, text.trim().parse::<f64>().is_ok())
            }
            _ => return self.mismatch(keys, value, "a number", measure.examples()),
        };
        let is_mixed = self.units.is_implied && measure.has_time() && is_bare && number != 0.0;
        if is_mixed && !value.is_from_setting() {
            let message =
                format!("`{}` has no unit, but other times or rates of the file do", keys[0]);
            let help = "give every time and rate its unit, or begin the file with the unit of \
                        bare numbers, as in `time_unit = \"ms\"`";
            self.report(Fault::new(message).label("no unit").help(help).under(keys));
        }
        Some(number)
    }

    /// The one of `options` that the text at `key` names. Letter case and the marks between words
    /// do not matter. Messages list the first `shown`; the rest are other names for those.
    pub fn choice<T: Copy>(&mut self, key: &str, options: &[(&str, T)], shown: usize) -> Option<T> {
        let given = self.text(key)?;
        let found = options.iter().find(|(name, _)| letters(name) == letters(given));
        if found.is_none() {
            let fault = Fault::new(format!("`{key}` cannot be \"{given}\""));
            self.report(fault.suggest(given, options[..shown].iter().map(|it| it.0)).under(&[key]));
        }
        found.map(|(_, value)| *value)
    }

    /// A list of names.
    pub fn names(&mut self, key: &str) -> Option<Vec<&'a str>> {
        let help = format!("write `{key} = [\"NAME\", \"NAME\"]`");
        let value = self.require(key, &help)?;
        let Kind::List(items) = &value.kind else {
            return self.mismatch(&[key], value, "a list of names", &help);
        };
        all(items.iter().enumerate().map(|(index, item)| match &item.kind {
            Kind::Text(name) => Some(name.as_str()),
            _ => self.mismatch(&[key, &index.to_string()], item, "a name", "put it in \"quotes\""),
        }))
    }

    pub fn whole(&mut self, key: &str) -> Option<usize> {
        let value = self.required(key)?;
        as_whole(value).or_else(|| self.mismatch(&[key], value, "a whole number", "give 1 or more"))
    }

    pub fn text(&mut self, key: &str) -> Option<&'a str> {
        let value = self.required(key)?;
        match &value.kind {
            Kind::Text(text) => Some(text),
            _ => self.mismatch(&[key], value, "text", "put it in \"quotes\""),
        }
    }

    pub fn list(&mut self, key: &str) -> Option<Vec<f64>> {
        let value = self.required(key)?;
        self.as_list(&[key], value)
    }

    fn as_list(&mut self, keys: &[&str], value: &Value) -> Option<Vec<f64>> {
        let Kind::List(items) = &value.kind else {
            return self.mismatch(keys, value, "a list of numbers", "write it as [1, 0.5]");
        };
        let numbers = items.iter().enumerate().map(|(index, item)| match item.kind {
            Kind::Number(number) if !self.units.is_implied => Some(number),
            _ => self.as_number(&[keys, &[&index.to_string()]].concat(), item),
        });
        all(numbers)
    }

    pub fn matrix(&mut self, key: &str) -> Option<Vec<Vec<f64>>> {
        let value = self.required(key)?;
        match &value.kind {
            Kind::List(rows) if rows.iter().all(|row| matches!(row.kind, Kind::List(_))) => {
                all(rows
                    .iter()
                    .enumerate()
                    .map(|(i, row)| self.as_list(&[key, &i.to_string()], row)))
            }
            _ => self.mismatch(&[key], value, "a list of rows", "write it as [[0, 1], [2, 0]]"),
        }
    }
}

pub(in crate::input) fn as_whole(value: &Value) -> Option<usize> {
    match value.kind {
        Kind::Number(number) if number >= 0.0 && number.fract() == 0.0 => Some(number as usize),
        _ => None,
    }
}

/// A name without its letter case and the marks between its words.
pub(in crate::input) fn letters(name: &str) -> String {
    name.replace(['_', '-', ' '], "").to_lowercase()
}

/// Like `collect`, but reads past the first `None`, so that every fault is reported.
pub(in crate::input) fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}
