//! Arrow batches, billed on all cores with all that files can have.

use std::sync::{Arc, Mutex};

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use curbstop::{BillOptions, Decimal, Inputs, Mapping, Pricing, Source, Tariff};

use crate::support::repository_path;

const READS_IN_BATCH: usize = 100_000;

fn texts(cells: &[&str]) -> ArrayRef {
    Arc::new(StringArray::from(cells.to_vec()))
}

#[test]
fn batches_take_a_mapping_accounts_and_postings_and_report_progress() {
    let accounts = [
        ("Acct", texts(&["0", "1"])),
        ("schedule", texts(&["RES", "castle"])),
    ];
    let accounts = RecordBatch::try_from_iter(accounts).unwrap();
    let ids =
        Int64Array::from_iter_values((0..READS_IN_BATCH as i64).map(|row| i64::from(row == 7)));
    let uses = Int64Array::from(vec![7_480; READS_IN_BATCH]);
    let reads = [
        ("Acct", Arc::new(ids) as ArrayRef),
        ("usage_gallons", Arc::new(uses)),
    ];
    let reads = RecordBatch::try_from_iter(reads).unwrap();

    let tariff = Tariff::from_path(repository_path("testdata/field/town.toml")).unwrap();
    let mapping = Mapping::new()
        .column("account_id", "Acct")
        .map("schedule", "RES", "home")
        .fill("month", "2025-07");
    let reports = Arc::new(Mutex::new(Vec::new()));
    let recorder = Arc::clone(&reports);
    let inputs = Inputs::new(
        Pricing::new(tariff).set("surcharge", 1),
        Source::batches([reads.clone(), reads]),
    )
    .accounts(Source::batches([accounts]))
    .mapping(mapping)
    .on_progress(move |progress| recorder.lock().unwrap().push(progress.done));
    let run = curbstop::bill(&inputs, &BillOptions::default()).unwrap();

    let billed = 2 * (READS_IN_BATCH - 1);
    assert_eq!(
        run.bills.iter().map(RecordBatch::num_rows).sum::<usize>(),
        billed
    );
    // 10 CCF cost 40.00, and the surcharge is 1.00.
    assert_eq!(run.revenue.total(), Decimal::from(41 * billed));
    let rows: Vec<_> = run
        .rejects
        .reads()
        .iter()
        .map(|read| read.place.row())
        .collect();
    assert_eq!(rows, [Some(8), Some(100_008)]);

    let reports = reports.lock().unwrap();
    assert!(reports.len() > 2 && reports.is_sorted(), "{reports:?}");
    assert_eq!(reports.last(), Some(&200_000));
}
