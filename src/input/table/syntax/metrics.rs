//! Prometheus's text format: `name{label="text",…} value`.
//!
//! The columns are `metric`, `value`, each label, and `series`: all labels but `le`, as one text.

use super::keys::Keys;
use super::words::closing_quote;
use super::{Heading, Syntax};
use crate::input::table::lines::{Lines, is_blank};
use crate::input::table::record::Record;
use crate::{Fault, Result};

/// Each metric has labels of its own, so all of a scrape is needed to learn them.
const SCRAPE_ROWS: usize = 20_000;
const FIXED: [&str; 4] = ["metric", "value", "series", "le"];

pub(super) struct Metrics {
    keys: Keys,
    series: String,
}

impl Metrics {
    pub fn detect(lines: &Lines) -> Option<Self> {
        let mut metrics = Self { keys: Keys::default(), series: String::new() };
        for key in FIXED {
            metrics.keys.column(key);
        }
        let declared = |line: &str| line.starts_with("# TYPE ") || line.starts_with("# HELP ");
        let mut first = lines.ahead().filter(|line| !is_blank(line)).take(3);
        first.find_map(|line| {
            metrics.cut(&mut Record { text: line.to_owned(), ..Record::default() })
        })?;
        let labelled = |line: &str| line.contains("\"} ") && line.contains("=\"");
        lines.ahead().any(|line| declared(line) || labelled(line)).then_some(metrics)
    }

    fn cut(&mut self, record: &mut Record) -> Option<()> {
        let start = record.text.len() - record.text.trim_start().len();
        let in_name = |letter: char| letter.is_ascii_alphanumeric() || "_:.".contains(letter);
        let mut at = start + record.text[start..].find(|letter| !in_name(letter))?;
        record.set(0, start..at);
        self.series.clear();
        if record.text[at..].starts_with('{') {
            at += 1;
            loop {
                let rest = record.text[at..].trim_start_matches([',', ' ']);
                at = record.text.len() - rest.len();
                if rest.starts_with('}') {
                    break;
                }
                let equals = at + rest.find("=\"")?;
                let end = closing_quote(record.text.as_bytes(), equals + 2)?;
                let label = &record.text[at..equals];
                if label != "le" {
                    self.series.push_str(&record.text[at..=end]);
                }
                if !FIXED[..3].contains(&label)
                    && let Some(column) = self.keys.column(label)
                {
                    record.set(column, equals + 2..end);
                }
                at = end + 1;
            }
            at += 1;
        }
        let rest = record.text[at..].trim_start();
        let (start, value) = (record.text.len() - rest.len(), rest.split_whitespace().next()?);
        value.parse::<f64>().ok()?;
        record.set(1, start..start + value.len());
        record.set_text(2, &self.series);
        Some(())
    }
}

impl Syntax for Metrics {
    fn read(&mut self, lines: &mut Lines, record: &mut Record) -> Result<bool> {
        if !lines.next_filled(&mut record.text)? {
            return Ok(false);
        }
        record.begin(lines.number, self.keys.count());
        self.cut(record).ok_or_else(|| {
            Fault::new(format!("line {} is not a sample of a metric", lines.number))
                .help("write it as `name{label=\"text\"} 12`, or remove it")
        })?;
        Ok(true)
    }

    fn settle(&mut self) -> Heading {
        self.keys.settle()
    }

    fn preview_rows(&self) -> usize {
        SCRAPE_ROWS
    }
}
