//! One pass that counts the reads by month, year and class.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{AddAssign, RangeInclusive};

use super::least::Least;
use super::repeats::{Fingerprint, Fingerprints};
use super::suspect::ScreenedRead;
use crate::assembly::FileRow;
use crate::error::Result;
use crate::run::{Job, JobBatch};
use crate::tables::columns::{Grouped, Numbering};
use crate::tariff::Tariff;
use crate::units::{Day, FiscalYear, Month, Period};

/// So many of a class's largest reads take in each that has a thousandth of its use.
const LARGEST_KEPT: usize = 1_000;
/// So many services stand for all of a year's.
const SERVICES_KEPT: usize = 1_000;

/// A read counts in the month and the fiscal year of its period's last day.
pub(crate) struct Census {
    pub fiscal: FiscalYear,
    /// The days on which reads end.
    last_days: BTreeSet<Day>,
    pub(super) tariff: Tariff,
    /// Rejected reads count here too, as they show that a month was read.
    pub(super) bills: BTreeMap<Month, u64>,
    /// How many reads have no period.
    pub(super) undated: u64,
    pub(super) classes: BTreeMap<ClassYear, ClassCount>,
    pub(super) years: BTreeMap<i32, SampledServices>,
    pub(super) fingerprints: Fingerprints,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ClassYear {
    pub schedule: usize,
    /// `None` for reads that have no period.
    pub year: Option<i32>,
}

#[derive(Default)]
pub(super) struct ClassCount {
    pub used: ClassUse,
    pub months: BTreeSet<Month>,
    pub largest: Least<Rank, ScreenedRead, LARGEST_KEPT>,
}

/// Some bills and their use.
#[derive(Clone, Copy, Default)]
pub(crate) struct ClassUse {
    pub bills: i64,
    /// In ten-thousandths.
    pub ccf: i128,
}

/// Puts the largest use first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    ccf: Reverse<i64>,
    row: FileRow,
}

/// The days that each of some services is billed for in a year. They are those with the least
/// fingerprints, which is as good as drawing them by lot.
pub(super) type SampledServices = Least<u64, u64, SERVICES_KEPT>;

/// A batch, with the work on it that the workers can share.
struct SortedBatch<'a> {
    batch: JobBatch<'a>,
    fingerprints: Vec<Fingerprint>,
    /// The rows that have the same last day and schedule, and are all rejected or all not.
    groups: Grouped<usize>,
}

impl Census {
    pub fn take(job: &Job, fiscal: FiscalYear) -> Result<Self> {
        let mut census = Self {
            fiscal,
            last_days: BTreeSet::new(),
            tariff: job.rates.tariff.clone(),
            bills: BTreeMap::new(),
            undated: 0,
            classes: BTreeMap::new(),
            years: BTreeMap::new(),
            fingerprints: Fingerprints::new(),
        };
        job.each_batch(
            || (),
            |(), batch| Ok(SortedBatch::of(batch)),
            |sorted| census.add(&sorted),
        )?;
        Ok(census)
    }

    /// From the first day on which a read ends to the last.
    pub fn days(&self) -> Option<Period> {
        let first = self.last_days.first()?;
        Some(Period::between(*first, *self.last_days.last()?))
    }

    /// From the first month in which a read ends to the last.
    pub fn months(&self) -> Option<RangeInclusive<Month>> {
        let days = self.days()?;
        Some(days.start.month()..=days.end.month())
    }

    /// The fiscal years in which any read ends, in order.
    pub fn fiscal_years(&self) -> Vec<i32> {
        let years: BTreeSet<i32> = self.bills.keys().map(|&it| self.fiscal.of(it)).collect();
        years.into_iter().collect()
    }

    pub fn bills_in(&self, month: Month) -> u64 {
        self.bills.get(&month).copied().unwrap_or(0)
    }

    fn add(&mut self, sorted: &SortedBatch) -> Result<()> {
        let billables = &sorted.batch.billables;
        for rows in sorted.groups.iter() {
            let period = billables.periods[rows[0]].dated();
            self.last_days.extend(period.map(|period| period.end));
            let month = period.map(|period| period.end.month());
            match month {
                Some(month) => *self.bills.entry(month).or_default() += rows.len() as u64,
                None => self.undated += rows.len() as u64,
            }
            if billables.rejections.get(rows[0]).is_some() {
                continue;
            }
            self.add_to_class(&sorted.batch, rows, month);
            if let Some(month) = month {
                self.add_to_year(sorted, rows, month);
            }
        }
        self.fingerprints.put_away()
    }

    fn add_to_class(&mut self, batch: &JobBatch, rows: &[usize], month: Option<Month>) {
        let key = ClassYear {
            schedule: batch.billables.schedule(rows[0]),
            year: month.map(|month| self.fiscal.of(month)),
        };
        let class = self.classes.entry(key).or_default();
        class.months.extend(month);
        class.used.bills += rows.len() as i64;
        let uses = batch.billables.usage.ccf();
        for &row in rows {
            let Some(ccf) = uses.get(row) else { continue };
            class.used.ccf += i128::from(ccf);
            let rank = Rank {
                ccf: Reverse(ccf),
                row: batch.trace.row(row),
            };
            class.largest.offer(rank, || ScreenedRead::of(batch, row));
        }
    }

    fn add_to_year(&mut self, sorted: &SortedBatch, rows: &[usize], month: Month) {
        let billables = &sorted.batch.billables;
        let cycle = self.tariff.schedules[billables.schedule(rows[0])].cycle;
        let services = self.years.entry(self.fiscal.of(month)).or_default();
        for &row in rows {
            if let Some(days) = services.offer(sorted.fingerprints[row].service, || 0) {
                *days += cycle.days(billables.periods[row]) as u64;
            }
        }
        let reads = rows.iter().map(|&row| sorted.fingerprints[row].read);
        self.fingerprints.add(month, reads);
    }
}

impl<'a> SortedBatch<'a> {
    /// It goes by days, as a day's month is slow to find and a batch has few days.
    fn of(batch: JobBatch<'a>) -> Self {
        let billables = &batch.billables;
        let rows = 0..billables.len();
        let numbering = Numbering::of(rows.clone().map(|row| {
            let last_day = billables.periods[row].dated().map(|period| period.end);
            let is_accepted = billables.rejections.get(row).is_none();
            (last_day, is_accepted.then(|| billables.schedule(row)))
        }));
        Self {
            groups: numbering.grouped(rows.clone()),
            fingerprints: rows.map(|row| Fingerprint::of(billables, row)).collect(),
            batch,
        }
    }
}

impl AddAssign for ClassUse {
    fn add_assign(&mut self, other: Self) {
        self.bills += other.bills;
        self.ccf += other.ccf;
    }
}
