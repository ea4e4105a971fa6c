//! Cost-of-service studies: from a budget and units of service to a tariff that bills.
//!
//! A study is data. Its figures are worked out on demand, for a year, a drought stage and a row of one of its tables,
//! from its own values and the default formulas of `method.toml`.

mod allocation;
mod billing;
mod evaluate;
mod file;
mod input;
mod lookup;
mod rates;
mod results;
mod tariff_text;

pub(crate) use billing::ReadsBasis;
pub(crate) use file::Study;
pub(crate) use results::Results;
