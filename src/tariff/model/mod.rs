//! What a tariff says, as data that was checked when it was loaded.
//!
//! A [`Schedule`] has a [`Cycle`] that measures its periods, then [`Charge`]s, and then
//! [`Adjustment`]s that are worked out from the charges' rounded [`Line`]s. Each applies within a
//! [`Scope`]. Their [`Formula`]s may depend on an account's [`Attribute`]s, on the [`Seasons`], and
//! on values that are posted under a [`PostingRule`]. All of these refer to one another by their
//! index in the tariff.

mod attribute;
mod charge;
mod cycle;
mod posting_rule;
mod schedule;
mod seasons;

pub(crate) use attribute::{Attribute, AttributeKind, Value, plain_key};
pub(crate) use charge::{
    Adjustment, AdjustmentKind, Block, Bound, Charge, ChargeKind, Formula, Line, Per, Scope, Terms,
};
pub(crate) use cycle::{Cycle, Frequency};
pub(crate) use posting_rule::PostingRule;
pub(crate) use schedule::{Refusal, Schedule};
pub(crate) use seasons::{DayOfYear, Seasons};
