//! The table of a source.

use super::fields::{Fields, as_whole};
use super::traces::Traces;
use super::tree::{Kind, Value};
use super::{laws, routes, schedule};
use crate::Fault;
use crate::fit::Counts;
use crate::law::Arrivals;
use crate::network::{BatchSize, Source};

pub(super) const KEYS: &[&str] =
    &["arrivals", "routes", "schedule", "population", "think", "class", "path", "batch"];

/// The source, and whether it could be read where its jobs go.
pub(super) fn read(
    name: &str,
    fields: &mut Fields<'_, '_>,
    traces: &mut Traces<'_>,
) -> (Source, bool) {
    fields.allow("a source", KEYS);
    let is_counted = fields.get("schedule").is_some_and(|it| matches!(it.kind, Kind::Table(_)));
    let counts = is_counted.then(|| traces.counts(&mut fields.table("schedule", "")?)).flatten();
    let mut source = if fields.has("population") && !fields.has("arrivals") {
        let think = laws::time_at(fields, "think", traces).flatten();
        Source::closed(name, fields.whole("population").unwrap_or(1), think)
    } else {
        let law = match is_counted {
            true => counted_arrivals(fields, traces, counts.as_ref()),
            false => arrivals(fields, traces),
        };
        Source::new(name, law.unwrap_or_else(|| Arrivals::renewal(laws::stand_in())))
    };
    source.class = fields.optional("class", Fields::text).flatten().map(str::to_owned);
    source.batch = batch(fields);
    let example = "`schedule = [{ from = 0, factor = 1 }, { from = 60, factor = 2.5 }]`";
    source.schedule = match is_counted {
        true => counts.map(|counts| counts.schedule()).unwrap_or_default(),
        false => schedule::steps(fields, "factor", example, |step, key| step.number(key)),
    };
    let (routes, path) = (routes::read(fields, "routes"), fields.optional("path", Fields::names));
    let Some((routes, path)) = routes.zip(path) else { return (source, false) };
    (source.routes(routes.unwrap_or_default()).path(path.unwrap_or_default()), true)
}

fn arrivals(fields: &mut Fields<'_, '_>, traces: &mut Traces<'_>) -> Option<Arrivals> {
    let example = "`arrivals = { type = \"poisson\", rate = 2 }`";
    fields.require("arrivals", &format!("add a law, such as {example}, or a `population`"))?;
    if let Some(key) = ["population", "think"].into_iter().find(|key| fields.get(key).is_some()) {
        let help = "a source is open, with `arrivals`, or closed, with `population` and `think`: \
                    keep one of the two";
        let fault = Fault::new(format!("there are both `arrivals` and `{key}`"));
        fields.report(fault.help(help).under(&[key]));
    }
    laws::arrivals(&mut fields.table("arrivals", example)?, traces)
}

/// Arrivals at the mean rate of `counts`, unless a setting gives another. They are Poisson unless
/// the source has a law with parameters of its own.
fn counted_arrivals(
    fields: &mut Fields<'_, '_>,
    traces: &mut Traces<'_>,
    counts: Option<&Counts>,
) -> Option<Arrivals> {
    let entries = match fields.get("arrivals").map(|law| &law.kind) {
        Some(Kind::Table(entries)) => &entries[..],
        Some(_) => return arrivals(fields, traces),
        None => &[],
    };
    let is_poisson = |it: &(String, Value)| matches!(&it.1.kind, Kind::Text(name) if it.0 == "type" && name == "poisson");
    if entries.iter().all(is_poisson) {
        return fields.keep(Arrivals::poisson(counts?.rate()));
    }
    let law = arrivals(fields, traces)?;
    let is_set = |it: &(String, Value)| {
        ["rate", "mean", laws::RESCALE].contains(&it.0.as_str()) && it.1.is_from_setting()
    };
    if entries.iter().any(is_set) { Some(law) } else { fields.keep(law.with_rate(counts?.rate())) }
}

fn batch(fields: &mut Fields<'_, '_>) -> Option<BatchSize> {
    let value = fields.get("batch")?;
    let help = "give a size as `batch = 3`, a mean as `batch = { mean = 2.5 }`, or the \
                probabilities of 1, 2, 3, … as `batch = [0.5, 0.3, 0.2]`";
    match value.kind {
        Kind::List(_) => fields.list("batch").map(BatchSize::Listed),
        Kind::Table(_) => {
            let mut batch = fields.table("batch", help)?;
            batch.allow("a batch", &["mean"]);
            batch.number("mean").map(BatchSize::Geometric)
        }
        _ => as_whole(value)
            .map(BatchSize::Fixed)
            .or_else(|| fields.mismatch(&["batch"], value, "a whole number", help)),
    }
}
