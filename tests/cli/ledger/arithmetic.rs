//! `ledger verify` on ledgers whose digests are all right, but whose figures do not add up.
//!
//! Each test alters the stored ledger and seals it again. Its runs are:
//!
//! 1. four bills;
//! 2. a bill, then the reversal of run 1's row 1;
//! 3. a bill, then the reversal of run 1's row 3;
//! 4. the reversal of run 1's row 4, for $55.02.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, StringArray};
use arrow_cast::cast;
use arrow_schema::DataType;
use bytes::Bytes;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::books::{VERIFY, version_1_ledger};
use crate::support::{DONE, Edit, NEEDS_ATTENTION, Scratch};

const RUNS: u32 = 4;
/// More rows than any of the runs has, so that its bills are read as one batch.
const BATCH_ROWS: usize = 100;
const RESTORE: &str = "run `curbstop ledger verify`, and restore it from a backup";

/// A row of a run's `bills.parquet`. Both are counted from 1.
#[derive(Clone, Copy)]
struct Entry {
    run: u32,
    row: usize,
}

const STANDING_BILL: Entry = Entry { run: 1, row: 2 };
const CANCELLATION: Entry = Entry { run: 4, row: 1 };

/// Rewrites a run's bills with one cell changed.
fn set_cell(scratch: &Scratch, entry: Entry, header: &str, value: &str) {
    let name = format!("l/runs/{}/bills.parquet", entry.run);
    let bytes = Bytes::from(scratch.bytes(&name));
    let mut batches = ParquetRecordBatchReader::try_new(bytes, BATCH_ROWS).unwrap();
    let batch = batches.next().unwrap().unwrap();

    let position = batch.schema().index_of(header).unwrap();
    let mut columns = batch.columns().to_vec();
    columns[position] = with_cell(&columns[position], entry.row - 1, value);
    let altered = RecordBatch::try_new(batch.schema(), columns).unwrap();

    let mut writer = ArrowWriter::try_new(Vec::new(), altered.schema(), None).unwrap();
    writer.write(&altered).unwrap();
    scratch.write(name, writer.into_inner().unwrap());
}

/// Goes by way of text, so that one function serves for every type of column.
fn with_cell(column: &ArrayRef, index: usize, value: &str) -> ArrayRef {
    let as_text = cast(column, &DataType::Utf8).unwrap();
    let mut cells: Vec<Option<&str>> = as_text.as_string::<i32>().iter().collect();
    cells[index] = Some(value);
    let altered: ArrayRef = Arc::new(StringArray::from(cells));
    cast(&altered, column.data_type()).unwrap()
}

fn set_key(scratch: &Scratch, name: &str, key: &str, value: impl Into<Value>) {
    let mut json = scratch.json(name);
    json[key] = value.into();
    scratch.write(name, json.to_string());
}

