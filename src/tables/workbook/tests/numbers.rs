//! Numeric cells, their formats, and numbers that are stored as text.

use rust_xlsxwriter::Format;

use super::support::{conventions_of, open_with, rows_in, rows_of, sheet_with_header, xlsx};
use crate::error::Result;
use crate::tables::numbers::DecimalMark;
use crate::tables::options::ReadOptions;
use crate::units::Ratio;

/// Reads a column of `texts`, and then the numeric cells 1.234 and 7.5.
fn uses(texts: &[&str], decimal: Option<DecimalMark>) -> Result<Vec<String>> {
    let mut sheet = sheet_with_header();
    sheet.write_column(1, 3, texts.iter().copied()).unwrap();
    sheet
        .write_column(texts.len() as u32 + 1, 3, [1.234, 7.5])
        .unwrap();
    let options = ReadOptions {
        decimal,
        ..ReadOptions::default()
    };
    let table = open_with(&xlsx([sheet]), &options)?;
    let conventions = conventions_of(&table, &options);
    let mut uses = Vec::new();
    for row in rows_of(&table) {
        let number: Ratio = conventions.number(row.trim_start_matches('|'))?.unwrap();
        uses.push(number.decimals(0, 9));
    }
    Ok(uses)
}

#[test]
fn numeric_cells_are_right_whichever_mark_the_text_has() {
    for (texts, decimal) in [
        (["1.234,5", "2,5", "2.000"], None),
        (["1,234.5", "2.5", "2,000"], None),
        (["1.234,5", "2,5", "2.000"], Some(DecimalMark::Comma)),
        (["1,234.5", "2.5", "2,000"], Some(DecimalMark::Point)),
    ] {
        assert_eq!(
            uses(&texts, decimal).unwrap(),
            ["1234.5", "2.5", "2000", "1.234", "7.5"]
        );
    }
    assert_eq!(uses(&[], None).unwrap(), ["1.234", "7.5"]);
}

#[test]
fn numeric_cells_do_not_settle_ambiguous_text() {
    let message = uses(&["1,234"], None).unwrap_err().to_string();
    assert!(
        message.contains("'1,234' in row 2 is ambiguous"),
        "{message}"
    );
}

#[test]
fn only_a_format_with_zeros_changes_what_is_read() {
    let mut sheet = sheet_with_header();
    for (column, number, code) in [(0, 1001.0, "000000"), (1, 0.5, "0%"), (3, 10.25, "000")] {
        let format = Format::new().set_num_format(code);
        sheet.write_with_format(1, column, number, &format).unwrap();
    }
    assert_eq!(rows_in(&xlsx([sheet])), ["001001|0.5||10.25"]);
}
