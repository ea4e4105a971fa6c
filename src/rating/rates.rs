//! A tariff with its postings, and the parts that its changes cut a period into.

use smallvec::SmallVec;

use crate::rejection::{Reason, Rejection};
use crate::tariff::formula::Facts;
use crate::tariff::model::Schedule;
use crate::tariff::{Postings, Tariff, Value};
use crate::units::{Day, Period};

/// All that decides a bill, apart from the read.
#[derive(Clone, Debug)]
pub(crate) struct Rates {
    pub tariff: Tariff,
    pub postings: Postings,
    pub rates_on: Option<Day>,
    /// In a projection, how many years after its own dates a read is priced. Postings then follow that date even
    /// under `rates_on`, so that a scenario can post a drought at existing rates.
    years_ahead: Option<i32>,
    /// Each day of a read on which some price can differ from the day before.
    changes: Vec<Day>,
}

/// Days of a period that are all priced alike.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    pub days: Period,
    /// The day that they are priced as.
    pub priced_as: Day,
    /// Parts of any periods that lie between the same two changes have the same epoch.
    pub epoch: usize,
}

impl Rates {
    pub fn new(tariff: Tariff, postings: Postings, rates_on: Option<Day>) -> Self {
        Self::projected(tariff, postings, rates_on, None)
    }

    pub fn projected(
        tariff: Tariff,
        postings: Postings,
        rates_on: Option<Day>,
        years_ahead: Option<i32>,
    ) -> Self {
        let years = years_ahead.unwrap_or(0);
        // The first day of a read that is priced as `change` or later.
        let own_day = |change: Day| {
            let day = change.years_later(-years);
            day + i32::from(day.years_later(years) < change)
        };
        let mut changes = tariff.seasons.changes();
        changes.extend(
            tariff
                .changes
                .iter()
                .filter(|_| rates_on.is_none())
                .copied()
                .map(own_day),
        );
        for (index, rule) in tariff.postings.iter().enumerate() {
            let days = postings.days(index).filter(|&day| day > Day::FIRST);
            if rule.is_weather {
                changes.extend(days);
            } else if rates_on.is_none() || years_ahead.is_some() {
                changes.extend(days.map(own_day));
            }
        }
        changes.sort_unstable();
        changes.dedup();
        Self {
            tariff,
            postings,
            rates_on,
            years_ahead,
            changes,
        }
    }

    fn rates_day(&self, own_day: Day) -> Day {
        self.rates_on.unwrap_or_else(|| {
            self.years_ahead
                .map_or(own_day, |years| own_day.years_later(years))
        })
    }

    /// A period cut at every change, whatever its form.
    pub fn split(&self, period: Period) -> SmallVec<[Part; 4]> {
        let part = |epoch: usize| {
            let start = epoch.checked_sub(1).map_or(period.start, |before| {
                self.changes[before].max(period.start)
            });
            let end = self
                .changes
                .get(epoch)
                .map_or(period.end, |&next| (next - 1).min(period.end));
            Part {
                days: Period::between(start, end),
                priced_as: start,
                epoch,
            }
        };
        (self.epoch(period.start)..=self.epoch(period.end))
            .map(part)
            .collect()
    }

    fn epoch(&self, day: Day) -> usize {
        self.changes.partition_point(|&change| change <= day)
    }

    pub fn parts(
        &self,
        schedule: &Schedule,
        period: Period,
    ) -> Result<SmallVec<[Part; 4]>, Rejection> {
        let whole = |priced_as| {
            SmallVec::from_elem(
                Part {
                    days: period,
                    priced_as,
                    epoch: self.epoch(priced_as),
                },
                1,
            )
        };
        let parts: SmallVec<[Part; 4]> = if period.dated().is_none() {
            if !self.changes.is_empty()
                || (self.rates_on.is_none() && !self.tariff.changes.is_empty())
            {
                return Err(Reason::BadPeriod
                    .because("the period is missing, and these rates depend on the date"));
            }
            whole(period.start)
        } else if !period.has_own_days() {
            whole(period.start)
        } else if !schedule.cycle.splits_by_days {
            whole(period.end)
        } else {
            self.split(period)
        };
        let earliest = self.rates_day(parts[0].priced_as);
        match self.tariff.effective.first() {
            Some(&first) if earliest < first => Err(Reason::BeforeFirstRates.because(format!(
                "{earliest} is before the first rates, of {first}; give --rates-on a later date to price it at that date's rates"
            ))),
            _ => Ok(parts),
        }
    }

    /// What formulas see of a period of `days` days during a part that is priced as one day; the use is left out.
    pub fn facts<'a>(
        &'a self,
        schedule: &Schedule,
        attributes: &'a [Option<Value>],
        days: i32,
        priced_as: Day,
    ) -> Facts<'a> {
        Facts {
            tariff: &self.tariff,
            postings: &self.postings,
            attributes,
            usage: None,
            days,
            proration: schedule.cycle.proration(days),
            rates_day: self.rates_day(priced_as),
            postings_day: self.years_ahead.map_or(self.rates_day(priced_as), |years| {
                priced_as.years_later(years)
            }),
            own_day: priced_as,
        }
    }
}
