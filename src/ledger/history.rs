//! What the ledger already holds of the meters in a post.
//!
//! There is no index to fall out of step with the runs. Runs and row groups that end too early are
//! passed over, and of the rest only a few columns are read.

use std::sync::Arc;

use super::entries::{BillId, ESTIMATED, FINGERPRINT};
use super::format::{BILLS_FILE, RunKind};
use super::snapshot::{Snapshot, StoredRun};
use super::standing::Reversed;
use super::stored::{ID_COLUMNS, StoredTable};
use crate::error::{Result, error};
use crate::reads::{Ids, MeterKey, Meters};
use crate::run::Workers;
use crate::tables::{CHUNK_ROWS, Chunk};
use crate::units::{Day, Period};

/// The link of a meter's earliest entry, which leads nowhere.
const NO_LINK: u32 = u32::MAX;

/// A bill that stands, or a read that was cancelled. A post may hold millions, so it is packed.
#[derive(Clone, Copy)]
pub(super) struct PriorBill {
    pub id: BillId,
    pub fingerprint: i64,
    ccf: i64,
    has_use: bool,
    start: Day,
    end: Day,
    pub is_estimated: bool,
    pub is_cancelled: bool,
    /// The meter's entry before this one: its batch times [`CHUNK_ROWS`], plus its position there.
    link: u32,
}

impl PriorBill {
    pub fn period(&self) -> Period {
        Period::between(self.start, self.end)
    }

    /// In ten-thousandths.
    pub fn ccf(&self) -> Option<i64> {
        self.has_use.then_some(self.ccf)
    }
}

/// Meters, each with the latest period that it was billed for.
#[derive(Default)]
pub(super) struct LastPeriods {
    meters: Meters,
    periods: Vec<Period>,
}

impl LastPeriods {
    pub fn note(&mut self, key: MeterKey, period: Period) {
        match self.periods.get_mut(self.meters.add(key)) {
            Some(last) => *last = period.max(*last),
            None => self.periods.push(period),
        }
    }

    pub fn of(&self, key: MeterKey) -> Option<Period> {
        Some(self.periods[self.meters.find(key)?])
    }

    pub fn iter(&self) -> impl Iterator<Item = (MeterKey<'_>, Period)> {
        self.meters.keys().zip(self.periods.iter().copied())
    }
}

pub(super) struct History {
    /// Left in the vectors that the workers filled, as copying them into one would be a serial
    /// pass.
    batches: Vec<Vec<PriorBill>>,
    /// For each meter of the post, the link to its latest entry.
    latest: Vec<u32>,
    /// The meters that are not in the post but were billed lately.
    pub others: LastPeriods,
}

/// How far back to look.
pub(super) struct Window {
    /// For each meter of the post, the earliest day that matters.
    pub since: Vec<Day>,
    /// The same for all other meters.
    pub others_since: Day,
}

impl History {
    pub fn load(
        ledger: &Snapshot,
        meters: &Meters,
        window: &Window,
        workers: &Workers,
    ) -> Result<Self> {
        let search = Search {
            meters,
            window,
            reversed: Reversed::of(ledger)?,
            latest_since: window.since.iter().copied().max().unwrap_or(Day::LAST),
        };
        let since = window
            .since
            .iter()
            .copied()
            .fold(window.others_since, Day::min);
        // A run that ends before the window cannot bear on the post.
        let recent_runs = ledger.runs.iter().filter(|run| run.reaches(since));
        let chunks = recent_runs
            .flat_map(|run| recent_chunks(run, since).unwrap_or_else(|error| vec![Err(error)]));

        let mut history = Self {
            batches: Vec::new(),
            latest: vec![NO_LINK; meters.len()],
            others: LastPeriods::default(),
        };
        workers.in_order(
            chunks,
            |chunk| search.scan(chunk),
            |found| history.add(found),
        )?;
        Ok(history)
    }

    fn add(&mut self, mut found: Found) -> Result<()> {
        for other in found.others {
            self.others.note(found.ids.key(other.index), other.period);
        }
        if found.bills.is_empty() {
            return Ok(());
        }
        let first_link = self.batches.len() * CHUNK_ROWS;
        if first_link + CHUNK_ROWS > NO_LINK as usize {
            return Err(error!(
                BadOption,
                "there are too many runs to search; lower history_days"
            ));
        }
        for (position, (bill, meter)) in found.bills.iter_mut().zip(found.meters).enumerate() {
            let latest = &mut self.latest[meter as usize];
            bill.link = std::mem::replace(latest, (first_link + position) as u32);
        }
        self.batches.push(found.bills);
        Ok(())
    }

