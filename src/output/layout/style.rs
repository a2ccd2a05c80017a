//! Figures for people: with their units, and with no digit that their uncertainty does not support.

use super::number::{ABSENT, DIGITS, percent, significant};
use super::text::width;
use crate::digits::{brief, rounded};
use crate::results::{Dimension, Estimate, Figure, Measures};
use crate::units::TimeUnit;
use std::fmt;

/// An uncertainty is shown from this share on: twice the default accuracy, which a figure that
/// merely follows from the queue lengths seldom passes.
const NOTABLE: f64 = 0.02;
/// The same for a share of 0, whose uncertainty is absolute.
const NOTABLE_AT_ZERO: f64 = 1e-3;

/// How the figures of one network are written.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Style {
    unit: Option<TimeUnit>,
}

/// A figure as text.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Shown {
    pub value: String,
    /// Such as `±0.2` or `exact`, or empty.
    pub margin: String,
}

impl Style {
    pub fn new(unit: Option<TimeUnit>) -> Self {
        Self { unit }
    }

    /// Such as `ms` or `/s`. It is the unit of numbers that went through [`Self::scaled`].
    pub fn unit(self, dimension: Dimension) -> Option<String> {
        let symbol = dimension.for_people(self.unit?).0.symbol();
        match dimension {
            Dimension::Time => Some(symbol.to_owned()),
            Dimension::Rate => Some(format!("/{symbol}")),
            Dimension::Share | Dimension::Jobs => None,
        }
    }

    /// A number of the model, in the unit that is shown.
    pub fn scaled(self, dimension: Dimension, value: f64) -> f64 {
        self.unit.map_or(value, |unit| value * dimension.for_people(unit).1)
    }

    /// The same for a figure with its uncertainty.
    pub fn converted(self, dimension: Dimension, estimate: Estimate) -> Estimate {
        let scaled = |value| self.scaled(dimension, value);
        match estimate.value {
            0.0 => Estimate { uncertainty: estimate.uncertainty.map(scaled), ..estimate },
            value => Estimate { value: scaled(value), ..estimate },
        }
    }

    /// A number's text with its unit: `4 ms`, `12/s`.
    pub fn with_unit(self, number: impl fmt::Display, dimension: Dimension) -> String {
        let blank = if dimension == Dimension::Time { " " } else { "" };
        self.unit(dimension).map_or(number.to_string(), |unit| format!("{number}{blank}{unit}"))
    }

    /// The name of an axis or a column with its unit: `mean wait (ms)`.
    pub fn label(self, name: impl fmt::Display, dimension: Dimension) -> String {
        self.unit(dimension).map_or(name.to_string(), |unit| format!("{name} ({unit})"))
    }

    /// The lines above the column of `figure`, the last of which is its unit.
    pub fn heading(self, figure: Figure, measures: &Measures) -> String {
        let limit = measures.wait_over.unwrap_or(0.0);
        // A third of a minute was given as 20 s.
        let seconds = self.unit.map(|unit| limit * unit.in_units_of(TimeUnit::Seconds));
        let heading =
            figure.heading(&match seconds.filter(|&it| brief(it).len() + 2 < brief(limit).len()) {
                Some(seconds) => format!("{} s", brief(seconds)),
                None => self.with_unit(brief(limit), Dimension::Time),
            });
        match self.unit(figure.dimension()) {
            Some(unit) => format!("{heading}\n({unit})"),
            None => heading,
        }
    }

    /// A figure with its unit, for a sentence: `4.75 ms`, `26 ±2 ms`.
    pub fn phrase(self, dimension: Dimension, estimate: Estimate) -> String {
        self.with_unit(Shown::new(dimension, self.converted(dimension, estimate)), dimension)
    }
}

impl Shown {
    /// With a margin only if that is notable.
    pub fn new(dimension: Dimension, estimate: Estimate) -> Self {
        let mut shown = Self::with_margin(dimension, estimate);
        if !is_notable(dimension, estimate) {
            shown.margin.clear();
        }
        shown
    }

    /// As [`Self::new`], or a dash.
    pub fn optional(dimension: Dimension, estimate: Option<Estimate>) -> Self {
        estimate.map_or_else(|| ABSENT.into(), |estimate| Self::new(dimension, estimate))
    }

