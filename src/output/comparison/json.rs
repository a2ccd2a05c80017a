//! A comparison as JSON.

use super::{input_error, verdict_name};
use crate::output::layout::add_warnings;
use crate::results::QueueDistribution;
use crate::study::compare::{Comparison, Gap, InputCheck, Place, Reference, Verdict};
use serde_json::{Map, Value, json};

pub(super) fn to_json(comparison: &Comparison) -> Value {
    let mut object = match comparison.reference {
        Reference::Simulation { events } => json!({ "reference": "simulation", "events": events }),
        Reference::Log { rows, rows_used } => {
            json!({ "reference": "log", "rows": rows, "rows_used": rows_used })
        }
    };
    let methods = &comparison.methods;
    object["methods"] = json!(methods);
    object["time_unit"] = comparison.time_unit.map(|unit| unit.symbol()).into();
    object["nodes"] = json!({});
    for place in &comparison.places {
        let table = place.scope.keys().iter().fold(&mut object, |table, key| &mut table[key]);
        *table = figures(place, methods);
    }
    if let Reference::Log { .. } = comparison.reference {
        object["inputs"] = comparison.inputs.iter().map(input).collect();
        object["worst_input"] = comparison.worst_input().map(input).into();
    }
    add_warnings(&mut object, &comparison.warnings);
    object
}

fn figures(place: &Place, methods: &[&str]) -> Value {
    let by_method = |values: Vec<Value>| -> Map<String, Value> {
        methods.iter().map(ToString::to_string).zip(values).collect()
    };
    let mut object = Map::new();
    for row in &place.rows {
        let gaps = by_method(row.gaps.iter().map(|found| found.map(gap).into()).collect());
        let figure =
            json!({ "measured": row.measured, "half_width": row.half_width, "analysis": gaps });
        object.insert(row.figure.to_string(), figure);
    }
    if place.distribution.is_some() {
        let laws = by_method(place.analysed_distributions.iter().map(law).collect());
        let figure = json!({ "measured": law(&place.distribution), "analysis": laws });
        object.insert("distribution".into(), figure);
    }
    object.into()
}

fn gap(gap: Gap) -> Value {
    let significant = (gap.verdict != Verdict::Unknown).then_some(gap.verdict == Verdict::Real);
    json!({
        "value": gap.analysed,
        "uncertainty": gap.uncertainty,
        "error": gap.error,
        "gap": verdict_name(gap.verdict),
        "significant": significant,
    })
}

fn law(law: &Option<QueueDistribution>) -> Value {
    law.as_ref().map(|law| json!({ "probability": law.probability, "tail": law.tail })).into()
}

fn input(check: &InputCheck) -> Value {
    json!({
        "path": check.input.path(),
        "quantity": check.input.key(),
        "model": check.model,
        "measured": check.measured,
        "half_width": check.half_width,
        "error": input_error(check),
        "off": check.off,
    })
}
