//! Which bills of a ledger stand: those that no later run has reversed.

use std::sync::Arc;

use arrow_array::StringArray;

use super::entries::BillId;
use super::{Ledger, RESTORE, Run};
use crate::error::{Result, bail, error};
use crate::tables::columns::{self, ABSENT};
use crate::tables::{Batch, Conventions, ReadOptions, Table};

/// Some columns of a file that a run wrote, by name.
pub(super) struct Stored {
    pub table: Arc<Table>,
    conventions: Conventions,
}

impl Stored {
    pub fn new(table: Arc<Table>) -> Self {
        Self {
            conventions: Conventions::new(&table, &ReadOptions::default(), Vec::new(), Vec::new()),
            table,
        }
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.table
            .headers
            .iter()
            .position(|header| header == name)
            .ok_or_else(|| error!("{} has no column {name}; {RESTORE}", self.table.name))
    }

    pub fn positions(&self, names: &[&str]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.position(name)).collect()
    }

    pub fn text(&self, batch: &Batch, name: &str) -> Result<StringArray> {
        columns::text(&batch.columns[self.position(name)?])
    }

    pub fn numbers(&self, batch: &Batch, name: &str, places: u32) -> Result<Vec<i64>> {
        columns::numbers(
            &batch.columns[self.position(name)?],
            places,
            &self.conventions,
        )
    }

    pub fn days(&self, batch: &Batch, name: &str) -> Result<Vec<i64>> {
        columns::days(
            &batch.columns[self.position(name)?],
            false,
            &self.conventions,
        )
    }
}

/// For each run and each of its bills, whether it is reversed; empty for a run of which none is.
pub(super) struct Reversed(Vec<Arc<Vec<bool>>>);

impl Reversed {
    pub fn of(ledger: &Ledger) -> Result<Self> {
        let mut reversed = vec![Vec::new(); ledger.runs.len()];
        for run in &ledger.runs {
            each_reversal(run, |bill, _| {
                let Some(bills) = ledger.runs[..run.number as usize - 1]
                    .get((bill.run as usize).wrapping_sub(1))
                    .map(|run| run.record.billed)
                else {
                    bail!(
                        "run {} reverses a bill of run {}, which is not before it; {RESTORE}",
                        run.number,
                        bill.run
                    );
                };
                let flags: &mut Vec<bool> = &mut reversed[bill.run as usize - 1];
                flags.resize(bills as usize, false);
                match flags.get_mut((bill.row as usize).wrapping_sub(1)) {
                    Some(flag @ false) => *flag = true,
                    _ => bail!(
                        "run {} reverses row {} of run {}, which is no bill that stands; {RESTORE}",
                        run.number,
                        bill.row,
                        bill.run
                    ),
                }
                Ok(())
            })?;
        }
        Ok(Self(reversed.into_iter().map(Arc::new).collect()))
    }

    /// A run's bills come before its reversals.
    #[inline]
    pub fn stands(&self, run: &Run, row: u64) -> bool {
        row <= run.record.billed
            && self.0[run.number as usize - 1].get(row as usize - 1) != Some(&true)
    }

    /// The reads of a run whose bills stand, with their row numbers.
    pub fn standing_reads(&self, run: &Run) -> Result<Arc<Table>> {
        let (table, reversed) = (
            run.table("reads.parquet")?,
            Arc::clone(&self.0[run.number as usize - 1]),
        );
        Ok(Arc::new(if reversed.is_empty() {
            table
        } else {
            table.only(move |row| reversed.get(row as usize - 1) != Some(&true))
        }))
    }
}

/// Calls `visit` with the bill that each reversal of a run undoes, and the reversal's total in cents.
pub(super) fn each_reversal(
    run: &Run,
    mut visit: impl FnMut(BillId, i64) -> Result<()>,
) -> Result<()> {
    if run.record.reversed == 0 {
        return Ok(());
    }
    let stored = Stored::new(run.bills()?);
    let wanted = stored.positions(&["original_run", "original_row", "total"])?;
    for chunk in stored.table.chunks_where(Some(&wanted), &|group| {
        group.rows.end > run.record.billed + 1
    }) {
        let batch = chunk?.decode()?;
        let (runs, rows) = (
            stored.numbers(&batch, "original_run", 0)?,
            stored.numbers(&batch, "original_row", 0)?,
        );
        for (index, total) in stored
            .numbers(&batch, "total", 2)?
            .into_iter()
            .enumerate()
            .filter(|(index, _)| batch.rows[*index] > run.record.billed)
        {
            let number = |cell: i64| if cell == ABSENT { 0 } else { cell as u32 };
            visit(
                BillId {
                    run: number(runs[index]),
                    row: number(rows[index]),
                },
                total,
            )?;
        }
    }
    Ok(())
}

impl Ledger {
    /// The reads whose bills stand, a table for each run that has any.
    pub fn standing_reads(
        &self,
        is_wanted: impl Fn(&Run) -> bool,
    ) -> Result<Vec<(&Run, Arc<Table>)>> {
        let reversed = Reversed::of(self)?;
        let runs = self
            .runs
            .iter()
            .filter(|run| run.record.billed > 0 && is_wanted(run));
        runs.map(|run| Ok((run, reversed.standing_reads(run)?)))
            .collect()
    }
}
