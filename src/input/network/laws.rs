//! The table of a law, under a key such as `arrivals` or `service`.

use super::fields::{Fields, letters};
use super::spread::{self, MEAN_AND_SPREAD, STATISTICS};
use super::traces::{self, Traces};
use super::tree::{Kind, Value};
use super::units::percent_of;
use crate::Fault;
use crate::diagnostic::nearest;
use crate::fit::Role;
use crate::law::{Arrivals, Distribution, Shape, check};

/// One `type` of law.
pub(in crate::input) struct Family {
    pub name: &'static str,
    pub keys: &'static [&'static str],
    read: Reader,
}

enum Reader {
    Time(fn(&mut Fields<'_, '_>) -> Option<Distribution>),
    Process(fn(&mut Fields<'_, '_>) -> Option<Arrivals>),
    Trace,
}

const fn time(
    name: &'static str,
    keys: &'static [&'static str],
    read: fn(&mut Fields<'_, '_>) -> Option<Distribution>,
) -> Family {
    Family { name, keys, read: Reader::Time(read) }
}

pub(super) const FAMILIES: &[Family] = &[
    time("exponential", &["mean", "rate"], exponential),
    time("poisson", &["rate", "mean"], exponential),
    time("erlang", &["phases", "mean"], erlang),
    time(
        "hyperexponential",
        &["mean", "scv", "cv", "std_dev", "probabilities", "rates"],
        hyperexponential,
    ),
    time("hyper_erlang", &["probabilities", "phases", "means"], hyper_erlang),
    time("coxian", &["rates", "continue"], |law| {
        lists(law, ["rates", "continue"], Distribution::coxian)
    }),
    time("phase_type", &["alpha", "generator"], phase_type),
    time("moments", &["mean", "scv", "cv", "std_dev", "third_moment"], moments),
    time("deterministic", &["mean"], deterministic),
    time("constant", &["mean"], deterministic),
    time("uniform", &["min", "max"], |law| pair(law, ["min", "max"], Distribution::uniform)),
    time("triangular", &["min", "mode", "max"], triangular),
    time("lognormal", STATISTICS, |law| {
        spread::any_two(law, Distribution::lognormal, Distribution::lognormal_with)
    }),
    time("gamma", STATISTICS, |law| {
        spread::any_two(law, Distribution::gamma, Distribution::gamma_with)
    }),
    time("weibull", STATISTICS, |law| {
        spread::any_two(law, Distribution::weibull, Distribution::weibull_with)
    }),
    time("normal", &["mean", "std_dev", "scv", "cv"], normal),
    time("pareto", &["mean", "scv", "cv", "std_dev", "shape", "scale"], pareto),
    time("percentiles", &["p50", "p90", "p99", "mean"], spread::percentiles),
    time("discrete", &["values", "probabilities"], |law| {
        lists(law, ["values", "probabilities"], Distribution::discrete)
    }),
    time("histogram", &["edges", "counts"], |law| {
        lists(law, ["edges", "counts"], Distribution::histogram)
    }),
    time("discrete_phase_type", &["alpha", "matrix", "scale_factor"], discrete_phase_type),
    Family { name: "mmpp", keys: &["rates", "switching", "rate"], read: Reader::Process(mmpp) },
    Family { name: "map", keys: &["d0", "d1", "rate"], read: Reader::Process(map) },
    Family { name: "trace", keys: traces::KEYS, read: Reader::Trace },
];

impl Family {
    /// The family that the table `law` names.
    pub fn of(law: &Value) -> Option<&'static Self> {
        let Kind::Text(name) = &law.get("type")?.kind else { return None };
        Self::named(name)
    }

    /// Letter case and the marks between words do not matter.
    fn named(name: &str) -> Option<&'static Self> {
        let exact = FAMILIES.iter().find(|family| family.name == name);
        exact.or_else(|| FAMILIES.iter().find(|family| letters(family.name) == letters(name)))
    }
}

