//! Axes: their range and their ticks.

use crate::results::Dimension;

/// A named axis, before it has seen its data.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    logarithmic: bool,
    /// Whether ticks fall only on whole numbers.
    whole: bool,
    /// Whether its values are shares, which are written in per cent.
    shares: bool,
}

/// An axis that is fitted to its data.
#[derive(Debug, Clone)]
pub(super) struct Scale {
    logarithmic: bool,
    /// The ends, as powers of ten on a logarithmic scale.
    low: f64,
    high: f64,
    /// Each tick's share of the axis, and its text.
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), logarithmic: false, whole: false, shares: false }
    }

    pub fn whole(label: impl Into<String>) -> Self {
        Self { whole: true, ..Self::linear(label) }
    }

    pub fn log(label: impl Into<String>) -> Self {
        Self { logarithmic: true, ..Self::linear(label) }
    }

    /// Logarithmic if the positive `values` span so much that a linear axis would hide most.
    pub fn suited_to(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let logarithmic = extent(finite).is_some_and(|(low, high)| low > 0.0 && high > 200.0 * low);
        Self { logarithmic, ..Self::linear(label) }
    }

    /// Writes its ticks in per cent if its values are shares.
    pub fn of(self, dimension: Dimension) -> Self {
        Self { shares: dimension == Dimension::Share, ..self }
    }

    /// A scale that ends where the data end.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, ticks: usize) -> Scale {
        let (low, high) = self.span(values);
        self.scale(low, high, self.step(low, high, ticks))
    }

    /// A scale that ends on ticks, and starts from 0 unless that would flatten the data.
    pub(super) fn fit_with_room(&self, values: impl Iterator<Item = f64>, ticks: usize) -> Scale {
        let (low, high) = self.span(values);
        let low = if !self.logarithmic && low > 0.0 && low < 0.6 * high { 0.0 } else { low };
        let step = self.step(low, high, ticks);
        self.scale((low / step + SLACK).floor() * step, (high / step - SLACK).ceil() * step, step)
    }

    fn span(&self, values: impl Iterator<Item = f64>) -> (f64, f64) {
        let placed = values.map(|value| if self.logarithmic { value.log10() } else { value });
        let (low, high) = extent(placed.filter(|value| value.is_finite())).unwrap_or((0.0, 1.0));
        if high - low > 1e-6 * high.abs().max(low.abs()) {
            (low, high)
        } else if self.logarithmic {
            (low - 0.5, high + 0.5)
        } else if high == 0.0 {
            (0.0, 1.0)
        } else {
            (low - low.abs(), high + high.abs())
        }
    }

    /// The least of 1, 2 or 5 times a power of ten that gives no more than `ticks` steps.
    fn step(&self, low: f64, high: f64, ticks: usize) -> f64 {
        let least = ((high - low) / ticks.max(1) as f64).max(f64::from(self.whole));
        if self.logarithmic {
            return least.ceil();
        }
        let power = 10f64.powf(least.log10().floor());
        let mut steps = [1.0, 2.0, 5.0].into_iter().map(|digit| digit * power);
        steps.find(|&step| step >= least * (1.0 - SLACK)).unwrap_or(10.0 * power)
    }

    fn scale(&self, low: f64, high: f64, step: f64) -> Scale {
        let (first, last) = ((low / step - SLACK).ceil(), (high / step + SLACK).floor());
        let ticks = (first as i64..=last as i64).take(50).map(|index| {
            let at = index as f64 * step;
            let text = match (self.logarithmic, self.shares) {
                (true, false) => decade(at as i32),
                (true, true) => decade(at as i32 + 2) + "%",
                (false, false) => tick_text(at, step),
                (false, true) => tick_text(100.0 * at, 100.0 * step) + "%",
            };
            ((at - low) / (high - low), text)
        });
        Scale { logarithmic: self.logarithmic, low, high, ticks: ticks.collect() }
    }
}

/// What rounding may add to a count of steps.
const SLACK: f64 = 1e-9;

impl Scale {
    /// How far along the axis `value` lies, from 0 to 1, if it can be shown.
    pub fn share(&self, value: f64) -> Option<f64> {
        let placed = if self.logarithmic { value.log10() } else { value };
        let share = (placed - self.low) / (self.high - self.low);
        share.is_finite().then(|| share.clamp(0.0, 1.0))
    }
}

fn extent(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}

fn decade(power: i32) -> String {
    if (-4..=5).contains(&power) {
        tick_text(10f64.powi(power), 10f64.powi(power))
    } else {
        format!("1e{power}")
    }
}

/// `value` with just the digits that tell it from its neighbours.
fn tick_text(value: f64, step: f64) -> String {
    let place = (step.log10() + SLACK).floor();
    if value == 0.0 {
        "0".to_owned()
    } else if (-4.0..=5.0).contains(&place) {
        format!("{value:.*}", (-place).max(0.0) as usize)
    } else {
        let digits = (value.abs().log10() + SLACK).floor() - place;
        format!("{value:.*e}", digits.max(0.0) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(scale: &Scale) -> Vec<&str> {
        scale.ticks.iter().map(|tick| tick.1.as_str()).collect()
    }

    #[test]
    fn ticks_are_round_numbers() {
        let linear = Axis::linear("");
        let tight = linear.fit([0.1, 0.7].into_iter(), 4);
        assert_eq!(texts(&tight), ["0.2", "0.4", "0.6"]);
        let roomy = linear.fit_with_room([3.0, 17.0].into_iter(), 4);
        assert_eq!(texts(&roomy), ["0", "5", "10", "15", "20"]);
        let tiny = linear.fit_with_room([0.0, 1.4e-7].into_iter(), 3);
        assert_eq!(texts(&tiny), ["0", "5e-8", "1.0e-7", "1.5e-7"]);
        let log = Axis::log("").fit_with_room([0.0, 2e-6, 0.9].into_iter(), 3);
        assert_eq!(texts(&log), ["1e-6", "0.0001", "0.01", "1"]);
    }

    #[test]
    fn flat_or_missing_data_still_get_a_scale() {
        for values in [vec![], vec![f64::NAN], vec![0.0], vec![3.0, 3.0]] {
            for axis in [Axis::linear(""), Axis::log("")] {
                let scale = axis.fit_with_room(values.iter().copied(), 4);
                assert!(scale.ticks.len() >= 2 && scale.high > scale.low, "{values:?}");
            }
        }
    }
}
