//! Which bills of a ledger stand: those that no later run has reversed.

use std::sync::Arc;

use super::entries::{BillId, ORIGINAL_COLUMNS, Originals};
use super::format::{BILLS_FILE, READS_FILE, damaged};
use super::snapshot::{Snapshot, StoredRun};
use crate::error::{Result, error};
use crate::tables::Table;

/// For each run and each of its bills, whether it is reversed. A run of which none is has no flags.
pub(super) struct Reversed(Vec<Arc<Vec<bool>>>);

pub(super) struct Reversal {
    pub of: BillId,
    pub cents: i64,
}

/// The reads of one run whose bills stand. They keep their row numbers.
pub(super) struct StandingReads<'a> {
    pub run: &'a StoredRun,
    pub table: Arc<Table>,
}

impl Reversed {
    pub fn of(ledger: &Snapshot) -> Result<Self> {
        let mut flags = vec![Vec::new(); ledger.runs.len()];
        for run in &ledger.runs {
            each_reversal(run, |reversal| {
                mark(&mut flags, ledger, run.number, reversal.of)
            })?;
        }
        Ok(Self(flags.into_iter().map(Arc::new).collect()))
    }

    /// Whether a row of a run's `bills.parquet` is a bill, and one that has not been reversed.
    #[inline]
    pub fn stands(&self, run: &StoredRun, row: u64) -> bool {
        // A run's bills come before its reversals.
        row <= run.record.billed && !is_marked(&self.0[run.number as usize - 1], row)
    }

    fn standing_reads<'a>(&self, run: &'a StoredRun) -> Result<StandingReads<'a>> {
        let mut table = run.table(READS_FILE)?;
        let flags = Arc::clone(&self.0[run.number as usize - 1]);
        if !flags.is_empty() {
            table = table.only(move |row| !is_marked(&flags, row));
        }
        Ok(StandingReads {
            run,
            table: Arc::new(table),
        })
    }
}

#[inline]
fn is_marked(flags: &[bool], row: u64) -> bool {
    flags.get(row as usize - 1) == Some(&true)
}

fn mark(flags: &mut [Vec<bool>], ledger: &Snapshot, by_run: u32, bill: BillId) -> Result<()> {
    let BillId { run, row } = bill;
    if !(1..by_run).contains(&run) {
        let fault = error!("run {by_run} reverses a bill of run {run}, which is not before it");
        return Err(damaged(fault));
    }
    let flags = &mut flags[run as usize - 1];
    flags.resize(ledger.run(run).record.billed as usize, false);
    match (row as usize)
        .checked_sub(1)
        .and_then(|index| flags.get_mut(index))
    {
        Some(flag @ false) => {
            *flag = true;
            Ok(())
        }
        _ => Err(damaged(error!(
            "run {by_run} reverses row {row} of run {run}, which is no bill that stands"
        ))),
    }
}

pub(super) fn each_reversal(
    run: &StoredRun,
    mut visit: impl FnMut(Reversal) -> Result<()>,
) -> Result<()> {
    if run.record.reversed == 0 {
        return Ok(());
    }
    let first_reversal = run.record.billed + 1;
    let stored = run.stored(BILLS_FILE)?;
    let wanted = stored.positions(ORIGINAL_COLUMNS.into_iter().chain(["total"]))?;
    for chunk in stored
        .table
        .chunks_where(Some(&wanted), &|group| group.rows.end > first_reversal)
    {
        let batch = chunk?.decode()?.only(|row| row >= first_reversal)?;
        let originals = Originals::read(&stored, &batch)?;
        for (index, cents) in stored.cents(&batch, "total")?.iter().enumerate() {
            let (Some(of), Some(cents)) = (originals.get(index), cents) else {
                return Err(stored.fault("has a reversal that lacks its bill or its total"));
            };
            visit(Reversal { of, cents })?;
        }
    }
    Ok(())
}

/// The reads whose bills stand, of each wanted run that made any bills.
pub(super) fn standing_reads_of(
    ledger: &Snapshot,
    is_wanted: impl Fn(&StoredRun) -> bool,
) -> Result<Vec<StandingReads<'_>>> {
    let reversed = Reversed::of(ledger)?;
    let runs = ledger
        .runs
        .iter()
        .filter(|run| run.record.billed > 0 && is_wanted(run));
    runs.map(|run| reversed.standing_reads(run)).collect()
}

/// All the reads whose bills stand, as a table for each run.
pub(crate) fn standing_reads(ledger: &Snapshot) -> Result<Vec<Arc<Table>>> {
    let reads = standing_reads_of(ledger, |_| true)?;
    Ok(reads.into_iter().map(|reads| reads.table).collect())
}
