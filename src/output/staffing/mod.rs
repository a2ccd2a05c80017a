//! The staffing of a day, as text.

mod table;

use super::Format;
use super::layout::{self, Cell, Csv};
use crate::study::size::Target;
use crate::study::staffing::{Staffing, Step};
use serde_json::{Map, Value, json};
use toml_edit::Key;

/// The servers of each step, with its figures. Only the JSON holds the warnings.
pub fn render(staffing: &Staffing, format: Format) -> String {
    match format {
        Format::Table => table::render(staffing),
        Format::Json => layout::json(&json(staffing)),
        Format::Csv => csv(staffing),
    }
}

fn json(staffing: &Staffing) -> Value {
    let step = |step: &Step| {
        let pairs = || staffing.figures.iter().map(ToString::to_string).zip(&step.figures);
        let values = pairs().map(|(path, found)| (path, json!(found.map(|it| it.value))));
        let errors =
            pairs().map(|(path, found)| (path, json!(found.and_then(|it| it.uncertainty))));
        json!({
            "from": step.from,
            "value": step.servers,
            "to": step.to,
            "arrivals": step.arrivals,
            "met": step.met,
            "results": Map::from_iter(values),
            "uncertainty": Map::from_iter(errors),
        })
    };
    // As in a steady sizing, each target has a value: that of the step which comes closest to missing.
    let target = |(at, target): (usize, &Target)| {
        let found = staffing.steps.iter().filter_map(|step| step.figures[at]);
        let worst =
            found.max_by(|a, b| target.shortfall(a.value).total_cmp(&target.shortfall(b.value)));
        json!({
            "result": target.result.to_string(),
            "relation": target.relation(),
            "bound": target.bound,
            "value": worst.map(|it| it.value),
            "uncertainty": worst.and_then(|it| it.uncertainty),
            "met": worst.is_none_or(|it| target.is_met_by(it.value)),
        })
    };
    let mut object = json!({
        "vary": format!("nodes.{}.servers", Key::new(&staffing.node)),
        "seek": "least",
        "met": staffing.met,
        "value": staffing.met.then(|| staffing.peak()),
        "method": staffing.method,
        "time_unit": staffing.time_unit().map(|unit| unit.symbol()),
        "targets": staffing.targets.iter().enumerate().map(target).collect::<Value>(),
        "server_time": staffing.server_time(),
        "steps": staffing.steps.iter().map(step).collect::<Value>(),
    });
    layout::add_warnings(&mut object, &staffing.warnings);
    object
}

fn csv(staffing: &Staffing) -> String {
    let mut header = ["from", "to", "arrivals", "value", "met"].map(str::to_owned).to_vec();
    header.extend(staffing.figures.iter().map(ToString::to_string));
    header.extend(staffing.figures.iter().map(|path| format!("uncertainty.{path}")));
    let mut csv = Csv::new(header);
    for step in &staffing.steps {
        let mut row: Vec<Cell> = [step.from, step.to, step.arrivals].map(Cell::from).to_vec();
        row.extend([Cell::from(step.servers), step.met.into()]);
        row.extend(step.figures.iter().map(|found| found.map(|it| it.value).into()));
        row.extend(step.figures.iter().map(|found| found.and_then(|it| it.uncertainty).into()));
        csv.row(row);
    }
    csv.render()
}
