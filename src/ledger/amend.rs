//! Runs that act on what the ledger already holds: rebilling, cancelling, and releasing held reads.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::checks::{Findings, Settings};
use super::entries::{BillId, Kept, bill_digests};
use super::recorder::{Encoder, Posted, Recorder};
use super::standing::Stored;
use super::{Ledger, Run, Writer};
use crate::error::{Result, bail};
use crate::rating::{Pricer, Rates};
use crate::reads::{Mapping, ReadSource};
use crate::run::{Job, Slice, Workers};
use crate::tables::columns::{self, ABSENT};
use crate::tables::{Table, parse_day};
use crate::units::{Day, Period};
use crate::words::list;

pub(super) const CANCEL: &str = "ledger cancel";

/// Reads by account, meter and dates. What is not given does not narrow it.
#[derive(Clone, Default)]
pub(crate) struct Selection {
    pub accounts: HashSet<String>,
    pub meter: Option<String>,
    pub from: Option<Day>,
    pub to: Option<Day>,
}

/// A read of `reads.parquet` or `held.parquet`.
pub(super) struct Identity {
    pub account: String,
    pub meter: String,
    pub period: Period,
    pub id: BillId,
}

impl Selection {
    /// A read is selected if any of its days is in the range.
    fn has(&self, account: &str, meter: &str, period: Period) -> bool {
        (self.accounts.is_empty() || self.accounts.contains(account))
            && self.meter.as_ref().is_none_or(|wanted| wanted == meter)
            && period.overlaps(Period::between(
                self.from.unwrap_or(Day::FIRST),
                self.to.unwrap_or(Day::LAST),
            ))
    }

    fn may_be_in(&self, run: &Run) -> bool {
        run.record.last_day.as_deref().and_then(parse_day) >= self.from
    }

    fn find(&self, run: &Run, table: Arc<Table>) -> Result<Vec<Identity>> {
        let (stored, mut found) = (Stored::new(table), Vec::new());
        for chunk in stored.table.chunks_of(Some(&stored.positions(&[
            "account_id",
            "meter_id",
            "period_start",
            "period_end",
            "month",
        ])?)) {
            let batch = chunk?.decode()?;
            let (accounts, meters) = (
                stored.text(&batch, "account_id")?,
                stored.text(&batch, "meter_id")?,
            );
            let (starts, ends, months) = (
                stored.days(&batch, "period_start")?,
                stored.days(&batch, "period_end")?,
                stored.days(&batch, "month")?,
            );
            for (index, &row) in batch.rows.iter().enumerate() {
                let (account, meter, day) = (
                    columns::at(&accounts, index),
                    columns::at(&meters, index),
                    |days: &[i64]| Day(days[index] as i32),
                );
                let period = if months[index] == ABSENT {
                    Period::between(day(&starts), day(&ends))
                } else {
                    day(&months).month().days()
                };
                if self.has(account, meter, period) {
                    found.push(Identity {
                        account: account.to_owned(),
                        meter: meter.to_owned(),
                        period,
                        id: BillId {
                            run: run.number,
                            row: row as u32,
                        },
                    });
                }
            }
        }
        Ok(found)
    }
}

/// The rates to price kept reads at, and what fills attributes that they lack.
pub(crate) struct Repricing<'a> {
    pub rates: Rates,
    pub accounts: Option<&'a Path>,
    pub mapping: Mapping,
    pub workers: Workers,
}

impl Repricing<'_> {
    fn job(self, tables: Vec<Arc<Table>>) -> Result<Job> {
        Ok(Job {
            source: ReadSource::of(&self.rates.tariff, tables, self.accounts, &self.mapping)?,
            rates: self.rates,
            workers: self.workers,
        })
    }
}

