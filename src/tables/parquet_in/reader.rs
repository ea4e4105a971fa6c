//! Parquet files as chunks.
//!
//! Small row groups are decoded whole by whichever worker takes them. A large one is decoded a
//! batch at a time as its chunks are claimed, so that it is never in memory whole. Before
//! either, the footer and the pages are looked over, so that no file can exhaust the memory.

use std::iter;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, NullArray, RecordBatch};
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
};
use parquet::arrow::{ProjectionMask, parquet_to_arrow_field_levels};
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::statistics::Statistics;

use super::checked::CheckedGroups;
use super::footer::check_footer;
use super::guard::{DAMAGED, guarded};
use super::schema::preferred_schema;
use super::spans::{NeededGroup, RowGroupSpan, Spans};
use super::zones::{column_zones, in_zone};
use crate::error::{Context, Result, bail};
use crate::tables::batch::Batch;
use crate::tables::chunk::{Chunk, Chunks};
use crate::tables::raw_file::RawFile;
use crate::units::Day;

/// A Parquet file whose footer has been read.
#[derive(Clone)]
pub(in crate::tables) struct ParquetFile {
    raw: RawFile,
    metadata: ArrowReaderMetadata,
    /// The time zone of each column that has one.
    zones: Arc<[Option<Arc<str>>]>,
}

/// What the footer says of a row group, by which a caller can skip it.
pub(crate) struct RowGroup<'a> {
    /// The numbers of its rows.
    pub rows: Range<u64>,
    metadata: &'a RowGroupMetaData,
}

impl RowGroup<'_> {
    /// The latest day in a column of dates, if the footer has it.
    pub fn last_day(&self, column: usize) -> Option<Day> {
        let Statistics::Int32(days) = self.metadata.columns().get(column)?.statistics()? else {
            return None;
        };
        days.max_opt().copied().map(Day)
    }
}

impl ParquetFile {
    pub fn open(raw: RawFile) -> Result<Self> {
        let handle = raw.reopen()?;
        check_footer(&handle)?;
        let as_written = guarded(|| ArrowReaderMetadata::load(&handle, ArrowReaderOptions::new()))?;
        let footer = Arc::clone(as_written.metadata());
        if sum_of_row_groups(&footer) != Some(footer.file_metadata().num_rows()) {
            bail!("{DAMAGED}: its row groups do not add up to its rows");
        }
        let schema = Arc::new(preferred_schema(&as_written));
        let options = ArrowReaderOptions::new().with_schema(schema);
        // The file's own types will do if the reader refuses the preferred ones.
        let preferred = guarded(|| ArrowReaderMetadata::try_new(footer, options));
        Ok(Self {
            raw,
            zones: column_zones(&as_written)?.into(),
            metadata: preferred.unwrap_or(as_written),
        })
    }

    pub fn headers(&self) -> Vec<String> {
        let fields = self.metadata.schema().fields().iter();
        fields.map(|field| field.name().trim().to_owned()).collect()
    }

    pub fn bytes_on_disk(&self) -> u64 {
        self.raw.bytes
    }

    /// The rows of the needed row groups. Columns that are not `wanted` are left null.
    pub fn chunks(
        &self,
        wanted: Option<&[usize]>,
        is_needed: &dyn Fn(&RowGroup) -> bool,
    ) -> Chunks<'_> {
        let columns: Arc<[usize]> = (0..self.width())
            .filter(|column| wanted.is_none_or(|wanted| wanted.contains(column)))
            .collect();
        let handle = match self.raw.reopen() {
            Ok(handle) => handle,
            Err(error) => return Box::new(iter::once(Err(error))),
        };
        let footer = Arc::clone(self.metadata.metadata());
        let spans = Spans::new(handle, footer, &columns, self.needed_groups(is_needed));
        Box::new(spans.flat_map(move |span| match span {
            Ok(span) => self.chunks_of_span(span, &columns),
            Err(error) => Box::new(iter::once(Err(error))),
        }))
    }

    fn chunks_of_span(&self, span: RowGroupSpan, columns: &Arc<[usize]>) -> Chunks<'static> {
        let reader = SpanReader {
            file: self.clone(),
            columns: Arc::clone(columns),
            span,
            decoder: None,
            rows_read: 0,
        };
        reader.into_chunks()
    }

    fn width(&self) -> usize {
        self.metadata.schema().fields().len()
    }

    fn needed_groups(&self, is_needed: &dyn Fn(&RowGroup) -> bool) -> Vec<NeededGroup> {
        let mut groups = Vec::new();
        let mut next_row: u64 = 1;
        for (index, metadata) in self.metadata.metadata().row_groups().iter().enumerate() {
            let first_row = next_row;
            // A damaged footer can declare any number of rows.
            next_row = first_row.saturating_add(metadata.num_rows() as u64);
            let rows = first_row..next_row;
            if metadata.num_rows() != 0 && is_needed(&RowGroup { rows, metadata }) {
                groups.push(NeededGroup { index, first_row });
            }
        }
        groups
    }

    /// Some rows' share of the file's bytes. The shares of all the rows add up to exactly its size.
    fn weight(&self, first_row: u64, row_count: usize) -> u64 {
        let rows_before = first_row - 1;
        let rows_through = rows_before.saturating_add(row_count as u64);
        self.bytes_of_first(rows_through) - self.bytes_of_first(rows_before)
    }

    fn bytes_of_first(&self, rows: u64) -> u64 {
        let all_rows = self.metadata.metadata().file_metadata().num_rows().max(1) as u128;
        let rows = u128::from(rows).min(all_rows);
        (u128::from(self.raw.bytes) * rows / all_rows) as u64
    }
}

