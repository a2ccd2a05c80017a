//! What `size` found, as text.

mod table;

use super::Format;
use super::layout::{self, Cell, Csv};
use super::point::{json_value, status};
use super::steady::to_json;
use crate::results::Estimate;
use crate::study::size::{Kind, Seek, Sizing, Target};
use crate::study::sweep::Point;
use serde_json::{Map, Value, json};

/// The value, the results there, and the results one step worse. Only the JSON holds the warnings.
pub fn render(sizing: &Sizing, format: Format) -> String {
    match format {
        Format::Table => table::render(sizing),
        Format::Json => layout::json(&json(sizing)),
        Format::Csv => csv(sizing),
    }
}

fn total(point: &Point) -> f64 {
    point.values.iter().sum()
}

/// The nodes whose servers are sized together, if any are.
fn sized_nodes(sizing: &Sizing) -> &[String] {
    match &sizing.variable.kind {
        Kind::Servers(names) => names,
        Kind::Whole | Kind::Real => &[],
    }
}

/// The result that `target` bounds, and whether it keeps the bound.
fn reading(point: &Point, target: &Target) -> (Option<Estimate>, bool) {
    let estimate = point.at(&target.result);
    (estimate, estimate.is_some_and(|estimate| target.is_met_by(estimate.value)))
}

fn json(sizing: &Sizing) -> Value {
    let mut object = json!({
        "vary": sizing.variable.name,
        "seek": if sizing.seek == Seek::Least { "least" } else { "greatest" },
        "met": sizing.met,
        "value": sizing.value().map(json_value),
        "half_width": sizing.half_width,
        "method": sizing.best.outcome.as_ref().ok().map(|results| results.method),
        "time_unit": sizing.time_unit.map(|unit| unit.symbol()),
    });
    if sizing.met {
        describe(&mut object, sizing, &sizing.best);
        object["one_step_worse"] =
            sizing.worse.as_ref().map(|worse| point_json(sizing, worse)).into();
    } else {
        object["best"] = point_json(sizing, &sizing.best);
    }
    object["analyses"] = sizing.analyses.into();
    layout::add_warnings(&mut object, &sizing.warnings);
    object
}

fn point_json(sizing: &Sizing, point: &Point) -> Value {
    let mut object = json!({ "value": json_value(total(point)), "status": status(&point.outcome) });
    describe(&mut object, sizing, point);
    object
}

fn describe(object: &mut Value, sizing: &Sizing, point: &Point) {
    if let names @ [_, ..] = sized_nodes(sizing) {
        let counts = point.values.iter().copied().map(json_value);
        object["servers"] = Map::from_iter(names.iter().cloned().zip(counts)).into();
    }
    let target = |target: &Target| {
        let (estimate, met) = reading(point, target);
        json!({
            "result": target.result.to_string(),
            "relation": target.relation(),
            "bound": target.bound,
            "value": estimate.map(|estimate| estimate.value),
            "uncertainty": estimate.and_then(|estimate| estimate.uncertainty),
            "met": met,
        })
    };
    object["targets"] = sizing.targets.iter().map(target).collect();
    match &point.outcome {
        Ok(results) => object["results"] = to_json(results, &sizing.options.measures),
        Err(error) => object["error"] = error.to_string().into(),
    }
}

/// A row for the value and one for the step beyond it, with a column for each bounded result.
fn csv(sizing: &Sizing) -> String {
    let mut header = ["point", "value", "status", "met"].map(str::to_owned).to_vec();
    header.extend(
        sized_nodes(sizing)
            .iter()
            .map(|name| format!("nodes.{}.servers", toml_edit::Key::new(name))),
    );
    header.extend(sizing.targets.iter().map(|target| target.result.to_string()));
    header.extend(sizing.targets.iter().map(|target| format!("uncertainty.{}", target.result)));
    let mut csv = Csv::new(header);
    let first = (if sizing.met { "answer" } else { "best" }, &sizing.best);
    for (label, point) in
        [first].into_iter().chain(sizing.worse.as_ref().map(|worse| ("one_step_worse", worse)))
    {
        let readings = || sizing.targets.iter().map(|target| reading(point, target));
        let met = readings().all(|(_, met)| met);
        let mut row: Vec<Cell> =
            vec![label.into(), total(point).into(), status(&point.outcome).into(), met.into()];
        row.extend(point.values.iter().take(sized_nodes(sizing).len()).map(|&count| count.into()));
        row.extend(readings().map(|(estimate, _)| estimate.map(|it| it.value).into()));
        row.extend(readings().map(|(estimate, _)| estimate.and_then(|it| it.uncertainty).into()));
        csv.row(row);
    }
    csv.render()
}
