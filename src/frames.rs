//! Polars data frames in and out. This module needs the cargo feature `polars`.
//!
//! [`source`] makes a frame the reads or the accounts of any command. [`from_batches`] and
//! [`from_sheet`] make frames of the results, in which amounts are decimals and never floats.
//!
//! ```
//! use curbstop::frames::{self, polars_core::df};
//! use curbstop::{BillOptions, Inputs, Pricing};
//!
//! let reads = df!(
//!     "account_id" => ["007", "008"],
//!     "schedule" => ["WA-1A", "WA-1A"],
//!     "meter_size" => ["5/8", "5/8"],
//!     "month" => ["2025-01", "2025-01"],
//!     "usage_ccf" => [10, 0],
//! )?;
//! let inputs = Inputs::new(Pricing::named("riverside"), frames::source(&reads)?);
//! let run = curbstop::bill(&inputs, &BillOptions::default())?;
//!
//! let bills = frames::from_batches(&run.bills)?;
//! // 29.19 + 8 x 1.34 + 2 x 1.97
//! assert_eq!(bills.column("total")?.get(0)?.to_string(), "43.85");
//! let revenue = frames::from_sheet(&run.revenue.to_sheet())?;
//! assert_eq!(revenue.column("amount")?.get(0)?.to_string(), "58.38");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Polars has an Arrow of its own. Its arrays cross to ours as an IPC stream, which costs a copy but
// needs no `unsafe`.

use std::io::Cursor;

use arrow_array::RecordBatch;
use polars_arrow::io::ipc::read::{StreamReader, StreamState, read_stream_metadata};
use polars_arrow::io::ipc::write::{StreamWriter, WriteOptions};
/// The version of Polars that this module takes and returns.
pub use polars_core;
use polars_core::prelude::{CompatLevel, DataFrame, PolarsResult, Schema, SchemaExt};

use crate::commands::Source;
use crate::error::{Context, Result, error};
use crate::tables::Sheet;

const TO_ARROW: &str = "cannot convert the data frame to Arrow";
const TO_POLARS: &str = "cannot convert the batches to a data frame";

/// A frame as reads or accounts. It has the columns that a file would.
pub fn source(frame: &DataFrame) -> Result<Source> {
    Ok(Source::batches([to_batch(frame)?]))
}

/// A frame as one Arrow batch, for [`Biller::bill`](crate::Biller::bill).
pub fn to_batch(frame: &DataFrame) -> Result<RecordBatch> {
    let stream = stream_of_frame(frame).context(TO_ARROW)?;
    let reader = arrow_ipc::reader::StreamReader::try_new(stream.as_slice(), None);
    let mut reader = reader.context(TO_ARROW)?;
    let no_rows = RecordBatch::new_empty(reader.schema());
    reader.next().unwrap_or(Ok(no_rows)).context(TO_ARROW)
}

/// One frame of batches that have the same columns, such as [`BillRun::bills`](crate::BillRun).
pub fn from_batches(batches: &[RecordBatch]) -> Result<DataFrame> {
    let Some(first) = batches.first() else {
        return Ok(DataFrame::empty());
    };
    let writer = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &first.schema());
    let mut writer = writer.context(TO_POLARS)?;
    for batch in batches {
        if batch.schema() != first.schema() {
            return Err(error!(Usage, "{TO_POLARS}: their columns differ"));
        }
        writer.write(batch).context(TO_POLARS)?;
    }
    let stream = writer.into_inner().context(TO_POLARS)?;
    frame_of_stream(&stream).context(TO_POLARS)
}

/// A table of results as a frame, with the types of [`Sheet::to_arrow`].
pub fn from_sheet(sheet: &Sheet) -> Result<DataFrame> {
    from_batches(&[sheet.to_arrow()?])
}

fn stream_of_frame(frame: &DataFrame) -> PolarsResult<Vec<u8>> {
    const IN_PARALLEL: bool = false;
    // The oldest level has plain strings in place of views.
    let level = CompatLevel::oldest();
    let mut frame = frame.clone();
    frame.rechunk_mut();

    let mut writer = StreamWriter::new(Vec::new(), WriteOptions { compression: None });
    writer.start(&frame.schema().to_arrow(level), None)?;
    for chunk in frame.iter_chunks(level, IN_PARALLEL) {
        writer.write(&chunk, None)?;
    }
    writer.finish()?;
    Ok(writer.into_inner())
}

fn frame_of_stream(stream: &[u8]) -> PolarsResult<DataFrame> {
    let mut stream = Cursor::new(stream);
    let metadata = read_stream_metadata(&mut stream)?;
    let mut frame = DataFrame::empty_with_schema(&Schema::from_arrow_schema(&metadata.schema));
    for state in StreamReader::new(stream, metadata, None) {
        if let StreamState::Some(batch) = state? {
            frame.vstack_mut(&DataFrame::from(batch))?;
        }
    }
    Ok(frame)
}

#[cfg(test)]
mod tests {
    use polars_core::df;
    use polars_core::prelude::{DataType, NamedFrom, Series};

    use super::*;
    use crate::commands::Biller;
    use crate::tariff::Tariff;

    fn two_reads() -> DataFrame {
        // 20,089 days after 1970 began is 2025-01-01.
        let months = Series::new("month".into(), [20_089, 20_089]);
        let reads = df!(
            "account_id" => [7, 8],
            "schedule" => ["WA-7", "WA-7"],
            "meter_size" => ["5/8", "5/8"],
            "month" => months.cast(&DataType::Date).unwrap(),
            "usage_ccf" => [Some(10.0), None],
        );
        reads.unwrap()
    }

    #[test]
    fn a_frame_in_chunks_with_dates_and_nulls_is_billed_into_decimals() {
        let reads = two_reads().vstack(&two_reads()).unwrap();
        let biller = Biller::new(Tariff::built_in("riverside").unwrap());
        let billed = biller.bill(&to_batch(&reads).unwrap()).unwrap();
        let rejected: Vec<usize> = billed.rejects.iter().map(|(row, _)| *row).collect();
        assert_eq!(rejected, [1, 3]);

        let bills = from_batches(&[billed.bills.clone(), billed.bills]).unwrap();
        let totals = bills.column("total").unwrap();
        assert_eq!(totals.dtype(), &DataType::Decimal(18, 2));
        assert_eq!(totals.len(), 4);
        // 29.19 + 10 x 1.77
        assert_eq!(totals.get(3).unwrap().to_string(), "46.89");
        assert_eq!(bills.column("period_end").unwrap().dtype(), &DataType::Date);
    }

    #[test]
    fn a_frame_without_rows_keeps_its_columns() {
        let batch = to_batch(&two_reads().clear()).unwrap();
        assert_eq!(batch.num_rows(), 0);
        assert_eq!(
            from_batches(&[batch]).unwrap().schema(),
            two_reads().schema()
        );
    }
}
