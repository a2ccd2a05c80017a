//! The tails, and the curves against load.

use super::finding::{self, P99};
use crate::output::layout::printable;
use crate::output::plot::{Axis, Chart, Series};
use crate::results::{Figure, Percentile, QueueDistribution};
use crate::study::overview::{MAX_TAILS, Overview};
use maud::{Markup, html};

/// The tails are drawn down to this probability.
const LEAST_TAIL: f64 = 1e-4;
const HALF_WIDTH: f64 = 520.0;

/// Drawn twice, so that its text has its own size on a desktop and on a phone.
fn figure(chart: &Chart, width: f64) -> Markup {
    html! {
        figure.chart {
            div.wide { (chart.svg(width, 320.0).inline()) }
            div.narrow { (chart.svg(340.0, 280.0).inline()) }
        }
    }
}

pub(super) fn tails(overview: &Overview) -> Markup {
    let Some(tails) = &overview.tails else { return html! {} };
    let mut fullest =
        Vec::from_iter(overview.fullest.iter().take(MAX_TAILS).map(|&index| &tails.nodes[index]));
    // Those that are missing from the first chart go last, so that both charts use the same colours.
    fullest.sort_by_key(|node| node.distribution.is_none());
    let nodes = || fullest.iter();
    let queues: Vec<Series> = nodes()
        .filter_map(|node| {
            Some(
                Series::new(printable(&node.name), queue_tail(node.distribution.as_ref()?)).plain(),
            )
        })
        .collect();
    let mut times =
        Vec::from_iter(nodes().map(|node| (node.name.as_str(), &node.response_time_percentiles)));
    times.push(("end to end", &tails.network.response_time_percentiles));
    let times: Vec<Series> =
        times.into_iter().filter_map(|(name, times)| time_tail(name, times)).collect();
    let chart = |x: Axis, y: &str, series: Vec<Series>| {
        html! { @if !series.is_empty() { (figure(&Chart::new(x, Axis::log(y), series), HALF_WIDTH)) } }
    };
    html! {
        section #tails {
            h2 { "Tails" }
            p.about {
                @if queues.is_empty() && times.is_empty() {
                    "The " (tails.method) " method gives no tails."
                } @else {
                    "How often a queue is long, and how often a response is slow, on a log scale."
                    @if overview.fullest.len() > MAX_TAILS { " These are the " (MAX_TAILS) " nodes that hold the most jobs." }
                }
            }
            div.pair {
                (chart(Axis::whole("Queue length n, in jobs"), "P(queue length > n)", queues))
                (chart(Axis::linear("Response time t"), "P(response time > t)", times))
            }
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

pub(super) fn load(overview: &Overview) -> Markup {
    let curve = |figure: Figure, scale: f64| -> Vec<(f64, f64)> {
        let points = overview.load_curve.iter().map(|(load, whole)| (*load, whole.as_ref()));
        points
            .map(|(load, whole)| {
                (load, whole.and_then(|whole| whole.get(figure)).map_or(f64::NAN, |y| scale * y))
            })
            .collect()
    };
    let occurs = |points: &Vec<(f64, f64)>| points.iter().any(|point| point.1 > 0.0);
    let chart = |y: Axis, series: Vec<Series>| {
        let chart = Chart::new(Axis::linear("Load, as a multiple of the present"), y, series)
            .mark(1.0, "now");
        overview.saturation.iter().fold(chart, |chart, &saturation| {
            chart.mark(saturation.load, format!("saturates at {}×", finding::load(saturation)))
        })
    };
    let times = [("mean", curve(Figure::MeanResponseTime, 1.0)), ("p99", curve(P99, 1.0))];
    let y = Axis::suited_to(
        "End-to-end response time",
        times.iter().flat_map(|(_, points)| points).map(|point| point.1),
    );
    let times = times.into_iter().filter(|(_, points)| occurs(points));
    let times = chart(y, times.map(|(name, points)| Series::new(name, points)).collect());
    let losses = Some(curve(Figure::LossProbability, 100.0)).filter(occurs);
    html! {
        section #load {
            h2 { "Response time against load" }
            p.about { "Every source's rate is scaled alike, and keeps its shape." }
            @match losses {
                Some(losses) => div.pair {
                    (figure(&times, HALF_WIDTH))
                    (figure(&chart(Axis::linear("Jobs lost, in %"), vec![Series::new("", losses)]), HALF_WIDTH))
                },
                None => (figure(&times, 1080.0)),
            }
        }
    }
}
