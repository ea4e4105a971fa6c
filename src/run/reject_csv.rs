//! The rows of `rejects.csv`: each read that was not billed, why, and the read as it was given.

use std::collections::HashMap;
use std::io::Write;

use arrow_cast::display::{ArrayFormatter, FormatOptions};
use indexmap::IndexSet;
use tempfile::SpooledTempFile;

use super::job::JobBatch;
use crate::error::{Context, Result, Wording};
use crate::reads::{Decoder, ReadSource};
use crate::rejection::RejectedRow;
use crate::tables::{Sheet, end_csv_row, push_csv_text};
use crate::words::fold;

const OWN_COLUMNS: [&str; 5] = ["file", "row", "account_id", "reason", "reason_code"];
/// A batch of rejects is many times the size of its bills, so past this size it waits on disk.
const MOST_BYTES_HELD: usize = 1 << 20;
const ROWS_FOR_A_WRITE: usize = 1024;

/// The columns of every file of reads, under their own headers, so that mended rejects can be
/// billed as they are.
pub(super) struct RejectLayout {
    headers: IndexSet<String>,
    /// For each file: by the position of a header, the file's column that goes under it.
    columns: Vec<HashMap<usize, usize>>,
}

impl RejectLayout {
    pub fn new(source: &ReadSource) -> Self {
        let mut layout = Self {
            headers: IndexSet::new(),
            columns: Vec::new(),
        };
        for decoder in &source.decoders {
            layout.add_file(decoder);
        }
        layout
    }

    fn add_file(&mut self, decoder: &Decoder) {
        let mut columns = HashMap::new();
        for (column, header) in decoder.table().headers.iter().enumerate() {
            if is_own_column(header) && decoder.account_column() == Some(column) {
                continue;
            }
            let mut name = header.clone();
            while is_own_column(&name)
                || self
                    .headers
                    .get_index_of(&name)
                    .is_some_and(|it| columns.contains_key(&it))
            {
                name = format!("given_{name}");
            }
            let (position, _) = self.headers.insert_full(name);
            columns.insert(position, column);
        }
        self.columns.push(columns);
    }

    pub fn header(&self) -> Vec<u8> {
        let given = self.headers.iter().map(String::as_str);
        Sheet::new("rejects", OWN_COLUMNS.into_iter().chain(given), []).to_csv()
    }

    pub fn encode(
        &self,
        batch: &JobBatch,
        rejected: &[RejectedRow],
        wording: Wording,
    ) -> Result<SpooledTempFile> {
        let options = FormatOptions::default();
        let formatters: Vec<Option<ArrayFormatter>> = (0..self.headers.len())
            .map(|position| {
                let column = *self.columns[batch.file].get(&position)?;
                ArrayFormatter::try_new(&batch.trace.given.columns[column], &options).ok()
            })
            .collect();
        let mut spool = SpooledTempFile::new(MOST_BYTES_HELD);
        let mut cell = String::new();
        for some_rejected in rejected.chunks(ROWS_FOR_A_WRITE) {
            let mut csv = Vec::new();
            for rejected in some_rejected {
                push_own_cells(&mut csv, batch, rejected, wording);
                for formatter in &formatters {
                    cell.clear();
                    if let Some(formatter) = formatter {
                        // A cell that cannot be shown, such as an infinite date, is left empty.
                        let _ = formatter.value(rejected.row).write(&mut cell);
                    }
                    push_csv_text(&mut csv, &cell);
                    csv.push(b',');
                }
                end_csv_row(&mut csv);
            }
            spool
                .write_all(&csv)
                .context("cannot write a temporary file; check TMPDIR")?;
        }
        Ok(spool)
    }
}

fn is_own_column(header: &str) -> bool {
    OWN_COLUMNS.iter().any(|own| fold(own) == fold(header))
}

fn push_own_cells(csv: &mut Vec<u8>, batch: &JobBatch, rejected: &RejectedRow, wording: Wording) {
    let cells: [&str; OWN_COLUMNS.len()] = [
        &batch.decoder.table().name,
        &batch.trace.row_number(rejected.row).to_string(),
        batch.billables.ids.account(rejected.row),
        &rejected.rejection.message().worded(wording),
        rejected.rejection.code(),
    ];
    for cell in cells {
        push_csv_text(csv, cell);
        csv.push(b',');
    }
}
