//! Our own outputs as inputs, and the folders that they are in.

use super::town::{bill, totals, with_reads};
use crate::support::{DONE, Edit, NEEDS_ATTENTION, assert_contains};

const BILL: &str = "bill --tariff town.toml --reads reads.csv --out out";
const BILL_REJECTS: &str = "bill --tariff town.toml --reads out/rejects.csv --out again";
const ONE_READ: &str = "account_id,schedule,month,usage_ccf\nA,home,2025-07,10\n";

#[test]
fn rejects_mean_what_their_source_meant_by_its_dates_and_numbers() {
    let csv = "account_id;schedule;period_start;period_end;usage_cf\n\
               A;home;14/03/2025;13/04/2025;1.000,0\n'=B;hme;03/04/2025;02/05/2025;1.200\n\
               -C;hme;03/04/2025;02/05/2025;500,000\n";
    let scratch = bill(csv, "").scratch;
    for flags in ["", "--date-order dmy --decimal comma"] {
        scratch.run(
            DONE,
            &format!("{BILL_REJECTS} --map schedule:hme=home {flags}"),
        );
        assert_eq!(totals(&scratch, "again"), ["'=B 50.00", "-C 30.00"]);
    }
}

#[test]
fn a_reject_for_an_unknown_unit_is_not_billed_in_the_tariff_s_unit() {
    let csv = "account_id,schedule,month,usage,units\n\
               A,home,2025-07,10,CCF\nB,home,2025-07,10,CCF\nC,home,2025-07,7.48,Mgal\n";
    let scratch = bill(csv, "").scratch;
    scratch.run(NEEDS_ATTENTION, BILL_REJECTS);
    scratch.run(DONE, &format!("{BILL_REJECTS} --map usage_unit:Mgal=kgal"));
    assert_eq!(totals(&scratch, "again"), ["C 40.00"]);
}

#[test]
fn a_reject_for_another_fault_still_needs_its_unit() {
    let csv = "account_id,schedule,month,usage,units\nA,home,2025-07,10,CCF\nB,hme,2025-07,7480,\n";
    let scratch = bill(csv, "").scratch;
    let again = format!("{BILL_REJECTS} --map schedule:hme=home");
    assert_contains(
        &scratch.run(NEEDS_ATTENTION, &again),
        "usage_unit is missing",
    );
}

#[test]
fn a_row_with_too_many_cells_keeps_them_and_waits_to_be_mended() {
    let scratch = bill(
        "account_id,name,schedule,month,usage_ccf\nA,Doe, J,home,2025-07,10\n",
        "",
    )
    .scratch;
    assert_eq!(
        scratch.rows("out/rejects.csv")[0]["usage_ccf"],
        "2025-07,10"
    );
    scratch.edit(
        "out/rejects.csv",
        Edit::replace("J,home,\"2025-07,10\"", "home,2025-07,10"),
    );
    assert_contains(
        &scratch.run(NEEDS_ATTENTION, BILL_REJECTS),
        "empty its reason_code",
    );
    scratch.edit("out/rejects.csv", Edit::replace("malformed_row", ""));
    scratch.run(DONE, BILL_REJECTS);
    assert_eq!(totals(&scratch, "again"), ["A 40.00"]);
}

#[test]
fn bills_as_csv_say_how_an_id_was_altered_and_still_reconcile() {
    let billing = bill(
        "account_id,schedule,month,usage_ccf\n-0010A,home,2025-07,10\n",
        "--format csv",
    );
    assert_contains(&billing.said(), "apostrophe");
    billing
        .scratch
        .write("theirs.csv", "account_id,amount\n-0010A,40\n");
    billing.scratch.run(
        DONE,
        "reconcile --actual out --expected theirs.csv --out held",
    );
}

#[test]
fn all_that_is_passed_over_is_counted_and_said_by_every_command() {
    let scratch = with_reads("");
    scratch.write("in/a.csv", format!("Reads of July\n{ONE_READ}Total,,,10\n"));
    scratch.write("in/notes.docx", "x");
    for command in ["bill", "check", "tabulate --all-reads"] {
        let out = command.split(' ').next().unwrap();
        let printed = scratch.run(
            DONE,
            &format!("{command} --tariff town.toml --reads in --out {out}"),
        );
        for phrase in ["notes.docx", "a title in row 1", "totals in row 4"] {
            assert_contains(&printed, phrase);
        }
        let passed_over = &scratch.json(&format!("{out}/run.json"))["passed_over"];
        assert_eq!(passed_over["files"], 1);
        assert_eq!(passed_over["rows"], 2);
    }
}

#[test]
fn litter_stops_neither_a_run_nor_a_ledger() {
    let scratch = with_reads(ONE_READ);
    let strew = |folder: &str| {
        for name in ["Thumbs.db", "Desktop.ini", "._run.json"] {
            scratch.write(format!("{folder}/{name}"), "x");
        }
    };
    strew("out");
    scratch.run(DONE, BILL);
    strew("ledger");
    scratch.run(
        DONE,
        "ledger post --tariff town.toml --reads reads.csv --ledger ledger",
    );
    strew("ledger/runs");
    strew("ledger/runs/1");
    scratch.run(DONE, "ledger verify --ledger ledger");
}

#[cfg(unix)]
#[test]
fn a_replaced_folder_keeps_its_mode_and_group() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};

    let scratch = with_reads(ONE_READ);
    let out = scratch.path("out");
    fs::create_dir(&out).unwrap();
    // Only root can choose any group. For others the folder keeps the one that it has.
    let _ = chown(&out, None, Some(54_321));
    fs::set_permissions(&out, Permissions::from_mode(0o2750)).unwrap();
    let before = fs::metadata(&out).unwrap();
    scratch.run(DONE, BILL);
    let after = fs::metadata(&out).unwrap();
    assert_eq!(after.mode(), before.mode());
    assert_eq!(after.gid(), before.gid());
    assert_eq!(
        fs::metadata(out.join("run.json")).unwrap().gid(),
        before.gid()
    );
}

#[test]
fn a_tier_named_usage_has_a_column_of_its_own_in_a_ledger() {
    let scratch = with_reads("account_id,schedule,month,usage_ccf\nA,home,2025-07,12\n");
    scratch.edit(
        "town.toml",
        Edit::replace("{ price = 5 }", "{ price = 5, line = 'usage' }"),
    );
    scratch.run(
        DONE,
        "ledger post --tariff town.toml --reads reads.csv --ledger ledger",
    );
    scratch.run(
        DONE,
        "ledger rebill --all --set surcharge=1 --ledger ledger",
    );
    scratch.run(DONE, "ledger verify --ledger ledger");
    let reversal = &scratch.rows("ledger/runs/2/bills.parquet")[1];
    assert_eq!(reversal["usage_ccf"], "-12.0000");
    assert_eq!(reversal["usage_tier_ccf"], "-2.0000");
}
