//! How often a queue is long, and a response slow.

use super::parts::{charts, colour, style};
use crate::output::layout::printable;
use crate::output::plot::{Axis, Chart, Colour, Series};
use crate::results::{Dimension, Percentile, QueueDistribution};
use crate::study::overview::{MAX_TAILS, Overview};
use maud::{Markup, html};

/// The tails are drawn down to this probability.
const LEAST_TAIL: f64 = 1e-4;

pub(super) fn section(overview: &Overview) -> Markup {
    let Some(tails) = &overview.tails else { return html! {} };
    let (mut queues, mut times) = (Vec::new(), Vec::new());
    for &index in overview.fullest.iter().take(MAX_TAILS) {
        let (node, colour) = (&tails.nodes[index], colour(overview, index));
        let queue = node.distribution.as_ref().map(queue_tail);
        queues.extend(
            queue.map(|it| Series::new(printable(&node.name), it).plain().coloured(colour)),
        );
        let time = time_tail(&node.name, &node.response_time_percentiles);
        times.extend(time.map(|series| series.coloured(colour)));
    }
    let whole = time_tail("end to end", &tails.network.response_time_percentiles);
    times.extend(whole.map(|series| series.coloured(Colour::Ink)));
    let time = Axis::linear(style(overview).label("Response time t", Dimension::Time));
    let both = [
        (Axis::whole("Queue length n, in jobs"), "P(queue length > n)", queues),
        (time, "P(response time > t)", times),
    ];
    let both = both.into_iter().filter(|(.., series)| !series.is_empty());
    let both = Vec::from_iter(both.map(|(x, y, series)| Chart::new(x, Axis::log(y), series)));
    html! {
        section #tails {
            h2 { "Tails" }
            p.about {
                @if both.is_empty() {
                    "The " (tails.method) " method gives no tails."
                } @else {
                    "How often a queue is long, and how often a response is slow, on a log scale."
                    @if overview.fullest.len() > MAX_TAILS { " These are the " (MAX_TAILS) " nodes that hold the most jobs." }
                }
            }
            (charts(&both))
        }
    }
}

/// At most some 200 points of the tail. A tail that drops through the floor ends on it.
fn queue_tail(law: &QueueDistribution) -> Vec<(f64, f64)> {
    let length = law.tail.iter().position(|&tail| tail < LEAST_TAIL).unwrap_or(law.tail.len());
    let shown = (0..length).filter(|n| n % length.div_ceil(200) == 0 || n + 1 == length);
    let mut points: Vec<(f64, f64)> = shown.map(|n| (n as f64, law.tail[n])).collect();
    if let Some((&(n, above), &below)) =
        points.last().zip(law.tail.get(length)).filter(|(_, tail)| **tail > 0.0)
    {
        points.push((n + (LEAST_TAIL / above).ln() / (below / above).ln(), LEAST_TAIL));
    }
    points
}

fn time_tail(name: &str, percentiles: &[Percentile]) -> Option<Series> {
    let point = |at: &Percentile| Some((at.time?, (1.0 - at.percent / 100.0).max(LEAST_TAIL)));
    let points: Vec<(f64, f64)> = percentiles.iter().filter_map(point).collect();
    (!points.is_empty())
        .then(|| Series::new(printable(name), [(0.0, 1.0)].into_iter().chain(points)).plain())
}
