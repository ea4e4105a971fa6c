//! What is known of a text file once its header is found.

use crate::error::{Error, Place, error};

/// No real row is near this long. Without a limit, one open quote would make a file one cell.
pub(super) const MAX_ROW_BYTES: usize = 1 << 20;

/// All that a thread needs to split a chunk of one file.
pub(super) struct Dialect {
    /// The file, for errors.
    pub place: Place,
    pub delimiter: u8,
    pub headers: Vec<String>,
    /// Whether a row of totals is a row like any other.
    pub keeps_totals: bool,
}

/// An error of which a line is the subject: `reads.csv: line 3 is a header`.
pub(super) fn faulty_line(file: &Place, line: u64, fault: &str) -> Error {
    error!("{file}: line {line} {fault}").about(file.clone().at_line(line))
}

pub(super) fn row_too_long(file: &Place, line: u64) -> Error {
    let limit = MAX_ROW_BYTES >> 20;
    let fault = format!("is longer than the limit of {limit} MiB; is a quote never closed?");
    faulty_line(file, line, &fault)
}
