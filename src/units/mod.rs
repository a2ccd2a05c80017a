//! Times, rates and shares as people write them: `4ms`, `100/s`, `80%`, `08:30`.

mod instants;
mod quantity;
mod time_unit;

pub use instants::instants;
pub use quantity::Quantity;
pub use time_unit::TimeUnit;
