//! What an expected row picks out of ours, and when the two agree.

use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::{Reconciliation, Rules, Tolerance, match_bills, match_figures};
use crate::units::{FiscalYear, Ratio};

const REVENUE: &str = "month,schedule,line,amount
2025-06,home,fixed,10.00
2025-06,home,tier_1,20.00
2025-07,home,tier_1,40.00
2025-07,small-shop,tier_1,80.00
";

const BILLS: &str = "account_id,meter_id,period_end,total
1,a,2025-01-31,10.00
1,b,2025-01-30,5.00
2,a,2025-01-31,20.00
";

fn file(folder: &TempDir, name: &str, text: &str) -> PathBuf {
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    path
}

fn against_revenue(expected: &str, rules: &Rules) -> Reconciliation {
    let folder = tempfile::tempdir().unwrap();
    let ours = [file(&folder, "ours.csv", REVENUE)];
    match_figures(
        &ours,
        &file(&folder, "theirs.csv", expected),
        FiscalYear::FROM_JULY,
        rules,
    )
    .unwrap()
}

fn against_bills(expected: &str) -> Reconciliation {
    let folder = tempfile::tempdir().unwrap();
    let ours = [file(&folder, "ours.csv", BILLS)];
    match_bills(
        &ours,
        &file(&folder, "theirs.csv", expected),
        &Rules::default(),
    )
    .unwrap()
}

fn differing(reconciliation: &Reconciliation) -> Vec<&str> {
    let figures = reconciliation
        .figures()
        .iter()
        .filter(|figure| !figure.agrees());
    figures.map(|figure| figure.name()).collect()
}

#[test]
fn a_row_adds_up_all_of_ours_that_its_keys_pick_out() {
    let expected = "fiscal_year,class,line,revenue
2025,home,,30
2026,Small Shop,all,80
,home,fixed|tier_1,70
Total,,,150
2026,home,,41
";
    let reconciliation = against_revenue(expected, &Rules::default());
    assert_eq!(reconciliation.checked(), 5);
    assert_eq!(differing(&reconciliation), ["2026, home"]);
}

#[test]
fn a_rows_own_tolerance_goes_before_the_wider_of_the_general_two() {
    let tolerance = Tolerance {
        dollars: Ratio::ONE,
        percent: Ratio::from(10),
    };
    let expected = "figure,line,amount,tolerance
ten percent,tier_1,155,
beyond it,tier_1,156,
a dollar,fixed,9,
own dollars,fixed,9,0.99
own percent,fixed,8,25%
";
    let reconciliation = against_revenue(
        expected,
        &Rules {
            tolerance,
            ..Rules::default()
        },
    );
    assert_eq!(differing(&reconciliation), ["beyond it", "own dollars"]);
}

#[test]
fn revenue_that_nothing_covers_is_a_warning_or_else_a_difference() {
    let expected = "schedule,amount\nhome,70\n";
    let partial = against_revenue(expected, &Rules::default());
    assert_eq!(partial.differing(), 0);
    assert!(partial.warnings()[0].starts_with("1 of our rows, such as small-shop,"));
    let complete = against_revenue(
        expected,
        &Rules {
            is_complete: true,
            ..Rules::default()
        },
    );
    assert_eq!(differing(&complete), ["small-shop"]);
}

#[test]
fn bills_are_matched_as_finely_as_their_file_allows() {
    let by_month = against_bills("account_id,month,amount\n1,2025-01,15\n3,2025-01,7\n");
    assert_eq!(differing(&by_month), ["2, 2025-01", "3, 2025-01"]);

    let rows = "1,a,2025-02-01,10\n1,b,2025-01-31,5.01\n2,a,2025-02-01,20\n";
    let by_read_date = against_bills(&format!("account_id,meter_id,read_date,amount\n{rows}"));
    assert_eq!(by_read_date.checked(), 3);
    assert_eq!(differing(&by_read_date), ["1, b, to 2025-01-30"]);
}