    /// A meter's entries, the latest posted first.
    pub fn of(&self, meter: u32) -> impl Iterator<Item = &PriorBill> {
        let latest = self.follow(self.latest[meter as usize]);
        std::iter::successors(latest, |bill| self.follow(bill.link))
    }

    fn follow(&self, link: u32) -> Option<&PriorBill> {
        self.batches
            .get(link as usize / CHUNK_ROWS)?
            .get(link as usize % CHUNK_ROWS)
    }
}

struct RunChunk<'a> {
    run: &'a StoredRun,
    bills: Arc<StoredTable>,
    chunk: Chunk,
}

fn recent_chunks(run: &StoredRun, since: Day) -> Result<Vec<Result<RunChunk<'_>>>> {
    let bills = Arc::new(run.stored(BILLS_FILE)?);
    let names = ID_COLUMNS.into_iter().chain(bills.period_columns());
    let wanted = bills.positions(names.chain(["usage_ccf", FINGERPRINT, ESTIMATED]))?;
    let period_end = bills.position("period_end")?;
    let chunks = bills.table.chunks_where(Some(&wanted), &|group| {
        group
            .last_day(period_end)
            .is_none_or(|last_day| last_day >= since)
    });
    Ok(chunks
        .map(|chunk| {
            Ok(RunChunk {
                run,
                bills: Arc::clone(&bills),
                chunk: chunk?,
            })
        })
        .collect())
}

/// What the workers share.
struct Search<'a> {
    meters: &'a Meters,
    window: &'a Window,
    reversed: Reversed,
    /// A bill that ends on or after this matters to any meter, which spares a look at its own day.
    latest_since: Day,
}

/// What matters in one chunk of a run's bills.
struct Found {
    ids: Ids,
    /// Of the post's meters. They are not yet linked.
    bills: Vec<PriorBill>,
    /// For each of `bills`, its meter's number.
    meters: Vec<u32>,
    others: Vec<OtherBill>,
}

struct OtherBill {
    /// Its position in the chunk.
    index: usize,
    period: Period,
}

impl Search<'_> {
    fn scan(&self, RunChunk { run, bills, chunk }: RunChunk) -> Result<Found> {
        let batch = chunk.decode()?;
        let ids = bills.ids(&batch)?;
        let periods = bills.periods(&batch)?;
        let ccf = bills.ccf(&batch, "usage_ccf")?;
        let fingerprints = bills.integers(&batch, FINGERPRINT)?;
        let estimated = bills.integers(&batch, ESTIMATED)?;
        let meters = self.meters.find_each(batch.len(), |index| ids.key(index));
        // The reversals of a cancellation are how the ledger remembers not to bill those reads
        // again.
        let is_cancelled = run.record.kind == RunKind::Cancel;

        let mut found = Found {
            ids,
            bills: Vec::with_capacity(batch.len()),
            meters: Vec::with_capacity(batch.len()),
            others: Vec::new(),
        };
        for (index, (&row, period)) in batch.rows.iter().zip(periods).enumerate() {
            if !is_cancelled && !self.reversed.stands(run, row) {
                continue;
            }
            let Some(meter) = meters[index] else {
                if !is_cancelled && period.end >= self.window.others_since {
                    found.others.push(OtherBill { index, period });
                }
                continue;
            };
            if period.end >= self.latest_since || period.end >= self.window.since[meter as usize] {
                found.meters.push(meter);
                found.bills.push(PriorBill {
                    id: BillId {
                        run: run.number,
                        row: row as u32,
                    },
                    fingerprint: fingerprints.get(index).unwrap_or_default(),
                    ccf: ccf.get(index).unwrap_or_default(),
                    has_use: ccf.get(index).is_some(),
                    start: period.start,
                    end: period.end,
                    is_estimated: estimated.get(index) == Some(1),
                    is_cancelled,
                    link: NO_LINK,
                });
            }
        }
        found.bills.shrink_to_fit();
        Ok(found)
    }
}
