//! The checks before bills go out.

use chrono::{Months, NaiveDate};

use crate::support::{DONE, NEEDS_ATTENTION, Scratch, assert_contains, column};

const HEADER: &str = "account_id,schedule,meter_size,period_start,period_end,usage_ccf,\
                      estimated,previous_read,current_read,dials\n";

/// The read of a calendar month, counted from 0 for January 2024.
fn monthly_read(account: &str, month: u32, ccf: u32) -> String {
    let first_day = NaiveDate::from_ymd_opt(2024, 1, 1).unwrap() + Months::new(month);
    let last_day = (first_day + Months::new(1)).pred_opt().unwrap();
    format!("{account},WA-7,1,{first_day},{last_day},{ccf},,,,\n")
}

/// A read for each month from January 2024.
fn monthly_reads(account: &str, uses: &[u32]) -> String {
    let months = (0..).zip(uses);
    months
        .map(|(month, &ccf)| monthly_read(account, month, ccf))
        .collect()
}

fn as_estimated(reads: &str) -> String {
    reads.replace(",,,,\n", ",Y,,,\n")
}

fn write_reads(scratch: &Scratch, reads: &[String]) {
    scratch.write("reads.csv", HEADER.to_owned() + &reads.concat());
}

/// Each row of an `exceptions.csv`, as its kind and its account.
fn exceptions(scratch: &Scratch, name: &str) -> Vec<String> {
    let rows = scratch.rows(name);
    rows.iter()
        .map(|row| format!("{} {}", row["kind"], row["account_id"]))
        .collect()
}

const CHECK: &str = "check --tariff riverside --reads reads.csv --postings p.csv --out out";

/// The cost of fuel is not posted again in April, so it goes stale.
const POSTINGS: &str = "from,name,value
2024-01-01,energy_fuel_city,5
2024-04-01,energy_sales_ccf,9
2024-01-01,energy_sales_ccf,9
";

/// Reads of January to April, in which each account is named for what is odd about it.
fn one_of_each_exception() -> Scratch {
    let scratch = Scratch::new();
    let reads = [
        monthly_reads("fine", &[20, 22, 19, 21]),
        monthly_reads("high", &[20, 20, 20, 61]),
        monthly_reads("just-under", &[20, 20, 20, 58]),
        monthly_reads("low", &[40, 40, 40, 9]),
        monthly_reads("zero", &[1, 0, 0, 0]),
        as_estimated(&monthly_reads("guessed", &[5; 4])),
        monthly_reads("missing", &[5; 3]),
        monthly_reads("gap", &[5; 4]).replace("2024-03-01", "2024-03-02"),
        monthly_reads("short", &[5; 4]).replace("2024-01-01", "2024-01-20"),
        monthly_reads("overlap", &[5; 4]).replace("2024-03-31", "2024-04-01"),
        monthly_reads("fine", &[20]),
        "rolled,WA-7,1,2024-04-01,2024-04-30,,,9998,3,4\n".to_owned(),
    ];
    write_reads(&scratch, &reads);
    scratch.write("p.csv", POSTINGS);
    scratch
}

#[test]
fn each_kind_of_exception_with_no_ledger() {
    let scratch = one_of_each_exception();
    scratch.run(NEEDS_ATTENTION, CHECK);
    let expected = [
        "overlap overlap",
        "overlap overlap",
        "high_use high",
        "low_use low",
        "rollover rolled",
        "stale_posting ",
        "zero_run zero",
        "estimated_run guessed",
        "estimated_run guessed",
        "gap gap",
        "unusual_length short",
        "missing_read missing",
        "repeat fine",
    ];
    assert_eq!(exceptions(&scratch, "out/exceptions.csv"), expected);
}

#[test]
fn a_higher_threshold_lets_a_read_pass() {
    let scratch = one_of_each_exception();
    scratch.run(
        NEEDS_ATTENTION,
        &format!("{CHECK} --threshold high_factor=3.5"),
    );
    let found = scratch.rows("out/exceptions.csv");
    assert!(!column(&found, "kind").contains(&"high_use"), "{found:?}");
}

#[test]
fn ordinary_reads_pass_with_no_tariff() {
    let scratch = Scratch::new();
    write_reads(&scratch, &[monthly_reads("fine", &[20, 22, 19, 21])]);
    scratch.run(DONE, "check --reads reads.csv");
}

#[test]
fn use_is_held_against_the_same_season_in_the_ledger() {
    let scratch = Scratch::new();
    scratch.write(
        "accounts.csv",
        "account_id,active\nseasonal,y\nleak,y\nunread,y\nclosed,n\n",
    );
    let post = "ledger post --ledger l --tariff riverside --reads reads.csv \
                --accounts accounts.csv";
    let first_year = [
        monthly_reads(
            "seasonal",
            &[90, 90, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10],
        ),
        monthly_reads("leak", &[10; 12]),
    ];
    write_reads(&scratch, &first_year);
    scratch.run(DONE, post);

    let next_january = [
        monthly_read("seasonal", 12, 90),
        monthly_read("leak", 12, 90),
    ];
    write_reads(&scratch, &next_january);
    scratch.run(NEEDS_ATTENTION, &format!("{post} --hold high_use"));

    let found = exceptions(&scratch, "l/runs/2/exceptions.csv");
    assert_eq!(found, ["high_use leak", "missing_read unread"]);
    let bills = scratch.rows("l/runs/2/bills.parquet");
    assert_eq!(column(&bills, "account_id"), ["seasonal"]);
    assert_contains(
        &scratch.text("l/runs/2/report.html"),
        "90 CCF, where about 10",
    );
}
