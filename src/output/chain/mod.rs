//! The values of a measure of a Markov chain.

use super::Format;
use super::layout::{self, Cell, Csv, Table};
use crate::chain::{Moments, Point, Solution, Tolerance};
use serde_json::{Map, Value, json};

/// A solution, and what to say about it.
#[derive(Debug, Clone)]
pub struct Answer<'a> {
    solution: &'a Solution,
    title: String,
    /// What the points' `time` is called.
    axis: &'static str,
    warnings: Vec<String>,
}

impl<'a> Answer<'a> {
    /// Values at times, under a `title` that says what they are.
    pub fn over_time(solution: &'a Solution, title: impl Into<String>) -> Self {
        Self { solution, title: title.into(), axis: "time", warnings: Vec::new() }
    }

    /// Completion times, for amounts of work.
    pub fn over_work(solution: &'a Solution, title: impl Into<String>) -> Self {
        Self { axis: "work", ..Self::over_time(solution, title) }
    }

    /// Adds reasons to doubt the values.
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.warnings.extend(warnings.into_iter().map(Into::into));
        self
    }

    /// Adds a warning if an error bound is above `tolerance`.
    #[must_use]
    pub fn checked_against(self, tolerance: Tolerance) -> Self {
        let misses = |point: &&Point| {
            figures(point)
                .iter()
                .any(|&(value, bound)| value != 0.0 && bound > tolerance.allowed(value))
        };
        let warning = self.solution.points.iter().find(misses).map(|point| {
            format!(
                "at {} {} the error bound is larger than asked for: floating-point arithmetic allows no less",
                self.axis,
                place(point.time)
            )
        });
        self.with_warnings(warning)
    }

    /// The reasons to doubt the values.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The answer as text.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.table(),
            Format::Json => layout::json(&self.json()),
            Format::Csv => self.csv(),
        }
    }

    fn method(&self) -> &'static str {
        self.solution.method.map_or("long-run", |method| method.name())
    }

    fn json(&self) -> Value {
        let point = |point: &Point| {
            let mut fields = Map::new();
            let time = if point.time.is_finite() { json!(point.time) } else { json!("inf") };
            fields.insert(self.axis.into(), time);
            fields.insert("value".into(), json!(point.value));
            fields.insert("error_bound".into(), json!(point.error_bound));
            fields.insert("steps".into(), json!(point.steps));
            if let Some(moments) = &point.moments {
                fields.insert("moments".into(), json!(moments.values));
                fields.insert("moment_error_bounds".into(), json!(moments.error_bounds));
                fields.insert("variance".into(), json!(moments.variance()));
            }
            Value::Object(fields)
        };
        json!({
            "method": self.method(),
            "regenerative_state": self.solution.regenerative_state,
            "points": self.solution.points.iter().map(point).collect::<Vec<_>>(),
            "warnings": self.warnings,
        })
    }

    fn csv(&self) -> String {
        let order = self.solution.points.first().map_or(1, |point| figures(point).len());
        let higher =
            (2..=order).flat_map(|n| [format!("moment_{n}"), format!("moment_{n}_error_bound")]);
        let header = [self.axis, "value", "error_bound", "steps", "method"].map(String::from);
        let mut csv = Csv::new(
            header.into_iter().chain(higher).chain((order > 1).then(|| "variance".into())),
        );
        for point in &self.solution.points {
            let time: Cell = if point.time.is_finite() { point.time.into() } else { "inf".into() };
            let first = [
                time,
                point.value.into(),
                point.error_bound.into(),
                point.steps.into(),
                self.method().into(),
            ];
            let higher =
                figures(point).into_iter().skip(1).flat_map(|(value, bound)| [value, bound]);
            csv.row(first.into_iter().chain(higher.chain(variance(point)).map(Cell::from)));
        }
        csv.render()
    }

    fn table(&self) -> String {
        let has_moments = self.solution.points.iter().any(|point| point.moments.is_some());
        let headings = [self.axis, "moment", "value", "error bound", "steps"];
        let mut table =
            Table::new(headings.into_iter().filter(|&heading| has_moments || heading != "moment"));
        for point in &self.solution.points {
            let figures = figures(point);
            let named = (1..)
                .zip(&figures)
                .map(|(n, &figure)| (if n == 1 { "mean".into() } else { format!("{n}") }, figure));
            let spread = variance(point).map(|variance| {
                (
                    "variance".to_owned(),
                    (variance, figures[1].1 + 2.0 * figures[0].0 * figures[0].1),
                )
            });
            for (row, (name, (value, bound))) in named.chain(spread).enumerate() {
                let once = |text: String| if row == 0 { text } else { String::new() };
                let cells =
                    [certain(value, bound), rounded_up(bound), once(point.steps.to_string())];
                table.row(
                    [once(place(point.time))]
                        .into_iter()
                        .chain(has_moments.then_some(name))
                        .chain(cells),
                );
            }
        }
        let state = self.solution.regenerative_state.map(|state| format!(", from state {state}"));
        let method = format!("method: {}{}", self.method(), state.unwrap_or_default());
        format!("{}\n{}\n{method}\n", layout::paragraph(&self.title), table.render())
    }
}

/// The value, or each moment, with its error bound.
fn figures(point: &Point) -> Vec<(f64, f64)> {
    match &point.moments {
        Some(moments) => {
            moments.values.iter().copied().zip(moments.error_bounds.iter().copied()).collect()
        }
        None => vec![(point.value, point.error_bound)],
    }
}

fn variance(point: &Point) -> Option<f64> {
    point.moments.as_ref().and_then(Moments::variance)
}

fn place(time: f64) -> String {
    if time == 0.0 || (1e-4..1e9).contains(&time) { format!("{time}") } else { format!("{time:e}") }
}

/// `value` with the digits that its error bound supports, and ten at most.
fn certain(value: f64, bound: f64) -> String {
    let digits = value.abs().log10().floor() - bound.log10().floor() + 1.0;
    layout::significant(value, digits.clamp(1.0, 10.0) as usize)
}

/// A bound to two digits, never below the bound itself.
fn rounded_up(bound: f64) -> String {
    if bound < 1e-300 {
        return "0".into();
    }
    let unit = 10f64.powf(bound.log10().floor() - 1.0);
    format!("{:.1e}", (bound / unit).ceil() * unit)
}
