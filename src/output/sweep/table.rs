//! A sweep for people.

use super::{cell, or_usual, places, plots, read, reason, status, value};
use crate::output::layout::{Table, paragraph, percent, printable};
use crate::results::{Figure, ResultPath};
use crate::study::sweep::{Point, Sweep};

pub(super) fn render(sweep: &Sweep, chosen: &[ResultPath]) -> String {
    let shown = or_usual(sweep, chosen);
    let with_bottleneck = chosen.is_empty();
    let mut headings: Vec<String> =
        sweep.inputs.iter().map(|input| printable(input.name()).into()).collect();
    headings.extend(shown.iter().map(|path| heading(path, chosen.is_empty())));
    let last = headings.len();
    headings.push(if with_bottleneck { "bottleneck" } else { "" }.to_owned());
    let mut table = Table::new(headings).left(last);
    for point in &sweep.points {
        let mut row: Vec<String> = point.values.iter().copied().map(value).collect();
        row.extend(shown.iter().map(|path| cell(path, read(point, path))));
        row.extend(match &point.outcome {
            Ok(results) => results
                .bottleneck()
                .filter(|_| with_bottleneck)
                .map(|node| format!("{} {}", node.name, percent(node.utilization))),
            Err(_) => Some(status(&point.outcome).replace('_', " ")),
        });
        table.row(row);
    }
    let parts =
        [table.render(), failures(sweep), plots::terminal(sweep, &shown).unwrap_or_default()];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

/// A result that the user named keeps its name. The usual ones get short names.
fn heading(path: &ResultPath, is_usual: bool) -> String {
    match (&path.node, path.figure) {
        (None, Figure::MeanResponseTime) if is_usual => "end-to-end\nmean".to_owned(),
        (None, Figure::ResponseTimePercentile(percent)) if is_usual => format!("p{percent}"),
        (None, Figure::LossProbability) if is_usual => "loss".to_owned(),
        (node, figure) => format!("{}\n{figure}", printable(node.as_deref().unwrap_or("network"))),
    }
}

/// A line for each kind of failure, with the reason at its first point.
fn failures(sweep: &Sweep) -> String {
    let mut kinds: Vec<Vec<&Point>> = Vec::new();
    for point in sweep.points.iter().filter(|point| point.outcome.is_err()) {
        match kinds.iter_mut().find(|kind| status(&kind[0].outcome) == status(&point.outcome)) {
            Some(kind) => kind.push(point),
            None => kinds.push(vec![point]),
        }
    }
    let line = |points: &Vec<&Point>| {
        let error = points[0].outcome.as_ref().err()?;
        Some(paragraph(&format!("no answer {}: {}", places(sweep, points), reason(error))))
    };
    kinds.iter().filter_map(line).collect()
}
