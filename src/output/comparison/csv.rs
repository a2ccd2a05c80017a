//! A comparison as CSV: a row for each place, figure and method, and then one for each input.

use super::{input_error, verdict_name};
use crate::output::layout::{Cell, Csv};
use crate::study::compare::{Comparison, Place};

pub(super) fn render(comparison: &Comparison) -> String {
    let mut csv = Csv::new([
        "node",
        "figure",
        "method",
        "analysis",
        "measured",
        "half_width",
        "error",
        "gap",
    ]);
    for place in &comparison.places {
        let node = place.node.as_deref().unwrap_or("(network)");
        for row in &place.rows {
            for (&method, gap) in comparison.methods.iter().zip(&row.gaps) {
                csv.row([
                    Cell::from(node),
                    row.figure.to_string().into(),
                    method.into(),
                    gap.map(|gap| gap.analysed).into(),
                    row.measured.into(),
                    row.half_width.into(),
                    gap.and_then(|gap| gap.error).into(),
                    gap.map(|gap| verdict_name(gap.verdict)).into(),
                ]);
            }
        }
        distribution(&mut csv, node, place, &comparison.methods);
    }
    for check in &comparison.inputs {
        csv.row([
            Cell::from(check.input.path()),
            check.input.key().into(),
            "(input)".into(),
            check.model.into(),
            check.measured.into(),
            check.half_width.into(),
            input_error(check).into(),
            if check.off { "off" } else { "ok" }.into(),
        ]);
    }
    csv.render()
}

fn distribution(csv: &mut Csv, node: &str, place: &Place, methods: &[&str]) {
    let measured = place.distribution.iter().flat_map(|law| &law.probability);
    for (n, &probability) in measured.enumerate() {
        for (&method, law) in methods.iter().zip(&place.analysed_distributions) {
            let analysed = law.as_ref().map(|law| law.probability.get(n).copied().unwrap_or(0.0));
            let cells = [node.into(), format!("P(N={n})").into(), method.into(), analysed.into()];
            csv.row(cells.into_iter().chain([probability.into()]).chain(vec![Cell::default(); 3]));
        }
    }
}
