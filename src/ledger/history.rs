//! What the ledger already holds of the meters in a night's reads.
//!
//! There is no index to fall out of step with the runs. Runs and row groups that end too early are passed over, and of
//! the rest only a few columns are read.

use std::sync::Arc;

use super::entries::BillId;
use super::standing::{Reversed, Stored};
use super::{Ledger, Run};
use crate::error::{Context, Result};
use crate::reads::Meters;
use crate::run::Workers;
use crate::tables::{CHUNK_ROWS, Chunk, columns, parse_day};
use crate::units::{Day, Period, Volume};

const COLUMNS: [&str; 7] = [
    "account_id",
    "meter_id",
    "period_start",
    "period_end",
    "usage_ccf",
    "fingerprint",
    "estimated",
];
/// A link is a batch's number times [`CHUNK_ROWS`], plus a position in it.
const NONE: u32 = u32::MAX;

/// A bill that stands, or a read that was cancelled.
#[derive(Clone, Copy)]
pub(super) struct Past {
    pub ccf: i64,
    pub fingerprint: i64,
    pub bill: BillId,
    start: Day,
    end: Day,
    /// The meter's entry before this one; in a worker, the meter itself.
    link: u32,
    pub is_estimated: bool,
    pub is_cancelled: bool,
}

impl Past {
    pub fn period(&self) -> Period {
        Period::between(self.start, self.end)
    }
}

#[derive(Default)]
pub(super) struct History {
    /// Left in the vectors that the workers filled, as copying them into one would take a serial pass.
    batches: Vec<Vec<Past>>,
    /// By meter, its latest entry.
    latest: Vec<u32>,
    /// Meters that are not among the night's but were billed lately, and the last period of each.
    pub others: (Meters, Vec<Period>),
}

/// How far back to look.
pub(super) struct Window {
    /// For each of the night's meters, the earliest day that matters.
    pub since: Vec<Day>,
    /// The same for all other meters.
    pub others_since: Day,
}

impl History {
    pub fn load(
        ledger: &Ledger,
        meters: &Meters,
        window: &Window,
        workers: &Workers,
    ) -> Result<Self> {
        let since = window
            .since
            .iter()
            .copied()
            .fold(window.others_since, Day::min);
        let (reversed, is_recent) = (Reversed::of(ledger)?, |run: &&Run| {
            run.record
                .last_day
                .as_deref()
                .and_then(parse_day)
                .is_some_and(|last| last >= since)
        });
        let chunks_of = |run| -> Result<Vec<_>> {
            let stored = Arc::new(Stored::new(Run::bills(run)?));
            let (wanted, ends) = (stored.positions(&COLUMNS)?, stored.position("period_end")?);
            let chunks = stored.table.chunks_where(Some(&wanted), &|group| {
                group.last_day(ends).is_none_or(|last| last >= since)
            });
            Ok(chunks
                .map(|chunk| Ok((run, Arc::clone(&stored), chunk?)))
                .collect())
        };
        let jobs = ledger
            .runs
            .iter()
            .filter(is_recent)
            .flat_map(|run| chunks_of(run).unwrap_or_else(|error| vec![Err(error)]));

        // Most rows matter to any meter, and need no look at their own.
        let latest_since = window.since.iter().copied().max().unwrap_or(Day::LAST);
        let work = |(): &mut (), (run, stored, chunk): (&Run, Arc<Stored>, Chunk)| {
            let batch = chunk.decode()?;
            let (accounts, meter_ids) = (
                stored.text(&batch, "account_id")?,
                stored.text(&batch, "meter_id")?,
            );
            let (starts, ends, ccf) = (
                stored.days(&batch, "period_start")?,
                stored.days(&batch, "period_end")?,
                stored.numbers(&batch, "usage_ccf", Volume::PLACES)?,
            );
            let (fingerprints, estimated) = (
                stored.numbers(&batch, "fingerprint", 0)?,
                stored.numbers(&batch, "estimated", 0)?,
            );
            let is_cancelled = run.record.command == super::amend::CANCEL;
            let found = meters.find_each(batch.len(), |index| {
                (
                    columns::at(&accounts, index),
                    columns::at(&meter_ids, index),
                )
            });
            let (mut own, mut others) = (Vec::with_capacity(batch.len()), Vec::new());
            for (index, &row) in batch
                .rows
                .iter()
                .enumerate()
                .filter(|&(_, &row)| is_cancelled || reversed.stands(run, row))
            {
                let (start, end) = (Day(starts[index] as i32), Day(ends[index] as i32));
                match found[index] {
                    Some(meter) if end >= latest_since || end >= window.since[meter as usize] => {
                        let (bill, link) = (
                            BillId {
                                run: run.number,
                                row: row as u32,
                            },
                            meter,
                        );
                        own.push(Past {
                            ccf: ccf[index],
                            fingerprint: fingerprints[index],
                            bill,
                            start,
                            end,
                            link,
                            is_estimated: estimated[index] == 1,
                            is_cancelled,
                        });
                    }
                    None if end >= window.others_since && !is_cancelled => {
                        others.push((index, Period::between(start, end)))
                    }
                    _ => {}
                }
            }
            own.shrink_to_fit();
            Ok((own, others, accounts, meter_ids))
        };
        let mut history = Self {
            latest: vec![NONE; meters.len()],
            ..Self::default()
        };
        workers.in_order(
            jobs,
            || (),
            work,
            |(mut own, others, accounts, meter_ids): (Vec<Past>, Vec<(usize, Period)>, _, _)| {
                if !own.is_empty() {
                    let end = u32::try_from((history.batches.len() + 1) * CHUNK_ROWS)
                        .context("there are too many runs to search; lower history_days")?;
                    for (past, link) in own.iter_mut().zip(end - CHUNK_ROWS as u32..) {
                        past.link =
                            std::mem::replace(&mut history.latest[past.link as usize], link);
                    }
                    history.batches.push(own);
                }
                let ((known, periods), mut likely) = (&mut history.others, 0);
                for (index, period) in others {
                    let meter = known.add(
                        columns::at(&accounts, index),
                        columns::at(&meter_ids, index),
                        likely,
                    );
                    periods.resize(known.len(), period);
                    (periods[meter], likely) = (periods[meter].max(period), meter + 1);
                }
                Ok(())
            },
        )?;
        Ok(history)
    }

    /// A meter's entries, the latest posted first.
    pub fn of(&self, meter: usize) -> impl Iterator<Item = &Past> {
        let entry = |index: u32| {
            self.batches
                .get(index as usize / CHUNK_ROWS)?
                .get(index as usize % CHUNK_ROWS)
        };
        std::iter::successors(
            self.latest.get(meter).copied().and_then(entry),
            move |past| entry(past.link),
        )
    }
}
