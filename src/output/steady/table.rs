//! The steady state as text for people.

use super::distribution;
use super::sheet::{Row, Sheet, legend, method, sheets};
use crate::output::layout::{Shown, Style, Table, paragraph};
use crate::results::{Dimension, Figure, Measures, Part, Results};

pub(super) fn render(results: &Results, measures: &Measures) -> String {
    let sheets = sheets(results, measures);
    let mut parts = tables(results, &sheets);
    parts.push(
        bottleneck(results)
            + &paragraph(&format!("method: {}", method(results)))
            + &paragraph(&legend(&sheets)),
    );
    for node in results.nodes.iter().filter(|node| measures.wants_distribution(&node.name)) {
        parts.push(match &node.distribution {
            Some(law) => {
                paragraph(&format!("Jobs at {}, those in service included", node.name))
                    + &distribution::histogram(law)
            }
            None => paragraph(&format!(
                "The {} method gives no distribution for {}.",
                results.method, node.name
            )),
        });
    }
    parts.join("\n")
}

fn tables(results: &Results, sheets: &[Sheet]) -> Vec<String> {
    let busiest = results.bottleneck().map(|node| Part::Node(node.name.clone()));
    let table = |(index, sheet): (usize, &Sheet)| {
        let label = |row: &Row| match row.scope.class {
            Some(_) => format!("  {}", row.label()),
            None if index == 0 && busiest.as_ref() == Some(&row.scope.part) => {
                format!("{} *", row.label())
            }
            None => row.label().to_owned(),
        };
        let headings =
            std::iter::once(sheet.title).chain(sheet.headings.iter().map(String::as_str));
        let mut table = Table::new(headings);
        for row in &sheet.rows {
            table
                .figures(std::iter::once(Shown::from(label(row))).chain(row.cells.iter().cloned()));
        }
        table.render()
    };
    sheets.iter().enumerate().map(table).collect()
}

fn bottleneck(results: &Results) -> String {
    let line = results.bottleneck().and_then(|node| {
        let busy = Style::default().phrase(Dimension::Share, node.estimate(Figure::Utilization)?);
        Some(paragraph(&format!("* bottleneck: {}, busy {busy} of the time", node.name)))
    });
    line.unwrap_or_default()
}
