//! Bills as a typed batch, and their sums.
//!
//! [`Billed::of`] prices a batch of billables into [`Bills`] and rejections. Where many billables
//! are [`Alike`], it prices one of each, and the rows share those bills. [`Revenue`] adds bills up
//! by month, schedule and line. Only when bills are written does a [`BillSchema`] give their
//! columns an order and names; nothing in between knows a column by either.

mod adder;
mod alike;
mod batch;
mod billed;
mod kept;
mod revenue;
mod schema;
#[cfg(test)]
mod tests;

pub(crate) use alike::Alike;
pub(crate) use batch::{BillAmounts, Bills};
pub(crate) use billed::Billed;
pub(crate) use kept::KeptBills;
pub(crate) use revenue::{LineRevenue, Sums};
pub use revenue::{Revenue, RevenueLine};
pub(crate) use schema::{BillSchema, Role, name_tier_of_usage};
