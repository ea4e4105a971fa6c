//! What a file says, typed.

use super::attributes::Attributes;
use super::ids::Ids;
use super::usage::UsageColumn;
use crate::error::Error;
use crate::rejection::Rejections;
use crate::tables::Batch;
use crate::units::Period;

/// A batch of a file's rows, column by column. Each row is one meter's use in one period.
///
/// A rejected row keeps its position, and its other cells mean nothing.
pub(crate) struct Rows {
    /// The cells as they were given, and each row's number in its file.
    pub given: Batch,
    pub ids: Ids,
    pub attributes: Attributes,
    pub periods: Vec<Period>,
    pub usage: UsageColumn,
    /// The rows whose register passed its last dial, in order.
    pub rollovers: Vec<usize>,
    pub rejections: Rejections,
    /// Where the file has no column for the use: the error to give if a price turns out to need it.
    pub no_use_column: Option<Error>,
}
