//! Reading a ledger: its runs, its revenue, and one account's entries.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::entries::BillId;
use super::standing::{Reversed, Stored};
use super::{Ledger, Run};
use crate::error::Result;
use crate::rating::Bill;
use crate::reads::{Decoder, Mapping};
use crate::rejection::Rejection;
use crate::tables::columns::{self, ABSENT};
use crate::tables::{Cell, ReadOptions, Records, Sheet, Table, row};
use crate::units::{Ratio, Volume};

/// The row numbers of an account in a file of a run.
fn rows_of(stored: &Stored, account: &str) -> Result<Vec<u64>> {
    let mut rows = Vec::new();
    for chunk in stored
        .table
        .chunks_of(Some(&stored.positions(&["account_id"])?))
    {
        let batch = chunk?.decode()?;
        rows.extend(
            stored
                .text(&batch, "account_id")?
                .iter()
                .zip(batch.rows)
                .filter(|(id, _)| *id == Some(account))
                .map(|(_, row)| row),
        );
    }
    Ok(rows)
}

/// An account's rows of a file of a run, with all their columns.
fn batches_of(table: Table, account: &str) -> Result<(Stored, Vec<crate::tables::Batch>)> {
    let stored = Stored::new(Arc::new(table));
    let rows = rows_of(&stored, account)?;
    let chunks = stored.table.chunks_where(None, &|group| {
        rows.iter().any(|row| group.rows.contains(row))
    });
    let batches = chunks
        .map(|chunk| chunk?.decode()?.only(|row| rows.contains(&row)))
        .collect::<Result<_>>()?;
    Ok((stored, batches))
}

impl Run {
    /// Each row of `revenue.csv`: month, schedule, line, CCF and dollars.
    pub(super) fn revenue(&self) -> Result<Vec<([String; 3], [Ratio; 2])>> {
        let records = Records::read(
            &self.folder.join("revenue.csv"),
            &ReadOptions::default(),
            &["month", "schedule", "line", "ccf", "amount"],
            &[],
        )?;
        let keys = |record: crate::tables::Record| {
            ["month", "schedule", "line"]
                .map(|name| record.get(name).unwrap_or_default().to_owned())
        };
        records
            .iter()
            .map(|record| {
                Ok((
                    keys(record),
                    [record.need_number("ccf")?, record.need_number("amount")?],
                ))
            })
            .collect()
    }
}

impl Ledger {
    pub fn log(&self) -> Sheet {
        let row = |Run { number, record, .. }: &Run| {
            let (command, total) = (
                record.command.trim_start_matches("ledger "),
                Ratio::parse(&record.total).map(|total| Cell::money(&total)),
            );
            row![
                u64::from(*number),
                &record.time,
                command,
                record.reads,
                record.billed,
                record.reversed,
                record.skipped,
                record.held,
                record.rejected,
                total,
                record.note.as_ref()
            ]
        };
        Sheet::new(
            "log",
            [
                "run", "time", "command", "reads", "billed", "reversed", "skipped", "held",
                "rejected", "amount", "note",
            ],
            self.runs.iter().map(row),
        )
    }

