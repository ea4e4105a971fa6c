//! Folders, standard input, workbooks, and the tables beside the reads.

use std::fs::File;

use super::clean::{
    BILL, FIRST_READ, HEADER, SECOND_READ, TOTALS, assert_billed_as_clean, clean_csv,
};
use crate::support::{DONE, Scratch, column, gzip, write_workbook};

#[test]
fn a_folder_is_read_in_order_of_name() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", format!("{HEADER}\n{FIRST_READ}"));
    scratch.write("in/b/c.csv.gz", gzip(format!("{HEADER}\n{SECOND_READ}")));
    scratch.write("in/README.md", "");
    assert_billed_as_clean(&scratch, "in");
}

#[test]
fn a_partitioned_folder_gives_the_columns_in_its_names() {
    let scratch = Scratch::new();
    let header = "account_id,period_start,period_end,usage_ccf,outside_city";
    scratch.write(
        "in/schedule=WA-6/meter_size=1%201%2F2/0.csv",
        format!("{header}\n101,2025-01-02,2025-01-31,1234.5,no"),
    );
    scratch.write(
        "in/schedule=WA-7/meter_size=5%2F8/0.csv",
        format!("{header}\n102,2025-02-03,2025-03-04,10,yes"),
    );
    assert_billed_as_clean(&scratch, "in");
}

#[test]
fn standard_input_may_be_gzipped() {
    let scratch = Scratch::new();
    scratch.write("reads", gzip(clean_csv()));
    let mut command = scratch.command(&format!("{BILL} -"));
    command.stdin(File::open(scratch.path("reads")).unwrap());
    let output = command.output().unwrap();

    assert!(output.status.success(), "{output:?}");
    assert_eq!(column(&scratch.rows("out/bills.parquet"), "total"), TOTALS);
}

#[test]
fn a_workbooks_one_sheet_of_reads_is_found() {
    let scratch = Scratch::new();
    write_workbook(&scratch.path("one.xlsx"), &["Reads"], &clean_csv());
    assert_billed_as_clean(&scratch, "one.xlsx");
}

#[test]
fn of_two_sheets_of_reads_one_must_be_chosen() {
    let scratch = Scratch::new();
    write_workbook(&scratch.path("two.xlsx"), &["May", "June"], &clean_csv());
    scratch.fails(&format!("{BILL} two.xlsx"), &["May, June", "--sheet"]);
    // A workbook stores numbers as numbers, so the decimal mark must not change them.
    assert_billed_as_clean(&scratch, "two.xlsx --sheet june --decimal comma");
    assert_billed_as_clean(&scratch, "two.xlsx#May");
}

#[test]
fn accounts_and_postings_go_through_the_same_reader() {
    let scratch = Scratch::new();
    scratch.write("reads", "account_id,month,usage_ccf\n1,2025-01,100\n");
    let accounts = "Accounts\r\nAccount ID|Schedule|Meter Size\r\n1|wa-7|1\"\r\n";
    scratch.write("accounts", gzip(accounts));
    let postings = "\u{feff}From;Name;Value\n\
                    15.12.2024;energy_fuel_city;88.500,00\n\
                    15.12.2024;Energy Sales CCF;1.000.000\n";
    scratch.write("postings", postings);
    scratch.run(
        DONE,
        &format!("{BILL} reads --accounts accounts --postings postings"),
    );

    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "energy"),
        ["10.00"]
    );
}
