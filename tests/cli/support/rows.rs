//! Tables as rows of text, read without any of curbstop's own readers.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use arrow_array::RecordBatch;
use arrow_cast::display::array_value_to_string;
use curbstop::Decimal;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

/// A row's cells by their headers.
pub type Row = BTreeMap<String, String>;

pub fn csv_rows(path: &Path) -> Vec<Row> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    reader.deserialize().map(Result::unwrap).collect()
}

pub fn parquet_rows(path: &Path) -> Vec<Row> {
    let file = File::open(path).unwrap();
    let builder = ParquetRecordBatchReaderBuilder::try_new(file).unwrap();
    let mut rows = Vec::new();
    for batch in builder.build().unwrap() {
        let batch = batch.unwrap();
        for index in 0..batch.num_rows() {
            rows.push(row_of(&batch, index));
        }
    }
    rows
}

fn row_of(batch: &RecordBatch, index: usize) -> Row {
    let mut row = Row::new();
    for (field, cells) in batch.schema().fields().iter().zip(batch.columns()) {
        let cell = array_value_to_string(cells, index).unwrap();
        row.insert(field.name().clone(), cell);
    }
    row
}

pub fn column<'a>(rows: &'a [Row], header: &str) -> Vec<&'a str> {
    rows.iter().map(|row| row[header].as_str()).collect()
}

pub fn number(text: &str) -> Decimal {
    text.parse()
        .unwrap_or_else(|_| panic!("{text:?} is no number"))
}

pub fn sum<'a>(rows: impl IntoIterator<Item = &'a Row>, header: &str) -> Decimal {
    rows.into_iter().map(|row| number(&row[header])).sum()
}
