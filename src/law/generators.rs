//! Checked matrices for the laws that are given phase by phase.
//!
//! Rounding in a row's sum is moved into its diagonal, and phases that play no part are dropped,
//! so the solvers can rely on exact sums and on irreducible processes.

use super::check::{self, fault};
use super::{Map, PhaseType};
use crate::diagnostic::Faults;
use crate::digits::brief;
use crate::numeric::{Column, Matrix, Row};
use crate::{Fault, Result};

/// How far a row's sum may be off, as a share of its diagonal entry.
const ROW_ROUNDING: f64 = 1e-4;

pub(super) fn mixture(probabilities: &[f64], rates: &[f64]) -> Result<PhaseType> {
    check::phases("rates", rates.len())?;
    check::all([
        check::length("probabilities", probabilities.len(), rates.len(), "one for each rate"),
        check::shares("probabilities", probabilities),
        check::each("rates", rates, check::positive),
    ])?;
    Ok(trimmed(PhaseType::hyperexponential(probabilities, rates)))
}

pub(super) fn hyper_erlang(
    probabilities: &[f64],
    phases: &[usize],
    means: &[f64],
) -> Result<PhaseType> {
    check::all([
        check::length("probabilities", probabilities.len(), means.len(), "one for each mean"),
        check::length("phases", phases.len(), means.len(), "one for each mean"),
        check::shares("probabilities", probabilities),
        check::each("means", means, check::positive),
        check::all(phases.iter().map(|&count| check::phases("phases", count))),
    ])?;
    check::phases("phases", phases.iter().sum())?;
    let branches = probabilities.iter().zip(phases).zip(means);
    Ok(trimmed(PhaseType::hyper_erlang(
        branches.map(|((&share, &phases), &mean)| (share, phases, mean)),
    )))
}

pub(super) fn coxian(rates: &[f64], go_on: &[f64]) -> Result<PhaseType> {
    let order = rates.len();
    check::phases("rates", order)?;
    check::all([
        check::length("continue", go_on.len(), order - 1, "one for each phase but the last"),
        check::each("continue", go_on, check::probability),
        check::each("rates", rates, check::positive),
    ])?;
    let t = Matrix::from_fn(order, order, |i, j| match j.checked_sub(i) {
        Some(0) => -rates[i],
        Some(1) => rates[i] * go_on[i],
        _ => 0.0,
    });
    Ok(trimmed(PhaseType { alpha: Row::from_fn(order, |_, j| f64::from(j == 0)), t }))
}

pub(super) fn phase_type(alpha: &[f64], generator: &[Vec<f64>]) -> Result<PhaseType> {
    check::phases("generator", generator.len())?;
    let rows = check_rates("generator", generator, generator.len(), Diagonal::Free)
        .and_then(|()| check_sums("generator", generator, |_| 0.0, Exits::Allowed));
    check::all([
        check::length("alpha", alpha.len(), generator.len(), "one for each row of `generator`"),
        check::shares("alpha", alpha),
        rows,
    ])?;
    let mut t = matrix(generator);
    let exits = -t.column_sum();
    let ends = |phase: usize| exits[phase] > -1e-14 * generator[phase][phase];
    for phase in (0..t.nrows()).filter(|&phase| !ends(phase)) {
        t[(phase, phase)] += exits[phase];
    }
    let ending = reached(&t.transpose(), (0..t.nrows()).filter(|&phase| ends(phase)));
    if let Some(phase) = (0..t.nrows()).find(|phase| ending.binary_search(phase).is_err()) {
        let message = format!("a time that reaches row {} of `generator` never ends", phase + 1);
        let help = "a row's sum is minus its rate of finishing: make one add up to less than 0";
        return Err(in_row("generator", phase, message, help).into());
    }
    Ok(trimmed(PhaseType { alpha: Row::from_row_slice(alpha), t }))
}

pub(super) fn mmpp(rates: &[f64], switching: &[Vec<f64>]) -> Result<Map> {
    check::phases("rates", rates.len())?;
    check::all([
        check::each("rates", rates, check::not_negative),
        check_rates("switching", switching, rates.len(), Diagonal::Free),
    ])?;
    let d1 = Matrix::from_diagonal(&Column::from_column_slice(rates));
    recurrent(matrix(switching), d1, ["switching", "rates"])
}

pub(super) fn map(d0: &[Vec<f64>], d1: &[Vec<f64>]) -> Result<Map> {
    check::phases("d0", d0.len())?;
    check::all([
        check_rates("d0", d0, d0.len(), Diagonal::Free),
        check_rates("d1", d1, d0.len(), Diagonal::Rate),
    ])?;
    check_sums("d0", d0, |row| d1[row].iter().sum(), Exits::None)?;
    recurrent(matrix(d0), matrix(d1), ["d0", "d1"])
}

#[derive(Clone, Copy, PartialEq)]
enum Diagonal {
    Rate,
    Free,
}

#[derive(Clone, Copy, PartialEq)]
enum Exits {
    Allowed,
    None,
}

