//! A sweep for programs: JSON and CSV.

use super::{json_value, read, reason, status};
use crate::output::layout::{Cell, Csv, add_warnings};
use crate::output::steady::to_json;
use crate::results::{Figure, ResultPath};
use crate::study::sweep::{Point, Sweep};
use serde_json::{Map, Value, json};

/// Each point holds what `analyze` prints there, or the part of it that is shown.
pub(super) fn json(sweep: &Sweep, shown: &[ResultPath]) -> Value {
    let names = || sweep.inputs.iter().map(|input| input.name());
    let point = |point: &Point| {
        let values = names().map(str::to_owned).zip(point.values.iter().copied().map(json_value));
        let mut object =
            json!({ "values": Map::from_iter(values), "status": status(&point.outcome) });
        match &point.outcome {
            Err(error) => object["error"] = error.to_string().into(),
            Ok(results) => {
                let mut all = to_json(results, &sweep.options.measures);
                for key in ["nodes", "network"].into_iter().filter(|_| shown.is_empty()) {
                    object[key] = all[key].take();
                }
                for path in shown {
                    let place = match &path.node {
                        Some(name) => &mut object["nodes"][name],
                        None => &mut object["network"],
                    };
                    place[path.figure.to_string()] = results.get(path).into();
                }
                add_warnings(&mut object, &results.warnings);
            }
        }
        object
    };
    json!({
        "method": sweep.options.method.name(),
        "inputs": Vec::from_iter(names()),
        "points": Vec::from_iter(sweep.points.iter().map(point)),
    })
}

/// The rows and columns of the CSV.
struct Columns<'a> {
    /// The nodes that have rows, with their indices.
    nodes: Vec<(usize, &'a str)>,
    of_nodes: Vec<Figure>,
    of_network: Vec<ResultPath>,
}

impl<'a> Columns<'a> {
    fn new(sweep: &'a Sweep, shown: &[ResultPath]) -> Self {
        let mut nodes: Vec<_> = sweep.nodes.iter().map(String::as_str).enumerate().collect();
        if shown.is_empty() {
            let measures = &sweep.options.measures;
            let of_nodes = [Figure::of_nodes(measures), vec![Figure::EstimatedError]].concat();
            let whole = |figure| ResultPath { node: None, figure };
            let of_network = Figure::of_network(measures).into_iter().map(whole).collect();
            return Self { nodes, of_nodes, of_network };
        }
        nodes.retain(|&(_, name)| shown.iter().any(|path| path.node.as_deref() == Some(name)));
        let mut of_nodes = Vec::new();
        for path in shown.iter().filter(|path| path.node.is_some()) {
            if !of_nodes.contains(&path.figure) {
                of_nodes.push(path.figure);
            }
        }
        let of_network = shown.iter().filter(|path| path.node.is_none()).cloned().collect();
        Self { nodes, of_nodes, of_network }
    }
}

/// A row for each point and node, on each of which the point's end-to-end figures are repeated.
/// If only those are shown, a point has one row.
pub(super) fn csv(sweep: &Sweep, shown: &[ResultPath]) -> String {
    let Columns { mut nodes, of_nodes, of_network } = Columns::new(sweep, shown);
    if nodes.is_empty() {
        nodes.push((0, "(network)"));
    }
    let mut header: Vec<String> =
        sweep.inputs.iter().map(|input| input.name().to_owned()).collect();
    header.extend(["node", "status"].map(str::to_owned));
    header.extend(of_nodes.iter().map(Figure::to_string));
    header.extend(of_network.iter().map(ResultPath::to_string).chain(["error".to_owned()]));
    let mut csv = Csv::new(header);
    for point in &sweep.points {
        let value = |&value: &f64| if value.is_finite() { value.into() } else { "infinite".into() };
        for &(index, name) in &nodes {
            let node = point.outcome.as_ref().ok().and_then(|results| results.nodes.get(index));
            let mut row: Vec<Cell> = point.values.iter().map(value).collect();
            row.extend([name, status(&point.outcome)].map(Cell::from));
            row.extend(
                of_nodes.iter().map(|&figure| node.and_then(|node| node.get(figure)).into()),
            );
            row.extend(of_network.iter().map(|path| read(point, path).into()));
            row.push(point.outcome.as_ref().err().map(reason).into());
            csv.row(row);
        }
    }
    csv.render()
}
