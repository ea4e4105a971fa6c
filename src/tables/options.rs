//! What the user can say about how to read a file.

use arrow_array::timezone::Tz;

use super::dates::DateOrder;
use super::numbers::DecimalMark;
use super::read_log::ReadLog;

/// Settles the things that a file does not say about itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    /// The sheet of a workbook to read. Without it, the sheet is found by its headers.
    pub sheet: Option<String>,
    /// Whether `sheet` only chooses among the sheets that have the expected headers. This lets a
    /// sheet that was named for the reads be absent from a workbook of accounts.
    pub is_sheet_optional: bool,
    /// Whether a row of totals is a row like any other, as it is among expected figures.
    pub keeps_totals: bool,
    /// The headers of the uses and registers. A workbook's cell under one of them may not be merged
    /// over several reads, as each would be billed for all of it.
    pub quantity_headers: Vec<String>,
    /// Without it, the order is worked out from the file's own dates.
    pub date_order: Option<DateOrder>,
    /// Without it, the mark is worked out from the file's own numbers.
    pub decimal: Option<DecimalMark>,
    /// The zone in which a moment falls on its day. Without it, a timestamp's own zone counts.
    pub time_zone: Option<Tz>,
    /// Whether the rows are only some of a table's, whose other parts are read elsewhere.
    pub is_part: bool,
    pub log: ReadLog,
}
