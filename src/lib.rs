//! A batch billing engine for water utilities: meter reads in, bills exact to the cent out.
//!
//! Load a [`Tariff`], then price one [`Read`] into a [`Bill`] that can explain itself, or bill Arrow batches with a
//! [`Biller`].
//!
//! ```
//! use curbstop::{Read, Tariff};
//!
//! let tariff = Tariff::built_in("riverside")?;
//! let read = Read::new("WA-1A").month(2024, 7).usage_ccf(40).with("meter_size", "3/4");
//! let bill = tariff.price(&read)?;
//!
//! // 29.19 + 8 x 1.34 + 27 x 1.97 + 5 x 4.07
//! assert_eq!(bill.total().to_string(), "113.45");
//! println!("{bill}");
//! # Ok::<(), curbstop::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod analysis;
mod built_in;
mod cli;
mod document;
mod error;
#[doc(hidden)]
pub mod internals;
mod ledger;
mod rating;
mod reads;
mod rejection;
mod report;
mod run;
mod study;
mod tables;
mod tariff;
mod units;
mod words;

/// The version of Arrow that [`Biller::bill`] takes and returns.
pub use arrow_array;
#[doc(no_inline)]
pub use chrono::NaiveDate;
pub use error::{Error, ErrorKind, Place, Result};
pub use rating::{Bill, BillLine};
pub use reads::Read;
pub use rejection::Rejection;
pub use run::{BilledBatch, Biller};
#[doc(no_inline)]
pub use rust_decimal::Decimal;
pub use tariff::Tariff;
pub use units::{Money, Period, Volume};

/// Property tests draw the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(20_240_701);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
