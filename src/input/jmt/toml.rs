//! The text of the imported file.

use crate::digits::rounded;
use std::collections::HashSet;
use std::fmt::{Display, Write};
use toml_edit::{Key, Value};

#[derive(Default)]
pub(super) struct File {
    pub comments: Vec<String>,
    pub tables: Vec<Table>,
    pub is_net: bool,
}

impl File {
    pub fn text(&self, title: &str, warnings: &[String]) -> String {
        let title = format!("Imported from the JMT model {title}").trim_end().to_owned();
        let notes = warnings.iter().map(|warning| format!("Note: {warning}"));
        let mut text = String::new();
        for comment in std::iter::once(title).chain(self.comments.iter().cloned()).chain(notes) {
            let _ = writeln!(text, "# {}", comment.replace(char::is_control, " "));
        }
        if !self.is_net {
            text += "version = 1\n";
        }
        for table in &self.tables {
            let _ = write!(text, "\n[{}]\n{}", table.header, table.lines);
        }
        text
    }
}

pub(super) struct Table {
    header: String,
    lines: String,
}

impl Table {
    pub fn new(path: &[&str]) -> Self {
        let keys: Vec<String> = path.iter().map(|name| key(name)).collect();
        Self { header: keys.join("."), lines: String::new() }
    }

    /// Adds a line. Both sides are TOML already.
    pub fn set(&mut self, key: &str, value: impl Display) {
        let _ = writeln!(self.lines, "{key} = {value}");
    }

    pub fn set_some(&mut self, key: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.set(key, value);
        }
    }

    /// Sets `name` once if all classes agree, and else for each class that has a value.
    pub fn set_by_class(&mut self, name: &str, values: &[(&str, Option<String>)]) {
        match values {
            [(_, first), rest @ ..] if rest.iter().all(|(_, value)| value == first) => {
                self.set_some(name, first.as_ref());
            }
            _ => {
                for (class, value) in values {
                    self.set_some(&format!("classes.{}.{name}", key(class)), value.as_ref());
                }
            }
        }
    }
}

/// The names that are taken in one part of the file.
#[derive(Default)]
pub(super) struct Names(HashSet<String>);

impl Names {
    /// Takes `name`, or else `name` with `detail`, or else that with a number.
    pub fn take(&mut self, name: &str, detail: &str) -> String {
        let detailed = format!("{name} {detail}").trim_end().to_owned();
        let numbered = (2_usize..).map(|count| format!("{detailed} {count}"));
        let mut choices = [name.to_owned(), detailed.clone()].into_iter().chain(numbered);
        choices.find(|choice| self.0.insert(choice.clone())).unwrap_or_default()
    }
}

pub(super) fn key(name: &str) -> String {
    Key::new(name).to_string()
}

pub(super) fn string(text: &str) -> String {
    Value::from(text).to_string()
}

pub(super) fn strings(texts: &[impl AsRef<str>]) -> String {
    array(texts.iter().map(|text| string(text.as_ref())))
}

/// A table on one line, or `None` if it would be empty.
pub(super) fn inline<'a>(
    entries: impl IntoIterator<Item = (&'a str, impl Display)>,
) -> Option<String> {
    let entries: Vec<String> =
        entries.into_iter().map(|(name, value)| format!("{} = {value}", key(name))).collect();
    (!entries.is_empty()).then(|| format!("{{ {} }}", entries.join(", ")))
}

/// To 15 digits, which drops the noise of arithmetic such as 1 − 0.7.
pub(super) fn number(value: f64) -> String {
    format!("{:?}", rounded(value, 15) + 0.0).trim_end_matches(".0").to_lowercase()
}

pub(super) fn list(values: &[f64]) -> String {
    array(values.iter().copied().map(number))
}

pub(super) fn matrix(rows: &[Vec<f64>]) -> String {
    array(rows.iter().map(|row| list(row)))
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}
