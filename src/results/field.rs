//! Access to the field that holds a figure.

use super::steady::Percentile;

/// Reads and writes a figure of a table, at a percent.
pub(super) struct Field<T> {
    pub get: fn(&T, f64) -> Option<f64>,
    pub set: fn(&mut T, f64, f64),
}

/// The [`Field`] with this name.
macro_rules! field {
    ($name:ident) => {
        Some(Field {
            get: |table, percent| Slot::read(&table.$name, percent),
            set: |table, percent, value| Slot::write(&mut table.$name, percent, value),
        })
    };
}
pub(super) use field;

/// A field that holds a figure, or one for each percent.
pub(super) trait Slot {
    fn read(&self, percent: f64) -> Option<f64>;
    fn write(&mut self, percent: f64, value: f64);
}

/// NaN stands for a mean that the method cannot give.
impl Slot for f64 {
    fn read(&self, _: f64) -> Option<f64> {
        Some(*self).filter(|value| !value.is_nan())
    }

    fn write(&mut self, _: f64, value: f64) {
        *self = value;
    }
}

impl Slot for Option<f64> {
    fn read(&self, _: f64) -> Option<f64> {
        *self
    }

    fn write(&mut self, _: f64, value: f64) {
        *self = Some(value);
    }
}

impl Slot for Vec<Percentile> {
    fn read(&self, percent: f64) -> Option<f64> {
        self.iter().find(|percentile| percentile.percent == percent)?.time
    }

    fn write(&mut self, percent: f64, value: f64) {
        let percentile = Percentile { percent, time: Some(value) };
        match self.binary_search_by(|known| known.percent.total_cmp(&percent)) {
            Ok(at) => self[at] = percentile,
            Err(at) => self.insert(at, percentile),
        }
    }
}
