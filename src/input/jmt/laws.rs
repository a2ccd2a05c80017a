//! JMT's distributions as the tables of laws.

use super::write::{list, matrix, number};
use super::xml::Element;
use crate::law::{Distribution, Map, PhaseType};
use crate::numeric::Matrix;
use statrs::function::gamma::ln_gamma;
use std::path::Path;

/// What a service strategy does with a job.
pub(super) enum Timing {
    Law(Law),
    /// Takes no time.
    Instant,
    /// Is not meant to see a job.
    Disabled,
}

/// The entries of a law's table.
pub(super) struct Law {
    pub kind: &'static str,
    pub entries: Vec<(&'static str, String)>,
}

impl Law {
    fn new<const N: usize>(kind: &'static str, numbers: [(&'static str, f64); N]) -> Self {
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

/// Why a strategy cannot be imported: what the node has, and what to do.
pub(super) struct Refusal(pub String, pub &'static str);

type Outcome<T> = Result<T, Refusal>;

pub(super) fn timing(strategy: Element<'_>, folder: &Path) -> Outcome<Timing> {
    match strategy.class() {
        "ZeroServiceTimeStrategy" => Ok(Timing::Instant),
        "DisabledServiceTimeStrategy" => Ok(Timing::Disabled),
        "ServiceTimeStrategy" if strategy.value().is_some_and(|v| v.trim() == "null") => {
            Ok(Timing::Disabled)
        }
        "ServiceTimeStrategy" => {
            let given = Given::inside(strategy)?;
            if given.name() == "Deterministic" && given.number("t")? == 0.0 {
                return Ok(Timing::Instant);
            }
            given.law(folder).map(Timing::Law)
        }
        "LoadDependentStrategy" => Err(Refusal(
            "load-dependent service, which is not supported".into(),
            "use one distribution, with several servers if need be",
        )),
        other => Err(Refusal(
            format!("the service strategy `{other}`, which is not supported"),
            "use a distribution",
        )),
    }
}

/// A distribution and the object that holds its parameters.
#[derive(Clone, Copy)]
struct Given<'a> {
    distribution: Element<'a>,
    parameters: Element<'a>,
}

impl<'a> Given<'a> {
    fn inside(holder: Element<'a>) -> Outcome<Self> {
        match holder.parts().collect::<Vec<_>>()[..] {
            [distribution, parameters] => Ok(Self { distribution, parameters }),
            _ => {
                Err(Refusal("a time without one distribution and its parameters".into(), SET_AGAIN))
            }
        }
    }

    fn name(self) -> &'a str {
        self.distribution.class().trim_end_matches("Distr")
    }

    fn lacks(self, key: &str) -> Refusal {
        Refusal(format!("a {} distribution without a valid `{key}`", self.name()), SET_AGAIN)
    }

    fn number(self, key: &str) -> Outcome<f64> {
        self.parameters.part(key).and_then(Element::number).ok_or_else(|| self.lacks(key))
    }

    fn positive(self, key: &str) -> Outcome<f64> {
        self.number(key).ok().filter(|&number| number > 0.0).ok_or_else(|| self.lacks(key))
    }

    fn rows(self, key: &str) -> Outcome<Vec<Vec<f64>>> {
        let row = |row: Element<'_>| row.parts().map(Element::number).collect::<Option<Vec<f64>>>();
        let rows = self.parameters.part(key).and_then(|rows| rows.parts().map(row).collect());
        rows.ok_or_else(|| self.lacks(key))
    }

    /// A parameter that must be above 2 for the variance to be finite.
    fn tail_index(self, key: &str) -> Outcome<f64> {
        let index = self.number(key)?;
        let what = format!(
            "a {} distribution with `{key}` {index}, whose variance is infinite",
            self.name()
        );
        if index > 2.0 { Ok(index) } else { Err(Refusal(what, "give it a value above 2")) }
    }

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
            "Replayer" => self.replayed(folder)?,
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

    /// Models name the file by its place on their author's disk, so it is also sought beside them.
    fn replayed(self, folder: &Path) -> Outcome<Law> {
        let name = self.parameters.part("fileName").and_then(Element::value);
        let name = name.ok_or_else(|| self.lacks("fileName"))?.trim();
        let places =
            [name, name.rsplit(['/', '\\']).next().unwrap_or(name)].map(|name| folder.join(name));
        let Some(path) = places.iter().find(|path| path.is_file()) else {
            let what = format!("a Replayer whose trace file `{name}` is missing");
            return Err(Refusal(what, "put the file beside the model"));
        };
        let path = std::path::absolute(path).unwrap_or_else(|_| path.clone());
        let file = toml_edit::Value::from(path.to_string_lossy().as_ref()).to_string();
        Ok(Law::new("trace", []).with("file", file).with("values", "\"durations\"".into()))
    }

    /// "Burst (General)": intervals of two kinds, each with a law of its length and a law of the
    /// gaps within it. A gap that an interval's end cuts short starts anew.
    fn bursts(self) -> Outcome<Map> {
        let laws = |holder: Element<'_>| -> Outcome<[PhaseType; 2]> {
            let inside = holder.parts().filter(|part| part.class() == "DistributionContainer");
            let laws: Vec<_> =
                inside.map(|part| Given::inside(part)?.phase_type()).collect::<Outcome<_>>()?;
            laws.try_into().map_err(|_| self.lacks("pair of distributions"))
        };
        let (lengths, gaps) = (laws(self.distribution)?, laws(self.parameters)?);
        let option = |class| self.distribution.parts().find(|part| part.class() == class);
        let first =
            option("Double").and_then(Element::number).ok_or_else(|| self.lacks("probability"))?;
        let alternates = option("Boolean").is_some_and(|flag| flag.values().eq(["true"]));
        let next = if alternates { [[0.0, 1.0], [1.0, 0.0]] } else { [[first, 1.0 - first]; 2] };
        let orders = [0, 1].map(|kind| lengths[kind].order() * gaps[kind].order());
        let (starts, order) = ([0, orders[0]], orders[0] + orders[1]);
        if order > crate::law::check::MAX_PHASES {
            return Err(Refusal(
                format!("a Burst distribution of {order} phases"),
                "use fewer phases",
            ));
        }
        let (mut d0, mut d1) = (Matrix::zeros(order, order), Matrix::zeros(order, order));
        let identity = |law: &PhaseType| Matrix::identity(law.order(), law.order());
        for (from, (length, gap)) in lengths.iter().zip(&gaps).enumerate() {
            let (corner, shape) = ((starts[from], starts[from]), (orders[from], orders[from]));
            let within = length.t.kronecker(&identity(gap)) + identity(length).kronecker(&gap.t);
            d0.view_mut(corner, shape).copy_from(&within);
            d1.view_mut(corner, shape)
                .copy_from(&identity(length).kronecker(&Map::renewal(gap).d1));
            for to in 0..2 {
                let restart =
                    Matrix::from_fn(gap.order(), gaps[to].order(), |_, j| gaps[to].alpha[j]);
                let mut block = d0.view_mut((starts[from], starts[to]), (orders[from], orders[to]));
                block += (length.exits() * &lengths[to].alpha).kronecker(&restart) * next[from][to];
            }
        }
        Ok(Map { d0, d1 })
    }

    fn phase_type(self) -> Outcome<PhaseType> {
        let get = |key| self.number(key);
        let law = match self.name() {
            "Exponential" => Distribution::exponential(1.0 / get("lambda")?),
            "Erlang" => Distribution::erlang(get("r")? as usize, get("r")? / get("alpha")?),
            "HyperExp" => Distribution::exponential_mixture(
                &[get("p")?, 1.0 - get("p")?],
                &[get("lambda1")?, get("lambda2")?],
            ),
            "Coxian" => {
                Distribution::coxian(&[get("lambda0")?, get("lambda1")?], &[1.0 - get("phi0")?])
            }
            "PhaseType" => {
                Distribution::phase_type(&self.rows("alpha")?.concat(), &self.rows("T")?)
            }
            other => {
                let what =
                    format!("a Burst distribution with a {other} part, which is not supported");
                return Err(Refusal(
                    what,
                    "use exponential, Erlang, hyperexponential, Coxian or phase-type parts",
                ));
            }
        };
        law.ok().and_then(|law| law.as_phase_type()).ok_or_else(|| self.lacks("set of parameters"))
    }
}

const SET_AGAIN: &str = "set the distribution again in JMT";
