//! A fitted law as lines of a network file, and beside its data.

mod law;
mod tables;

pub use law::law;
pub use tables::comparison;

use super::Format;
use super::layout::{Cell, Csv, Style, add_warnings, json, number, significant};
use crate::diagnostic::Warning;
use crate::digits::brief;
use crate::fit::{Counts, DiscreteFit, Fit, Fitted, LOADS, Law};
use crate::results::Dimension;
use crate::units::TimeUnit;
use serde_json::{Map, Value, json};
use tables::{Pair, pairs};

/// What is printed of a fit.
pub struct Printout {
    toml: String,
    summary: String,
    csv: String,
    json: Value,
    warnings: Vec<Warning>,
}

impl Printout {
    /// The printout of `fitted`.
    pub fn of(fitted: &Fitted) -> Self {
        match fitted {
            Fitted::Law(fit) => of_law(fit),
            Fitted::Discrete(fit) => of_discrete(fit),
            Fitted::Schedule(counts) => of_counts(counts),
        }
    }

    /// The law beside its data, for people.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// Adds how the measurements were read, and what was doubtful in that.
    #[must_use]
    pub fn read_as(mut self, description: &str, warnings: &[Warning]) -> Self {
        self.json["read"] = description.into();
        self.warnings.splice(0..0, warnings.iter().cloned());
        self
    }

    /// Reasons to doubt the law.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// As a table, the law to paste; as CSV, the figures; as JSON, both and all else.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => self.toml.clone(),
            Format::Csv => self.csv.clone(),
            Format::Json => {
                let mut all = self.json.clone();
                all["law"] = toml::from_str(&self.toml).unwrap_or_default();
                all["toml"] = self.toml.as_str().into();
                add_warnings(&mut all, &self.warnings);
                json(&all)
            }
        }
    }

    fn new(
        toml: String,
        summary: String,
        mut json: Value,
        pairs: &[Pair],
        warnings: &[Warning],
    ) -> Self {
        for (side, key) in ["data", "fit"].into_iter().enumerate() {
            json[key] = pairs
                .iter()
                .map(|it| (it.key.clone(), json!(it.values[side])))
                .collect::<Map<_, _>>()
                .into();
        }
        let mut csv = Csv::new(["figure", "data", "fit"]);
        pairs.iter().for_each(|it| {
            csv.row([Cell::from(it.key.as_str()), it.values[0].into(), it.values[1].into()])
        });
        Self { toml, summary, csv: csv.render(), json, warnings: warnings.to_vec() }
    }
}

fn of_law(fit: &Fit) -> Printout {
    let queues = fit.checks.0.iter().flat_map(|(name, checks)| {
            let against = name.replace("error with the\n", "");
            LOADS.iter().zip(checks).map(move |(load, check)| {
                json!({ "against": against, "load": load, "data": check.replayed, "fit": check.fitted, "error": check.error() })
            })
        });
    let json = json!({
        "role": if matches!(fit.law, Law::Arrivals(_)) { "arrivals" } else { "service" },
        "time_unit": fit.unit.map(TimeUnit::symbol),
        "order": fit.order(),
        "mean": fit.mean,
        "queues": queues.collect::<Vec<_>>(),
    });
    let pairs = pairs([fit.mean; 2], [&fit.data, &fit.fitted], fit.unit);
    Printout::new(law(fit), comparison(fit), json, &pairs, fit.warnings())
}

fn of_discrete(fit: &DiscreteFit) -> Printout {
    let means = [fit.mean, fit.distribution().mean()];
    let pairs = pairs(means, [&fit.data, &fit.fitted], fit.unit);
    let continuous = fit.continuous_distance().map(|distance| {
        let verdict = if distance < fit.distance() {
            "less: a continuous law fits better, so leave out `--discrete`"
        } else {
            "more"
        };
        format!(
            "A continuous law of this order has a distance of {}, which is {verdict}.\n",
            significant(distance, 3)
        )
    });
    let summary = format!(
        "Fitted a discrete phase-type law of order {}, with a scale factor of {}.\n\n{}\n\
             Its distance from the data that was fitted, ∫ (F − F̂)² dx, is {}.\n{}",
        fit.order(),
        Style::new(fit.unit).with_unit(brief(fit.scale_factor()), Dimension::Time),
        tables::times("service time", &pairs),
        significant(fit.distance(), 3),
        continuous.unwrap_or_default()
    );
    let json = json!({
        "role": "service",
        "time_unit": fit.unit.map(TimeUnit::symbol),
        "order": fit.order(),
        "mean": means[1],
        "scale_factor": fit.scale_factor(),
        "distance": fit.distance(),
        "continuous_distance": fit.continuous_distance(),
    });
    Printout::new(law::discrete(fit), summary, json, &pairs, fit.warnings())
}

fn of_counts(counts: &Counts) -> Printout {
    let (unit, length) = (counts.time_unit(), counts.length());
    let style = Style::new(unit);
    let peak = counts
        .intervals()
        .iter()
        .rev()
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .copied()
        .unwrap_or_default();
    let summary = format!(
        "Counts show no single gaps, so the arrivals are taken to be Poisson at each interval's rate.\n\n\
             mean gap   {}\nmean rate  {}\npeak rate  {}, from {}\n",
        style.with_unit(number(1.0 / counts.rate()), Dimension::Time),
        style.with_unit(number(style.scaled(Dimension::Rate, counts.rate())), Dimension::Rate),
        style.with_unit(number(style.scaled(Dimension::Rate, peak.1 / length)), Dimension::Rate),
        law::time_of_day(peak.0, unit).unwrap_or_else(|| brief(peak.0)),
    );
    let mut csv = Csv::new(["from", "count", "rate"]);
    counts.intervals().iter().for_each(|&(from, count)| csv.row([from, count, count / length]));
    let intervals = counts
        .intervals()
        .iter()
        .map(|(from, count)| json!({ "from": from, "count": count, "rate": count / length }));
    let json = json!({
        "role": "arrivals",
        "time_unit": unit.map(TimeUnit::symbol),
        "mean": 1.0 / counts.rate(),
        "interval": length,
        "intervals": intervals.collect::<Vec<_>>(),
    });
    Printout { toml: law::schedule(counts), summary, csv: csv.render(), json, warnings: Vec::new() }
}
