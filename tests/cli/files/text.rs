//! Encodings, delimiters, and the ways to spell a value.

use encoding_rs::WINDOWS_1252;

use super::clean::{BILL, assert_billed_as_clean, assert_read_as_clean, clean_csv};
use crate::support::{NEEDS_ATTENTION, Scratch, assert_contains, gzip};

const BYTE_ORDER_MARK: char = '\u{feff}';

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_usual_encoding() {
    assert_read_as_clean(format!("{BYTE_ORDER_MARK}{}", clean_csv()));

    let tabbed = clean_csv().replace(',', "\t");
    assert_read_as_clean(utf16(
        &format!("{BYTE_ORDER_MARK}{tabbed}"),
        u16::to_le_bytes,
    ));
    assert_read_as_clean(utf16(&tabbed, u16::to_be_bytes));

    let with_half_sign = clean_csv().replace("1 1/2", "1½");
    let (bytes, ..) = WINDOWS_1252.encode(&with_half_sign);
    assert_read_as_clean(bytes);
}

#[test]
fn every_usual_line_end_and_delimiter() {
    assert_read_as_clean(clean_csv().replace('\n', "\r\n"));
    assert_read_as_clean(clean_csv().replace('\n', "\r"));
    assert_read_as_clean(clean_csv().replace(',', "  | "));
}

#[test]
fn thousands_separators_and_decimal_commas() {
    assert_read_as_clean(clean_csv().replace(',', ";").replace("1234.5", "1.234,5"));
    assert_read_as_clean(clean_csv().replace("1234.5", "\"1,234.50\""));
}

#[test]
fn headers_in_any_case_and_spacing() {
    let text = clean_csv()
        .replace("account_id", "Account ID")
        .replace("usage_ccf", "USAGE-HCF")
        .replace("meter_size", "MeterSize");
    assert_read_as_clean(text);
}

#[test]
fn dates_with_the_month_first() {
    let text = clean_csv()
        .replace("2025-01-02", "1/2/2025 0:00")
        .replace("2025-01-31", "01/31/25")
        .replace("2025-02-03", "3-Feb-25")
        .replace("2025-03-04", "3/4/2025");
    assert_read_as_clean(text);
}

#[test]
fn dates_with_the_day_first() {
    let text = clean_csv()
        .replace("2025-01-02", "02.01.2025")
        .replace("2025-01-31", "31.01.2025")
        .replace("2025-03-04", "04.03.2025");
    assert_read_as_clean(text);
}

#[test]
fn other_spellings_of_schedules_sizes_and_flags() {
    let text = clean_csv()
        .replace("WA-6", "wa 6")
        .replace("1 1/2", r#""1-1/2""""#)
        .replace("5/8", r#"5/8" x 3/4""#)
        .replace("false", "N")
        .replace("true", "Yes");
    assert_read_as_clean(text);
}

#[test]
fn gzip_in_one_member_or_several() {
    let text = clean_csv();
    assert_read_as_clean(gzip(&text));

    // The cut is in the middle of the first read.
    let (start, rest) = text.split_at(90);
    assert_read_as_clean([gzip(start), gzip(rest)].concat());
}

#[test]
fn an_ambiguous_date_names_the_flag_that_settles_it() {
    let scratch = Scratch::new();
    scratch.write("reads", clean_csv().replace("2025-01-02", "1/2/2025"));
    scratch.fails(
        &format!("{BILL} reads"),
        &["'1/2/2025' in row 2", "--date-order mdy"],
    );
    assert_billed_as_clean(&scratch, "reads --date-order mdy");
}

#[test]
fn an_ambiguous_number_names_the_flag_that_settles_it() {
    let scratch = Scratch::new();
    scratch.write(
        "reads",
        clean_csv().replace(',', ";").replace("1234.5", "1.234"),
    );
    scratch.fails(&format!("{BILL} reads"), &["--decimal"]);
}

#[test]
fn a_size_that_became_a_date_names_the_flag_that_mends_it() {
    let scratch = Scratch::new();
    scratch.write("reads", clean_csv().replace("5/8", "8-May"));
    let printed = scratch.run(NEEDS_ATTENTION, &format!("{BILL} reads"));
    assert_contains(&printed, "--map 'meter_size:8-May=SIZE'");
    assert_billed_as_clean(&scratch, "reads --map meter_size:8-May=5/8");
}
