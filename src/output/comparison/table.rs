//! A comparison as tables for people: one for each figure, and one for a log's inputs.

use super::{describe_inputs, input_error, interval, signed, verdict_name};
use crate::output::layout::{ABSENT, Style, Table, number, optional, paragraph, quantity};
use crate::results::{Dimension, Figure, Part, QueueDistribution};
use crate::study::compare::{Comparison, Gap, Place, Reference};

/// A loss that is below this everywhere gets no table.
const NEGLIGIBLE_LOSS: f64 = 1e-9;
/// A distribution is shown down to this tail, in about this many rows at most.
const NEGLIGIBLE_TAIL: f64 = 1e-3;
const DISTRIBUTION_ROWS: usize = 30;

pub(super) fn render(comparison: &Comparison, also: &[Figure]) -> String {
    let mut figures = vec![
        Figure::MeanQueueLength,
        Figure::MeanResponseTime,
        Figure::ResponseTimePercentile(99.0),
    ];
    let occasional =
        [Figure::LossProbability, Figure::AbandonProbability, Figure::BlockedProbability];
    figures.extend(occasional.into_iter().filter(|&figure| occurs(comparison, figure)));
    for &figure in also {
        figures.extend((!figures.contains(&figure)).then_some(figure));
    }
    let mut parts: Vec<String> =
        figures.iter().filter_map(|&f| figure_table(comparison, f)).collect();
    parts.extend(comparison.places.iter().filter_map(|place| distribution(comparison, place)));
    parts.push(paragraph(&match comparison.reference {
        Reference::Simulation { events } => format!("Simulated: {events} events."),
        Reference::Log { rows, rows_used } => {
            format!("Measured: {rows_used} of the log's {rows} rows, leaving out those at its ends.")
        }
    }) + "A gap is noise inside the 95% interval, real beyond 1.5 times it, and borderline between.\n");
    parts.extend(
        describe_inputs(comparison).map(|finding| inputs(comparison) + "\n" + &paragraph(&finding)),
    );
    parts.join("\n")
}

fn occurs(comparison: &Comparison, figure: Figure) -> bool {
    let mut rows = comparison.places.iter().filter_map(|place| place.row(figure));
    rows.any(|row| {
        row.measured > 0.0 || row.gaps.iter().flatten().any(|gap| gap.analysed > NEGLIGIBLE_LOSS)
    })
}

fn measured_heading(comparison: &Comparison) -> &'static str {
    match comparison.reference {
        Reference::Simulation { .. } => "simulated",
        Reference::Log { .. } => "measured",
    }
}

fn figure_table(comparison: &Comparison, figure: Figure) -> Option<String> {
    let dimension = figure.dimension();
    let style = Style::new(comparison.time_unit);
    let name = style.label(figure.name(), dimension);
    let text = |value| quantity(dimension, style.scaled(dimension, value));
    let per_method = comparison.methods.iter().flat_map(|&method| [method, "error", "gap"]);
    let mut table =
        Table::new([&name, measured_heading(comparison), "95%"].into_iter().chain(per_method));
    let mut any = false;
    for place in by_part(comparison).flat_map(without_a_lone_class) {
        let Some(row) = place.row(figure) else { continue };
        let label = match (&place.scope.class, &place.scope.part) {
            (Some(class), _) => format!("  {class}"),
            (None, Part::Node(name)) => name.clone(),
            (None, Part::Network) => "(end to end)".to_owned(),
            (None, part) => format!("{} {}", part.kind(), place.scope.label()),
        };
        let measured = [
            label,
            text(row.measured),
            interval(dimension, row.half_width.map(|it| style.scaled(dimension, it))),
        ];
        table.row(measured.into_iter().chain(row.gaps.iter().flat_map(|it| gap_cells(text, it))));
        any = true;
    }
    any.then(|| table.render())
}

fn by_part(comparison: &Comparison) -> impl Iterator<Item = &[Place]> {
    comparison.places.chunk_by(|a, b| a.scope.part == b.scope.part)
}

/// The only class at a place has the place's own figures.
fn without_a_lone_class(places: &[Place]) -> &[Place] {
    if places.len() == 2 { &places[..1] } else { places }
}

fn gap_cells(text: impl Fn(f64) -> String, gap: &Option<Gap>) -> [String; 3] {
    [
        gap.map_or(ABSENT.to_owned(), |gap| text(gap.analysed)),
        gap.and_then(|gap| gap.error).map_or(ABSENT.to_owned(), signed),
        gap.map_or(ABSENT, |gap| verdict_name(gap.verdict)).to_owned(),
    ]
}

fn distribution(comparison: &Comparison, place: &Place) -> Option<String> {
    let (node, measured) = (place.node.as_ref()?, place.distribution.as_ref()?);
    let laws: Vec<Option<&QueueDistribution>> = std::iter::once(Some(measured))
        .chain(place.analysed_distributions.iter().map(Option::as_ref))
        .collect();
    let names =
        std::iter::once(measured_heading(comparison)).chain(comparison.methods.iter().copied());
    let headings = names.flat_map(|name| [format!("{name}\nP(N = n)"), "P(N > n)".to_owned()]);
    let mut table = Table::new(std::iter::once("n".to_owned()).chain(headings));
    let end = measured.tail.iter().take_while(|&&tail| tail >= NEGLIGIBLE_TAIL).count() + 1;
    for n in (0..end).step_by(end.div_ceil(DISTRIBUTION_ROWS)) {
        let at = |values: &[f64]| values.get(n).copied().unwrap_or(0.0);
        let cells = laws.iter().flat_map(|law| {
            [optional(law.map(|law| at(&law.probability))), optional(law.map(|law| at(&law.tail)))]
        });
        table.row(std::iter::once(n.to_string()).chain(cells));
    }
    Some(paragraph(&format!("Jobs at {node}, those in service included")) + &table.render())
}

fn inputs(comparison: &Comparison) -> String {
    let mut table = Table::new(["input", "measured", "95%", "model", "error", ""]).left(5);
    for check in &comparison.inputs {
        table.row([
            check.input.to_string(),
            number(check.measured),
            interval(Dimension::Jobs, check.half_width),
            number(check.model),
            input_error(check).map_or(ABSENT.to_owned(), signed),
            if check.off { "off" } else { "" }.to_owned(),
        ]);
    }
    table.render()
}
