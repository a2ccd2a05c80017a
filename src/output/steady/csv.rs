//! The steady state as CSV.

use super::trust::TrustKeys;
use crate::output::layout::{Cell, Csv};
use crate::results::{Figure, Figures, Measures, Part, Results, Scope};

/// The label of the row of end-to-end figures.
pub(crate) const NETWORK: &str = "(network)";

/// The figures of nodes, in two groups. Scripts may read the first by position, together with the
/// columns that follow it, so the second goes after those.
pub(crate) fn figure_columns(measures: &Measures) -> (Vec<Figure>, Vec<Figure>) {
    let mut leading = Figure::of_nodes(measures);
    let is_further = |it: &Figure| matches!(it, Figure::ServiceLevel | Figure::MeanNumberWaiting);
    let further = leading.split_off(leading.iter().position(is_further).unwrap_or(leading.len()));
    (leading, further)
}

/// Whether the columns `kind` and `class` are needed to tell the rows of `scopes` apart.
pub(crate) fn needs_kinds<'a>(mut scopes: impl Iterator<Item = &'a Scope>) -> bool {
    scopes.any(|it| it.class.is_some() || !matches!(it.part, Part::Node(_) | Part::Network))
}

/// A row for each table of figures. A CSV file is one table, so distributions, where they are
/// asked for, take the place of that.
pub(super) fn render(results: &Results, measures: &Measures) -> String {
    if !measures.distributions.is_empty() {
        return distributions(results);
    }
    let tables: Vec<(Scope, &dyn Figures)> = results.tables().collect();
    let has_kinds = needs_kinds(tables.iter().map(|(scope, _)| scope));
    let ((leading, further), trust) = (figure_columns(measures), TrustKeys::of(results));
    let (all, trailing) = (Figure::of_nodes(measures), [trust.figures, further].concat());
    let mut header = vec!["node".to_owned()];
    header.extend(leading.iter().map(Figure::to_string));
    header.extend(trust.exact.then(|| "exact".to_owned()));
    header.extend(trailing.iter().map(Figure::to_string));
    header.extend(["kind", "class"].into_iter().filter(|_| has_kinds).map(str::to_owned));
    header.extend(all.iter().map(|figure| format!("uncertainty.{figure}")));
    let mut csv = Csv::new(header);
    for (Scope { part, class }, table) in tables {
        let is_exact = table.get(Figure::EstimatedError) == Some(0.0);
        let mut row = vec![Cell::from(part.name().unwrap_or(NETWORK))];
        row.extend(leading.iter().map(|&figure| table.get(figure).into()));
        row.extend(trust.exact.then(|| (!part.is_journey()).then_some(is_exact).into()));
        row.extend(trailing.iter().map(|&figure| table.get(figure).into()));
        row.extend([part.kind().into(), class.into()].into_iter().filter(|_| has_kinds));
        row.extend(all.iter().map(|&it| table.estimate(it).and_then(|it| it.uncertainty).into()));
        csv.row(row);
    }
    csv.render()
}

fn distributions(results: &Results) -> String {
    let mut csv = Csv::new(["node", "n", "probability", "tail"]);
    for node in &results.nodes {
        let Some(law) = &node.distribution else { continue };
        for (n, (&probability, &tail)) in law.probability.iter().zip(&law.tail).enumerate() {
            csv.row([Cell::from(node.name.as_str()), n.into(), probability.into(), tail.into()]);
        }
    }
    csv.render()
}
