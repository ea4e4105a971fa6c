//! What `ledger post` makes of new, unchanged, corrected and clashing reads.

use super::books::{POST, january_read, read, verified_net, write_night};
use crate::support::{
    DONE, NEEDS_ATTENTION, Scratch, assert_contains, column, files_under, number,
};

fn before_the_first_night() -> Scratch {
    let scratch = Scratch::new();
    let reads = [
        january_read("a", 10),
        january_read("b", 10),
        january_read("b", 10),
    ];
    write_night(&scratch, &reads);
    scratch
}

fn before_the_second_night() -> Scratch {
    let scratch = before_the_first_night();
    scratch.run(DONE, POST);
    let reads = [
        // Row 2 is unchanged, and row 3 is a correction.
        january_read("a", 10),
        january_read("b", 20),
        // Row 4 overlaps a bill by a day.
        read("a", "01-30", "02-28", 1),
        // Rows 5 and 6 contradict each other.
        january_read("c", 1),
        january_read("c", 2),
    ];
    write_night(&scratch, &reads);
    scratch
}

fn after_the_second_night() -> Scratch {
    let scratch = before_the_second_night();
    scratch.run(NEEDS_ATTENTION, POST);
    scratch
}

#[test]
fn a_dry_run_makes_no_ledger() {
    let scratch = before_the_first_night();
    scratch.run(DONE, &format!("{POST} --dry-run"));
    assert!(!scratch.path("l").exists());
}

#[test]
fn a_dry_run_says_what_would_happen_and_changes_nothing() {
    let scratch = before_the_second_night();
    let before = files_under(&scratch.path("l"));
    let printed = scratch.run(NEEDS_ATTENTION, &format!("{POST} --dry-run"));
    assert_contains(
        &printed,
        "0 new, 1 billed again, 1 unchanged, 0 held, 3 rejected",
    );
    assert!(
        files_under(&scratch.path("l")) == before,
        "the dry run changed a file"
    );
}

#[test]
fn a_correction_reverses_the_old_bill_and_makes_a_new_one() {
    let scratch = after_the_second_night();
    let entries = scratch.rows("l/runs/2/bills.parquet");
    assert_eq!(column(&entries, "entry"), ["bill", "reversal"]);
    assert_eq!(column(&entries, "total"), ["81.57", "-63.87"]);
    assert_eq!(column(&entries, "original_run"), ["1", "1"]);
    assert_eq!(column(&entries, "original_row"), ["2", "2"]);
    assert_eq!(verified_net(&scratch), number("145.44"));
}

#[test]
fn the_reason_for_a_clash_names_both_reads() {
    let rejects = after_the_second_night().rows("l/runs/2/rejects.csv");
    let [overlap, first_conflict, second_conflict] = column(&rejects, "reason")[..] else {
        panic!("wanted three rejects: {rejects:?}");
    };
    assert_contains(overlap, "row 4");
    assert_contains(overlap, "run 1, row 1");
    for conflict in [first_conflict, second_conflict] {
        assert_contains(conflict, "row 5");
        assert_contains(conflict, "row 6");
    }
}

#[test]
fn queries_give_revenue_net_of_reversals() {
    let scratch = after_the_second_night();
    let by_run = scratch.run(DONE, "ledger revenue --ledger l --by run --csv");
    assert_eq!(
        by_run,
        "run,ccf,amount\n1,20.0000,127.74\n2,10.0000,17.70\n"
    );
    let by_month = scratch.run(DONE, "ledger revenue --ledger l --csv");
    assert_eq!(by_month, "month,ccf,amount\n2025-01,30.0000,145.44\n");
    let of_account = scratch.run(DONE, "ledger show b --ledger l");
    assert_contains(&of_account, "Net: 81.57");
}
