//! Pricing, done two ways that property tests hold equal.
//!
//! [`Rates`] is a tariff with its postings; it cuts a period into parts at each change. `plain`
//! is the billing rules in exact ratios: it prices each `part`, and weighs them into one [`Bill`],
//! which `explain` can put in words. A `schedule_change` within a period has its own adjustments.
//!
//! The [`Pricer`] is the fast way, for batches. For each of their `profiles` it resolves a `card` of prices
//! between two changes, and for each period it weights the cards by days into a `plan` of
//! integers. What depends on a billable's `own_numbers` is a `quantity` with a small `program`, or
//! one of the `questions` by which the `plan_store` keeps a plan for each answer. The `runner`
//! gives the `kernel` the billables of one plan together, in the narrowest `word` that holds them.
//! It prices them a column at a time, `adjustments` last, and writes into [`Priced`].
//! Whatever it cannot finish is left to the plain pricing, so every rejection comes from one place.

mod adjustments;
mod bill;
mod card;
mod explain;
mod integers;
mod json;
mod kernel;
mod own_numbers;
mod part;
mod plain;
mod plan;
mod plan_store;
mod priced;
mod pricer;
mod profiles;
mod program;
mod quantity;
mod questions;
mod rates;
mod runner;
mod schedule_change;
mod statement;
#[cfg(test)]
mod tests;
mod word;
mod working;

pub use bill::{Bill, BillLine};
pub(crate) use part::BlockUse;
pub(crate) use priced::{LineAmounts, LineColumn, Priced};
pub(crate) use pricer::Pricer;
pub(crate) use rates::Rates;
pub(crate) use statement::StatementLine;
