//! Parquet files as chunks: a small row group is decoded whole by one worker, and a large one is streamed.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, NullArray, RecordBatch};
use arrow_schema::{DataType, Field, Schema};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader,
    ParquetRecordBatchReaderBuilder,
};
use parquet::file::metadata::RowGroupMetaData;
use parquet::file::statistics::Statistics;

use super::input::Input;
use super::{Batch, CHUNK_ROWS, Chunk, Chunks};
use crate::error::{Context, Result, bail, error};
use crate::units::Day;

const DAMAGED: &str = "it is cut short or damaged, or is Parquet of a kind that cannot be read";
/// A column whose dictionary page is under this size repeats a few values, and is kept as a dictionary.
const SMALL_DICTIONARY_BYTES: i64 = 16 << 10;

thread_local! {
    static IS_DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Whether a panic on this thread comes from a damaged file, and will be reported as an error.
pub(crate) fn is_decoding_parquet() -> bool {
    IS_DECODING.get()
}

/// The `parquet` crate panics on some damaged files.
fn guarded<T, E: std::error::Error + Send + Sync + 'static>(
    decode: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    IS_DECODING.set(true);
    let outcome = catch_unwind(AssertUnwindSafe(decode));
    IS_DECODING.set(false);
    outcome.map_err(|_| error!("{DAMAGED}"))?.context(DAMAGED)
}

#[derive(Clone)]
pub(super) struct Source {
    input: Input,
    metadata: ArrowReaderMetadata,
}

pub(super) fn open(input: Input) -> Result<(Vec<String>, u64, super::Source)> {
    let file = input.file()?;
    let metadata = guarded(|| ArrowReaderMetadata::load(&file, ArrowReaderOptions::new()))?;
    let rows: Option<i64> = metadata
        .metadata()
        .row_groups()
        .iter()
        .try_fold(0, |sum: i64, group| sum.checked_add(group.num_rows()));
    if rows != Some(metadata.metadata().file_metadata().num_rows()) {
        bail!("{DAMAGED}: its row groups do not add up to its rows");
    }
    let options = ArrowReaderOptions::new().with_schema(Arc::new(preferred_schema(&metadata)));
    let metadata =
        guarded(|| ArrowReaderMetadata::try_new(Arc::clone(metadata.metadata()), options))
            .unwrap_or(metadata);
    let headers = metadata
        .schema()
        .fields()
        .iter()
        .map(|field| field.name().trim().to_owned())
        .collect();
    Ok((
        headers,
        input.bytes,
        super::Source::Parquet(Source { input, metadata }),
    ))
}

/// Text of any layout as plain text or a dictionary.
fn preferred_schema(metadata: &ArrowReaderMetadata) -> Schema {
    let repeats = |name: &str| {
        let columns = metadata
            .metadata()
            .row_groups()
            .iter()
            .take(1)
            .flat_map(|group| group.columns());
        columns
            .filter(|column| column.column_descr().name() == name)
            .any(|column| {
                let dictionary_bytes = column
                    .dictionary_page_offset()
                    .map(|start| column.data_page_offset().saturating_sub(start));
                dictionary_bytes.is_some_and(|bytes| bytes < SMALL_DICTIONARY_BYTES)
            })
    };
    let is_text = |data_type: &DataType| match data_type {
        DataType::Dictionary(_, values) => values.is_string(),
        other => other.is_string(),
    };
    let preferred = |field: &Field| match field.data_type() {
        text if is_text(text) && repeats(field.name()) => {
            DataType::Dictionary(DataType::Int32.into(), DataType::Utf8.into())
        }
        text if is_text(text) => DataType::Utf8,
        other => other.clone(),
    };
    let fields = metadata
        .schema()
        .fields()
        .iter()
        .map(|field| Field::clone(field).with_data_type(preferred(field)));
    Schema::new(fields.collect::<Vec<_>>())
}

/// What a row group's footer says of it.
pub(crate) struct RowGroup<'a> {
    /// Its rows' numbers.
    pub rows: std::ops::Range<u64>,
    group: &'a RowGroupMetaData,
}

impl RowGroup<'_> {
    /// The latest day in a column of dates, if the footer has it.
    pub fn last_day(&self, column: usize) -> Option<Day> {
        let Statistics::Int32(days) = self.group.columns().get(column)?.statistics()? else {
            return None;
        };
        days.max_opt().copied().map(Day)
    }
}

/// Neighbouring row groups that are read together.
struct Span {
    groups: Vec<usize>,
    first_row: u64,
    rows: usize,
    batch_rows: usize,
}

