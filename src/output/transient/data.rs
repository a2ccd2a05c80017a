//! Results over time for programs: JSON and CSV.

use super::sheet::{MAIN, Row, Sheet, name};
use crate::output::layout::{self, Cell, Csv};
use crate::results::{OverTime, Settling};
use serde_json::{Map, Value, json};

/// The keys of the main figures' half widths.
const HALF_WIDTHS: [&str; 3] =
    ["half_width", "utilization_half_width", "loss_probability_half_width"];

pub(super) fn json(results: &OverTime) -> Value {
    let mut points: Vec<Value> =
        results.points.iter().map(|point| json!({ "time": point.time })).collect();
    for (scope, rows) in Sheet::new(results).tables {
        for (point, row) in points.iter_mut().zip(rows) {
            *scope.keys().iter().fold(point, |table, key| &mut table[key]) = table(results, &row);
        }
    }
    let settling = |node: &Settling| json!({ "time": node.time, "steady_queue_length": node.steady_queue_length });
    let settling =
        Map::from_iter(results.names.iter().cloned().zip(results.settling.iter().map(settling)));
    let fields = [
        ("method", Some(json!(results.method))),
        ("reason", results.reason.as_ref().map(|reason| json!(reason))),
        ("exact", Some(json!(results.exact))),
        ("states", results.states.map(|states| json!(states))),
        ("lost_mass", results.lost_mass.map(|mass| json!(mass))),
        ("runs", results.runs.map(|runs| json!(runs))),
        ("time_unit", Some(json!(results.time_unit.map(|unit| unit.symbol())))),
        ("points", Some(points.into())),
        ("settling", (!settling.is_empty()).then(|| settling.into())),
    ];
    let given = fields.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
    let mut object = Map::from_iter(given).into();
    layout::add_warnings(&mut object, &results.warnings);
    object
}

fn table(results: &OverTime, row: &Row) -> Value {
    let mut table = Map::from_iter(
        row.0.iter().map(|(figure, found)| (figure.to_string(), json!(found.value))),
    );
    if results.runs.is_none() {
        table.insert("exact".into(), results.exact.into());
    } else {
        let half = |(figure, key): (_, &str)| {
            Some((key.to_owned(), json!(row.get(figure)?.half_width()?)))
        };
        table.extend(MAIN.into_iter().zip(HALF_WIDTHS).filter_map(half));
    }
    let errors = row.0.iter().map(|(figure, found)| (figure.to_string(), json!(found.uncertainty)));
    table.insert("uncertainty".into(), Map::from_iter(errors).into());
    table.into()
}

pub(super) fn csv(results: &OverTime) -> String {
    let Sheet { figures, tables } = Sheet::new(results);
    let (is_simulated, others) = (results.runs.is_some(), &figures[MAIN.len()..]);
    let has_settling = !is_simulated || !results.settling.is_empty();
    let mut header = ["time", "node"].map(str::to_owned).to_vec();
    header.extend(MAIN.map(|figure| figure.to_string()));
    // The columns of a solution come first wherever there are any, so that `auto` moves none.
    header.extend(
        ["exact", "steady_queue_length", "settling_time"]
            .iter()
            .filter(|_| has_settling)
            .map(|&key| key.into()),
    );
    header.extend(HALF_WIDTHS.iter().filter(|_| is_simulated).map(|&key| key.into()));
    header.extend(others.iter().map(ToString::to_string));
    header.extend(
        others.iter().filter(|_| is_simulated).map(|figure| format!("uncertainty.{figure}")),
    );
    let mut csv = Csv::new(header);
    let names: Vec<String> = tables.iter().map(|(scope, _)| name(scope)).collect();
    let settling = |name: &String| {
        let node = results.names.iter().position(|known| known == name);
        node.and_then(|node| results.settling.get(node).copied()).unwrap_or_default()
    };
    let settlings: Vec<Settling> = names.iter().map(settling).collect();
    for (at, point) in results.points.iter().enumerate() {
        for (((_, rows), name), settling) in tables.iter().zip(&names).zip(&settlings) {
            let value = |&figure| Cell::from(rows[at].get(figure).map(|found| found.value));
            let mut row = vec![point.time.into(), name.as_str().into()];
            row.extend(MAIN.iter().map(value));
            if has_settling {
                row.extend([
                    results.exact.into(),
                    settling.steady_queue_length.into(),
                    settling.time.into(),
                ]);
            }
            let half =
                |&figure| Cell::from(rows[at].get(figure).and_then(|found| found.half_width()));
            row.extend(MAIN.iter().filter(|_| is_simulated).map(half));
            row.extend(others.iter().map(value));
            let error =
                |&figure| Cell::from(rows[at].get(figure).and_then(|found| found.uncertainty));
            row.extend(others.iter().filter(|_| is_simulated).map(error));
            csv.row(row);
        }
    }
    csv.render()
}
