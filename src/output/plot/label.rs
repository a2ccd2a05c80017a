//! Short numbers, for labels and sentences.

use crate::digits::short;

/// Three significant digits, without trailing zeros.
pub(crate) fn figure(value: f64) -> String {
    short(value, 3)
}

/// A share in whole per cent, with more digits where that would read as none or all.
pub(crate) fn percent(share: f64) -> String {
    let value = 100.0 * share;
    let decimals = |gap: f64| if gap > 1e-7 { (-gap.log10()).ceil().max(0.0) as usize } else { 0 };
    match value.abs() {
        0.0 => "0%".to_owned(),
        ..1e-4 => format!("{value:.0e}%"),
        ..9.95 => format!("{}%", short(value, 2)),
        size => format!("{value:.*}%", decimals((100.0 - size).abs())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_but_never_rounded_to_none_or_all() {
        assert_eq!([1234.5, 0.5, 2.346e-9, -0.0].map(figure), ["1230", "0.5", "2.35e-9", "0"]);
        let shares = [0.7, 0.0512, 0.000_123, 0.9996, 1.0, 1.3];
        assert_eq!(shares.map(percent), ["70%", "5.1%", "0.012%", "99.96%", "100%", "130%"]);
    }
}
