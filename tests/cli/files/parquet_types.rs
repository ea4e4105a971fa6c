//! The clean reads in each type and codec that other tools write to Parquet.

use std::sync::Arc;

use arrow_array::types::Int8Type;
use arrow_array::{
    ArrayRef, Date32Array, Decimal128Array, DictionaryArray, Float32Array, Float64Array, Int8Array,
    Int32Array, Int64Array, LargeStringArray, RecordBatch, TimestampMillisecondArray,
    TimestampNanosecondArray,
};
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::arrow::{ArrowWriter, add_encoded_arrow_schema_to_metadata};
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::clean::assert_read_as_clean;

/// The reads' first and last days, counted from 1970.
const FIRST_DAYS: [i32; 2] = [20_090, 20_122];
const LAST_DAYS: [i64; 2] = [20_119, 20_151];

const MILLISECONDS_IN_HOUR: i64 = 3_600_000;
const NANOSECONDS_IN_DAY: i64 = 86_400_000_000_000;

/// The columns whose types differ most from one tool to the next.
struct TypedColumns {
    account_id: ArrayRef,
    period_end: ArrayRef,
    usage_ccf: ArrayRef,
}

impl TypedColumns {
    fn into_batch(self) -> RecordBatch {
        let schedules = DictionaryArray::<Int8Type>::from_iter(["WA-6", "WA-7"]);
        let meter_sizes = Float64Array::from(vec![1.5, 0.625]);
        let outside_city = Int8Array::from(vec![None, Some(1)]);
        let first_days = Date32Array::from(FIRST_DAYS.to_vec());
        let batch = RecordBatch::try_from_iter([
            ("account_id", self.account_id),
            ("schedule", Arc::new(schedules)),
            ("meter_size", Arc::new(meter_sizes)),
            ("outside_city", Arc::new(outside_city)),
            ("period_start", Arc::new(first_days)),
            ("period_end", self.period_end),
            ("usage_ccf", self.usage_ccf),
        ]);
        batch.unwrap()
    }
}

fn to_parquet(batch: &RecordBatch, codec: Compression) -> Vec<u8> {
    let properties = WriterProperties::builder().set_compression(codec).build();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties)).unwrap();
    writer.write(batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn integer_ids_plain_timestamps_and_single_floats() {
    let midnights = LAST_DAYS.map(|day| day * NANOSECONDS_IN_DAY);
    let columns = TypedColumns {
        account_id: Arc::new(Int64Array::from(vec![101, 102])),
        period_end: Arc::new(TimestampNanosecondArray::from(midnights.to_vec())),
        usage_ccf: Arc::new(Float32Array::from(vec![1234.5, 10.0])),
    };
    let batch = columns.into_batch();
    assert_read_as_clean(to_parquet(&batch, Compression::UNCOMPRESSED));
    assert_read_as_clean(to_parquet(&batch, Compression::ZSTD(Default::default())));
}

#[test]
fn float_ids_zoned_timestamps_and_inexact_floats() {
    // Six in the evening in California is two in the morning of the next day in UTC.
    let evenings = LAST_DAYS.map(|day| ((day + 1) * 24 + 2) * MILLISECONDS_IN_HOUR);
    let evenings = TimestampMillisecondArray::from(evenings.to_vec());
    let columns = TypedColumns {
        account_id: Arc::new(Float64Array::from(vec![101.0, 102.0])),
        period_end: Arc::new(evenings.with_timezone("America/Los_Angeles")),
        usage_ccf: Arc::new(Float64Array::from(vec![1234.5, 9.999_999_999_999_998])),
    };
    let batch = columns.into_batch();
    assert_read_as_clean(to_parquet(&batch, Compression::SNAPPY));
    assert_read_as_clean(to_parquet(&batch, Compression::GZIP(Default::default())));
}

#[test]
fn padded_ids_integer_dates_and_wide_decimals() {
    let millionths = Decimal128Array::from(vec![1_234_500_000, 10_000_000]);
    let columns = TypedColumns {
        account_id: Arc::new(LargeStringArray::from(vec!["101 ", "102"])),
        period_end: Arc::new(Int32Array::from(vec![20_250_131, 20_250_304])),
        usage_ccf: Arc::new(millionths.with_precision_and_scale(30, 6).unwrap()),
    };
    let batch = columns.into_batch();
    assert_read_as_clean(to_parquet(&batch, Compression::LZ4_RAW));
    assert_read_as_clean(to_parquet(&batch, Compression::BROTLI(Default::default())));
}

/// Reads that end at six in the evening in California. They are stored as milliseconds in UTC, and
/// the Arrow schema beside them says that they are of `stored_type`, as pyarrow's does.
fn evenings_described_as(stored_type: &DataType) -> Vec<u8> {
    let evenings = LAST_DAYS.map(|day| ((day + 1) * 24 + 2) * MILLISECONDS_IN_HOUR);
    let evenings = TimestampMillisecondArray::from(evenings.to_vec());
    let columns = TypedColumns {
        account_id: Arc::new(Int64Array::from(vec![101, 102])),
        period_end: Arc::new(evenings.with_timezone("UTC")),
        usage_ccf: Arc::new(Float64Array::from(vec![1234.5, 10.0])),
    };
    let batch = columns.into_batch();
    let mut fields = batch.schema().fields().to_vec();
    let position = batch.schema().index_of("period_end").unwrap();
    fields[position] = Field::new("period_end", stored_type.clone(), false).into();
    let mut properties = WriterProperties::default();
    add_encoded_arrow_schema_to_metadata(&Schema::new(fields), &mut properties);

    let options = ArrowWriterOptions::new()
        .with_properties(properties)
        .with_skip_arrow_metadata(true);
    let writer = ArrowWriter::try_new_with_options(Vec::new(), batch.schema(), options);
    let mut writer = writer.unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}

#[test]
fn the_zone_of_the_stored_schema_counts_whatever_its_unit() {
    for unit in [
        TimeUnit::Second,
        TimeUnit::Millisecond,
        TimeUnit::Nanosecond,
    ] {
        let zoned = DataType::Timestamp(unit, Some("America/Los_Angeles".into()));
        assert_read_as_clean(evenings_described_as(&zoned));
        let coded = DataType::Dictionary(DataType::Int32.into(), zoned.into());
        assert_read_as_clean(evenings_described_as(&coded));
    }
}
