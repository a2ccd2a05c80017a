//! JMT's distributions as the tables of laws.

mod bursts;
mod given;
mod replayer;

use super::report::{Outcome, Refusal};
use super::toml::{list, matrix, number, string};
use super::xml::Element;
use crate::law::Map;
use crate::numeric::Matrix;
use given::Given;
use statrs::function::gamma::ln_gamma;
use std::fmt;
use std::path::Path;

/// What a service strategy does with a job.
#[derive(PartialEq)]
pub(super) enum Timing {
    Law(Law),
    /// Takes no time.
    Instant,
    /// Is not meant to see a job.
    Disabled,
}

/// The entries of a law's table.
#[derive(Clone, PartialEq)]
pub(super) struct Law {
    pub kind: &'static str,
    entries: Vec<(&'static str, String)>,
}

impl Law {
    pub fn new<const N: usize>(kind: &'static str, numbers: [(&'static str, f64); N]) -> Self {
        Self { kind, entries: numbers.map(|(key, value)| (key, number(value))).into() }
    }

    fn with(mut self, key: &'static str, value: String) -> Self {
        self.entries.push((key, value));
        self
    }

    /// Whether one time depends on those before it.
    pub fn is_correlated(&self) -> bool {
        ["mmpp", "map"].contains(&self.kind)
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{{ type = \"{}\"", self.kind)?;
        self.entries.iter().try_for_each(|(key, value)| write!(f, ", {key} = {value}"))?;
        f.write_str(" }")
    }
}

pub(super) fn timing(strategy: Element<'_>, folder: &Path) -> Outcome<Timing> {
    match strategy.class() {
        "ZeroServiceTimeStrategy" => Ok(Timing::Instant),
        "DisabledServiceTimeStrategy" => Ok(Timing::Disabled),
        _ if strategy.value().is_some_and(|value| value.trim() == "null") => Ok(Timing::Disabled),
        "ServiceTimeStrategy" | "Reneging" => {
            let given = Given::inside(strategy)?;
            if given.name() == "Deterministic" && given.number("t")? == 0.0 {
                return Ok(Timing::Instant);
            }
            given.law(folder).map(Timing::Law)
        }
        "LoadDependentStrategy" => Err(Refusal::unsupported(
            "load-dependent service",
            "use one distribution, and give the imported node `speeds`",
        )),
        "Balking" => Err(Refusal::unsupported("balking", "use a finite capacity or reneging")),
        other => Err(Refusal(
            format!("the service strategy `{other}`, which is not supported"),
            "use a distribution",
        )),
    }
}

impl Given<'_> {
    fn law(self, folder: &Path) -> Outcome<Law> {
        let (get, positive) = (|key| self.number(key), |key| self.positive(key));
        let by_moments = |kind, mean, scv| Law::new(kind, [("mean", mean), ("scv", scv)]);
        Ok(match self.name() {
            "Exponential" => Law::new("exponential", [("rate", positive("lambda")?)]),
            "Deterministic" => Law::new("deterministic", [("mean", get("t")?)]),
            "Erlang" => Law::new(
                "erlang",
                [("phases", get("r")?), ("mean", get("r")? / positive("alpha")?)],
            ),
            "Uniform" => Law::new("uniform", [("min", get("min")?), ("max", get("max")?)]),
            "Normal" => {
                Law::new("normal", [("mean", get("mean")?), ("std_dev", get("standardDeviation")?)])
            }
            "Pareto" => {
                Law::new("pareto", [("shape", self.tail_index("alpha")?), ("scale", get("k")?)])
            }
            // `beta` is a scale, not a rate.
            "Gamma" => {
                by_moments("gamma", positive("alpha")? * positive("beta")?, 1.0 / get("alpha")?)
            }
            "Lognormal" => {
                let variance = positive("sigma")?.powi(2);
                by_moments("lognormal", (get("mu")? + variance / 2.0).exp(), variance.exp_m1())
            }
            "Weibull" => {
                let shape = positive("r")?;
                let [first, second] = [1.0, 2.0].map(|power| ln_gamma(1.0 + power / shape));
                by_moments(
                    "weibull",
                    positive("alpha")? * first.exp(),
                    (second - 2.0 * first).exp_m1(),
                )
            }
            "Poisson" => by_moments("moments", positive("mean")?, 1.0 / get("mean")?),
            "StudentT" => {
                // JMT draws again while a time is negative, which gives the law of |T|.
                let freedom = self.tail_index("freedom")?;
                let ratio = (ln_gamma((freedom - 1.0) / 2.0) - ln_gamma(freedom / 2.0)).exp();
                let mean = (freedom / std::f64::consts::PI).sqrt() * ratio;
                by_moments("moments", mean, freedom / (freedom - 2.0) / (mean * mean) - 1.0)
            }
            "Replayer" => {
                let name = self.parameters.part("fileName").and_then(Element::value);
                let trace = replayer::find(name.ok_or_else(|| self.lacks("fileName"))?, folder)?;
                let law = Law::new("trace", []).with("file", string(trace.file));
                let law = law.with("values", string("durations"));
                if trace.has_rows { law.with("column", string("*")) } else { law }
            }
            _ => self.markovian()?,
        })
    }

    fn markovian(self) -> Outcome<Law> {
        let pair = |first, second| Ok(list(&[self.number(first)?, self.number(second)?]));
        let table = |kind| Law::new(kind, []);
        Ok(match self.name() {
            "HyperExp" => table("hyperexponential")
                .with("probabilities", list(&[self.number("p")?, 1.0 - self.number("p")?]))
                .with("rates", pair("lambda1", "lambda2")?),
            "Coxian" => table("coxian")
                .with("rates", pair("lambda0", "lambda1")?)
                .with("continue", list(&[1.0 - self.number("phi0")?])),
            "PhaseType" => table("phase_type")
                .with("alpha", list(&self.rows("alpha")?.concat()))
                .with("generator", matrix(&self.rows("T")?)),
            "MMPP2" => {
                let switching =
                    [vec![0.0, self.number("sigma0")?], vec![self.number("sigma1")?, 0.0]];
                table("mmpp")
                    .with("rates", pair("lambda0", "lambda1")?)
                    .with("switching", matrix(&switching))
            }
            "MAP" => table("map")
                .with("d0", matrix(&self.rows("D0")?))
                .with("d1", matrix(&self.rows("D1")?)),
            "Burst" => {
                let Map { d0, d1 } = self.bursts()?;
                let rows = |m: Matrix| {
                    m.row_iter().map(|row| row.iter().copied().collect()).collect::<Vec<_>>()
                };
                table("map").with("d0", matrix(&rows(d0))).with("d1", matrix(&rows(d1)))
            }
            other => {
                let what = format!("the distribution `{other}`, which is not supported");
                return Err(Refusal(what, "choose another with the same mean and variance"));
            }
        })
    }
}
