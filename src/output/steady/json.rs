//! The steady state as JSON.

use crate::output::layout::add_warnings;
use crate::results::{Figure, Measures, NodeResults, Results, Trust};
use serde_json::{Map, Value, json};

/// The object that `analyze` and `simulate` print.
pub(crate) fn to_json(results: &Results, measures: &Measures) -> Value {
    let measured = super::is_measured(results);
    let node_figures = Figure::of_nodes(measures);
    let node = |node: &NodeResults| {
        let mut object = figures(&node_figures, |figure| node.get(figure));
        if !measured {
            object.insert("exact".into(), (node.trust == Trust::Exact).into());
        }
        let trust = if measured { Figure::HalfWidth } else { Figure::EstimatedError };
        object.insert(trust.to_string(), node.get(trust).into());
        if measures.wants_distribution(&node.name) {
            let law = node.distribution.as_ref();
            let law = law.map(|law| json!({ "probability": law.probability, "tail": law.tail }));
            object.insert("distribution".into(), law.into());
        }
        (node.name.clone(), Value::Object(object))
    };
    let mut network_figures = Figure::of_network(measures);
    network_figures.extend(measured.then_some(Figure::HalfWidth));
    let mut object = Map::new();
    object.insert("method".into(), results.method.into());
    object.insert("nodes".into(), Value::Object(results.nodes.iter().map(node).collect()));
    object.insert("network".into(), figures(&network_figures, |f| results.network.get(f)).into());
    let mut object = Value::Object(object);
    add_warnings(&mut object, &results.warnings);
    object
}

fn figures(figures: &[Figure], get: impl Fn(Figure) -> Option<f64>) -> Map<String, Value> {
    figures.iter().map(|&figure| (figure.to_string(), get(figure).into())).collect()
}
