//! Active meters that have no read in the round that is being posted.

use super::findings::{Finding, FindingKind};
use super::thresholds::Thresholds;
use crate::ledger::history::LastPeriods;
use crate::ledger::intake::Intake;
use crate::reads::MeterKey;
use crate::run::Job;
use crate::units::{Day, Period};

/// Periods that end within this many days of the post's last day are its latest round.
const ROUND_DAYS: i32 = 2;
/// A meter's next period may be this many days shorter than its last, and still be due.
const LENGTH_SLACK_DAYS: i32 = 4;

pub(super) struct MissingReads<'a> {
    job: &'a Job,
    intake: &'a Intake,
    thresholds: &'a Thresholds,
    /// The usual period of the latest round. A meter with nothing since it began has been missed.
    latest_round: Period,
}

impl<'a> MissingReads<'a> {
    /// `None` for a post with no regular period, which does not show how far reading has come.
    pub fn new(job: &'a Job, intake: &'a Intake, thresholds: &'a Thresholds) -> Option<Self> {
        let regular = intake.candidates.iter().filter(|read| {
            let frequency = job.rates.tariff.schedules[read.schedule as usize]
                .cycle
                .frequency;
            !read.period.has_own_days() || frequency.is_regular(read.period.days())
        });
        let periods = regular.map(|read| read.period);
        let last_day = periods.clone().map(|period| period.end).max()?;
        let mut round: Vec<Period> = periods
            .filter(|it| it.end + ROUND_DAYS >= last_day)
            .collect();
        let middle = round.len() / 2;
        let (_, &mut latest_round, _) = round.select_nth_unstable(middle);
        Some(Self {
            job,
            intake,
            thresholds,
            latest_round,
        })
    }

    /// A meter with no bill since this day is taken to be closed, unless the accounts file lists
    /// it.
    pub fn active_since(&self) -> Day {
        self.latest_round.start - self.thresholds.active_days
    }

    /// `billed` is each meter that has a read or a recent bill, with its latest period.
    pub fn find<'k>(&self, billed: impl Iterator<Item = (MeterKey<'k>, Period)>) -> Vec<Finding> {
        let Some(accounts) = &self.job.source.accounts else {
            let active = billed.filter(|(_, last)| last.end >= self.active_since());
            return active
                .filter_map(|(key, last)| self.check(key, Some(last)))
                .collect();
        };
        // Each meter also counts for its account, which may be all that the accounts file names.
        let mut last_periods = LastPeriods::default();
        for (key, last) in billed {
            last_periods.note(key, last);
            last_periods.note(MeterKey::of_account(key.account), last);
        }
        accounts
            .active()
            .filter_map(|key| self.check(key, last_periods.of(key)))
            .collect()
    }

    fn check(&self, key: MeterKey, last: Option<Period>) -> Option<Finding> {
        // A read that came and could not be priced is already among the rejects.
        if last.is_some_and(|last| !self.is_due(last)) || self.intake.unpriced.find(key).is_some() {
            return None;
        }
        let detail = match last {
            Some(last) => format!(
                "there is no read since the period that ended on {}",
                last.end
            ),
            None => "an active account has no recent read".to_owned(),
        };
        Some(Finding::new(FindingKind::MissingRead, key, detail))
    }

    fn is_due(&self, last: Period) -> bool {
        let was_passed_over =
            last.end + self.thresholds.missing_grace_days < self.latest_round.start;
        // A bimonthly meter is not due in a monthly round that comes only a month after its read.
        let days_since = self.latest_round.end.0 - last.end.0;
        was_passed_over && days_since + LENGTH_SLACK_DAYS >= last.days()
    }
}
