//! A comparison as CSV: a row for each place, figure and method, and then one for each input.

use super::{input_error, verdict_name};
use crate::output::layout::{Cell, Csv};
use crate::output::steady::csv::{NETWORK, needs_kinds};
use crate::results::Scope;
use crate::study::compare::{Comparison, Place};

pub(super) fn render(comparison: &Comparison) -> String {
    let has_kinds = needs_kinds(comparison.places.iter().map(|place| &place.scope));
    let header = ["node", "figure", "method", "analysis", "measured", "half_width", "error", "gap"];
    let mut csv =
        Csv::new(header.into_iter().chain(["kind", "class"].into_iter().filter(|_| has_kinds)));
    let mut write = |scope: Option<&Scope>, cells: [Cell; 8]| {
        let (kind, class) =
            (scope.map(|it| it.part.kind()), scope.and_then(|it| it.class.as_deref()));
        csv.row(
            cells.into_iter().chain([kind.into(), class.into()].into_iter().filter(|_| has_kinds)),
        );
    };
    for place in &comparison.places {
        let node = place.scope.part.name().unwrap_or(NETWORK);
        for row in &place.rows {
            for (&method, gap) in comparison.methods.iter().zip(&row.gaps) {
                write(
                    Some(&place.scope),
                    [
                        Cell::from(node),
                        row.figure.to_string().into(),
                        method.into(),
                        gap.map(|gap| gap.analysed).into(),
                        row.measured.into(),
                        row.half_width.into(),
                        gap.and_then(|gap| gap.error).into(),
                        gap.map(|gap| verdict_name(gap.verdict)).into(),
                    ],
                );
            }
        }
        for cells in distribution(node, place, &comparison.methods) {
            write(Some(&place.scope), cells);
        }
    }
    for check in &comparison.inputs {
        write(
            None,
            [
                Cell::from(check.input.path()),
                check.input.key().into(),
                "(input)".into(),
                check.model.into(),
                check.measured.into(),
                check.half_width.into(),
                input_error(check).into(),
                if check.off { "off" } else { "ok" }.into(),
            ],
        );
    }
    csv.render()
}

fn distribution(node: &str, place: &Place, methods: &[&str]) -> Vec<[Cell; 8]> {
    let mut rows = Vec::new();
    let measured = place.distribution.iter().flat_map(|law| &law.probability);
    for (n, &probability) in measured.enumerate() {
        for (&method, law) in methods.iter().zip(&place.analysed_distributions) {
            let analysed = law.as_ref().map(|law| law.probability.get(n).copied().unwrap_or(0.0));
            let mut cells: [Cell; 8] = Default::default();
            let figure = format!("P(N={n})").into();
            let known = [node.into(), figure, method.into(), analysed.into(), probability.into()];
            cells[..known.len()].clone_from_slice(&known);
            rows.push(cells);
        }
    }
    rows
}
