//! Makers of input.

use std::io::Write;
use std::path::Path;

use curbstop::NaiveDate;
use flate2::Compression;
use flate2::write::GzEncoder;
use proptest::test_runner::{Config, RngSeed};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

pub const BUILT_IN_TARIFFS: [&str; 5] = [
    "riverside",
    "livermore",
    "industry",
    "san-bernardino",
    "san-bernardino-sewer",
];

pub const READS_HEADER: &str = "account_id,schedule,meter_size,period_start,period_end,usage_ccf";

/// A file of reads with these rows under [`READS_HEADER`].
pub fn reads_csv(rows: &[impl AsRef<str>]) -> String {
    let mut text = format!("{READS_HEADER}\n");
    for row in rows {
        text += row.as_ref();
        text += "\n";
    }
    text
}

/// A change to the first place where a text has `old`.
#[derive(Clone, Copy)]
pub struct Edit<'a> {
    pub old: &'a str,
    pub new: &'a str,
}

impl<'a> Edit<'a> {
    pub fn replace(old: &'a str, new: &'a str) -> Self {
        Self { old, new }
    }

    #[track_caller]
    pub fn apply(self, text: &str) -> String {
        assert!(
            text.contains(self.old),
            "there is no {:?} to edit",
            self.old
        );
        text.replacen(self.old, self.new, 1)
    }
}

/// Settings under which a property test tries the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(20_240_701),
        failure_persistence: None,
        // Each step of shrinking may run the binary many times.
        max_shrink_iters: 20,
        ..Config::default()
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Writes a workbook as a person would lay it out. After a sheet of notes, each named sheet has a
/// title, the table set in from the corner, and a row of totals.
pub fn write_workbook(path: &Path, sheet_names: &[&str], csv: &str) {
    let mut workbook = Workbook::new();
    let notes = workbook.add_worksheet().set_name("Notes").unwrap();
    notes.write(0, 0, "See the next sheet").unwrap();
    for name in sheet_names {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "Reads").unwrap();
        let mut row = 2;
        for line in csv.lines() {
            for (column, cell) in (1..).zip(line.split(',')) {
                write_typed_cell(sheet, row, column, cell);
            }
            row += 1;
        }
        sheet.write(row, 1, "Grand Total").unwrap();
    }
    workbook.save(path).unwrap();
}

/// Stores a cell as the type that a spreadsheet would take it for.
fn write_typed_cell(sheet: &mut Worksheet, row: u32, column: u16, cell: &str) {
    let written = if cell.parse::<NaiveDate>().is_ok() {
        let date = ExcelDateTime::parse_from_str(cell).unwrap();
        let format = Format::new().set_num_format("m/d/yy");
        sheet.write_with_format(row, column, date, &format)
    } else if let Ok(number) = cell.parse::<f64>() {
        sheet.write(row, column, number)
    } else if let Ok(flag) = cell.parse::<bool>() {
        sheet.write(row, column, flag)
    } else {
        sheet.write(row, column, cell)
    };
    written.unwrap();
}
