//! Two reads in a file with nothing odd about it, and their bills.

use crate::support::{DONE, Scratch, column};

pub const HEADER: &str =
    "account_id,schedule,meter_size,outside_city,period_start,period_end,usage_ccf";
pub const FIRST_READ: &str = "101,WA-6,1 1/2,false,2025-01-02,2025-01-31,1234.5";
pub const SECOND_READ: &str = "102,WA-7,5/8,true,2025-02-03,2025-03-04,10";

/// 88.23 + 1234.5 x 1.92, and (29.19 + 10 x 1.77) x 1.5.
pub const TOTALS: [&str; 2] = ["2458.47", "70.34"];

/// The files to read go at its end.
pub const BILL: &str = "bill --tariff riverside --out out --reads";

pub fn clean_csv() -> String {
    format!("{HEADER}\n{FIRST_READ}\n{SECOND_READ}\n")
}

/// Expects the bills of the clean file from `reads`, which may be followed by flags.
#[track_caller]
pub fn assert_billed_as_clean(scratch: &Scratch, reads: &str) {
    scratch.run(DONE, &format!("{BILL} {reads}"));
    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "total"), TOTALS);
    assert_eq!(column(&bills, "account_id"), ["101", "102"]);
    assert_eq!(column(&bills, "period_end"), ["2025-01-31", "2025-03-04"]);
}

/// Expects the bills of the clean file from these bytes, in a file whose name tells nothing.
#[track_caller]
pub fn assert_read_as_clean(contents: impl AsRef<[u8]>) {
    let scratch = Scratch::new();
    scratch.write("reads", contents);
    assert_billed_as_clean(&scratch, "reads");
}
