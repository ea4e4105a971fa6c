//! Tables as their callers see them: chunks, weights, and the places and kinds of errors.

use std::fs::{self, File};
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use parquet::arrow::ArrowWriter;
use tempfile::TempDir;

use super::chunk::CHUNK_ROWS;
use super::conventions::Conventions;
use super::dates::DateForm;
use super::options::ReadOptions;
use super::records::Records;
use super::table::Table;
use crate::error::{Error, Result};

/// A file that lasts as long as this does.
struct TestFile {
    _folder: TempDir,
    path: PathBuf,
}

impl TestFile {
    fn holding(text: &str) -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join("table");
        fs::write(&path, text).unwrap();
        Self {
            _folder: folder,
            path,
        }
    }

    fn open(&self) -> Result<Arc<Table>> {
        let expected = ["account".to_owned()];
        Table::open(&self.path, &ReadOptions::default(), &expected)
    }

    fn read(&self) -> Result<()> {
        for batch in self.open()?.batches() {
            batch?;
        }
        Ok(())
    }

    fn assert_is_place_of(&self, error: &Error) {
        let name = self.path.to_str().unwrap();
        assert_eq!(error.place().unwrap().file(), Some(name));
        assert_eq!(error.to_string().matches(name).count(), 1, "{error}");
    }
}

fn one_column(name: &str, array: ArrayRef) -> RecordBatch {
    RecordBatch::try_from_iter([(name, array)]).unwrap()
}

/// A batch whose column `id` counts up from `first`.
fn counting(first: usize, row_count: usize) -> RecordBatch {
    let ids = (first..first + row_count).map(|id| id as i64);
    one_column("id", Arc::new(Int64Array::from_iter_values(ids)))
}

fn chunk_weights(table: &Table) -> Vec<u64> {
    table.chunks().map(|chunk| chunk.unwrap().weight).collect()
}

#[test]
fn batches_are_cut_into_chunks_and_their_rows_are_numbered_across_them() {
    let batches = [counting(1, 3), counting(4, 0), counting(4, CHUNK_ROWS + 2)];
    let table = Table::in_batches("the reads", &batches).unwrap();

    assert_eq!(table.headers, ["id"]);
    assert_eq!(chunk_weights(&table), [3, CHUNK_ROWS as u64, 2]);
    assert_eq!(table.weight(), CHUNK_ROWS as u64 + 5);
    for batch in table.batches() {
        let batch = batch.unwrap();
        let ids = batch.columns[0].as_primitive::<Int64Type>().values();
        let ids: Vec<u64> = ids.iter().map(|&id| id as u64).collect();
        assert_eq!(batch.rows, ids);
    }
}

#[test]
fn batches_whose_columns_differ_are_refused() {
    let ids = Arc::clone(counting(1, 1).column(0));
    let other_name = one_column("account", Arc::clone(&ids));
    let other_type = one_column("id", Arc::new(StringArray::from(vec!["1"])));
    let wider = RecordBatch::try_from_iter([("id", Arc::clone(&ids)), ("more", ids)]).unwrap();
    for second in [other_name, other_type, wider] {
        let outcome = Table::in_batches("the reads", &[counting(1, 1), second]);
        let error = outcome.err().unwrap();
        assert!(error.to_string().starts_with("the reads: batch 2 has"));
    }
    assert!(Table::in_batches("the reads", &[]).is_err());
}

#[test]
fn a_table_in_memory_is_one_chunk_whatever_its_length() {
    for row_count in [0, CHUNK_ROWS + 1] {
        let table = Table::in_memory("the batch", &counting(1, row_count));
        assert_eq!(chunk_weights(&table), [row_count as u64]);
    }
}

#[test]
fn the_chunks_of_a_file_weigh_as_much_as_its_bytes() {
    let row_count = CHUNK_ROWS + 7;
    let text = TestFile::holding(&format!("account\n{}", "1\n".repeat(row_count)));

    let parquet = TestFile::holding("");
    let batch = counting(1, row_count);
    let output = File::create(&parquet.path).unwrap();
    let mut writer = ArrowWriter::try_new(output, batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();

    for file in [text, parquet] {
        let bytes = fs::metadata(&file.path).unwrap().len();
        let table = file.open().unwrap();
        let weights = chunk_weights(&table);
        assert_eq!(weights.len(), 2);
        assert_eq!(weights.iter().sum::<u64>(), bytes);
        assert_eq!(table.weight(), bytes);
    }
}

#[test]
fn a_fault_in_a_line_has_the_file_and_the_line_as_its_place() {
    for (text, line) in [
        ("account,size,use\n1,1,5\n2,\"1,6\n", 3),
        ("account,size,use\n1,1,5\n2,1,6\nuse,size,account\n", 4),
        ("Reads\n1,1,5\naccount,size,use\n2,1,6\n", 2),
    ] {
        let file = TestFile::holding(text);
        let error = file.read().unwrap_err();
        file.assert_is_place_of(&error);
        assert_eq!(error.place().unwrap().line(), Some(line), "{error}");
    }
}

#[test]
fn a_doubt_about_dates_or_numbers_has_the_file_as_its_place() {
    let file = TestFile::holding("account;day;use\n1;1/2/2025;1,234\n");
    let table = file.open().unwrap();
    let conventions = Conventions::new(&table, &ReadOptions::default(), vec![1], vec![2]);
    file.assert_is_place_of(&conventions.day("1/2/2025", DateForm::Day).unwrap_err());
    file.assert_is_place_of(&conventions.number("1,234").unwrap_err());
}

#[test]
fn a_required_column_that_is_missing_is_an_error_of_that_kind() {
    let file = TestFile::holding("name,value\nstage,2\n");
    let outcome = Records::read(&file.path, &ReadOptions::default(), &["name", "from"], &[]);
    let error = outcome.err().unwrap();
    assert!(error.is_missing_column());
    file.assert_is_place_of(&error);
}
