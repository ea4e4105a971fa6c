//! A batch as Arrow, with the types that it would have in Parquet.

use std::convert::identity;
use std::sync::{Arc, LazyLock};

use arrow_array::types::{Date32Type, Int64Type, TimestampMicrosecondType};
use arrow_array::{
    ArrayRef, ArrowPrimitiveType, Decimal128Array, PrimitiveArray, RecordBatch, StringArray,
};
use arrow_schema::DataType;

use super::column::{Column, ColumnBatch};
use super::layout::{ColumnType, Layout, PRECISION};
use crate::error::{Context, Result};
use crate::tables::chunk::CHUNK_ROWS;

/// Most lines of a tariff are not charged in most batches, and all those columns share this one.
static ZEROS: LazyLock<Decimal128Array> = LazyLock::new(|| vec![0; CHUNK_ROWS].into());

impl Layout {
    pub fn to_empty_arrow(&self) -> Result<RecordBatch> {
        self.to_arrow(&ColumnBatch {
            columns: vec![Column::Null; self.columns.len()],
            rows: 0,
        })
    }

    pub fn to_arrow(&self, batch: &ColumnBatch) -> Result<RecordBatch> {
        const IS_NULLABLE: bool = true;
        let arrays = self
            .columns
            .iter()
            .zip(&batch.columns)
            .map(|(spec, column)| {
                (
                    &spec.name,
                    to_array(column, spec.column_type, batch.rows),
                    IS_NULLABLE,
                )
            });
        RecordBatch::try_from_iter_with_nullable(arrays).context("cannot build a batch")
    }
}

fn to_array(column: &Column, column_type: ColumnType, rows: usize) -> ArrayRef {
    match column_type {
        ColumnType::Text => Arc::new(texts(column, rows)),
        ColumnType::Date => Arc::new(numbers::<Date32Type>(column, rows, |day| day as i32)),
        ColumnType::Timestamp => {
            Arc::new(numbers::<TimestampMicrosecondType>(column, rows, identity))
        }
        ColumnType::Integer => Arc::new(numbers::<Int64Type>(column, rows, identity)),
        ColumnType::Decimal { places } => {
            let digits = match column {
                Column::Constant(0) if rows <= ZEROS.len() => ZEROS.slice(0, rows),
                _ => numbers(column, rows, i128::from),
            };
            Arc::new(digits.with_data_type(DataType::Decimal128(PRECISION, places as i8)))
        }
    }
}

fn numbers<T: ArrowPrimitiveType>(
    column: &Column,
    rows: usize,
    convert: impl Fn(i64) -> T::Native,
) -> PrimitiveArray<T> {
    match column {
        Column::Integers(cells) if let Some(values) = cells.as_full() => {
            PrimitiveArray::from_iter_values(values.iter().map(|&value| convert(value)))
        }
        Column::Indexed { values, index } if let Some(values) = values.as_full() => {
            PrimitiveArray::from_iter_values(index.iter().map(|&at| convert(values[at as usize])))
        }
        _ => (0..rows)
            .map(|row| column.integer(row).map(&convert))
            .collect(),
    }
}

fn texts(column: &Column, rows: usize) -> StringArray {
    match column {
        Column::Null => StringArray::new_null(rows),
        Column::Text(strings) if strings.offsets().lengths().all(|length| length > 0) => {
            strings.clone()
        }
        _ => {
            let cells = (0..rows).map(|row| column.text(row));
            cells
                .map(|text| (!text.is_empty()).then_some(text))
                .collect()
        }
    }
}