pub(in crate::input) fn service(
    law: &mut Fields<'_, '_>,
    traces: &mut Traces<'_>,
) -> Option<Distribution> {
    let family = family(law)?;
    let time = match family.read {
        Reader::Time(read) => read(law),
        Reader::Trace => {
            let time = traces.read(law, Role::Service).map(|trace| trace.service());
            with_mean_of(law, "rate", time)
        }
        Reader::Process(_) => {
            let fault = Fault::new(format!(
                "`{}` is a process of arrivals, not a service time",
                family.name
            ));
            law.report(fault.help("use `hyperexponential` or `phase_type` here").under(&["type"]));
            None
        }
    };
    with_mean_of(law, RESCALE, time)
}

/// What takes the place of a law at fault.
pub(super) fn stand_in() -> Distribution {
    Distribution::from_shape(Shape::Exponential { mean: 1.0 })
}

/// The law of a time at `key`: `Some(None)` if there is no such key.
pub(in crate::input) fn time_at(
    fields: &mut Fields<'_, '_>,
    key: &str,
    traces: &mut Traces<'_>,
) -> Option<Option<Distribution>> {
    if !fields.has(key) {
        return Some(None);
    }
    let example = format!("`{key} = {{ type = \"exponential\", mean = 0.5 }}`");
    service(&mut fields.table(key, &example)?, traces).map(Some)
}

pub(in crate::input) fn arrivals(
    law: &mut Fields<'_, '_>,
    traces: &mut Traces<'_>,
) -> Option<Arrivals> {
    let family = family(law)?;
    let process = match family.read {
        Reader::Time(read) => read(law).map(Arrivals::renewal),
        Reader::Process(read) => {
            let process = read(law);
            with_rate_of(law, "rate", process)
        }
        Reader::Trace => {
            let process = traces.read(law, Role::Arrivals).map(|trace| trace.arrivals());
            with_rate_of(law, "rate", process)
        }
    };
    with_rate_of(law, RESCALE, process)
}

/// `time`, rescaled to the rate at `key` if there is one.
fn with_mean_of(
    law: &mut Fields<'_, '_>,
    key: &str,
    time: Option<Distribution>,
) -> Option<Distribution> {
    match law.optional(key, positive)? {
        Some(rate) => law.keep(time?.with_mean(1.0 / rate)),
        None => time,
    }
}

fn with_rate_of(
    law: &mut Fields<'_, '_>,
    key: &str,
    process: Option<Arrivals>,
) -> Option<Arrivals> {
    match law.optional(key, positive)? {
        Some(rate) => law.keep(process?.with_rate(rate)),
        None => process,
    }
}

/// The law's family, with its keys checked.
fn family(law: &mut Fields<'_, '_>) -> Option<&'static Family> {
    let names = || FAMILIES.iter().map(|family| family.name);
    if law.get("type").is_none() {
        let slip = law.entries().iter().find(|(key, _)| nearest(key, ["type"]).is_some());
        let fault = match slip {
            Some((key, _)) => {
                Fault::new(format!("a law has no key `{key}`")).suggest(key, ["type"]).under(&[key])
            }
            None => Fault::new("the law has no `type`").suggest("", names()),
        };
        law.report(fault);
        return None;
    }
    let name = law.text("type")?;
    let Some(family) = Family::named(name) else {
        let fault = Fault::new(format!("there is no type of law `{name}`")).label("unknown type");
        law.report(fault.suggest(name, names()).under(&["type"]));
        return None;
    };
    let mut known = [&["type"], family.keys].concat();
    known.extend(law.get(RESCALE).filter(|value| value.is_from_setting()).map(|_| RESCALE));
    let fits: fn(&str) -> bool =
        if family.keys.contains(&"p99") { |key| percent_of(key).is_some() } else { |_| false };
    law.allow_also(&format!("type `{}`", family.name), &known, fits);
    Some(family)
}

/// The key under which a setting of `mean` or `rate` waits, as a rate, in a law that has no such key.
pub(in crate::input) const RESCALE: &str = "rescaled rate";

fn positive(law: &mut Fields<'_, '_>, key: &str) -> Option<f64> {
    let number = law.number(key)?;
    law.keep(check::positive(key, number)).map(|()| number)
}

