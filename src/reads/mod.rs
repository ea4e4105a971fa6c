//! From a table's cells to typed [`Rows`], in which each fault is a named reason.
//!
//! A [`ReadSource`] opens the files of a run and makes a [`Decoder`] for each. The decoder's
//! `Binding` knows which column holds each of our `names`, given the user's [`Mapping`]; where one
//! is missing, `hints` words the error. For each batch, `Cells` finds a value in the row, else in
//! the [`Accounts`] file, else in a default, and `ids`, `attributes`, `periods` and `usage` each
//! decode their part. A row keeps its place even when it is rejected, so none can be lost.
//! What can be billed as it stands but looks like a slip is one of the `doubts`, which are logged.

mod accounts;
mod attributes;
mod binding;
mod cells;
mod decoder;
mod doubts;
mod estimates;
mod hints;
mod ids;
mod mapping;
mod meters;
mod months;
mod names;
mod period_forms;
mod periods;
mod register;
mod rejects_file;
mod rows;
mod single;
mod source;
mod stated_units;
mod unit_column;
mod usage;
mod use_forms;

pub(crate) use attributes::{Attributes, Profile};
pub(crate) use decoder::Decoder;
pub(crate) use ids::{Ids, MeterKey, without_nulls};
pub use mapping::Mapping;
pub(crate) use mapping::{Assignment, time_zone};
pub(crate) use meters::Meters;
pub(crate) use names::usage_column;
pub(crate) use rejects_file::{REJECT_COLUMNS, UNIT_HEADER_COLUMN};
pub(crate) use rows::Rows;
pub use single::Read;
pub(crate) use source::{KEPT_READS_MARK, ReadSource};
pub(crate) use usage::{Usage, UsageColumn};
