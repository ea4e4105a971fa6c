//! Faults in files of reads that stop a run, and the notes on those that do not.

use super::transcript::Transcript;
use crate::support::{DONE, FAILED, READS_HEADER, gzip, reads_csv, write_workbook};

const BILL: &str = "bill --tariff riverside --out out --reads";
const GOOD_READ: &str = "1,WA-7,1,2025-01-01,2025-01-30,10";

#[track_caller]
fn refuse(transcript: &mut Transcript, reads: &str) {
    transcript.given("reads.csv", reads);
    transcript.run(FAILED, &format!("{BILL} reads.csv"));
}

#[test]
fn headers_and_layout() {
    let mut transcript = Transcript::new();
    for reads in [
        "",
        "Acct No,Rate Code,month,usage_ccf\n1,WA-7,2025-01,10",
        "x,schedule,month,usage_ccf\n1,WA-7,2025-01,10",
        "account_id,schedule,usage_ccf\n1,WA-7,10",
        "account_id,schedule,period_start,End Date,usage_ccf\n1,WA-7,2025-01-01,2025-01-30,10",
        "account_id,schedule,month,meter_size,Consumption\n1,WA-7,2025-01,1,10",
        "account_id,schedule,month,usage_ccf,Usage CCF\n1,WA-7,2025-01,10,10",
    ] {
        refuse(&mut transcript, reads);
    }
    refuse(
        &mut transcript,
        &[GOOD_READ, READS_HEADER, GOOD_READ].join("\n"),
    );
    let swapped = READS_HEADER.replace("schedule,meter_size", "meter_size,schedule");
    refuse(&mut transcript, &reads_csv(&[GOOD_READ, &swapped]));
    refuse(&mut transcript, &reads_csv(&["1,\"WA-7,1", GOOD_READ]));

    transcript.given("in/reads.csv", &reads_csv(&[GOOD_READ, "Total,,,,,10"]));
    transcript.given("in/notes.md", "These are January's.");
    transcript.given("accounts.csv", "account_id,outside_city\n2,yes");
    transcript.run(DONE, &format!("{BILL} in --accounts accounts.csv"));
    transcript.assert_snapshot("headers_and_layout");
}

fn reads_on(dates: &[&str]) -> String {
    let mut reads = String::from("account_id,schedule,meter_size,month,usage_ccf\n");
    for date in dates {
        reads += &format!("1,WA-7,1,{date},10\n");
    }
    reads
}

fn reads_of(delimiter: &str, uses: &[&str]) -> String {
    let mut reads = "account_id,schedule,meter_size,month,usage_ccf\n".replace(',', delimiter);
    for ccf in uses {
        reads += &["1", "WA-7", "1", "2025-01", ccf].join(delimiter);
        reads += "\n";
    }
    reads
}

#[test]
fn ambiguous_dates_and_numbers() {
    let mut transcript = Transcript::new();
    refuse(&mut transcript, &reads_on(&["1/2/2025"]));
    refuse(
        &mut transcript,
        &reads_on(&["1/13/2025", "13/1/2025", "1/2/2025"]),
    );
    let one_slip = ["13/1/2025", "1/2/2025", "1/3/2025", "1/4/2025", "1/5/2025"];
    refuse(&mut transcript, &reads_on(&one_slip));
    refuse(&mut transcript, &reads_of(";", &["1.234"]));
    refuse(&mut transcript, &reads_of(";", &["1.5", "1,5", "1.234"]));
    refuse(&mut transcript, &reads_of(",", &["\"1,5\"", "\"1,234\""]));
    transcript.assert_snapshot("ambiguous_dates_and_numbers");
}

/// The first bytes of an old `.xls` workbook.
const XLS_SIGNATURE: [u8; 8] = [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1];

#[test]
fn files_that_cannot_be_read() {
    let mut transcript = Transcript::new();
    let scratch = &transcript.scratch;
    let reads = reads_csv(&[GOOD_READ]);
    let parquet = scratch.bytes("testdata/ledger-v1/runs/1/reads.parquet");
    let packed = gzip(&reads);
    scratch.write("no-tables/notes.md", "");
    scratch.write("old.xls", XLS_SIGNATURE);
    scratch.write("binary", [0, 0, 0, 1, 2, 3, 0, 0]);
    scratch.write("cut.csv.gz", &packed[..packed.len() / 2]);
    scratch.write("cut.parquet", &parquet[..parquet.len() / 2]);
    scratch.write("packed.parquet.gz", gzip(&parquet));
    write_workbook(&scratch.path("two.xlsx"), &["May", "June"], &reads);

    for name in [
        "absent.csv",
        "no-tables",
        "old.xls",
        "binary",
        "cut.csv.gz",
        "cut.parquet",
        "packed.parquet.gz",
        "two.xlsx",
        "two.xlsx --sheet July",
        "-",
    ] {
        transcript.run(FAILED, &format!("{BILL} {name}"));
    }
    transcript.assert_snapshot("unreadable_files");
}
