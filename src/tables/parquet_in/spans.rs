//! Gathers the row groups of a Parquet file into spans, each of which has one decoder.

use std::fs::File;
use std::sync::Arc;
use std::vec;

use parquet::file::metadata::ParquetMetaData;

use super::batching::{BATCH_BYTES, Batching};
use super::measure::StoredColumn;
use crate::error::{Result, bail};
use crate::tables::chunk::CHUNK_ROWS;

/// Small row groups are read together up to this many rows, as each chunk has a cost of its own.
const MAX_JOINED_ROWS: usize = CHUNK_ROWS / 2;
/// Only rows of tens of kilobytes make a batch shorter than this.
const SHORT_BATCH_ROWS: usize = 1024;
/// Each batch becomes a row group of the bills, whose footer stays in memory until the end. So many
/// short batches hold some 10 GB of text.
const MAX_SHORT_BATCHES: usize = 512;

/// Neighbouring row groups that are read together.
pub(super) struct RowGroupSpan {
    /// Their indices in the file.
    pub groups: Vec<usize>,
    pub first_row: u64,
    pub row_count: usize,
    /// The most rows to decode at a time.
    pub batch_rows: usize,
    /// The memory for one batch and its pages.
    bytes: u64,
}

impl RowGroupSpan {
    /// Whether it is one batch, and small enough for every worker to decode its like at once.
    pub fn is_small(&self) -> bool {
        self.row_count <= self.batch_rows && self.bytes <= 2 * BATCH_BYTES
    }

    /// Whether another span comes right after this one, and fits into its one batch.
    fn can_take(&self, next: &Self) -> bool {
        let is_next = self.first_row.saturating_add(self.row_count as u64) == next.first_row;
        let row_count = self.row_count.saturating_add(next.row_count);
        let has_room = row_count <= MAX_JOINED_ROWS && self.bytes + next.bytes <= BATCH_BYTES;
        is_next && has_room && self.is_small() && next.is_small()
    }

    fn take(&mut self, next: Self) {
        self.groups.extend(next.groups);
        self.row_count += next.row_count;
        self.batch_rows = self.row_count;
        self.bytes += next.bytes;
    }
}

/// A row group that is to be read. It has at least one row.
pub(super) struct NeededGroup {
    pub index: usize,
    pub first_row: u64,
}

/// The spans of a file. A row group's pages are looked over only shortly before it is read.
pub(super) struct Spans {
    file: Arc<File>,
    footer: Arc<ParquetMetaData>,
    /// The positions in a row group of the columns to decode. A nested column has several.
    leaves: Vec<usize>,
    groups: vec::IntoIter<NeededGroup>,
    /// The row group that did not fit into the last span.
    waiting: Option<RowGroupSpan>,
    short_batches: usize,
}

impl Spans {
    /// `columns` are the positions of the columns to decode, in order.
    pub fn new(
        file: File,
        footer: Arc<ParquetMetaData>,
        columns: &[usize],
        groups: Vec<NeededGroup>,
    ) -> Self {
        let schema = footer.file_metadata().schema_descr();
        let leaves = (0..schema.num_columns())
            .filter(|&leaf| columns.contains(&schema.get_column_root_idx(leaf)))
            .collect();
        Self {
            file: Arc::new(file),
            footer,
            leaves,
            groups: groups.into_iter(),
            waiting: None,
            short_batches: 0,
        }
    }

    fn next_span(&mut self) -> Result<Option<RowGroupSpan>> {
        let Some(mut span) = self.next_group()? else {
            return Ok(None);
        };
        while span.row_count < MAX_JOINED_ROWS
            && let Some(next) = self.next_group()?
        {
            if !span.can_take(&next) {
                self.waiting = Some(next);
                break;
            }
            span.take(next);
        }
        Ok(Some(span))
    }

    /// The next row group, as a span by itself.
    fn next_group(&mut self) -> Result<Option<RowGroupSpan>> {
        if self.waiting.is_some() {
            return Ok(self.waiting.take());
        }
        let Some(group) = self.groups.next() else {
            return Ok(None);
        };
        let metadata = self.footer.row_group(group.index);
        let row_count = metadata.num_rows() as usize;
        let columns = self.leaves.iter().map(|&leaf| StoredColumn {
            file: &self.file,
            metadata: metadata.column(leaf),
            rows: row_count as u64,
        });
        let batching = Batching::choose(columns)?;
        self.count_short_batches(&batching, row_count)?;
        Ok(Some(RowGroupSpan {
            groups: vec![group.index],
            first_row: group.first_row,
            row_count,
            batch_rows: batching.batch_rows.min(row_count),
            bytes: batching.bytes,
        }))
    }

    fn count_short_batches(&mut self, batching: &Batching, row_count: usize) -> Result<()> {
        if batching.batch_rows < SHORT_BATCH_ROWS {
            self.short_batches += row_count.div_ceil(batching.batch_rows);
        }
        if self.short_batches > MAX_SHORT_BATCHES {
            bail!(
                "{} has such long values that only {} rows fit in memory at a time, and the file \
                 passes the limit of {MAX_SHORT_BATCHES} such batches; leave that column out",
                batching.largest_column,
                batching.batch_rows
            );
        }
        Ok(())
    }
}

impl Iterator for Spans {
    type Item = Result<RowGroupSpan>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_span().transpose()
    }
}