impl Writer {
    /// Prices the selected bills again, and replaces those of which any line changes. One that cannot be priced stands.
    pub fn rebill(
        &self,
        selection: &Selection,
        repricing: Repricing,
        note: Option<&str>,
    ) -> Result<Posted> {
        let name = repricing.rates.tariff.name().to_owned();
        let is_under_tariff = |run: &Run| run.record.tariff.name == name;
        if !self.ledger.runs.iter().any(is_under_tariff) {
            let names: indexmap::IndexSet<_> = self
                .ledger
                .runs
                .iter()
                .map(|run| &run.record.tariff.name)
                .collect();
            bail!(
                "no bill was made under a tariff named {name}; a corrected tariff keeps its name, here {}",
                list(names)
            );
        }
        let (runs, tables): (Vec<&Run>, _) = self
            .ledger
            .standing_reads(|run| is_under_tariff(run) && selection.may_be_in(run))?
            .into_iter()
            .unzip();
        let job = &repricing.job(tables)?;
        let encoder = Encoder::new(job, &self.ledger, ["rebill"; 2]);
        let work = |pricer: &mut Pricer, slice: Slice| {
            let (reads, stored) = (&slice.reads, Stored::new(Arc::clone(slice.decoder.table())));
            let mut is_wanted: Vec<bool> = (0..reads.len())
                .map(|row| selection.has(reads.account(row), reads.meter(row), reads.periods[row]))
                .collect();
            let (priced, selected) = (
                pricer.price_where(reads, |row| is_wanted[row])?,
                is_wanted.iter().filter(|&&is_wanted| is_wanted).count(),
            );
            priced
                .rejected
                .iter()
                .for_each(|(row, _)| is_wanted[*row] = false);
            let (before, after) = (
                stored.numbers(&slice.batch, "bill_digest", 0)?,
                bill_digests(&job.rates.tariff, &priced),
            );
            let (fingerprints, estimated) = (
                stored.numbers(&slice.batch, "fingerprint", 0)?,
                slice.decoder.estimated(&slice.batch)?,
            );
            let kept = |row: usize| {
                let replaces = Some(BillId {
                    run: runs[slice.file].number,
                    row: slice.batch.rows[row] as u32,
                });
                Kept {
                    row,
                    fingerprint: fingerprints[row],
                    is_estimated: estimated[row],
                    replaces,
                }
            };
            let changed: Vec<Kept> = (0..reads.len())
                .filter(|&row| is_wanted[row] && before[row] != after[row])
                .map(kept)
                .collect();
            let rejected = priced.rejected.clone();
            let unchanged = selected - changed.len() - rejected.len();
            Ok((
                encoder
                    .encode(slice, priced, &changed, &[], &rejected)?
                    .counting(selected),
                unchanged as u64,
            ))
        };
        let (mut recorder, mut skipped) = (Recorder::new(&encoder, self)?, 0);
        job.workers.each_slice(
            &job.source,
            || Pricer::new(&job.rates),
            work,
            |(encoded, unchanged)| recorder.append(encoded).map(|()| skipped += unchanged),
        )?;
        recorder.finish("ledger rebill", note, skipped, Findings::default())
    }

    /// Reverses the selected bills, whose reads are skipped if they come again unchanged, and drops the selected held reads.
    pub fn cancel(
        &self,
        selection: &Selection,
        repricing: Repricing,
        note: Option<&str>,
    ) -> Result<Posted> {
        let job = &repricing.job(Vec::new())?;
        let encoder = Encoder::new(job, &self.ledger, ["cancel"; 2]);
        let (mut recorder, mut count) = (Recorder::new(&encoder, self)?, 0);
        for (run, table) in self.ledger.standing_reads(|run| selection.may_be_in(run))? {
            count += selection
                .find(run, table)?
                .iter()
                .map(|read| recorder.reverse(read.id))
                .count();
        }
        count += self
            .ledger
            .held(selection)?
            .iter()
            .map(|read| recorder.settle(read.id))
            .count();
        if count == 0 {
            bail!(
                "no bill that stands and no held read matches; `curbstop ledger show` lists an account's bills"
            );
        }
        recorder.finish(CANCEL, note, 0, Findings::default())
    }

    /// Bills the selected reads that are still held.
    pub fn release(
        &self,
        selection: &Selection,
        repricing: Repricing,
        note: Option<&str>,
    ) -> Result<Posted> {
        let mut by_run = BTreeMap::<u32, HashSet<u64>>::new();
        for held in self.ledger.held(selection)?.into_iter().filter(|held| {
            self.ledger.run(held.id.run).record.tariff.name == repricing.rates.tariff.name()
        }) {
            by_run
                .entry(held.id.run)
                .or_default()
                .insert(held.id.row.into());
        }
        if by_run.is_empty() {
            bail!("no read that is still held matches");
        }
        let table = |(run, rows): (u32, HashSet<u64>)| {
            Ok(Arc::new(
                self.ledger
                    .run(run)
                    .table("held.parquet")?
                    .only(move |row| rows.contains(&row)),
            ))
        };
        let job = repricing.job(by_run.into_iter().map(table).collect::<Result<_>>()?)?;
        self.post_as(
            "ledger release",
            "release",
            &job,
            &Settings::default(),
            note,
        )
    }
}

impl Ledger {
    /// The held reads that a later run has released, cancelled or had other word of.
    pub(super) fn settled(&self) -> BTreeSet<BillId> {
        self.runs
            .iter()
            .flat_map(|run| &run.record.settled)
            .map(|&(run, row)| BillId { run, row })
            .collect()
    }

    /// The selected reads that are still held.
    pub(super) fn held(&self, selection: &Selection) -> Result<Vec<Identity>> {
        let (settled, mut held) = (self.settled(), Vec::new());
        let count = |run: u32| {
            settled
                .range(
                    BillId { run, row: 0 }..BillId {
                        run: run + 1,
                        row: 0,
                    },
                )
                .count() as u64
        };
        for run in self
            .runs
            .iter()
            .filter(|run| run.record.held > count(run.number))
        {
            held.extend(
                selection
                    .find(run, Arc::new(run.table("held.parquet")?))?
                    .into_iter()
                    .filter(|read| !settled.contains(&read.id)),
            );
        }
        Ok(held)
    }
}
