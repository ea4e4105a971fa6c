//! From a table's cells to typed [`Rows`], in which each fault is a named reason.
//!
//! A [`ReadSource`] opens the files of a run and makes a [`Decoder`] for each. The decoder's
//! `Binding` knows which column holds each of our `names`, given the user's [`Mapping`]; where one
//! is missing, `hints` words the error, and a `draft` turns them into a config. For each batch, `Cells` finds a value in the row, else in
//! the [`Accounts`] file, else in a default, and `ids`, `attributes`, `periods` and `usage` each
//! decode their part. A row keeps its place even when it is rejected, so none can be lost.
//! Rows that assembly will gather have `times` in place of periods if they are readings or
//! intervals, keep their use as it was `metered`, and have `service_cells` as well.
//! What can be billed as it stands but looks like a slip is one of the `doubts`, which are logged.
//! For a ledger, `own_cells` notes what each row gave itself, and `kept` reads its files back.

mod account_dates;
mod account_join;
mod account_versions;
mod accounts;
mod assumed_unit;
mod attributes;
mod bad_uses;
mod binding;
mod cells;
mod daily_rows;
mod dated;
mod decoder;
mod doubts;
mod draft;
mod estimates;
mod hints;
mod ids;
mod kept;
mod kept_names;
mod mapping;
mod metered;
mod meters;
mod months;
mod names;
mod own_cells;
mod period_forms;
mod periods;
mod recorded_settings;
mod register;
mod rejects_file;
mod row_kind;
mod rows;
mod scale_words;
mod service_cells;
mod single;
mod source;
mod stated_units;
mod times;
mod unit_codes;
mod unit_column;
mod unit_words;
mod usage;
mod usage_column;
mod use_forms;

pub(crate) use accounts::{Accounts, MEASURE_PLACES};
pub(crate) use attributes::{Attributes, Profile};
pub(crate) use dated::EarlierProfile;
pub(crate) use decoder::Decoder;
pub(crate) use draft::{Draft, DraftEntry, Section};
pub(crate) use ids::{Ids, MeterKey, without_nulls};
pub(crate) use kept::KeptEarlier;
pub(crate) use kept_names::{BILL_DIGEST, KEPT_CLOCK, KEPT_EARLIER, KEPT_OWN};
pub use mapping::Mapping;
pub(crate) use mapping::{Assignment, Steps, time_zone};
pub(crate) use metered::{
    Advance, Converter, MAX_UNITS, Metered, REGISTER_PLACES, RegisterReading, UnitUse, Usage,
};
pub(crate) use meters::Meters;
pub(crate) use names::{history_columns, usage_column};
pub(crate) use own_cells::OwnCells;
pub(crate) use periods::MOST_DAYS;
pub(crate) use recorded_settings::SETTINGS_COLUMN;
pub(crate) use register::multiplier;
pub(crate) use rejects_file::{REJECT_COLUMNS, UNIT_HEADER_COLUMN};
pub use row_kind::RowKind;
pub(crate) use rows::Rows;
pub(crate) use service_cells::ServiceCells;
pub use single::Read;
pub(crate) use source::{AccountHeaders, ReadSource};
pub(crate) use times::RowTime;
pub(crate) use usage_column::UsageColumn;