    /// With whatever is known of its margin.
    pub fn with_margin(dimension: Dimension, estimate: Estimate) -> Self {
        let Estimate { value, .. } = estimate;
        let is_share = dimension == Dimension::Share;
        let full = if is_share { percent(value) } else { significant(value, DIGITS) };
        let half_width = match estimate.half_width().filter(|width| width.is_finite()) {
            None => return full.into(),
            Some(0.0) => return Self { value: full, margin: "exact".to_owned() },
            Some(half_width) => half_width,
        };
        let (scale, sign) = if is_share { (100.0, "%") } else { (1.0, "") };
        let (value, margin) = (scale * value, rounded(scale * half_width, 1));
        let written = |number: f64, digits| significant(rounded(number, digits), digits) + sign;
        if value == 0.0 {
            return Self { value: full, margin: format!("±{}", written(margin, 1)) };
        }
        // The last digit is that of the margin, unless fewer are printed anyway.
        let mantissa = full.split('e').next().unwrap_or_default().trim_start_matches(['0', '.']);
        let most = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
        let digits = |value: f64| (power(value) - power(margin) + 1).clamp(1, most.max(1));
        let value = rounded(value, digits(value) as usize);
        let last_digit = 10f64.powi(power(value) - digits(value) + 1);
        let margin = format!("±{}", written(margin.max(last_digit), 1));
        Self { value: written(value, digits(value) as usize), margin }
    }

    /// The cells of a column, padded so that their values end below each other.
    pub fn aligned<'a>(column: impl Iterator<Item = &'a Self> + Clone) -> Vec<String> {
        let widest = column.clone().map(|shown| width(&shown.margin)).max().unwrap_or(0);
        let padded = |shown: &Self| match widest {
            0 => shown.value.clone(),
            _ => format!("{} {:widest$}", shown.value, shown.margin),
        };
        column.map(padded).collect()
    }
}

/// The power of ten of the first digit. Rounding may leave 0.001 a hair below itself.
fn power(value: f64) -> i32 {
    (value.abs().log10() + 1e-9).floor() as i32
}

pub(crate) fn is_notable(dimension: Dimension, estimate: Estimate) -> bool {
    match estimate.uncertainty {
        Some(absolute) if estimate.value == 0.0 => {
            dimension == Dimension::Share && absolute >= NOTABLE_AT_ZERO
        }
        Some(relative) => relative >= NOTABLE,
        None => false,
    }
}

/// What a reader needs to know of the margins among `figures`, shown and unshown.
pub(crate) fn legend(figures: impl IntoIterator<Item = (Dimension, Estimate)>) -> String {
    let (mut unshown, mut any_notable, mut any_unknown) = (0.0, false, false);
    for (dimension, estimate) in figures {
        match estimate.uncertainty {
            None => any_unknown = true,
            Some(_) if is_notable(dimension, estimate) => any_notable = true,
            Some(relative) if estimate.value != 0.0 => unshown = relative.max(unshown),
            Some(_) => {}
        }
    }
    const MARGIN: &str = "± is the error that a figure stays within 19 times in 20";
    // Rounded up, so that the sentence stays true.
    let within = (1000.0 * unshown).ceil() / 10.0;
    match (any_unknown, any_notable, unshown > 0.0) {
        (true, false, false) => "Only figures marked exact have a known error.".to_owned(),
        (true, ..) => format!("{MARGIN}. Not all figures have a known error."),
        (false, false, false) => "All figures are exact.".to_owned(),
        (false, true, false) => format!("{MARGIN}. The others are exact."),
        (false, _, true) => format!("{MARGIN}. Those without it are within {within}%."),
    }
}

impl<T: Into<String>> From<T> for Shown {
    fn from(value: T) -> Self {
        Self { value: value.into(), margin: String::new() }
    }
}

impl fmt::Display for Shown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(format!("{} {}", self.value, self.margin).trim_end())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_digit_is_that_of_the_margin() {
        let cases = [
            (Dimension::Time, 54.57, Some(1.6), "55 ±2"),
            (Dimension::Time, 12345.0, Some(260.0), "12300 ±300"),
            (Dimension::Time, 9.97, Some(0.3), "10.0 ±0.3"),
            (Dimension::Time, 0.52, Some(3.0), "0.5 ±3"),
            (Dimension::Time, 3.48512, Some(1e-7), "3.485 ±0.001"),
            (Dimension::Time, 3.48512, Some(0.0), "3.485 exact"),
            (Dimension::Time, 3.48512, None, "3.485"),
            (Dimension::Time, 1.234e-7, Some(2e-8), "1.2e-7 ±2e-8"),
            (Dimension::Share, 0.00703, Some(0.0006), "0.70% ±0.06%"),
            (Dimension::Share, 0.828, Some(0.02), "83% ±2%"),
            (Dimension::Share, 0.9999, Some(1e-7), "99.99% ±0.01%"),
            (Dimension::Share, 0.0, Some(0.003), "0% ±0.3%"),
        ];
        for (dimension, value, half_width, text) in cases {
            let shown = Shown::with_margin(dimension, Estimate::within(value, half_width));
            assert_eq!(shown.to_string(), text);
        }
    }
}
