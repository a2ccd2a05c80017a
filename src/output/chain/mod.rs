//! The values of a measure of a Markov chain or a Petri net.

use super::Format;
use super::layout::{self, Cell, Csv, Table};
use crate::chain::{Moments, Point, Solution, Tolerance};
use crate::regenerative::{self, Epochs};
use crate::units::TimeUnit;
use serde_json::{Map, Value, json};

/// A solution, and what to say about it.
#[derive(Debug, Clone)]
pub struct Answer<'a> {
    points: &'a [Point],
    /// `None` if there are only long-run values.
    method: Option<&'static str>,
    regenerative_state: Option<usize>,
    facts: Facts,
    title: String,
    /// What the points' `time` is called.
    axis: &'static str,
    warnings: Vec<String>,
}

/// How the values were found, and their unit.
#[derive(Debug, Clone, Copy, Default)]
struct Facts {
    is_estimated: bool,
    epochs: Option<Epochs>,
    time_unit: Option<TimeUnit>,
}

impl<'a> Answer<'a> {
    /// Values at times, under a `title` that says what they are.
    pub fn over_time(solution: &'a Solution, title: impl Into<String>) -> Self {
        Self {
            points: &solution.points,
            method: solution.method.map(|method| method.name()),
            regenerative_state: solution.regenerative_state,
            facts: Facts::default(),
            title: title.into(),
            axis: "time",
            warnings: Vec::new(),
        }
    }

    /// A solution that has its own title and warnings.
    pub fn of(solution: &'a regenerative::Solution) -> Self {
        let (is_over_work, time_unit, title) =
            (solution.is_over_work, solution.time_unit, &solution.title);
        Self {
            points: &solution.points,
            method: solution.method.map(|method| method.name()),
            regenerative_state: solution.regenerative_state,
            facts: Facts {
                is_estimated: solution.is_estimated,
                epochs: solution.epochs,
                time_unit,
            },
            title: title.into(),
            axis: if is_over_work { "work" } else { "time" },
            warnings: solution.warnings.iter().map(ToString::to_string).collect(),
        }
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
        let warning = self.points.iter().find(misses).map(|point| {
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
        self.method.unwrap_or("long-run")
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
        let mut all = json!({
            "method": self.method(),
            "regenerative_state": self.regenerative_state,
            "points": self.points.iter().map(point).collect::<Vec<_>>(),
            "warnings": self.warnings,
        });
        all["bounds_are_estimates"] = json!(self.facts.is_estimated);
        all["time_unit"] = json!(self.facts.time_unit.map(TimeUnit::symbol));
        if let Some(Epochs { bounded, enabling, approximate, defect }) = self.facts.epochs {
            all["epochs"] =
                json!({ "bounded": bounded, "enabling": enabling, "approximate": approximate });
            all["defect"] = json!(defect);
        }
        all
    }

    fn csv(&self) -> String {
        let order = self.points.first().map_or(1, |point| figures(point).len());
        let higher =
            (2..=order).flat_map(|n| [format!("moment_{n}"), format!("moment_{n}_error_bound")]);
        let header = [self.axis, "value", "error_bound", "steps", "method"].map(String::from);
        let mut csv = Csv::new(
            header.into_iter().chain(higher).chain((order > 1).then(|| "variance".into())),
        );
        for point in self.points {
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
        let has_moments = self.points.iter().any(|point| point.moments.is_some());
        let headings = [self.axis, "moment", "value", "error bound", "steps"];
        let mut table =
            Table::new(headings.into_iter().filter(|&heading| has_moments || heading != "moment"));
        for point in self.points {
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
        let state = self.regenerative_state.map(|state| format!(", from state {state}"));
        let method = format!("method: {}{}", self.method(), state.unwrap_or_default());
        let method = method + &self.facts.notes();
        format!("{}\n{}\n{method}\n", layout::paragraph(&self.title), table.render())
    }
}

impl Facts {
    /// What follows the name of the method.
    fn notes(self) -> String {
        let mut text =
            String::from(if self.is_estimated { "; the error bounds are estimates" } else { "" });
        text.extend(self.time_unit.map(|unit| format!("; times in {}", unit.symbol())));
        text.extend(self.epochs.map(|Epochs { bounded, enabling, approximate, defect }| {
            let defect = rounded_up(defect);
            format!("\nepochs: {bounded} bounded, {enabling} enabling, {approximate} approximate; defect {defect}")
        }));
        text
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
