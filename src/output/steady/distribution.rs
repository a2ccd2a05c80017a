//! The law of a queue length as a table with bars.

use crate::output::layout::{self, Table, number};
use crate::results::QueueDistribution;

pub(super) fn histogram(law: &QueueDistribution) -> String {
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
