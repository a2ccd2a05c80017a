//! A sweep as JSON.

use super::view::View;
use crate::output::layout::add_warnings;
use crate::output::point::{json_value, status};
use crate::output::steady;
use crate::results::Results;
use crate::study::sweep::Point;
use serde_json::{Map, Value, json};

/// Each point holds what `analyze` prints there, or the part of it that is shown.
pub(super) fn to_json(view: &View) -> Value {
    let sweep = view.sweep;
    let names = || sweep.inputs.iter().map(|input| input.name());
    let point = |point: &Point| {
        let values = names().map(str::to_owned).zip(point.values.iter().copied().map(json_value));
        let mut object =
            json!({ "values": Map::from_iter(values), "status": status(&point.outcome) });
        match &point.outcome {
            Ok(results) => add_results(&mut object, view, results),
            Err(error) => object["error"] = error.to_string().into(),
        }
        object
    };
    json!({
        "method": sweep.pilot().map_or(sweep.options.method.name(), |results| results.method),
        "method_reason": sweep.pilot().and_then(|results| results.reason.as_ref()),
        "time_unit": sweep.time_unit.map(|unit| unit.symbol()),
        "inputs": Vec::from_iter(names()),
        "points": Vec::from_iter(sweep.points.iter().map(point)),
    })
}

fn add_results(object: &mut Value, view: &View, results: &Results) {
    object["method"] = results.method.into();
    if view.chosen.is_empty() {
        let mut all = steady::to_json(results, &view.sweep.options.measures);
        for key in ["nodes", "regions", "forks", "network"] {
            if let Some(tables) = all.get_mut(key) {
                object[key] = tables.take();
            }
        }
    }
    for path in &view.chosen {
        let table = path.scope.keys().iter().fold(&mut *object, |table, key| &mut table[key]);
        let (key, estimate) = (path.figure.to_string(), results.at(path));
        table[&key] = estimate.map(|estimate| estimate.value).into();
        table["uncertainty"][&key] = estimate.and_then(|estimate| estimate.uncertainty).into();
    }
    object["simulated"] = results.simulated.clone().into();
    add_warnings(object, &results.warnings);
}