fn in_row(key: &str, row: usize, message: String, help: impl Into<String>) -> Fault {
    Fault::new(message).help(help).under(&[key, &row.to_string()])
}

/// A square matrix of rates. Reports the first bad entry of each row.
fn check_rates(key: &str, rows: &[Vec<f64>], order: usize, diagonal: Diagonal) -> Result<()> {
    check::length(key, rows.len(), order, "one row for each phase")?;
    let mut faults = Faults::default();
    for (i, row) in rows.iter().enumerate() {
        let is_bad = |&(j, &rate): &(usize, &f64)| {
            let signed = i == j && diagonal == Diagonal::Free;
            check::not_negative(key, if signed { rate.abs() } else { rate }).is_err()
        };
        if row.len() != order {
            let message = format!("row {} of `{key}` has length {}, not {order}", i + 1, row.len());
            faults.push(in_row(key, i, message, "give one entry for each phase"));
        } else if let Some((j, &rate)) = row.iter().enumerate().find(is_bad) {
            let message = format!("row {} of `{key}` cannot hold {}", i + 1, brief(rate));
            let mut fault = in_row(key, i, message, "give a rate, from 0 to 1e30");
            fault.path.push(j.to_string());
            faults.push(fault);
        }
    }
    faults.finish()
}

/// Each row, with the rates `beside` it in another matrix, adds up to 0, or less if it may exit.
fn check_sums(
    key: &str,
    rows: &[Vec<f64>],
    beside: impl Fn(usize) -> f64,
    exits: Exits,
) -> Result<()> {
    let mut faults = Faults::default();
    for (i, row) in rows.iter().enumerate() {
        let sum = row.iter().sum::<f64>() + beside(i);
        let excess = if exits == Exits::Allowed { sum } else { sum.abs() };
        if excess > ROW_ROUNDING * row[i].abs() {
            let (matrices, wanted, or_less) = match exits {
                Exits::Allowed => ("`generator`", "0 or less", ", or less"),
                Exits::None => ("`d0` and `d1` together", "0", ""),
            };
            let message =
                format!("row {} of {matrices} adds up to {}, not {wanted}", i + 1, brief(sum));
            let help =
                format!("make its diagonal entry in `{key}` {}{or_less}", brief(row[i] - sum));
            faults.push(in_row(key, i, message, help));
        }
    }
    faults.finish()
}

fn matrix(rows: &[Vec<f64>]) -> Matrix {
    Matrix::from_fn(rows.len(), rows.len(), |i, j| rows[i][j])
}

/// The phases that positive `rates` lead to from `starts`, those included, in rising order.
fn reached(rates: &Matrix, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut seen = vec![false; rates.nrows()];
    let mut pending: Vec<usize> = starts.into_iter().collect();
    while let Some(from) = pending.pop() {
        if !std::mem::replace(&mut seen[from], true) {
            pending.extend((0..seen.len()).filter(|&to| !seen[to] && rates[(from, to)] > 0.0));
        }
    }
    (0..seen.len()).filter(|&phase| seen[phase]).collect()
}

fn among(matrix: &Matrix, phases: &[usize]) -> Matrix {
    matrix.select_rows(phases).select_columns(phases)
}

/// The law without the phases that it never enters, and with α adding up to exactly 1.
fn trimmed(law: PhaseType) -> PhaseType {
    let kept = reached(&law.t, (0..law.order()).filter(|&phase| law.alpha[phase] > 0.0));
    PhaseType { alpha: law.alpha.select_columns(&kept) / law.alpha.sum(), t: among(&law.t, &kept) }
}

/// The process on the phases that it keeps coming back to. The diagonal of `d0` is worked out.
fn recurrent(mut d0: Matrix, d1: Matrix, [moves_key, arrivals_key]: [&str; 2]) -> Result<Map> {
    d0.fill_diagonal(0.0);
    let forward = &d0 + &d1;
    let backward = forward.transpose();
    d0.set_diagonal(&-forward.column_sum());
    // Move on to any phase that does not lead back, until there is none.
    let mut phase = 0;
    let (kept, feeding) = loop {
        let (ahead, behind) = (reached(&forward, [phase]), reached(&backward, [phase]));
        match ahead.iter().rfind(|other| behind.binary_search(other).is_err()) {
            Some(&further) => phase = further,
            None => break (ahead, behind),
        }
    };
    if let Some(apart) = (0..d0.nrows()).find(|other| feeding.binary_search(other).is_err()) {
        let message = format!("phases {} and {} never lead to each other", phase + 1, apart + 1);
        let help = "add rates between them, or make each a source of its own";
        return Err(fault(moves_key, message, help).into());
    }
    let map = Map { d0: among(&d0, &kept), d1: among(&d1, &kept) };
    if map.d1.max() < 1e-30 {
        let help = format!("give `{arrivals_key}` a positive rate in a phase that recurs");
        return Err(fault(arrivals_key, "no job arrives in the long run".into(), help).into());
    }
    Ok(map)
}