/// A very large column may come in pages of 100 MB, which are held whole. Smaller batches leave room for them.
fn batch_rows(group: &RowGroupMetaData) -> usize {
    let is_very_large = group
        .columns()
        .iter()
        .any(|column| column.uncompressed_size() > 64 << 20);
    if is_very_large {
        CHUNK_ROWS / 4
    } else {
        CHUNK_ROWS
    }
}

impl Source {
    pub fn chunks(
        &self,
        wanted: Option<&[usize]>,
        is_needed: &dyn Fn(&RowGroup) -> bool,
    ) -> Chunks<'_> {
        let all = 0..self.metadata.schema().fields().len();
        let wanted: Arc<[usize]> = all
            .filter(|column| wanted.is_none_or(|wanted| wanted.contains(column)))
            .collect();
        let total_rows = self.metadata.metadata().file_metadata().num_rows().max(1) as u128;
        let weight =
            move |rows: usize| (u128::from(self.input.bytes) * rows as u128 / total_rows) as u64;
        Box::new(
            self.spans(is_needed)
                .into_iter()
                .flat_map(move |span| -> Chunks {
                    let (source, wanted) = (self.clone(), Arc::clone(&wanted));
                    let mut rows = Rows {
                        source,
                        wanted,
                        reader: None,
                        done: 0,
                        span,
                    };
                    if rows.span.rows <= rows.span.batch_rows {
                        return Box::new(std::iter::once(Ok(Chunk::new(
                            weight(rows.span.rows),
                            move || rows.next(),
                        ))));
                    }
                    Box::new(std::iter::from_fn(move || {
                        let batch = (rows.done < rows.span.rows).then(|| rows.next())?;
                        Some(batch.map(|batch| Chunk::new(weight(batch.len()), || Ok(batch))))
                    }))
                }),
        )
    }

    fn spans(&self, is_needed: &dyn Fn(&RowGroup) -> bool) -> Vec<Span> {
        let (mut spans, mut first_row) = (Vec::<Span>::new(), 1_u64);
        for (index, group) in self.metadata.metadata().row_groups().iter().enumerate() {
            let rows = group.num_rows() as usize;
            match spans.last_mut() {
                _ if rows == 0
                    || !is_needed(&RowGroup {
                        rows: first_row..first_row.saturating_add(rows as u64),
                        group,
                    }) => {}
                Some(span)
                    if span.rows.saturating_add(rows) <= CHUNK_ROWS / 2
                        && span.first_row + span.rows as u64 == first_row =>
                {
                    span.groups.push(index);
                    span.rows += rows;
                }
                _ => spans.push(Span {
                    groups: vec![index],
                    first_row,
                    rows,
                    batch_rows: batch_rows(group),
                }),
            }
            first_row = first_row.saturating_add(rows as u64);
        }
        spans
    }
}

struct Rows {
    source: Source,
    wanted: Arc<[usize]>,
    span: Span,
    reader: Option<ParquetRecordBatchReader>,
    done: usize,
}

impl Rows {
    fn open(&self) -> Result<ParquetRecordBatchReader> {
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
            self.source.input.file()?,
            self.source.metadata.clone(),
        );
        let columns = ProjectionMask::roots(builder.parquet_schema(), self.wanted.iter().copied());
        let builder = builder
            .with_projection(columns)
            .with_row_groups(self.span.groups.clone());
        guarded(|| builder.with_batch_size(self.span.batch_rows).build())
    }

    fn next(&mut self) -> Result<Batch> {
        let mut reader = self.reader.take().map_or_else(|| self.open(), Ok)?;
        let expected = (self.span.rows - self.done).min(self.span.batch_rows);
        let batch =
            guarded(|| reader.next().transpose())?.filter(|batch| batch.num_rows() == expected);
        let batch = batch.ok_or_else(|| {
            error!("{DAMAGED}: a row group does not hold the rows that it declares")
        })?;
        let first_row = self.span.first_row + self.done as u64;
        (self.reader, self.done) = (Some(reader), self.done + expected);
        Ok(Batch {
            columns: self.in_place(&batch)?,
            ..Batch::numbered(&batch, first_row)
        })
    }

    /// The decoded columns, each at its position in the file.
    fn in_place(&self, batch: &RecordBatch) -> Result<Vec<ArrayRef>> {
        let mut columns = vec![
            Arc::new(NullArray::new(batch.num_rows())) as ArrayRef;
            self.source.metadata.schema().fields().len()
        ];
        for (&position, column) in self.wanted.iter().zip(batch.columns()) {
            // In a release build the reader does not check what it decodes against the array's own rules.
            column.to_data().validate().context(DAMAGED)?;
            columns[position] = Arc::clone(column);
        }
        Ok(columns)
    }
}
