//! The table of a law, under `arrivals` or `service`.

use super::fields::Fields;
use super::traces::{self, Traces};
use super::tree::{Kind, Value};
use crate::Fault;
use crate::diagnostic::nearest;
use crate::fit::Role;
use crate::law::{Arrivals, Distribution, check};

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

const FAMILIES: &[Family] = &[
    time("exponential", &["mean", "rate"], exponential),
    time("poisson", &["rate", "mean"], exponential),
    time("erlang", &["phases", "mean"], erlang),
    time("hyperexponential", &["mean", "scv", "probabilities", "rates"], hyperexponential),
    time("coxian", &["rates", "continue"], coxian),
    time("phase_type", &["alpha", "generator"], phase_type),
    time("moments", &["mean", "scv", "third_moment"], moments),
    time("deterministic", &["mean"], deterministic),
    time("uniform", &["min", "max"], |law| pair(law, ["min", "max"], Distribution::uniform)),
    time("lognormal", &MEAN_SCV, |law| pair(law, MEAN_SCV, Distribution::lognormal)),
    time("gamma", &MEAN_SCV, |law| pair(law, MEAN_SCV, Distribution::gamma)),
    time("weibull", &MEAN_SCV, |law| pair(law, MEAN_SCV, Distribution::weibull)),
    time("normal", &["mean", "std_dev"], |law| {
        pair(law, ["mean", "std_dev"], Distribution::normal)
    }),
    time("pareto", &["mean", "scv", "shape", "scale"], pareto),
    Family { name: "mmpp", keys: &["rates", "switching", "rate"], read: Reader::Process(mmpp) },
    Family { name: "map", keys: &["d0", "d1", "rate"], read: Reader::Process(map) },
    Family { name: "trace", keys: traces::KEYS, read: Reader::Trace },
];

const MEAN_SCV: [&str; 2] = ["mean", "scv"];

impl Family {
    /// The family that the table `law` names.
    pub fn of(law: &Value) -> Option<&'static Self> {
        let Kind::Text(name) = &law.get("type")?.kind else { return None };
        Self::named(name)
    }

    /// Letter case and the marks between words do not matter.
    fn named(name: &str) -> Option<&'static Self> {
        let letters = |name: &str| name.replace(['_', '-', ' '], "").to_lowercase();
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
    law.allow(&format!("type `{}`", family.name), &known);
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
    let help = format!("give either `{}` or `{}`", first.join("` and `"), second.join("` and `"));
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
    if !is_second_form(law, &MEAN_SCV, &["probabilities", "rates"])? {
        return pair(law, MEAN_SCV, Distribution::hyperexponential);
    }
    let (probabilities, rates) = law.list("probabilities").zip(law.list("rates"))?;
    law.keep(Distribution::exponential_mixture(&probabilities, &rates))
}

fn coxian(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let (rates, go_on) = law.list("rates").zip(law.list("continue"))?;
    law.keep(Distribution::coxian(&rates, &go_on))
}

fn phase_type(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let (alpha, generator) = law.list("alpha").zip(law.matrix("generator"))?;
    law.keep(Distribution::phase_type(&alpha, &generator))
}

fn moments(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let [mean, scv] = MEAN_SCV.map(|key| law.read_or(key, Fields::number, f64::NAN));
    let third = law.optional("third_moment", Fields::number);
    law.keep(Distribution::from_moments(mean, scv, third.flatten())).filter(|_| third.is_some())
}

fn deterministic(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    let mean = law.number("mean")?;
    law.keep(Distribution::deterministic(mean))
}

fn pareto(law: &mut Fields<'_, '_>) -> Option<Distribution> {
    if is_second_form(law, &MEAN_SCV, &["shape", "scale"])? {
        pair(law, ["shape", "scale"], Distribution::pareto)
    } else {
        pair(law, MEAN_SCV, Distribution::pareto_from_moments)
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
