//! Writes a night's reads, and reads back what a ledger holds.

use curbstop::Decimal;

use crate::support::{
    DONE, Row, Scratch, files_under, parquet_rows, reads_csv, repository_path, sum,
};

pub const POST: &str = "ledger post --ledger l --tariff riverside --reads reads.csv";
pub const VERIFY: &str = "ledger verify --ledger l";

/// A read between two days of 2025, given as `01-30`. It is of WA-7 with a 1-inch meter, which
/// costs $46.17 and $1.77 a CCF.
pub fn read(account: &str, first_day: &str, last_day: &str, ccf: u32) -> String {
    format!("{account},WA-7,1,2025-{first_day},2025-{last_day},{ccf}")
}

pub fn january_read(account: &str, ccf: u32) -> String {
    read(account, "01-01", "01-30", ccf)
}

/// Writes the file that [`POST`] posts.
pub fn write_night(scratch: &Scratch, reads: &[String]) {
    scratch.write("reads.csv", reads_csv(reads));
}

/// A copy of the stored ledger of format 1. `testdata/README.md` works out its figures.
pub fn version_1_ledger() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy_folder(&repository_path("testdata/ledger-v1"), "l");
    scratch
}

/// The bills and reversals of every run.
pub fn entries(scratch: &Scratch) -> Vec<Row> {
    let runs = scratch.path("l/runs");
    let mut entries = Vec::new();
    for path in files_under(&runs).keys() {
        if path.ends_with("bills.parquet") {
            entries.extend(parquet_rows(&runs.join(path)));
        }
    }
    entries
}

/// The net revenue of the ledger, which must pass `ledger verify`.
#[track_caller]
pub fn verified_net(scratch: &Scratch) -> Decimal {
    scratch.run(DONE, VERIFY);
    sum(&entries(scratch), "total")
}
