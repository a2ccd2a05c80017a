//! A network's results over time, whether solved or simulated.

use super::Format;
use super::layout::{self, Cell, Csv, Table, number, percent};
use super::plot::{self, Axis, Chart, Series};
use crate::results::{HalfWidths, NodeAtTime, OverTime, Settling, TimePoint};
use serde_json::{Map, Value, json};

/// One of a node's figures: its key, the key of its half-width, its name on an axis, and itself.
type Figure = (&'static str, &'static str, &'static str, fn(&NodeAtTime) -> (f64, Option<f64>));

const FIGURES: [Figure; 3] = [
    ("mean_queue_length", "half_width", "mean queue length", |node| {
        (node.mean_queue_length, node.half_widths.map(|half| half.mean_queue_length))
    }),
    ("utilization", "utilization_half_width", "utilization", |node| {
        (node.utilization, node.half_widths.map(|half| half.utilization))
    }),
    ("loss_probability", "loss_probability_half_width", "loss probability", |node| {
        (node.loss_probability, node.half_widths.map(|half| half.loss_probability))
    }),
];

/// The results as text. The table leaves the warnings out.
pub fn render(results: &OverTime, format: Format) -> String {
    match format {
        Format::Table => table(results),
        Format::Json => layout::json(&to_json(results)),
        Format::Csv => csv(results),
    }
}

/// The mean queue lengths as a chart for the terminal; nothing if there is only one time to show.
pub fn plot(results: &OverTime) -> String {
    if drawn(results).len() < 2 { String::new() } else { chart(results, &FIGURES[0]).terminal() }
}

/// An SVG file with charts of the queue lengths, the utilizations, and the losses if there are any.
pub fn svg(results: &OverTime) -> String {
    let loses = drawn(results)
        .iter()
        .flat_map(|point| &point.nodes)
        .any(|node| node.loss_probability > 0.0);
    let figures = &FIGURES[..if loses { 3 } else { 2 }];
    plot::svg_file(
        &figures.iter().map(|figure| chart(results, figure).svg(640.0, 340.0)).collect::<Vec<_>>(),
    )
}

fn drawn(results: &OverTime) -> &[TimePoint] {
    if results.curve.is_empty() { &results.points } else { &results.curve }
}

fn chart(results: &OverTime, &(_, _, label, figure): &Figure) -> Chart {
    let series = results.names.iter().enumerate().map(|(node, name)| {
        let values =
            || drawn(results).iter().map(move |point| (point.time, figure(&point.nodes[node])));
        let band = values().filter_map(|(time, (value, half))| {
            Some((time, (value - half?).max(0.0), value + half?))
        });
        Series::new(name, values().map(|(time, (value, _))| (time, value))).band(band)
    });
    Chart::new(Axis::linear("time"), Axis::linear(label), series)
}

fn to_json(results: &OverTime) -> Value {
    let node = |node: &NodeAtTime| {
        let values =
            FIGURES.iter().map(|&(key, _, _, figure)| (key.to_owned(), json!(figure(node).0)));
        let halves = FIGURES
            .iter()
            .filter_map(|&(_, key, _, figure)| Some((key.to_owned(), json!(figure(node).1?))));
        let exact = results.runs.is_none().then(|| ("exact".to_owned(), json!(results.exact)));
        Value::Object(values.chain(halves).chain(exact).collect())
    };
    let by_name =
        |values: Vec<Value>| Value::Object(results.names.iter().cloned().zip(values).collect());
    let point = |point: &TimePoint| json!({ "time": point.time, "nodes": by_name(point.nodes.iter().map(node).collect()) });
    let settling = |node: &Settling| json!({ "time": node.time, "steady_queue_length": node.steady_queue_length });
    let fields = [
        ("method", Some(json!(results.method))),
        ("exact", Some(json!(results.exact))),
        ("states", results.states.map(|states| json!(states))),
        ("lost_mass", results.lost_mass.map(|mass| json!(mass))),
        ("runs", results.runs.map(|runs| json!(runs))),
        ("points", Some(results.points.iter().map(point).collect())),
        (
            "settling",
            (!results.settling.is_empty())
                .then(|| by_name(results.settling.iter().map(settling).collect())),
        ),
        (
            "warnings",
            Some(results.warnings.iter().map(|warning| json!(warning.to_string())).collect()),
        ),
    ];
    Value::Object(
        fields
            .into_iter()
            .filter_map(|(key, value)| Some((key.to_owned(), value?)))
            .collect::<Map<_, _>>(),
    )
}

fn csv(results: &OverTime) -> String {
    let simulated = results.runs.is_some();
    let last = if simulated {
        FIGURES.map(|figure| figure.1)
    } else {
        ["exact", "steady_queue_length", "settling_time"]
    };
    let mut csv =
        Csv::new(["time", "node"].into_iter().chain(FIGURES.map(|figure| figure.0)).chain(last));
    for point in &results.points {
        for (at, (name, node)) in results.names.iter().zip(&point.nodes).enumerate() {
            let settling = results.settling.get(at).copied().unwrap_or_default();
            let last: [Cell; 3] = match simulated {
                true => FIGURES.map(|figure| figure.3(node).1.into()),
                false => [
                    results.exact.into(),
                    settling.steady_queue_length.into(),
                    settling.time.into(),
                ],
            };
            let values = FIGURES.map(|figure| Cell::from(figure.3(node).0));
            csv.row(
                [point.time.into(), name.as_str().into()].into_iter().chain(values).chain(last),
            );
        }
    }
    csv.render()
}

fn table(results: &OverTime) -> String {
    let mut table = Table::new(["node", "time", "queue length", "utilization", "loss"]);
    for (at, name) in results.names.iter().enumerate() {
        for (row, point) in results.points.iter().enumerate() {
            let node = &point.nodes[at];
            let half = |text: fn(HalfWidths) -> String| {
                node.half_widths.map_or(String::new(), |half| format!(" ± {}", text(half)))
            };
            table.row([
                if row == 0 { name.clone() } else { String::new() },
                crate::digits::brief(point.time),
                number(node.mean_queue_length)
                    + &half(|half| layout::significant(half.mean_queue_length, 2)),
                percent(node.utilization) + &half(|half| percent(half.utilization)),
                number(node.loss_probability)
                    + &half(|half| layout::significant(half.loss_probability, 2)),
            ]);
        }
    }
    format!(
        "{}{}\n{}",
        table.render(),
        settling_table(results),
        layout::paragraph(&provenance(results))
    )
}

fn settling_table(results: &OverTime) -> String {
    let mut table = Table::new(["node", "steady queue length", "within 5% from time"]);
    for (name, node) in results.names.iter().zip(&results.settling) {
        table.row([
            name.clone(),
            layout::optional(node.steady_queue_length),
            layout::optional(node.time),
        ]);
    }
    if results.settling.is_empty() { String::new() } else { format!("\n{}", table.render()) }
}

fn provenance(results: &OverTime) -> String {
    let verdict = if results.exact { "exact" } else { "approximate" };
    match (results.runs, results.states.zip(results.lost_mass)) {
        (Some(runs), _) => {
            format!("simulated: the means of {runs} independent runs, with 95% intervals")
        }
        (_, Some((states, lost))) => {
            format!(
                "{verdict}: the joint chain of {states} states; truncation left out a probability of {lost:.1e} at most"
            )
        }
        _ => format!("{verdict}: solved node by node"),
    }
}
