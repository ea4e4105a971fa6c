//! `curbstop tabulate`

use super::small_utility::{projected_revenue, small_utility};
use crate::support::{DONE, Edit, Scratch, column, number};

/// The small utility, counted into `counts/` after `b` used 32 CCF in August.
fn tabulated() -> Scratch {
    let scratch = small_utility();
    scratch.edit("reads.csv", Edit::replace("2024-08,20", "2024-08,32"));
    scratch.run(
        DONE,
        "tabulate --tariff t.toml --reads reads.csv --blocks 10,20 --out counts",
    );
    scratch
}

#[test]
fn bills_and_use_are_counted_by_block() {
    let blocks = tabulated().rows("counts/bill_tabulation.csv");
    assert_eq!(column(&blocks, "bills"), ["12", "11", "1"]);
    assert_eq!(
        column(&blocks, "ccf_in_block"),
        ["180.0000", "120.0000", "12.0000"]
    );
}

#[test]
fn a_peaking_factor_is_the_highest_month_over_the_mean() {
    let peaking = tabulated().rows("counts/peaking.csv");
    // The class has 37 over 26, tier 1 has 15 over 15, and tier 2 has 22 over 11.
    assert_eq!(
        column(&peaking, "peaking_factor"),
        ["1.4231", "1.0000", "2.0000"]
    );
}

#[test]
fn tabulated_counts_project_as_the_reads_do() {
    let scratch = tabulated();
    scratch.run(
        DONE,
        "project --tariff t.toml --determinants counts/determinants.csv --years 2027 --out out",
    );
    let rows = scratch.rows("out/projection.csv");
    // 2 x (12 x 55 + 12 x 2)
    assert_eq!(projected_revenue(&rows, "base", "2027"), number("1368"));
}
