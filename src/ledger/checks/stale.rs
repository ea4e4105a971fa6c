//! Postings that are used past the time that the tariff gives them.

use std::collections::BTreeMap;

use super::findings::{Finding, FindingKind};
use crate::ledger::intake::Candidate;
use crate::rating::Rates;
use crate::reads::MeterKey;
use crate::units::Day;
use crate::words::grouped;

/// One value of a posting.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct PostedValue {
    posting: usize,
    from: Day,
}

pub(super) struct StalePostings<'a> {
    rates: &'a Rates,
    grace_days: i32,
    /// How many reads are priced with each stale value.
    reads: BTreeMap<PostedValue, u64>,
}

impl<'a> StalePostings<'a> {
    pub fn new(rates: &'a Rates, grace_days: i32) -> Self {
        Self {
            rates,
            grace_days,
            reads: BTreeMap::new(),
        }
    }

    /// Counts a read for each stale value that it is priced with, and says whether there is any.
    pub fn count(&mut self, read: &Candidate) -> bool {
        let mut has_stale = false;
        for &posting in &self.rates.tariff.schedules[read.schedule as usize].postings {
            if let Some(value) = self.stale_value(posting, read) {
                *self.reads.entry(value).or_default() += 1;
                has_stale = true;
            }
        }
        has_stale
    }

    fn stale_value(&self, posting: usize, read: &Candidate) -> Option<PostedValue> {
        let rule = &self.rates.tariff.postings[posting];
        let fresh_days = rule.stale_after_days? + self.grace_days;
        // A month is priced as on its first day.
        let last_priced = if read.period.has_own_days() {
            read.period.end
        } else {
            read.period.start
        };
        let day = self
            .rates
            .rates_on
            .filter(|_| !rule.is_weather)
            .unwrap_or(last_priced);
        let (from, value) = self.rates.postings.latest(posting, day)?;
        // A value that was set for all dates has no age, and one of zero charges nothing.
        let is_stale = from > Day::FIRST && !value.is_zero() && day >= from + fresh_days;
        is_stale.then_some(PostedValue { posting, from })
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.reads.iter().map(|(value, reads)| {
            let detail = format!(
                "{} was last posted for {}, and {} reads are priced with it past its time",
                self.rates.tariff.postings[value.posting].name,
                value.from,
                grouped(reads)
            );
            Finding::new(FindingKind::StalePosting, MeterKey::default(), detail)
        })
    }
}
