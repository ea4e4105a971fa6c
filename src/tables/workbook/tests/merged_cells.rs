//! Merged cells in titles, headers and reads.

use rust_xlsxwriter::{Format, Worksheet};

use super::support::{
    HEADERS, assert_refused, merge_down, open, rows_in, rows_of, sheet_with_header, xlsx,
};

#[test]
fn one_holds_for_each_read_that_it_spans_but_not_for_a_subtotal() {
    let mut sheet = Worksheet::new();
    sheet
        .merge_range(0, 0, 1, 3, "Reads", &Format::new())
        .unwrap();
    sheet.write_row(2, 0, HEADERS).unwrap();
    sheet.merge_range(3, 0, 5, 0, "A", &Format::new()).unwrap();
    sheet.write_row(3, 1, ["home", "May", "1"]).unwrap();
    sheet.write_row(4, 1, ["home", "June", "2"]).unwrap();
    sheet.write_row(5, 1, ["Subtotal", "", "3"]).unwrap();
    sheet.write_row(6, 1, ["home", "July", "4"]).unwrap();
    assert_eq!(
        rows_in(&xlsx([sheet])),
        ["A|home|May|1", "A|home|June|2", "|home|July|4"]
    );
}

#[test]
fn a_header_and_a_read_that_are_two_rows_tall_are_one_row_each() {
    let mut sheet = Worksheet::new();
    for (column, header) in (0..).zip(HEADERS) {
        merge_down(&mut sheet, 0, column, header);
    }
    for (column, cell) in (0..).zip(["A", "home", "May", "10"]) {
        merge_down(&mut sheet, 2, column, cell);
    }
    assert_eq!(rows_in(&xlsx([sheet])), ["A|home|May|10"]);
}

#[test]
fn a_header_may_be_under_the_name_of_its_group() {
    let mut sheet = Worksheet::new();
    merge_down(&mut sheet, 0, 0, "account");
    merge_down(&mut sheet, 0, 1, "schedule");
    sheet
        .merge_range(0, 2, 0, 3, "Read", &Format::new())
        .unwrap();
    sheet.write_row(1, 2, ["date", "usage"]).unwrap();
    sheet.write_row(2, 0, ["A", "home", "May", "10"]).unwrap();
    let table = open(&xlsx([sheet])).unwrap();
    assert_eq!(table.headers, HEADERS);
    assert_eq!(rows_of(&table), ["A|home|May|10"]);
}

#[test]
fn a_use_that_two_reads_share_is_refused() {
    let mut sheet = sheet_with_header();
    sheet.write_row(1, 0, ["A", "home", "May"]).unwrap();
    sheet.write_row(2, 0, ["B", "home", "May"]).unwrap();
    merge_down(&mut sheet, 1, 3, "10");
    assert_refused(&xlsx([sheet]), "merged cells D2:D3");
}
