//! Numbers for people.

use crate::results::Dimension;

/// The significant digits of a figure in a table.
pub(crate) const DIGITS: usize = 4;

/// Stands in a table for a figure that there is none of.
pub(crate) const ABSENT: &str = "-";

/// `value` to four significant digits, with all the digits before the point up to ten million.
pub(crate) fn number(value: f64) -> String {
    significant(value, DIGITS)
}

/// As [`number`], or [`ABSENT`].
pub(crate) fn optional(value: Option<f64>) -> String {
    value.map_or_else(|| ABSENT.to_owned(), number)
}

/// `value` to this many significant digits. Very small and very large ones get an exponent.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let scientific = format!("{value:.*e}", digits.saturating_sub(1));
    match scientific.split_once('e').and_then(|(_, exponent)| exponent.parse::<i32>().ok()) {
        None => ABSENT.to_owned(),
        // A margin has one or two digits, and stands beside a figure with no exponent.
        Some(exponent @ -5..=6) if exponent >= -3 || digits <= 2 => {
            format!("{value:.*}", (digits as i32 - 1 - exponent).max(0) as usize)
        }
        Some(_) => scientific,
    }
}

/// A share as a percentage, such as `85.0%`. It reads 0 or 100 only if it is that, to 12 digits.
pub(crate) fn percent(share: f64) -> String {
    if !share.is_finite() {
        return ABSENT.to_owned();
    }
    let short_of_all = 1.0 - share;
    if (1e-12..1e-7).contains(&short_of_all) {
        return ">99.9999%".to_owned();
    }
    if (1e-12..1e-3).contains(&short_of_all) {
        let decimals = (-(100.0 * short_of_all).log10() - 1e-6).ceil() as usize;
        return format!("{:.decimals$}%", 100.0 * share);
    }
    format!("{}%", significant(100.0 * share, if share.abs() < 0.01 { 2 } else { 3 }))
}

/// `value` as a figure of this dimension: a percentage for a share, and else a [`number`].
pub(crate) fn quantity(dimension: Dimension, value: f64) -> String {
    if dimension == Dimension::Share { percent(value) } else { number(value) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_four_digits() {
        let cases = [
            (0.0, "0"),
            (0.5, "0.5000"),
            (9.99996, "10.00"),
            (12345.6, "12346"),
            (0.001234, "0.001234"),
            (1.5e-7, "1.500e-7"),
            (2e9, "2.000e9"),
            (f64::NAN, "-"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }

    #[test]
    fn a_share_near_the_ends_is_not_rounded_to_them() {
        for (share, text) in [(0.85, "85.0%"), (0.9999, "99.99%"), (1.0, "100%"), (2e-5, "0.0020%")]
        {
            assert_eq!(percent(share), text);
        }
    }
}
