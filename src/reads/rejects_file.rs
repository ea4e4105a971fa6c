//! Reads a `rejects.csv` of ours as the reads that it was made from.

use std::collections::HashSet;
use std::sync::Arc;

use arrow_array::StringArray;
use arrow_array::cast::AsArray;

use crate::error::Result;
use crate::rejection::{Reason, Rejections};
use crate::tables::columns::{Coded, TextDictionary};
use crate::tables::{Batch, Table, columns, without_guard};
use crate::words::fold;

/// The columns that `rejects.csv` has before the read's own.
pub(crate) const REJECT_COLUMNS: [&str; 5] = ["file", "row", "account_id", "reason", "reason_code"];
/// The column that names the column of units, since the few rejects of a file may not show which
/// that is.
pub(crate) const UNIT_HEADER_COLUMN: &str = "usage_unit_column";
const CODE_COLUMN: &str = "reason_code";

/// A table that is one of ours, though its columns may have been moved or saved in another format.
pub(super) struct RejectsFile {
    code_column: usize,
}

impl RejectsFile {
    pub fn recognise(table: &Table) -> Option<Self> {
        let headers = &table.headers;
        if !REJECT_COLUMNS
            .iter()
            .all(|own| headers.iter().any(|header| header == own))
        {
            return None;
        }
        let code_column = headers.iter().position(|header| header == CODE_COLUMN)?;
        Some(Self { code_column })
    }

    /// The headers that a file of rejects says were those of the units. Any other file has none.
    pub fn unit_headers(table: &Table) -> Result<HashSet<String>> {
        let mut headers = HashSet::new();
        let Some(column) = table.find(UNIT_HEADER_COLUMN)? else {
            return Ok(headers);
        };
        for batch in table.batches() {
            let cells = Coded::of(&batch?.columns[column])?;
            headers.extend(cells.values.iter().map(|header| fold(header)));
        }
        Ok(headers)
    }

    /// Takes out the apostrophes that keep a spreadsheet from running text as a formula.
    pub fn unguard(batch: &mut Batch) {
        for column in &mut batch.columns {
            if let Some(cells) = column.as_string_opt() {
                *column = Arc::new(without_guards(cells));
            } else if let Some(dictionary) = TextDictionary::of(column) {
                *column = dictionary.with_texts(without_guards(dictionary.texts));
            }
        }
    }

    /// The cells of a row that had too many may be under the wrong headers, and nothing in them
    /// shows whether they have been put right. A row of history was never to be billed.
    pub fn reject_unbillable(&self, batch: &Batch, rejections: &mut Rejections) {
        for row in 0..batch.len() {
            let code = columns::cell(&batch.columns[self.code_column], row);
            if code == Reason::BadHistory.code() {
                let fault = "the row was given as history; mend it in its own file";
                rejections.reject(row, || Reason::BadHistory.because(fault));
            }
            if code == Reason::MalformedRow.code() {
                rejections.reject(row, || {
                    Reason::MalformedRow.because(
                        "the row had more cells than headers, and its last cell holds the rest; \
                         put each under its header, and then empty its reason_code",
                    )
                });
            }
        }
    }
}

fn without_guards(cells: &StringArray) -> StringArray {
    cells.iter().map(|cell| cell.map(without_guard)).collect()
}
