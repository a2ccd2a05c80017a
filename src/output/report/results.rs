//! The table of results.

use super::parts::{length, name, table};
use crate::digits::brief;
use crate::output::layout::{percent, quantity};
use crate::output::plot;
use crate::results::{Figure, NodeResults, Trust};
use crate::study::overview::Overview;
use maud::{Markup, html};

pub(super) fn section(overview: &Overview) -> Markup {
    let results = overview.results();
    let mut figures = Figure::of_nodes(&overview.measures);
    figures.retain(|&figure| match figure {
        _ if figure.is_occasional() => results.nodes.iter().any(|it| it.get(figure) > Some(0.0)),
        _ => results.nodes.iter().any(|node| node.get(figure).is_some()),
    });
    figures.push(Figure::EstimatedError);
    let headings: Vec<String> = figures.iter().map(|&figure| heading(figure, overview)).collect();
    let rows = results.nodes.iter().enumerate().map(|(index, node)| {
        let label = html! { span.hot[Some(index) == overview.bottleneck] { (name(&node.name)) } };
        (label, figures.iter().map(|&figure| cell(node, figure)).collect())
    });
    let whole = figures.iter().map(|&figure| {
        html! { @if let Some(value) = results.network.get(figure) { (text(figure, value)) } }
    });
    html! {
        section #results {
            h2 { "Results" }
            p.about {
                "Times are in the unit of the network file, and a node's are per visit. "
                "Queue length counts the jobs in service; the error is the method's own estimate for it."
            }
            (table("Node", &headings, rows, Some((html! { "End to end" }, whole.collect()))))
        }
    }
}

fn heading(figure: Figure, overview: &Overview) -> String {
    figure.heading(&brief(overview.measures.wait_over.unwrap_or(0.0))).replace('\n', " ")
}

fn text(figure: Figure, value: f64) -> String {
    match figure {
        Figure::EstimatedError if value < 0.001 => "< 0.1%".to_owned(),
        Figure::EstimatedError => format!("± {}", plot::percent(value)),
        _ => quantity(figure.dimension(), value),
    }
}

fn cell(node: &NodeResults, figure: Figure) -> Markup {
    html! {
        @match (figure, node.get(figure)) {
            (Figure::EstimatedError, None) => "unknown",
            (Figure::EstimatedError, _) if node.trust == Trust::Exact => "exact",
            (_, None) => "–",
            (Figure::Utilization, Some(0.0)) if node.throughput > 0.0 => "delay",
            (Figure::Utilization, Some(share)) => {
                (percent(share)) span.meter { span style={ "width:" (length(share)) } {} }
            }
            (_, Some(value)) => (text(figure, value)),
        }
    }
}
