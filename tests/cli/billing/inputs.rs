//! How reads, accounts and postings decide a bill.

use crate::support::{DONE, NEEDS_ATTENTION, Scratch, assert_contains, column, reads_csv};

const BILL: &str = "bill --tariff riverside --reads reads.csv --out out";

#[test]
fn use_on_and_beside_each_tier_limit() {
    let scratch = Scratch::new();
    let uses = ["0", "8", "8.01", "35", "36"];
    let rows = uses.map(|ccf| format!("0010,WA-1A,5/8,2025-01-02,2025-01-31,{ccf}"));
    scratch.write("reads.csv", reads_csv(&rows));
    scratch.run(DONE, BILL);

    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(
        column(&bills, "total"),
        ["29.19", "39.91", "39.93", "93.10", "96.25"]
    );
    assert_eq!(column(&bills, "account_id"), ["0010"; 5]);
}

#[test]
fn every_form_of_period_and_use() {
    let scratch = Scratch::new();
    // The first five come to 10 CCF. The sixth runs backwards, and the seventh has no days.
    let reads = "account_id,schedule,meter_size,previous_read_date,read_date,month,\
        usage_gallons,usage_kgal,usage_cf,previous_read,current_read,multiplier,dials
        1,WA-7,1,2025-01-01,2025-01-31,,7480,,,,,,
        2,WA-7,1,,,2025-02,,7.48,,,,,
        3,WA-7,1,,,2025-02-14,,,1000,,,,
        4,WA-7,1,,,2025-02,,,,9995,5,,4
        5,WA-7,1,,,2025-02,,,,100,101,10,
        6,WA-7,1,,,2025-02,,,,9995,5,,
        7,WA-7,1,2025-01-01,2025-01-01,,7480,,,,,,";
    scratch.write("reads.csv", reads);
    scratch.run(NEEDS_ATTENTION, BILL);

    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "total"), ["63.87"; 5]);
    assert_eq!(
        column(&bills, "period_end")[..2],
        ["2025-01-30", "2025-02-28"]
    );
    let rejects = scratch.rows("out/rejects.csv");
    assert_eq!(column(&rejects, "row"), ["7", "8"]);
    assert_eq!(column(&rejects, "reason_code"), ["bad_use", "bad_period"]);
}

#[test]
fn a_cell_comes_from_the_read_then_the_account_then_the_default() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        "account_id,month,usage_ccf,meter_size\n01,2025-01,0,2\n02,2025-01,0,\n1,2025-01,0,\n",
    );
    scratch.write(
        "accounts.csv",
        "account_id,schedule,meter_size\n01,WA-6,1\n02,WA-6,1\n",
    );
    let defaults = "--default meter_size=5/8 --default schedule=WA-7";
    scratch.run(DONE, &format!("{BILL} --accounts accounts.csv {defaults}"));

    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "total"), ["138.90", "46.17", "29.19"]);
}

#[test]
fn two_rows_of_one_account_must_agree() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        "account_id,month,usage_ccf,meter_size\n01,2025-01,0,2\n",
    );
    scratch.write("accounts.csv", "account_id,schedule\n01,WA-6\n01,WA-7\n");
    scratch.fails(
        &format!("{BILL} --accounts accounts.csv"),
        &["row 3", "'01'"],
    );
}

#[test]
fn a_meters_multiplier_can_come_from_its_account() {
    let scratch = Scratch::new();
    let reads = "account_id,schedule,meter_size,month,previous_read,current_read\n\
                 1,WA-7,1,2025-01,5,6\n\
                 01,WA-7,1,2025-01,5,6\n";
    scratch.write("reads.csv", reads);
    scratch.write("accounts.csv", "account_id,multiplier\n1,10\n");
    let printed = scratch.run(DONE, &format!("{BILL} --accounts accounts.csv"));

    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "usage_ccf"), ["10.0000", "1.0000"]);
    assert_contains(&printed, "account '01'");
}

#[track_caller]
fn assert_postings_stop_the_run(rows: &str, phrase: &str) {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        reads_csv(&["1,WA-1A,5/8,2025-01-02,2025-01-31,5"]),
    );
    scratch.write("p.csv", format!("from,name,value\n{rows}"));
    scratch.fails(&format!("{BILL} --postings p.csv"), &["p.csv", phrase]);
}

#[test]
fn postings_that_cannot_be_right_stop_the_run() {
    assert_postings_stop_the_run("2025-01-01,drought_stag,1", "did you mean drought_stage");
    assert_postings_stop_the_run("2025-01-01,drought_stage,9", "one of 0, 1, 2, 3");
    assert_postings_stop_the_run(
        "2025-01-01,drought_stage,1\n2025-01-01,drought_stage,2",
        "row 3",
    );
}
