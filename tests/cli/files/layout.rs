//! Titles, totals, headers and other rows that are not reads.

use super::clean::{
    BILL, FIRST_READ, HEADER, SECOND_READ, TOTALS, assert_read_as_clean, clean_csv,
};
use crate::support::{DONE, NEEDS_ATTENTION, Scratch, column};

#[test]
fn empty_columns_and_blank_rows_are_passed_over() {
    assert_read_as_clean(clean_csv().replace('\n', ",,\n,,,,,,,,\n\n"));
}

#[test]
fn a_title_and_a_row_of_totals_are_passed_over() {
    let title = "Meter reads, January\n\"Printed: 2025-03-05\"\n\n";
    let totals = "Total,,,,,,\"1,244.5\"\n";
    assert_read_as_clean(format!("{title}{}{totals}", clean_csv()));
}

#[test]
fn the_header_may_come_again_on_each_page() {
    assert_read_as_clean([HEADER, FIRST_READ, HEADER, SECOND_READ].join("\n"));
}

#[test]
fn rows_that_are_no_reads_are_never_billed() {
    let scratch = Scratch::new();
    let rows = "WA-6 Total,WA-6,1,,2025-01-02,2025-01-31,9\n\
                1.23457E+11,WA-6,1,,2025-01-02,2025-01-31,9\n\
                5,WA-6,1,,2025-01-02,2025-01-31,1,234\n";
    scratch.write("reads", clean_csv() + rows);
    scratch.run(NEEDS_ATTENTION, &format!("{BILL} reads"));

    let rejects = scratch.rows("out/rejects.csv");
    assert_eq!(
        column(&rejects, "reason_code"),
        ["totals_row", "bad_account", "malformed_row"]
    );
}

#[track_caller]
fn assert_stops_the_run(lines: &[&str], phrase: &str) {
    let scratch = Scratch::new();
    scratch.write("reads", lines.join("\n"));
    scratch.fails(&format!("{BILL} reads"), &[phrase]);
}

#[test]
fn a_read_above_the_header_stops_the_run() {
    assert_stops_the_run(
        &[FIRST_READ, HEADER, SECOND_READ],
        "line 1 looks like a row of data",
    );
}

#[test]
fn a_second_header_in_another_order_stops_the_run() {
    let swapped = HEADER.replace("period_start,period_end", "period_end,period_start");
    assert_stops_the_run(
        &[HEADER, FIRST_READ, &swapped, SECOND_READ],
        "line 3 is a header",
    );
}

#[test]
fn a_stray_quote_that_would_swallow_a_row_stops_the_run() {
    let header = format!("{HEADER},note");
    let opens_quote = format!("{FIRST_READ},\"big");
    let closes_quote = "102,WA-7,true,5/8\"\n";
    assert_stops_the_run(&[&header, &opens_quote, closes_quote], "line 2: a quote");
}

#[test]
fn a_misspelt_header_is_not_hidden_by_a_default() {
    let scratch = Scratch::new();
    scratch.write("reads", clean_csv());
    let flags = "--column outside_city=Outsde --default outside_city=no";
    scratch.fails(&format!("{BILL} reads {flags}"), &["'Outsde'"]);
}

const CONFIG: &str = "format = 1
tariff = 'riverside'
reads = 'export.csv'
out = 'out'

[columns]
account_id = 'Acct No'
schedule = 'Rate Code'

[map.schedule]
COM = 'WA-6'
";

#[test]
fn a_utilitys_own_names_are_mapped_once() {
    let scratch = Scratch::new();
    let export = clean_csv()
        .replace("account_id", "Acct No")
        .replace("schedule", "Rate Code")
        .replace("WA-6", "COM");
    scratch.write("site/export.csv", export);
    scratch.fails(
        &format!("{BILL} site/export.csv"),
        &[r#"--column account_id="Acct No" --column schedule="Rate Code""#],
    );

    scratch.write("site/nightly.toml", CONFIG);
    scratch.run(DONE, "bill --config site/nightly.toml");
    assert_eq!(
        column(&scratch.rows("site/out/bills.parquet"), "total"),
        TOTALS
    );
}