/// Whether the law is given by its `second` set of keys, and not by its `first`.
fn is_second_form(law: &mut Fields<'_, '_>, first: &[&str], second: &[&str]) -> Option<bool> {
    let [in_first, in_second] = [first, second].map(|keys| keys.iter().find(|key| law.has(key)));
    let [one, other] = [first, second].map(|keys| keys[..keys.len().min(2)].join("` and `"));
    let help = format!("give either `{one}` or `{other}`");
    let fault = match (in_first, in_second) {
        (Some(one), Some(other)) => Fault::new(format!("the law has both `{one}` and `{other}`")),
        (None, None) => {
            Fault::new(format!("the law has neither `{}` nor `{}`", first[0], second[0]))
        }
        _ => return Some(in_second.is_some()),
    };
    law.report(fault.help(help));
    None
}

fn pair(
    law: &mut Fields<'_, '_>,
    keys: [&'static str; 2],
    make: fn(f64, f64) -> crate::Result<Distribution>,
) -> Option<Distribution> {
    let [first, second] = keys.map(|key| law.read_or(key, Fields::number, f64::NAN));
    law.keep(make(first, second))
}

fn lists(
    law: &mut Fields<'_, '_>,
    keys: [&str; 2],
    make: fn(&[f64], &[f64]) -> crate::Result<Distribution>,
) -> Option<Distribution> {
    let (first, second) = law.list(keys[0]).zip(law.list(keys[1]))?;
    law.keep(make(&first, &second))
}

fn exponential(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let by_rate = is_second_form(law, &["mean"], &["rate"])?;
    let mean = if by_rate { 1.0 / positive(law, "rate")? } else { law.number("mean")? };
    law.keep(Distribution::exponential(mean))
}

fn erlang(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let phases = law.read_or("phases", Fields::whole, 0);
    let mean = law.read_or("mean", Fields::number, f64::NAN);
    law.keep(Distribution::erlang(phases, mean))
}

fn hyperexponential(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let branches = ["probabilities", "rates"];
    if is_second_form(law, MEAN_AND_SPREAD, &branches)? {
        lists(law, branches, Distribution::exponential_mixture)
    } else {
        spread::mean_and_scv(law, Distribution::hyperexponential)
    }
}

fn hyper_erlang(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let [probabilities, phases, means] =
        ["probabilities", "phases", "means"].map(|key| law.list(key));
    // A number that is not whole is refused as 0 is.
    let phases: Vec<usize> =
        phases?.iter().map(|&it| if it.fract() == 0.0 { it as usize } else { 0 }).collect();
    law.keep(Distribution::hyper_erlang(&probabilities?, &phases, &means?))
}

fn triangular(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let [min, mode, max] =
        ["min", "mode", "max"].map(|key| law.read_or(key, Fields::number, f64::NAN));
    law.keep(Distribution::triangular(min, mode, max))
}

fn normal(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    if law.has("scv") || law.has("cv") {
        spread::mean_and_scv(law, |mean, scv| Distribution::normal(mean, mean * scv.sqrt()))
    } else {
        pair(law, ["mean", "std_dev"], Distribution::normal)
    }
}

fn discrete_phase_type(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let step = law.number("scale_factor");
    let (alpha, matrix) = law.list("alpha").zip(law.matrix("matrix"))?;
    law.keep(Distribution::discrete_phase_type(&alpha, &matrix, step?))
}

fn phase_type(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let (alpha, generator) = law.list("alpha").zip(law.matrix("generator"))?;
    law.keep(Distribution::phase_type(&alpha, &generator))
}

fn moments(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let third = law.optional("third_moment", Fields::number);
    let make = |mean, scv| Distribution::from_moments(mean, scv, third.flatten());
    spread::mean_and_scv(law, make).filter(|_| third.is_some())
}

fn deterministic(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let mean = law.number("mean")?;
    law.keep(Distribution::deterministic(mean))
}

fn pareto(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    if is_second_form(law, MEAN_AND_SPREAD, &["shape", "scale"])? {
        pair(law, ["shape", "scale"], Distribution::pareto)
    } else {
        spread::mean_and_scv(law, Distribution::pareto_from_moments)
    }
}

fn mmpp(law: &mut Fields<'_, '_>) -> Option<Arrivals> {
    let (rates, switching) = law.list("rates").zip(law.matrix("switching"))?;
    law.keep(Arrivals::mmpp(&rates, &switching))
}

fn map(law: &mut Fields<'_, '_>) -> Option<Arrivals> {
    let (d0, d1) = law.matrix("d0").zip(law.matrix("d1"))?;
    law.keep(Arrivals::map(&d0, &d1))
}
