//! Our Parquet encoding against the `parquet` crate's reader.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringArray};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use proptest::prelude::*;

use super::{Column, ColumnBatch, ColumnType, Encoding, Layout, TableWriter};
use crate::tables::columns::{Coded, Integers};
use crate::testing::seeded;

fn layout() -> Layout {
    Layout::new(vec![
        ColumnType::Integer.named("constant"),
        ColumnType::VOLUME.named("indexed"),
        ColumnType::MONEY.named("integers"),
        ColumnType::Date.named("days"),
        ColumnType::Text.named("text"),
        ColumnType::Text.named("coded"),
    ])
}

/// A column of each kind, from the same cells.
fn columns_of(cells: &Integers, random: &mut fastrand::Rng) -> ColumnBatch {
    let rows = cells.len();
    let texts: StringArray = cells
        .iter()
        .map(|cell| Some(format!("é{}", cell?)))
        .collect();
    let coded = Coded::of(&(Arc::new(texts.clone()) as ArrayRef)).unwrap();
    let columns = vec![
        cells.get(0).map_or(Column::Null, Column::Constant),
        Column::Indexed {
            values: cells.clone(),
            index: (0..rows).map(|_| random.u32(..rows as u32)).collect(),
        },
        Column::Integers(cells.clone()),
        Column::integers(cells.iter().map(|cell| Some(cell? % 50_000))),
        Column::Text(texts),
        Column::Coded(coded),
    ];
    ColumnBatch { columns, rows }
}

fn written_and_read_back(batch: &ColumnBatch) -> RecordBatch {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut writer = TableWriter::parquet(file.path(), &layout()).unwrap();
    writer
        .append(layout().encode(batch, Encoding::Parquet).unwrap())
        .unwrap();
    writer.finish().unwrap();
    let reader = ParquetRecordBatchReaderBuilder::try_new(file.reopen().unwrap()).unwrap();
    let mut batches = reader.with_batch_size(batch.rows).build().unwrap();
    batches.next().unwrap().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_parquet_crate_reads_back_what_was_encoded(
        // The larger batches have too many distinct values for a dictionary.
        rows in prop_oneof![20 => 1..700_usize, 1 => 40_000..70_000_usize],
        bits in 0..40_u32,
        nulls_in_ten in 0..=10_u8,
        seed: u64,
    ) {
        let mut random = fastrand::Rng::with_seed(seed);
        let cells: Integers = (0..rows)
            .map(|_| (random.u8(..10) >= nulls_in_ten).then(|| random.i64(0..1 << bits) - 5))
            .collect();
        let batch = columns_of(&cells, &mut random);

        let read_back = written_and_read_back(&batch);
        let expected = layout().to_arrow(&batch).unwrap();
        prop_assert_eq!(read_back.columns(), expected.columns());
    }
}
