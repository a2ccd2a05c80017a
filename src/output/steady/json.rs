//! The steady state as JSON.

use super::trust::TrustKeys;
use crate::output::layout::add_warnings;
use crate::results::{Figure, Figures, Measures, NetworkResults, NodeResults, Results, Trust};
use serde_json::{Map, Value, json};

type Object = Map<String, Value>;

/// The object that `analyze` and `simulate` print.
pub(crate) fn to_json(results: &Results, measures: &Measures) -> Value {
    let writer = Writer {
        of_nodes: keyed(Figure::of_nodes(measures)),
        of_journeys: keyed(Figure::of_network(measures)),
        trust: TrustKeys::of(results),
    };
    let node = |node: &NodeResults| {
        let mut object = writer.queue(node);
        if measures.wants_distribution(&node.name) {
            let law = node.distribution.as_ref();
            let law = law.map(|law| json!({ "probability": law.probability, "tail": law.tail }));
            object.insert("distribution".into(), law.into());
        }
        object
    };
    let mut object = json!({
        "method": results.method,
        "method_reason": results.reason,
        "time_unit": results.time_unit.map(|unit| unit.symbol()),
    });
    object["nodes"] = by_name(&results.nodes, node).into();
    if !results.regions.is_empty() {
        object["regions"] = by_name(&results.regions, |region| writer.queue(region)).into();
    }
    if !results.forks.is_empty() {
        object["forks"] = by_name(&results.forks, |fork| writer.journey(fork)).into();
    }
    object["network"] = writer.journey(&results.network).into();
    object["simulated"] = results.simulated.clone().into();
    if let Some(events) = results.events {
        object["events"] = events.into();
    }
    add_warnings(&mut object, &results.warnings);
    object
}

struct Writer {
    of_nodes: Vec<(String, Figure)>,
    of_journeys: Vec<(String, Figure)>,
    trust: TrustKeys,
}

impl Writer {
    fn queue(&self, node: &NodeResults) -> Object {
        let mut object = each(&self.of_nodes, |figure| node.get(figure));
        if self.trust.exact {
            object.insert("exact".into(), (node.trust == Trust::Exact).into());
        }
        object.extend(self.trust.figures.iter().map(|it| (it.to_string(), node.get(*it).into())));
        let classes = by_name(&node.classes, |class| self.queue(class));
        finished(object, node, &self.of_nodes, classes)
    }

    fn journey(&self, journey: &NetworkResults) -> Object {
        let mut object = each(&self.of_journeys, |figure| journey.get(figure));
        if self.trust.figures.contains(&Figure::HalfWidth) {
            object.insert(Figure::HalfWidth.to_string(), journey.half_width.into());
        }
        let classes = by_name(&journey.classes, |class| self.journey(class));
        finished(object, journey, &self.of_journeys, classes)
    }
}

fn finished(
    mut object: Object,
    table: &dyn Figures,
    figures: &[(String, Figure)],
    classes: Object,
) -> Object {
    let uncertainty = each(figures, |figure| table.estimate(figure)?.uncertainty);
    object.insert("uncertainty".into(), uncertainty.into());
    if !classes.is_empty() {
        object.insert("classes".into(), classes.into());
    }
    object
}

fn keyed(figures: Vec<Figure>) -> Vec<(String, Figure)> {
    figures.into_iter().map(|figure| (figure.to_string(), figure)).collect()
}

fn each(figures: &[(String, Figure)], get: impl Fn(Figure) -> Option<f64>) -> Object {
    figures.iter().map(|(key, figure)| (key.clone(), get(*figure).into())).collect()
}

fn by_name<T: Figures>(tables: &[T], object: impl Fn(&T) -> Object) -> Object {
    tables.iter().map(|table| (table.name().to_owned(), object(table).into())).collect()
}