/// How many rows the row groups declare, unless that overflows.
fn sum_of_row_groups(footer: &ParquetMetaData) -> Option<i64> {
    let mut groups = footer.row_groups().iter();
    groups.try_fold(0_i64, |sum, group| sum.checked_add(group.num_rows()))
}

/// Decodes one span, batch by batch.
struct SpanReader {
    file: ParquetFile,
    /// The positions of the columns to decode, in order.
    columns: Arc<[usize]>,
    span: RowGroupSpan,
    /// It is made for the first batch, by the thread that decodes that.
    decoder: Option<ParquetRecordBatchReader>,
    rows_read: usize,
}

impl SpanReader {
    fn into_chunks(mut self) -> Chunks<'static> {
        if !self.span.is_small() {
            return Box::new(iter::from_fn(move || self.next_decoded_chunk().transpose()));
        }
        let weight = self.file.weight(self.span.first_row, self.span.row_count);
        let chunk = Chunk::new(weight, move || self.next_batch());
        Box::new(iter::once(Ok(chunk)))
    }

    /// A row group can only be decoded in order, so the batches of a large one are decoded here.
    fn next_decoded_chunk(&mut self) -> Result<Option<Chunk>> {
        if self.rows_read >= self.span.row_count {
            return Ok(None);
        }
        let first_row = self.next_row();
        let batch = self.next_batch()?;
        let weight = self.file.weight(first_row, batch.len());
        Ok(Some(Chunk::new(weight, || Ok(batch))))
    }

    fn next_row(&self) -> u64 {
        self.span.first_row.saturating_add(self.rows_read as u64)
    }

    fn next_batch(&mut self) -> Result<Batch> {
        let mut decoder = match self.decoder.take() {
            Some(decoder) => decoder,
            None => self.new_decoder()?,
        };
        let rows_left = self.span.row_count - self.rows_read;
        let row_count = rows_left.min(self.span.batch_rows);
        let decoded = guarded(|| decoder.next().transpose())?;
        let Some(decoded) = decoded.filter(|decoded| decoded.num_rows() == row_count) else {
            bail!("{DAMAGED}: a row group does not hold the rows that it declares");
        };
        let first_row = self.next_row();
        self.rows_read += row_count;
        // The pages that the decoder holds are let go as soon as they can be.
        if self.rows_read < self.span.row_count {
            self.decoder = Some(decoder);
        }
        let columns = self.at_file_positions(&decoded)?;
        Ok(Batch::numbered(columns, first_row, row_count))
    }

    fn new_decoder(&self) -> Result<ParquetRecordBatchReader> {
        let metadata = &self.file.metadata;
        let groups = CheckedGroups {
            file: Arc::new(self.file.raw.reopen()?),
            footer: Arc::clone(metadata.metadata()),
            groups: self.span.groups.clone(),
        };
        let stored = metadata.parquet_schema();
        let columns = ProjectionMask::roots(stored, self.columns.iter().copied());
        let types = Some(metadata.schema().fields());
        let levels = guarded(|| parquet_to_arrow_field_levels(stored, columns, types))?;
        let batch_rows = self.span.batch_rows;
        guarded(|| {
            ParquetRecordBatchReader::try_new_with_row_groups(&levels, &groups, batch_rows, None)
        })
    }

    /// All the file's columns: each decoded one at its position, and nulls for the others.
    fn at_file_positions(&self, decoded: &RecordBatch) -> Result<Vec<ArrayRef>> {
        let nulls: ArrayRef = Arc::new(NullArray::new(decoded.num_rows()));
        let mut columns = vec![nulls; self.file.width()];
        for (&position, column) in self.columns.iter().zip(decoded.columns()) {
            // In a release build, the decoder does not check that the arrays it makes are valid.
            column.to_data().validate().context(DAMAGED)?;
            columns[position] = in_zone(column, self.file.zones[position].clone())?;
        }
        Ok(columns)
    }
}
