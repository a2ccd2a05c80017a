//! Rounding for display.

/// `value` rounded to this many significant digits.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value)
}

/// `value` for a message: at most `digits` significant digits, and no long runs of zeros.
pub(crate) fn short(value: f64, digits: usize) -> String {
    let value = rounded(value, digits);
    let plain = value == 0.0 || !value.is_finite() || (1e-5..1e9).contains(&value.abs());
    if plain { format!("{}", value + 0.0) } else { format!("{value:e}") }
}

/// [`short`] to six digits, which shows any number that a person typed.
pub(crate) fn brief(value: f64) -> String {
    short(value, 6)
}
