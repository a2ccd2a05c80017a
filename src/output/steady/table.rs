//! The steady state as tables for people.

use crate::output::layout::{
    self, ABSENT, Table, number, paragraph, percent, quantity, significant,
};
use crate::results::{Figure, Measures, NodeResults, QueueDistribution, Results, Trust};

pub(super) fn render(results: &Results, measures: &Measures) -> String {
    let mut parts = vec![nodes(results, measures), summary(results, measures)];
    for node in results.nodes.iter().filter(|node| measures.wants_distribution(&node.name)) {
        parts.push(match &node.distribution {
            Some(law) => {
                paragraph(&format!("Jobs at {}, those in service included", node.name))
                    + &histogram(law)
            }
            None => paragraph(&format!(
                "The {} method gives no distribution for {}.",
                results.method, node.name
            )),
        });
    }
    parts.join("\n")
}

fn nodes(results: &Results, measures: &Measures) -> String {
    let trust =
        if super::is_measured(results) { Figure::HalfWidth } else { Figure::EstimatedError };
    let mut figures = Figure::of_nodes(measures);
    let after_queue =
        figures.iter().position(|&f| f == Figure::MeanQueueLength).map_or(0, |at| at + 1);
    figures.insert(after_queue, trust);
    figures.retain(|&figure| match figure {
        _ if figure.is_occasional() => results.nodes.iter().any(|it| it.get(figure) > Some(0.0)),
        Figure::ResponseTimePercentile(_) => {
            results.nodes.iter().any(|node| node.get(figure).is_some())
        }
        _ => true,
    });
    let wait_over = crate::digits::brief(measures.wait_over.unwrap_or(0.0));
    let headings = figures.iter().map(|figure| figure.heading(&wait_over));
    let mut table = Table::new(std::iter::once("node".to_owned()).chain(headings));
    let bottleneck = results.bottleneck().map(|node| &node.name);
    for node in &results.nodes {
        let mark = if Some(&node.name) == bottleneck { " *" } else { "" };
        let cells = figures.iter().map(|&figure| cell(node, figure));
        table.row(std::iter::once(format!("{}{mark}", node.name)).chain(cells));
    }
    table.render()
}

fn cell(node: &NodeResults, figure: Figure) -> String {
    match (figure, node.get(figure)) {
        (_, None) => ABSENT.into(),
        (Figure::Utilization, Some(0.0)) if node.throughput > 0.0 => ABSENT.into(),
        (Figure::EstimatedError, _) if node.trust == Trust::Exact => "exact".into(),
        (Figure::EstimatedError, Some(..0.001)) => "<0.1%".into(),
        (Figure::EstimatedError, Some(error)) => {
            format!("±{}%", significant(100.0 * error, if error < 0.01 { 1 } else { 2 }))
        }
        (Figure::HalfWidth, Some(half_width)) => format!("±{}", significant(half_width, 2)),
        (_, Some(value)) => quantity(figure.dimension(), value),
    }
}

fn summary(results: &Results, measures: &Measures) -> String {
    let network = &results.network;
    let mut text = String::new();
    if let Some(node) = results.bottleneck() {
        let busy = percent(node.utilization);
        text += &paragraph(&format!("* bottleneck: {}, busy {busy} of the time", node.name));
    }
    let interval = network.half_width.map(|half| format!(" ±{}", significant(half, 2)));
    let mut times =
        format!("mean {}{}", number(network.mean_response_time), interval.unwrap_or_default());
    for &percent in measures.percentiles() {
        if let Some(time) = network.get(Figure::ResponseTimePercentile(percent)) {
            times += &format!(", p{percent} {}", number(time));
        }
    }
    text += &paragraph(&format!("end-to-end response time: {times}"));
    let (throughput, loss) = (number(network.throughput), percent(network.loss_probability));
    text + &format!(
        "end-to-end throughput: {throughput}, loss {loss}\nmethod: {}\n",
        results.method
    )
}

fn histogram(law: &QueueDistribution) -> String {
    const BAR: usize = 50;
    let lengths = lengths_to_show(&law.tail[..law.tail.len().min(law.probability.len())]);
    let highest = lengths.iter().map(|&n| law.probability[n]).fold(0.0, f64::max);
    let mut table = Table::new(["n", "P(N = n)", "P(N > n)", ""]).left(3);
    for &n in &lengths {
        let bar = layout::bar(law.probability[n] / highest, BAR);
        table.row([n.to_string(), number(law.probability[n]), number(law.tail[n]), bar]);
    }
    let skips = lengths.last().is_some_and(|&last| last >= lengths.len());
    table.render() + if skips { "Some rows are skipped; JSON and CSV have them all.\n" } else { "" }
}

/// Every n up to where little is left. Of a long law, the first few and then round numbers.
fn lengths_to_show(tail: &[f64]) -> Vec<usize> {
    const ALL: usize = 60;
    const FIRST: usize = 20;
    const SAMPLED: usize = 40;
    const NEGLIGIBLE: f64 = 1e-4;
    let end = tail.iter().position(|&rest| rest < NEGLIGIBLE).map_or(tail.len(), |n| n + 1);
    if end <= ALL {
        return (0..end).collect();
    }
    let body = tail.iter().position(|&rest| rest < 1.0 - NEGLIGIBLE).unwrap_or(0);
    let step = round_step((end - body).div_ceil(SAMPLED));
    let is_shown =
        |&n: &usize| n < FIRST && body < FIRST || n % step == 0 && n >= body || n + 1 == end;
    (0..end).filter(is_shown).collect()
}

/// The least of 1, 2, 5, 10, 20, … that is at least `least`.
fn round_step(least: usize) -> usize {
    let mut steps = (0..).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_usize.pow(power)));
    steps.find(|&step| step >= least).unwrap_or(least)
}
