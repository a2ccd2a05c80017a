//! Typed reading of one table, which notes each fault and goes on.

use super::tree::{Kind, Value};
use crate::diagnostic::{Faults, nearest};
use crate::{Error, Fault, Result};

/// A table that is being read. Where a getter gives `None`, it has reported why.
pub(in crate::input) struct Fields<'a, 'f> {
    table: &'a Value,
    path: Vec<&'f str>,
    faults: &'f mut Faults,
    /// Keys that are there under a wrong spelling, which need no second fault for being absent.
    misspelt: Vec<&'static str>,
    /// Keys whose values are stand-ins, so that faults about them mean nothing.
    stand_ins: Vec<&'static str>,
}

impl<'a, 'f> Fields<'a, 'f> {
    pub fn root(table: &'a Value, faults: &'f mut Faults) -> Self {
        Self { table, path: Vec::new(), faults, misspelt: Vec::new(), stand_ins: Vec::new() }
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
            misspelt: Vec::new(),
            stand_ins: Vec::new(),
        })
    }

    /// The table at `key`, if there is one.
    pub fn table<'k>(&'k mut self, key: &'k str, example: &str) -> Option<Fields<'a, 'k>> {
        self.enter(&[key], self.get(key)?, example)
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
        let absent: Vec<_> = known.iter().copied().filter(|key| self.get(key).is_none()).collect();
        for (key, value) in self.entries().iter().filter(|(key, _)| !known.contains(&key.as_str()))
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
                let kind = section.trim_end_matches('s');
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

    pub fn as_number(&mut self, keys: &[&str], value: &Value) -> Option<f64> {
        match value.kind {
            Kind::Number(number) => Some(number),
            Kind::Table(_) if self.path.last() == Some(&"routes") => self.mismatch(
                keys,
                value,
                "a number",
                "give a share, and quote a name that holds a dot",
            ),
            _ => self.mismatch(
                keys,
                value,
                "a number",
                "write it as 2 or 0.5, with no quotes or unit",
            ),
        }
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
            Kind::Number(number) => Some(number),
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

/// Like `collect`, but reads past the first `None`, so that every fault is reported.
fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}