    /// Net revenue by run or else by the month of each period's last day; with `is_detailed`, by schedule and line too.
    pub fn revenue(&self, is_by_run: bool, is_detailed: bool) -> Result<Sheet> {
        let mut sums = BTreeMap::<(u32, Vec<String>), [Ratio; 2]>::new();
        for run in &self.runs {
            for ([month, schedule, line], values) in run.revenue()? {
                let keys = [if is_by_run {
                    run.number.to_string()
                } else {
                    month
                }]
                .into_iter()
                .chain([schedule, line].into_iter().filter(|_| is_detailed));
                sums.entry((if is_by_run { run.number } else { 0 }, keys.collect()))
                    .or_default()
                    .iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += value);
            }
        }
        let columns = [if is_by_run { "run" } else { "month" }]
            .into_iter()
            .chain(["schedule", "line"].into_iter().filter(|_| is_detailed));
        let rows = sums.into_iter().map(|((_, keys), [ccf, dollars])| {
            keys.into_iter()
                .map(Cell::from)
                .chain([Cell::ccf(&ccf), Cell::money(&dollars)])
                .collect()
        });
        Ok(Sheet::new(
            "revenue",
            columns.chain(["ccf", "amount"]),
            rows,
        ))
    }

    /// Every bill, reversal and held read of an account, in the order they were posted.
    pub fn entries(&self, account: &str) -> Result<Sheet> {
        let (reversed, settled, mut rows) = (Reversed::of(self)?, self.settled(), Vec::new());
        for run in &self.runs {
            for (file, count) in [
                ("bills.parquet", run.record.billed + run.record.reversed),
                ("held.parquet", run.record.held),
            ] {
                let Some((stored, batches)) = (count > 0)
                    .then(|| batches_of(run.table(file)?, account))
                    .transpose()?
                else {
                    continue;
                };
                for (batch, index) in batches
                    .iter()
                    .flat_map(|batch| (0..batch.len()).map(move |index| (batch, index)))
                {
                    let cell = |name| {
                        stored
                            .position(name)
                            .map(|column| columns::cell(&batch.columns[column], index))
                            .unwrap_or_default()
                    };
                    let (row, ccf) = (
                        batch.rows[index],
                        stored.numbers(batch, "usage_ccf", Volume::PLACES)?[index],
                    );
                    let status = match cell("entry").as_str() {
                        "" if settled.contains(&BillId {
                            run: run.number,
                            row: row as u32,
                        }) =>
                        {
                            "was held"
                        }
                        "" => "held",
                        "bill" if reversed.stands(run, row) => "stands",
                        "bill" => "reversed",
                        _ => "reversal",
                    };
                    let original = Some(format!(
                        "run {}, row {}",
                        cell("original_run"),
                        cell("original_row")
                    ))
                    .filter(|_| !cell("original_run").is_empty());
                    let start = Some(cell("period_start"))
                        .filter(|start| !start.is_empty())
                        .unwrap_or_else(|| cell("month"));
                    let (ccf, total) = (
                        (ccf != ABSENT).then(|| Cell::up_to(&Volume::units(ccf), 4)),
                        Ratio::parse(&cell("total")).map(|total| Cell::money(&total)),
                    );
                    rows.push(row![
                        u64::from(run.number),
                        row.to_string(),
                        cell("meter_id"),
                        cell("schedule"),
                        start,
                        cell("period_end"),
                        ccf,
                        total,
                        status,
                        cell("cause"),
                        original
                    ]);
                }
            }
        }
        Ok(Sheet::new(
            "entries",
            [
                "run",
                "row",
                "meter_id",
                "schedule",
                "period_start",
                "period_end",
                "usage_ccf",
                "total",
                "status",
                "cause",
                "original",
            ],
            rows,
        ))
    }

    /// Each bill of an account, priced again from the tariff, postings and read that its run kept.
    pub fn explain(&self, account: &str) -> Result<Vec<(String, Result<Bill, Rejection>)>> {
        let (reversed, mut bills) = (Reversed::of(self)?, Vec::new());
        for run in self.runs.iter().filter(|run| run.record.billed > 0) {
            let (stored, batches) = batches_of(run.table("reads.parquet")?, account)?;
            for batch in batches {
                let rates = run.rates()?;
                let reads = Decoder::new(
                    &rates.tariff,
                    Arc::clone(&stored.table),
                    None,
                    &Mapping::default(),
                )?
                .decode(&batch)?;
                for (index, &row) in batch.rows.iter().enumerate() {
                    let place = format!(
                        "run {}, row {row}{}",
                        run.number,
                        if reversed.stands(run, row) {
                            ""
                        } else {
                            ", since reversed"
                        }
                    );
                    bills.push((place, rates.price_row(&reads, index)));
                }
            }
        }
        Ok(bills)
    }
}
