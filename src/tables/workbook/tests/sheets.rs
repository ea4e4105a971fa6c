//! Which sheet is read, and what is said of the others.

use rust_xlsxwriter::Worksheet;

use super::support::{
    assert_refused, open, open_with, passed_over, rows_of, sheet_with_header, xlsx,
};
use crate::tables::options::ReadOptions;

fn sheet_of(name: &str, account: &str) -> Worksheet {
    let mut sheet = sheet_with_header();
    sheet.set_name(name).unwrap().write(1, 0, account).unwrap();
    sheet
}

fn hidden_sheet() -> Worksheet {
    let mut sheet = sheet_of("Old", "B");
    sheet.set_hidden(true);
    sheet
}

fn far_down_sheet() -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet
        .set_name("Page 2")
        .unwrap()
        .write(500, 0, "C")
        .unwrap();
    sheet
}

#[test]
fn every_other_sheet_with_a_cell_is_reported() {
    let mut reads = sheet_of("Reads", "A");
    reads.set_row_hidden(1).unwrap();
    let workbook = xlsx([reads, hidden_sheet(), far_down_sheet(), Worksheet::new()]);
    let page_2 = "Page 2 has none of the expected headers";

    let table = open(&workbook).unwrap();
    assert_eq!(rows_of(&table), ["A|||"]);
    assert_eq!(
        passed_over(&workbook, &ReadOptions::default()),
        ["Old is hidden", page_2]
    );
    assert_eq!(table.bytes, workbook.len() as u64);

    let options = ReadOptions {
        sheet: Some("old".to_owned()),
        ..ReadOptions::default()
    };
    let table = open_with(&workbook, &options).unwrap();
    assert_eq!(rows_of(&table), ["B|||"]);
    assert_eq!(
        passed_over(&workbook, &options),
        ["Reads is not the sheet that was named", page_2]
    );
}

#[test]
fn a_hidden_sheet_is_not_chosen_for_want_of_another() {
    assert_refused(&xlsx([far_down_sheet(), hidden_sheet()]), "Old, is hidden");
}
