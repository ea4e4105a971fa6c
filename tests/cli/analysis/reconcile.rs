//! `curbstop reconcile`

use super::small_utility::small_utility;
use crate::support::{DONE, Edit, NEEDS_ATTENTION, Scratch, column};

const RECONCILE: &str = "reconcile --actual bills --expected expected.csv";

/// The small utility, billed into `bills/`: $240 of fixed charges and $420 for use.
fn billed() -> Scratch {
    let scratch = small_utility();
    scratch.run(DONE, "bill --tariff t.toml --reads reads.csv --out bills");
    scratch
}

#[test]
fn the_largest_difference_comes_first_and_tolerances_excuse_it() {
    let scratch = billed();
    scratch.write(
        "expected.csv",
        "line,fiscal_year,amount\nfixed,2025,241\ntier_1|tier_2,2025,400\nTotal,,\"$660.00\"\n",
    );
    scratch.run(NEEDS_ATTENTION, &format!("{RECONCILE} --out out"));
    let differences = scratch.rows("out/differences.csv");
    assert_eq!(
        column(&differences, "difference"),
        ["20.00", "-1.00", "0.00"]
    );

    scratch.run(
        DONE,
        &format!("{RECONCILE} --tolerance 1 --tolerance-percent 5"),
    );
}

#[test]
fn revenue_that_no_figure_covers_differs_only_on_request() {
    let scratch = billed();
    scratch.write("expected.csv", "line,amount\nfixed,240\n");
    scratch.run(DONE, RECONCILE);
    scratch.run(NEEDS_ATTENTION, &format!("{RECONCILE} --complete"));
}

#[test]
fn another_systems_bills_are_matched_one_by_one() {
    let scratch = billed();
    let their_bills = scratch
        .text("reads.csv")
        .replace("usage_ccf", "Billed")
        .replace(",5\n", ",15\n")
        .replace(",20\n", ",40.00\n");
    scratch.write("expected.csv", their_bills);
    let reconcile = format!("{RECONCILE} --column amount=Billed --out out");
    scratch.run(DONE, &reconcile);

    scratch.edit("expected.csv", Edit::replace("2024-09,15", "2024-09,15.01"));
    scratch.edit("expected.csv", Edit::replace("b,home,2025-01,40.00\n", ""));
    scratch.run(NEEDS_ATTENTION, &reconcile);
    let differences = scratch.rows("out/differences.csv");
    assert_eq!(column(&differences, "figure"), ["b, 2025-01", "a, 2024-09"]);
}
