//! A fitted law in TOML.

use crate::digits::rounded;
use crate::fit::{Fit, Law};
use crate::numeric::Matrix;

/// A MAP has many rates, and this many digits keep its mean to a part in ten million.
const MAP_DIGITS: usize = 8;

/// All the digits that rounding has not touched.
const ALL_DIGITS: usize = 15;

/// The line `arrivals = { … }` or `service = { … }`, ready to paste into a network file.
pub fn law(fit: &Fit) -> String {
    match &fit.law {
        Law::Arrivals(map) => {
            let round = |rates: &Matrix| rates.map(|rate| rounded(rate / fit.mean, MAP_DIGITS));
            let (mut d0, d1) = (round(&map.d0), round(&map.d1));
            // The diagonal follows from the rates as they are printed, so that the rows sum to 0.
            d0.fill_diagonal(0.0);
            d0.set_diagonal(&-(d0.column_sum() + d1.column_sum()));
            format!("arrivals = {{ type = \"map\", d0 = {}, d1 = {} }}\n", rows(&d0), rows(&d1))
        }
        Law::Service(law) => {
            let (alpha, generator) = (list(law.alpha.iter()), rows(&(&law.t / fit.mean)));
            format!(
                "service = {{ type = \"phase_type\", alpha = {alpha}, generator = {generator} }}\n"
            )
        }
    }
}

fn list<'a>(values: impl Iterator<Item = &'a f64>) -> String {
    let text = |&value: &f64| match rounded(value, ALL_DIGITS) {
        0.0 => "0".to_owned(),
        value => format!("{value:?}"),
    };
    format!("[{}]", values.map(text).collect::<Vec<_>>().join(", "))
}

fn rows(matrix: &Matrix) -> String {
    let rows: Vec<String> = matrix.row_iter().map(|row| list(row.iter())).collect();
    format!("[{}]", rows.join(", "))
}
