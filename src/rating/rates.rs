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
        let mut changes = tariff.seasons.changes();
        changes.extend(tariff.changes.iter().filter(|_| rates_on.is_none()));
        for (index, rule) in tariff.postings.iter().enumerate() {
            changes.extend(postings.days(index).filter(|_| rule.is_weather || rates_on.is_none()));
        }
        changes.sort_unstable();
        changes.dedup();
        Self { tariff, postings, rates_on, changes }
    }

    pub fn parts(&self, schedule: &Schedule, period: Period) -> Result<SmallVec<[Part; 4]>, Rejection> {
        let epoch = |day: Day| self.changes.partition_point(|&change| change <= day);
        let whole = |priced_as| SmallVec::from_elem(Part { days: period, priced_as, epoch: epoch(priced_as) }, 1);
        let parts: SmallVec<[Part; 4]> = if period.dated().is_none() {
            if !self.changes.is_empty() || (self.rates_on.is_none() && !self.tariff.changes.is_empty()) {
                return Err(Reason::BadPeriod.because("the period is missing, and these rates depend on the date"));
            }
            whole(period.start)
        } else if !period.has_own_days() {
            whole(period.start)
        } else if !schedule.cycle.splits_by_days {
            whole(period.end)
        } else {
            let part = |epoch: usize| {
                let start = epoch.checked_sub(1).map_or(period.start, |before| self.changes[before].max(period.start));
                let end = self.changes.get(epoch).map_or(period.end, |&next| (next - 1).min(period.end));
                Part { days: Period::between(start, end), priced_as: start, epoch }
            };
            (epoch(period.start)..=epoch(period.end)).map(part).collect()
        };
        let earliest = self.rates_on.unwrap_or(parts[0].priced_as);
        match self.tariff.effective.first() {
            Some(&first) if earliest < first => Err(Reason::BeforeFirstRates.because(format!(
                "{earliest} is before the first rates, of {first}; to price old reads at later rates, use --rates-on"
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
            rates_day: self.rates_on.unwrap_or(priced_as),
            own_day: priced_as,
        }
    }
}
