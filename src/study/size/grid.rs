//! The values that a search may try, numbered in rising order.

/// Whole numbers from 1, or positive decimals of six significant digits. With the second, a
/// search ends on a value that can be typed back exactly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Grid {
    Whole,
    /// Within a factor of 10⁹ of `start`.
    Decimal {
        start: f64,
    },
}

const MAX_WHOLE: i64 = 1_000_000;
const FIRST_MANTISSA: i64 = 100_000;
const PER_DECADE: i64 = 9 * FIRST_MANTISSA;

impl Grid {
    pub fn start(self) -> i64 {
        match self {
            Self::Whole => 1,
            Self::Decimal { start } => decimal_index(start),
        }
    }

    pub fn value(self, index: i64) -> f64 {
        match self {
            Self::Whole => index as f64,
            Self::Decimal { .. } => {
                let mantissa = FIRST_MANTISSA + index.rem_euclid(PER_DECADE);
                let text = format!("{mantissa}e{}", index.div_euclid(PER_DECADE) - 5);
                text.parse().unwrap_or(f64::NAN)
            }
        }
    }

    /// A coordinate in which results change at a fairly even pace.
    pub fn position(self, index: i64) -> f64 {
        match self {
            Self::Whole => index as f64,
            Self::Decimal { .. } => self.value(index).ln(),
        }
    }

    /// The index of the value nearest to `position`.
    pub fn nearest(self, position: f64) -> i64 {
        match self {
            Self::Whole => (position.round() as i64).clamp(1, MAX_WHOLE),
            Self::Decimal { .. } => {
                let (start, reach) = (self.start(), 9 * PER_DECADE);
                decimal_index(position.exp()).clamp(start - reach, start + reach)
            }
        }
    }

    /// The next value towards `direction` whose results differ visibly: by one, or by 1 %.
    pub fn step_from(self, index: i64, direction: i64) -> i64 {
        match self {
            Self::Whole => self.nearest((index + direction) as f64),
            Self::Decimal { .. } => {
                decimal_index(self.value(index) * (1.0 + 0.01 * direction as f64))
            }
        }
    }
}

fn decimal_index(value: f64) -> i64 {
    let value = value.clamp(1e-290, 1e290);
    let power = value.log10().floor();
    let mantissa = (value / 10f64.powf(power - 5.0)).round() as i64;
    power as i64 * PER_DECADE + mantissa - FIRST_MANTISSA
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_follow_one_another_across_a_power_of_ten() {
        let grid = Grid::Decimal { start: 0.001 };
        let around = [-1, 0, 1].map(|offset| grid.value(grid.start() + offset));
        assert_eq!(around, [0.000_999_999, 0.001, 0.001_000_01]);
        assert_eq!(grid.value(grid.nearest(123.456_789_f64.ln())), 123.457);
    }
}