fn sha256(scratch: &Scratch, name: &str) -> String {
    let digest = Sha256::digest(scratch.bytes(name));
    digest.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Makes every digest right again: of each file, of each manifest in the next, and of the last
/// manifest in `ledger.json`.
fn reseal(scratch: &Scratch) {
    let mut previous_digest = String::new();
    for run in 1..=RUNS {
        let manifest_name = format!("l/runs/{run}/manifest.json");
        let mut manifest = scratch.json(&manifest_name);
        manifest["previous_sha256"] = previous_digest.into();
        for (file, digest) in manifest["sha256"].as_object_mut().unwrap() {
            *digest = sha256(scratch, &format!("l/runs/{run}/{file}")).into();
        }
        scratch.write(&manifest_name, manifest.to_string());
        previous_digest = sha256(scratch, &manifest_name);
    }
    set_key(scratch, "l/ledger.json", "manifest_sha256", previous_digest);
}

/// Seals the ledger again, and expects `verify` to find this problem and no other.
#[track_caller]
fn assert_only_problem(scratch: &Scratch, problem: &str) {
    reseal(scratch);
    let printed = scratch.run(NEEDS_ATTENTION, VERIFY);
    let verdict = "4 runs checked: restore the above from a backup.";
    assert_eq!(printed, format!("{problem}\n{verdict}\n"));
}

#[test]
fn a_ledger_rewritten_with_the_same_figures_passes_once_it_is_sealed() {
    let scratch = version_1_ledger();
    set_cell(&scratch, STANDING_BILL, "fixed", "29.19");
    set_cell(&scratch, CANCELLATION, "original_row", "4");
    set_key(&scratch, "l/runs/2/run.json", "total", "17.70");
    scratch.run(NEEDS_ATTENTION, VERIFY);

    reseal(&scratch);
    assert_eq!(
        scratch.run(DONE, VERIFY),
        "4 runs checked: all is in order.\n"
    );
}

#[test]
fn lines_that_are_a_cent_off_their_total() {
    let scratch = version_1_ledger();
    set_cell(&scratch, STANDING_BILL, "fixed", "29.20");
    assert_only_problem(
        &scratch,
        "run 1: the lines of row 2 do not add up to its total",
    );
}

#[test]
fn a_reversal_that_is_a_cent_off_its_bill() {
    let scratch = version_1_ledger();
    // Run 4 still agrees with itself.
    set_cell(&scratch, CANCELLATION, "fixed", "-46.16");
    set_cell(&scratch, CANCELLATION, "total", "-55.01");
    set_key(&scratch, "l/runs/4/run.json", "total", "-55.01");
    scratch.edit("l/runs/4/revenue.csv", Edit::replace("-46.17", "-46.16"));
    assert_only_problem(
        &scratch,
        "run 1: row 4 is reversed by another amount than its total",
    );
}

const WRONG_COUNTS: &str =
    "run 1: the counts in run.json do not add up, or are not those of bills.parquet";

#[test]
fn counts_that_do_not_add_up_to_the_reads() {
    for count in ["reads", "skipped", "held", "rejected"] {
        let scratch = version_1_ledger();
        set_key(&scratch, "l/runs/1/run.json", count, 5);
        assert_only_problem(&scratch, WRONG_COUNTS);
    }
}

#[test]
fn counts_that_add_up_but_are_not_those_of_the_bills() {
    let scratch = version_1_ledger();
    set_key(&scratch, "l/runs/1/run.json", "reads", 5);
    set_key(&scratch, "l/runs/1/run.json", "billed", 5);
    assert_only_problem(&scratch, WRONG_COUNTS);
}

#[test]
fn a_control_total_that_is_a_cent_off() {
    let scratch = version_1_ledger();
    set_key(&scratch, "l/runs/2/run.json", "total", "17.71");
    assert_only_problem(
        &scratch,
        "run 2: the total in run.json is not that of bills.parquet",
    );
}

#[test]
fn revenue_with_another_amount_use_or_month_or_a_line_left_out() {
    for edit in [
        Edit::replace("24.12", "24.13"),
        Edit::replace("18.0000", "18.0001"),
        Edit::replace("2025-02,WA-7,fixed", "2025-03,WA-7,fixed"),
        Edit::replace("2025-01,WA-1B,tier_2,1,2.0000,4.14\n", ""),
    ] {
        let scratch = version_1_ledger();
        scratch.edit("l/runs/1/revenue.csv", edit);
        assert_only_problem(
            &scratch,
            "run 1: revenue.csv does not add up to bills.parquet",
        );
    }
}

#[test]
fn a_reversal_of_a_run_that_is_not_before_it() {
    // Runs are counted from 1, run 4 is its own, and run 5 is yet to come.
    for run in ["0", "4", "5"] {
        let scratch = version_1_ledger();
        set_cell(&scratch, CANCELLATION, "original_run", run);
        let problem = format!("run 4 reverses a bill of run {run}, which is not before it");
        assert_only_problem(&scratch, &format!("{problem}; {RESTORE}"));
    }
}

#[test]
fn a_reversal_of_no_bill_that_stands() {
    let already_reversed = Entry { run: 1, row: 1 };
    let before_the_first_row = Entry { run: 1, row: 0 };
    let past_the_last_row = Entry { run: 1, row: 5 };
    let itself_a_reversal = Entry { run: 2, row: 2 };
    for Entry { run, row } in [
        already_reversed,
        before_the_first_row,
        past_the_last_row,
        itself_a_reversal,
    ] {
        let scratch = version_1_ledger();
        set_cell(&scratch, CANCELLATION, "original_run", &run.to_string());
        set_cell(&scratch, CANCELLATION, "original_row", &row.to_string());
        let problem =
            format!("run 4 reverses row {row} of run {run}, which is no bill that stands");
        assert_only_problem(&scratch, &format!("{problem}; {RESTORE}"));
    }
}
