//! `curbstop explain`

use serde_json::Value;

use crate::support::{DONE, NEEDS_ATTENTION, Scratch, assert_contains, reads_csv};

const EXPLAIN_ACCOUNT: &str = "explain --tariff riverside --reads reads.csv --account";

/// Two reads across the change of rates on July 1. Riverside has no rate for account 8's meter.
fn two_reads() -> Scratch {
    let scratch = Scratch::new();
    let rows = [
        "7,WA-6,1,2025-06-21,2025-07-20,30",
        "8,WA-6,9,2025-06-21,2025-07-20,30",
    ];
    scratch.write("reads.csv", reads_csv(&rows));
    scratch
}

#[test]
fn the_split_by_days_is_shown() {
    let printed = two_reads().run(DONE, &format!("{EXPLAIN_ACCOUNT} 7"));
    assert_contains(&printed, "rates of 2024-07-01");
    assert_contains(&printed, "30 CCF x $2.08 x 10/30 days = $20.80");
    assert_contains(&printed, "30 CCF x $2.20 x 20/30 days = $44.00");
    assert_contains(&printed, "$113.09");
}

#[test]
fn a_read_from_flags_is_explained_as_json() {
    let explain = "explain --tariff riverside --schedule WA-6 --meter-size 1 \
                   --from 2025-06-21 --to 2025-07-20 --usage-ccf 30 --json";
    let printed = Scratch::new().run(DONE, explain);
    let bill: Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(bill["total"], "113.09");
    assert_eq!(bill["parts"][1]["days"], 20);
}

#[test]
fn a_rejected_read_is_explained_by_its_reason() {
    let printed = two_reads().run(NEEDS_ATTENTION, &format!("{EXPLAIN_ACCOUNT} 8"));
    assert_contains(&printed, "meter_size '9'");
}
