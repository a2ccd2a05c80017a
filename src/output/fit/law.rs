//! A fitted law in TOML.

use crate::digits::{brief, rounded, short};
use crate::fit::{Counts, DiscreteFit, Fit, Law};
use crate::law::{Map, PhaseType};
use crate::numeric::Matrix;
use crate::units::TimeUnit;

/// A law of more phases does not read well as matrices on one line.
const ONE_LINE_ORDER: usize = 2;
/// This many digits keep a mean to a part in ten million.
const DIGITS: usize = 8;
/// The digits of the rates of a MAP of more phases than this. Its `rate` keeps its mean, and
/// rounding moves its queues by about 0.1 %.
const LARGE_MAP: (usize, usize) = (4, 4);
/// All the digits that rounding has not touched.
const ALL_DIGITS: usize = 15;

/// `arrivals = { … }` or `service = { … }`, ready to paste into a network file.
pub fn law(fit: &Fit) -> String {
    let text = match &fit.law {
        Law::Arrivals(map) => arrivals(map, fit.mean),
        Law::Service(law) => service(&law.stretched(fit.mean)),
    };
    with_unit(&text, fit.unit)
}

fn arrivals(map: &Map, mean: f64) -> String {
    let is_large = map.order() > LARGE_MAP.0;
    let round = |rates: &Matrix| {
        rates.map(|rate| rounded(rate / mean, if is_large { LARGE_MAP.1 } else { DIGITS }))
    };
    let (mut d0, d1) = (round(&map.d0), round(&map.d1));
    // The diagonal follows from the rates as they are printed, so that the rows sum to 0.
    d0.fill_diagonal(0.0);
    d0.set_diagonal(
        &-(d0.column_sum() + d1.column_sum())
            .map(|sum| rounded(sum, if is_large { DIGITS } else { ALL_DIGITS })),
    );
    let rate = if is_large {
        format!(" rate = {},", number(rounded(1.0 / mean, DIGITS)))
    } else {
        String::new()
    };
    format!("arrivals = {{ type = \"map\",{rate} d0 = {}, d1 = {} }}", rows(&d0), rows(&d1))
}

fn service(law: &PhaseType) -> String {
    if law.order() <= ONE_LINE_ORDER {
        let (alpha, generator) = (list(law.alpha.iter().copied(), ALL_DIGITS), rows(&law.t));
        return format!(
            "service = {{ type = \"phase_type\", alpha = {alpha}, generator = {generator} }}"
        );
    }
    // The fit is a mixture of Erlang laws, each of which is a run of phases that lead to the next.
    let phases: Vec<usize> = (0..law.order()).collect();
    let branches = || phases.chunk_by(|&from, &to| law.t[(from, to)] > 0.0);
    format!(
        "service = {{ type = \"hyper_erlang\", phases = {:?}, probabilities = [\n  {},\n], means = [\n  {},\n] }}",
        branches().map(<[usize]>::len).collect::<Vec<_>>(),
        items(branches().map(|branch| law.alpha[branch[0]]), DIGITS),
        items(
            branches().map(|branch| branch.len() as f64 / -law.t[(branch[0], branch[0])]),
            DIGITS
        ),
    )
}

pub(super) fn discrete(fit: &DiscreteFit) -> String {
    let (step, alpha) = (number(fit.scale_factor()), list(fit.alpha.iter().copied(), ALL_DIGITS));
    let matrix = rows(&fit.matrix);
    let text = format!(
        "service = {{ type = \"discrete_phase_type\", scale_factor = {step}, alpha = {alpha}, matrix = {matrix} }}"
    );
    with_unit(&text, fit.unit)
}

/// A source's `arrivals` and `schedule`.
pub(super) fn schedule(counts: &Counts) -> String {
    let (rate, unit) = (number(rounded(counts.rate(), DIGITS)), counts.time_unit());
    let step = |(from, factor): (f64, f64)| {
        let clock = time_of_day(from, unit).map(|clock| format!("{clock}: ")).unwrap_or_default();
        let count = short(factor * counts.rate() * counts.length(), 5);
        format!("  {{ from = {}, factor = {} }},  # {clock}{count}\n", number(from), brief(factor))
    };
    let steps: String = counts.schedule().into_iter().map(step).collect();
    with_unit(&format!("arrivals = {{ type = \"poisson\", rate = {rate} }}"), unit)
        + &format!("schedule = [\n{steps}]\n")
}

/// Such as `08:30`, or `32:30` on the next day.
pub(super) fn time_of_day(time: f64, unit: Option<TimeUnit>) -> Option<String> {
    let seconds = (time * unit?.in_units_of(TimeUnit::Seconds)).round() as u64;
    let rest =
        if seconds.is_multiple_of(60) { String::new() } else { format!(":{:02}", seconds % 60) };
    Some(format!("{:02}:{:02}{rest}", seconds / 3600, seconds / 60 % 60))
}

/// The numbers stay bare, so that the law suits a file with `time_unit` and one without.
fn with_unit(law: &str, unit: Option<TimeUnit>) -> String {
    unit.map_or(format!("{law}\n"), |unit| format!("{law}  # in {unit}\n"))
}

fn number(value: f64) -> String {
    match rounded(value, ALL_DIGITS) {
        value if value.fract() == 0.0 && value.abs() < 1e15 => format!("{}", value + 0.0),
        value => format!("{value:?}"),
    }
}

fn items(values: impl Iterator<Item = f64>, digits: usize) -> String {
    values.map(|value| number(rounded(value, digits))).collect::<Vec<_>>().join(", ")
}

fn list(values: impl Iterator<Item = f64>, digits: usize) -> String {
    format!("[{}]", items(values, digits))
}

fn rows(matrix: &Matrix) -> String {
    let rows = matrix.row_iter().map(|row| list(row.iter().copied(), ALL_DIGITS));
    match matrix.nrows() {
        ..=ONE_LINE_ORDER => format!("[{}]", rows.collect::<Vec<_>>().join(", ")),
        _ => format!("[\n{}]", rows.map(|row| format!("  {row},\n")).collect::<String>()),
    }
}
