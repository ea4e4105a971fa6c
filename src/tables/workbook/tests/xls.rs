//! Workbooks of Excel 95 to 2003.

use std::fs;
use std::io::{Cursor, Write};

use cfb::CompoundFile;

use super::support::{assert_refused, conventions_of, open, passed_over, rows_of};
use crate::tables::dates::DateForm;
use crate::tables::options::ReadOptions;
use crate::units::Day;

const OLD_MAC_XLS: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/testdata/workbooks/old-mac.xls"
);

fn compound_file(stream: &str, bytes: &[u8]) -> Vec<u8> {
    let mut file = CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream)
        .unwrap()
        .write_all(bytes)
        .unwrap();
    file.into_inner().into_inner()
}

#[test]
fn it_is_read_as_it_is_shown() {
    let table = open(&fs::read(OLD_MAC_XLS).unwrap()).unwrap();
    let rows = [
        "001001|home|2025-07-01 18:00:00|10.5",
        "02134-0001|home|44377|#NOT-CALCULATED!",
        "#N/A|home|2025-07-02|000007",
    ];
    assert_eq!(rows_of(&table), rows);
    assert_eq!(
        passed_over(&fs::read(OLD_MAC_XLS).unwrap(), &ReadOptions::default()),
        ["Old is hidden"]
    );
    let conventions = conventions_of(&table, &ReadOptions::default());
    assert_eq!(
        conventions.day("44377", DateForm::Day).unwrap(),
        Day::from_ymd(2025, 7, 1)
    );
}

#[test]
fn a_password_is_named_and_so_is_another_kind_of_document() {
    let password_record = [0x2f, 0, 2, 0, 1, 0];
    assert_refused(&compound_file("Workbook", &password_record), "password");
    assert_refused(&compound_file("EncryptedPackage", b"secret"), "password");
    assert_refused(&compound_file("WordDocument", b"words"), "not a workbook");
}
