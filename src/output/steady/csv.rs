//! The steady state as CSV.

use crate::output::layout::{Cell, Csv};
use crate::results::{Figure, Measures, Results, Trust};

/// The label of the row of end-to-end figures.
const NETWORK: &str = "(network)";

/// A row for each node and one for the network. A CSV file is one table, so distributions, where
/// they are asked for, take the place of that.
pub(super) fn render(results: &Results, measures: &Measures) -> String {
    if !measures.distributions.is_empty() {
        return distributions(results);
    }
    let measured = super::is_measured(results);
    let figures = Figure::of_nodes(measures);
    let trust = if measured { Figure::HalfWidth } else { Figure::EstimatedError };
    let row = |label: &str, exact: Cell, cell: &dyn Fn(Figure) -> Cell| {
        let mut cells = vec![Cell::from(label)];
        cells.extend(figures.iter().map(|&figure| cell(figure)));
        cells.extend((!measured).then_some(exact));
        cells.push(cell(trust));
        cells
    };
    let mut csv = Csv::new(row("node", "exact".into(), &|figure| figure.to_string().into()));
    for node in &results.nodes {
        let exact = node.trust == Trust::Exact;
        csv.row(row(&node.name, exact.into(), &|figure| node.get(figure).into()));
    }
    csv.row(row(NETWORK, Cell::default(), &|figure| results.network.get(figure).into()));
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
