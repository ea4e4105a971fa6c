//! The folder that `bill` writes.

use crate::support::{DONE, Scratch, WRONG_USAGE, column, files_under, reads_csv};

const BILL: &str = "bill --tariff riverside --reads reads.csv --out out";

/// A folder in which one read was billed into `out/`.
fn after_a_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        reads_csv(&["1,WA-1A,5/8,2025-01-02,2025-01-31,5"]),
    );
    scratch.run(DONE, BILL);
    scratch
}

#[test]
fn the_folder_must_be_named() {
    after_a_run().run(WRONG_USAGE, "bill --tariff riverside --reads reads.csv");
}

#[test]
fn a_failed_run_leaves_the_earlier_one_whole() {
    let scratch = after_a_run();
    scratch.run(
        DONE,
        "synth --tariff riverside --reads 20000 --out many.csv",
    );
    scratch.write(
        "bad.csv",
        "account_id,schedule,month,meter_size,Consumption\n1,WA-6,2025-01,1,5\n",
    );
    let before = files_under(scratch.root());

    scratch.fails(
        "bill --tariff riverside --reads reads.csv bad.csv --out out",
        &["bad.csv", "--column usage_ccf=Consumption"],
    );
    scratch.fails(
        "bill --tariff riverside --reads absent.csv --out out",
        &["absent.csv"],
    );
    #[cfg(unix)]
    scratch.fails_short_of_room(40, "bill --tariff riverside --reads many.csv --out out");

    assert!(
        files_under(scratch.root()) == before,
        "a failed run changed a file"
    );
}

#[test]
fn a_run_replaces_all_of_the_earlier_one() {
    let scratch = after_a_run();
    scratch.run(DONE, &format!("{BILL} --format csv"));
    assert!(!scratch.path("out/bills.parquet").exists());
    assert_eq!(column(&scratch.rows("out/bills.csv"), "total"), ["35.89"]);
}

#[test]
fn a_folder_with_a_file_of_the_users_is_refused() {
    let scratch = after_a_run();
    scratch.write("out/notes.txt", "mine");
    scratch.fails(BILL, &["notes.txt"]);
}

#[test]
fn the_bills_are_the_same_whatever_the_threads_or_format() {
    let scratch = Scratch::new();
    // This many reads make several batches, so that the threads can finish out of order.
    let synth = "synth --tariff livermore --reads 280000";
    scratch.run(DONE, &format!("{synth} --out reads.csv"));
    scratch.run(DONE, &format!("{synth} --out reads.parquet"));
    let bill = "bill --tariff livermore --reads";
    scratch.run(DONE, &format!("{bill} reads.csv --threads 1 --out one"));
    scratch.run(DONE, &format!("{bill} reads.csv --threads 5 --out five"));
    scratch.run(
        DONE,
        &format!("{bill} reads.parquet --threads 2 --out parquet"),
    );

    let bills = scratch.bytes("one/bills.parquet");
    assert!(
        bills == scratch.bytes("five/bills.parquet"),
        "the bills differ"
    );
    let revenue = scratch.text("one/revenue.csv");
    assert_eq!(revenue, scratch.text("five/revenue.csv"));
    assert_eq!(revenue, scratch.text("parquet/revenue.csv"));
}
