//! Which held reads still wait.

use std::collections::BTreeSet;

use super::entries::BillId;
use super::format::HELD_FILE;
use super::selection::{SelectedRead, Selection};
use super::snapshot::Snapshot;
use crate::error::Result;

/// The held reads that a later run has released, cancelled, or had a newer read for.
pub(super) fn settled(ledger: &Snapshot) -> BTreeSet<BillId> {
    let settled = ledger.runs.iter().flat_map(|run| &run.record.settled);
    settled.map(|&[run, row]| BillId { run, row }).collect()
}

/// The selected reads that are still held.
pub(super) fn still_held(ledger: &Snapshot, selection: &Selection) -> Result<Vec<SelectedRead>> {
    let settled = settled(ledger);
    let mut held = Vec::new();
    for run in &ledger.runs {
        let first = BillId {
            run: run.number,
            row: 0,
        };
        let last = BillId {
            run: run.number,
            row: u32::MAX,
        };
        if run.record.held > settled.range(first..=last).count() as u64 {
            let selected = selection.find(run, &run.stored(HELD_FILE)?)?;
            held.extend(
                selected
                    .into_iter()
                    .filter(|read| !settled.contains(&read.id)),
            );
        }
    }
    Ok(held)
}
