//! Exact quantities: ratios, money, volumes, dates and meter sizes.

mod calendar;
mod fixed;
pub(crate) mod meter_size;
mod ratio;

pub use calendar::Period;
pub(crate) use calendar::{Day, FiscalYear, Month};
pub use fixed::{Money, Volume};
pub(crate) use fixed::{Unit, divide_rounding, scaled_text};
pub(crate) use ratio::{Ratio, Rounding};
