//! Times, rates and shares as people write them: `4ms`, `100/s`, `80%`, `08:30`.

mod quantity;
mod time_unit;

pub use quantity::Quantity;
pub use time_unit::TimeUnit;
