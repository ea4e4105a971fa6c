//! Makes workbooks, and reads them back as text.

use std::fs;
use std::io::{Cursor, Write};
use std::sync::Arc;

use rust_xlsxwriter::{Format, Workbook, Worksheet};
use tempfile::TempDir;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::error::Result;
use crate::tables::columns::strings::{at, text};
use crate::tables::conventions::Conventions;
use crate::tables::options::ReadOptions;
use crate::tables::read_log::ReadLog;
use crate::tables::table::Table;

pub const HEADERS: [&str; 4] = ["account", "schedule", "date", "usage"];
const DATE_COLUMN: usize = 2;
const USAGE_COLUMN: usize = 3;

pub fn open_with(bytes: &[u8], options: &ReadOptions) -> Result<Arc<Table>> {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("book");
    fs::write(&path, bytes).unwrap();
    Table::open(&path, options, &HEADERS.map(str::to_owned))
}

pub fn open(bytes: &[u8]) -> Result<Arc<Table>> {
    let options = ReadOptions {
        quantity_headers: vec!["Usage".to_owned()],
        ..ReadOptions::default()
    };
    open_with(bytes, &options)
}

#[track_caller]
pub fn assert_refused(bytes: &[u8], phrase: &str) {
    let message = open(bytes).err().expect("it is refused").to_string();
    assert!(message.contains(phrase), "{message}");
}

/// Each row, with bars between its cells.
pub fn rows_of(table: &Table) -> Vec<String> {
    let mut rows = Vec::new();
    for batch in table.batches() {
        let batch = batch.unwrap();
        let columns: Vec<_> = batch
            .columns
            .iter()
            .map(|cells| text(cells).unwrap())
            .collect();
        for row in 0..batch.len() {
            let cells: Vec<&str> = columns.iter().map(|cells| at(cells, row)).collect();
            rows.push(cells.join("|"));
        }
    }
    rows
}

pub fn rows_in(bytes: &[u8]) -> Vec<String> {
    rows_of(&open(bytes).unwrap())
}

/// Each sheet that is reported as not read, with why.
pub fn passed_over(bytes: &[u8], options: &ReadOptions) -> Vec<String> {
    let options = ReadOptions {
        log: ReadLog::new(),
        ..options.clone()
    };
    open_with(bytes, &options).unwrap();
    let logged = options.log.to_json();
    let mut sheets = Vec::new();
    for sheet in logged["details"][0]["sheets"].as_array().unwrap() {
        let words = ["sheet", "why"].map(|key| sheet[key].as_str().unwrap());
        sheets.push(words.join(" "));
    }
    sheets
}

pub fn conventions_of(table: &Arc<Table>, options: &ReadOptions) -> Conventions {
    Conventions::new(table, options, vec![DATE_COLUMN], vec![USAGE_COLUMN])
}

pub fn sheet_with_header() -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, HEADERS).unwrap();
    sheet
}

pub fn xlsx(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for sheet in sheets {
        workbook.push_worksheet(sheet);
    }
    workbook.save_to_buffer().unwrap()
}

/// Merges a cell with the one below it.
pub fn merge_down(sheet: &mut Worksheet, row: u32, column: u16, value: &str) {
    sheet
        .merge_range(row, column, row + 1, column, value, &Format::new())
        .unwrap();
}

pub fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, xml) in parts {
        archive
            .start_file(*name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
