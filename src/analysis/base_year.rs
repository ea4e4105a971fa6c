//! Which fiscal years of the reads stand for a normal year, and what they lack.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use crate::error::{Result, bail};
use crate::reads::Reads;
use crate::run::{Job, Slice};
use crate::units::{Day, FiscalYear, Month};
use crate::words::{grouped, list};

/// One or more fiscal years. A read is in the year of its period's last day.
pub(crate) struct BaseYears {
    pub fiscal: FiscalYear,
    pub years: RangeInclusive<i32>,
    pub warnings: Vec<String>,
    pub lacks_months: bool,
}

/// The bills that end in each month.
struct Census {
    bills: BTreeMap<Month, u64>,
    by_class: BTreeMap<usize, BTreeSet<Month>>,
    /// In months. Where bills are bimonthly, every other month may rightly have none.
    longest_cycle: usize,
}

impl Census {
    fn take(job: &Job) -> Result<Self> {
        let count = |(): &mut (), Slice { reads, .. }: Slice| {
            let mut by_day = foldhash::HashMap::<(Day, Option<usize>), u64>::default();
            for row in (0..reads.len()).filter(|&row| reads.periods[row].dated().is_some()) {
                *by_day
                    .entry((
                        reads.periods[row].end,
                        reads.rejections[row]
                            .is_none()
                            .then(|| reads.profile(row).schedule),
                    ))
                    .or_default() += 1;
            }
            let cycles = reads.profiles.iter().map(|profile| {
                job.rates.tariff.schedules[profile.schedule]
                    .cycle
                    .frequency
                    .days
            });
            Ok((by_day, cycles.max().unwrap_or(0)))
        };
        let mut census = Self {
            bills: BTreeMap::new(),
            by_class: BTreeMap::new(),
            longest_cycle: 1,
        };
        job.workers.each_slice(
            &job.source,
            || (),
            count,
            |(by_day, days)| {
                for ((day, schedule), bills) in by_day {
                    *census.bills.entry(day.month()).or_default() += bills;
                    schedule.into_iter().for_each(|schedule| {
                        _ = census
                            .by_class
                            .entry(schedule)
                            .or_default()
                            .insert(day.month())
                    });
                }
                census.longest_cycle = census
                    .longest_cycle
                    .max(((days + 15) / 30).min(12) as usize);
                Ok(())
            },
        )?;
        Ok(census)
    }

    /// The months with no bills, and those with under half the usual number.
    fn gaps(&self, months: [Month; 12]) -> (Vec<Month>, Vec<Month>) {
        let bills = |month: &Month| self.bills.get(month).copied().unwrap_or(0);
        let cycles: Vec<(&[Month], u64)> = months
            .windows(self.longest_cycle)
            .map(|cycle| (cycle, cycle.iter().map(bills).sum()))
            .collect();
        let mut counts: Vec<u64> = cycles
            .iter()
            .map(|(_, bills)| *bills)
            .filter(|&bills| bills > 0)
            .collect();
        counts.sort_unstable();
        let usual = counts.get(counts.len() / 2).copied().unwrap_or(0);
        let with = |is_short: &dyn Fn(u64) -> bool, month: &Month| {
            cycles
                .iter()
                .any(|(cycle, bills)| cycle.contains(month) && is_short(*bills))
        };
        let (missing, present): (Vec<Month>, Vec<Month>) = months
            .into_iter()
            .partition(|month| with(&|bills| bills == 0, month));
        (
            missing,
            present
                .into_iter()
                .filter(|month| with(&|bills| bills * 2 < usual, month))
                .collect(),
        )
    }
}

impl BaseYears {
    /// The years `named`, or else the latest complete one, or else the one that lacks least.
    pub fn choose(
        job: &Job,
        fiscal: FiscalYear,
        named: Option<RangeInclusive<i32>>,
    ) -> Result<Self> {
        let census = Census::take(job)?;
        let Some((first, last)) = census
            .bills
            .keys()
            .next()
            .zip(census.bills.keys().next_back())
        else {
            bail!("no read has a period, so there is no base year; give the reads their dates");
        };
        let lack = |&year: &i32| {
            let (missing, thin) = census.gaps(fiscal.months(year));
            (missing.len(), !thin.is_empty(), std::cmp::Reverse(year))
        };
        let best = (fiscal.of(*first)..=fiscal.of(*last))
            .min_by_key(lack)
            .unwrap_or_default();
        let mut base = Self {
            fiscal,
            years: named.unwrap_or(best..=best),
            warnings: Vec::new(),
            lacks_months: false,
        };
        for year in base.years.clone() {
            let (missing, thin) = census.gaps(fiscal.months(year));
            if missing.len() == 12 {
                bail!("no read ends in fiscal year {year}; they end from {first} to {last}");
            } else if !missing.is_empty() {
                base.lacks_months = true;
                base.warnings.push(format!("Base year {year} is incomplete: months are missing, as no read ends in {}. The figures are short by their bills.", list(&missing)));
            }
            // A small class may have no bill in one month by chance, but hardly in two cycles running.
            let months = fiscal.months(year);
            let has_gap = |billed: &BTreeSet<Month>| {
                months.windows(2 * census.longest_cycle + 1).any(|span| {
                    span.iter()
                        .all(|month| !billed.contains(month) && !missing.contains(month))
                })
            };
            let classes = census
                .by_class
                .iter()
                .filter(|(_, billed)| has_gap(billed))
                .map(|(&schedule, _)| &job.rates.tariff.schedules[schedule].name);
            let classes = list(classes);
            base.warnings.extend((!classes.is_empty()).then(|| {
                format!("Base year {year} has months on end with no bills of {classes}.")
            }));
            if !thin.is_empty() {
                let months = thin.iter().map(|month| {
                    format!(
                        "{month} ({})",
                        grouped(census.bills.get(month).unwrap_or(&0))
                    )
                });
                base.warnings.push(format!(
                    "Base year {year} has under half its usual bills in {}.",
                    list(months)
                ));
            }
        }
        Ok(base)
    }

    pub fn count(&self) -> i32 {
        self.years.end() - self.years.start() + 1
    }

    /// Which reads are in one of the years. One with no readable period may be, so it counts in the first.
    pub fn rows_in(&self, year: i32, reads: &Reads) -> Vec<usize> {
        let months = self.fiscal.months(year);
        let days = months[0].first_day()..=months[11].last_day();
        let is_in = |&row: &usize| {
            reads.periods[row]
                .dated()
                .map_or(year == *self.years.start(), |period| {
                    days.contains(&period.end)
                })
        };
        (0..reads.len()).filter(is_in).collect()
    }
}

impl std::fmt::Display for BaseYears {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.years.start(), self.years.end()) {
            (first, last) if first == last => write!(f, "fiscal year {first}"),
            (first, last) => write!(f, "the average of fiscal years {first} to {last}"),
        }
    }
}
