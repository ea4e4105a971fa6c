//! Checks before the bills go out: each read against its meter's history, then the accounts and the postings.

mod findings;
mod settings;
mod timeline;

use std::collections::BTreeMap;

pub(crate) use findings::{Findings, Kind};
pub(crate) use settings::Settings;
pub(super) use timeline::Timeline;

use super::history::History;
use super::night::{Candidate, Night};
use crate::reads::Meters;
use crate::run::Job;
use crate::tables::columns::ABSENT;
use crate::units::{Day, Period, Volume};
use crate::words::grouped;

pub(super) struct Checker<'a> {
    job: &'a Job,
    night: &'a Night,
    settings: &'a Settings,
    findings: Findings,
    /// By posting and the day it was posted for: the reads priced with it after it went stale.
    stale: BTreeMap<(usize, Day), u64>,
    /// The usual period among the latest of the night. A meter with nothing since it began has been missed.
    latest: Option<Period>,
    /// By the night's meters.
    last_periods: Vec<Option<Period>>,
}

fn ccf(ten_thousandths: i64) -> String {
    grouped(Volume::units(ten_thousandths).decimals(0, 1))
}

impl<'a> Checker<'a> {
    pub fn new(job: &'a Job, night: &'a Night, settings: &'a Settings) -> Self {
        let is_regular = |read: &&Candidate| {
            !read.period.has_own_days()
                || job.rates.tariff.schedules[read.schedule as usize]
                    .cycle
                    .frequency
                    .is_regular(read.period.days())
        };
        let regular = || {
            night
                .candidates
                .iter()
                .filter(is_regular)
                .map(|read| read.period)
        };
        let last_day = regular().map(|period| period.end).max();
        let mut latest: Vec<Period> = regular()
            .filter(|period| Some(period.end + 2) >= last_day)
            .collect();
        let middle = latest.len() / 2;
        let latest = (!latest.is_empty()).then(|| *latest.select_nth_unstable(middle).1);
        Self {
            job,
            night,
            settings,
            findings: Findings::default(),
            stale: BTreeMap::new(),
            latest,
            last_periods: vec![None; night.meters.len()],
        }
    }

    /// A meter with no bill since this day is taken to be closed, unless the accounts file lists it.
    pub fn active_since(&self) -> Day {
        self.latest.map_or(Day::LAST, |latest| {
            latest.start - self.settings.active_days()
        })
    }

    pub fn last_period(&mut self, meter: u32, period: Option<Period>) {
        self.last_periods[meter as usize] = period;
    }

    pub fn note(&mut self, kind: Kind, read: &Candidate, words: &str) {
        self.record(kind, read, false, words);
    }

    fn record(&mut self, kind: Kind, read: &Candidate, is_held: bool, words: &str) {
        let file = self.job.source.decoders[read.file as usize]
            .table()
            .name
            .as_str();
        self.findings.add(
            kind,
            self.night.meters.ids(read.meter as usize),
            Some((file, read)),
            is_held,
            words,
        );
    }

    /// Checks one read, and says whether to hold it.
    pub fn read(&mut self, read: &Candidate, timeline: &Timeline) -> bool {
        let (settings, mut found) = (self.settings, Vec::new());
        found.extend(self.unlikely_use(read, timeline));
        let (zeros, estimates) = timeline.runs_ending_with(read);
        found.extend((zeros >= settings.zero_run().max(1)).then(|| {
            (
                Kind::ZeroRun,
                format!("{zeros} periods in a row have no use"),
            )
        }));
        found.extend((estimates >= settings.estimated_run().max(1)).then(|| {
            (
                Kind::EstimatedRun,
                format!("{estimates} reads in a row are estimated"),
            )
        }));
        let frequency = self.job.rates.tariff.schedules[read.schedule as usize]
            .cycle
            .frequency;
        // A month stands for a whole period, however long that is.
        let implied = if read.period.has_own_days() {
            0
        } else {
            (frequency.longest - 34).max(0)
        };
        let gap = timeline
            .before(read)
            .map(|before| (read.period.start.0 - before.end.0 - 1, before.end))
            .filter(|(days, _)| *days > implied + settings.gap_days());
        found.extend(gap.map(|(days, end)| {
            (
                Kind::Gap,
                format!("{days} days are unbilled since the period that ended on {end}"),
            )
        }));
        found.extend(read.rolled_over.then(|| {
            (
                Kind::Rollover,
                format!(
                    "the register went past its last dial, which gives {} CCF",
                    ccf(read.ccf)
                ),
            )
        }));
        let (days, margin) = (read.period.days(), settings.length_margin_days());
        if read.period.has_own_days()
            && !(frequency.shortest - margin..=frequency.longest + margin).contains(&days)
        {
            found.push((
                Kind::UnusualLength,
                format!(
                    "the period has {days} days; a regular one has {} to {}",
                    frequency.shortest, frequency.longest
                ),
            ));
        }
        let is_stale = self.count_stale_postings(read);
        let is_held = (is_stale && settings.holds(Kind::StalePosting))
            || found.iter().any(|(kind, _)| settings.holds(*kind));
        found.extend((is_stale && settings.holds(Kind::StalePosting)).then(|| {
            (
                Kind::StalePosting,
                "it would be priced with a stale posting".to_owned(),
            )
        }));
        found
            .iter()
            .for_each(|(kind, words)| self.record(*kind, read, is_held, words));
        is_held
    }

    fn unlikely_use(&self, read: &Candidate, timeline: &Timeline) -> Option<(Kind, String)> {
        let (settings, used) = (self.settings, Some(read.ccf).filter(|&ccf| ccf != ABSENT)?);
        match timeline.usual_use(read) {
            Some(usual) if settings.is_high(used, usual) => Some((
                Kind::HighUse,
                format!("{} CCF, where about {} is usual", ccf(used), ccf(usual)),
            )),
            Some(usual) if settings.is_low(used, usual) => Some((
                Kind::LowUse,
                format!("{} CCF, where about {} is usual", ccf(used), ccf(usual)),
            )),
            None if used > settings.high_without_history() => Some((
                Kind::HighUse,
                format!("{} CCF, with no history to bear it out", ccf(used)),
            )),
            _ => None,
        }
    }

    fn count_stale_postings(&mut self, read: &Candidate) -> bool {
        let (rates, mut is_stale) = (&self.job.rates, false);
        for &index in &rates.tariff.schedules[read.schedule as usize].postings {
            let rule = &rates.tariff.postings[index];
            let own_day = if read.period.has_own_days() {
                read.period.end
            } else {
                read.period.start
            };
            let day = rates
                .rates_on
                .filter(|_| !rule.is_weather)
                .unwrap_or(own_day);
            if let Some((days, (from, value))) = rule
                .stale_after_days
                .and_then(|days| Some((days, rates.postings.latest(index, day)?)))
                && from > Day::FIRST
                && !value.is_zero()
                && day >= from + days + self.settings.stale_grace_days()
            {
                *self.stale.entry((index, from)).or_default() += 1;
                is_stale = true;
            }
        }
        is_stale
    }

    pub fn finish(mut self, history: &History) -> Findings {
        for (&(index, from), reads) in &self.stale {
            let name = &self.job.rates.tariff.postings[index].name;
            self.findings.add(
                Kind::StalePosting,
                ("", ""),
                None,
                false,
                &format!(
                    "{name} was last posted for {from}, and {} reads are priced with it past its time",
                    grouped(reads)
                ),
            );
        }
        if let Some(latest) = self.latest {
            self.find_missing_reads(history, latest);
        }
        self.findings
    }

    fn find_missing_reads(&mut self, history: &History, latest: Period) {
        let (night, (others, their_periods)) = (self.night, &history.others);
        let own = (0..night.meters.len())
            .filter_map(|meter| Some((night.meters.ids(meter), self.last_periods[meter]?)));
        let billed =
            own.chain((0..others.len()).map(|meter| (others.ids(meter), their_periods[meter])));
        let is_due = |last: Period| {
            last.end + self.settings.missing_grace_days() < latest.start
                && latest.end.0 - last.end.0 + 4 >= last.days()
        };
        let mut missing = |ids @ (account, meter), last: Option<Period>| {
            if last.is_none_or(is_due) && night.unpriced.find(account, meter, 0).is_none() {
                let words =
                    last.map_or("an active account has no recent read".to_owned(), |last| {
                        format!(
                            "there is no read since the period that ended on {}",
                            last.end
                        )
                    });
                self.findings
                    .add(Kind::MissingRead, ids, None, false, &words);
            }
        };
        let Some(accounts) = &self.job.source.accounts else {
            let since = latest.start - self.settings.active_days();
            return billed
                .filter(|(_, last)| last.end >= since)
                .for_each(|(ids, last)| missing(ids, Some(last)));
        };
        // Each meter also counts for its account, which may be all that the accounts file names.
        let (mut known, mut lasts) = (Meters::default(), Vec::new());
        for (index, last) in billed.flat_map(|((account, meter), last)| {
            [meter, ""].map(|meter| (known.add(account, meter, usize::MAX), last))
        }) {
            lasts.resize(lasts.len().max(index + 1), last);
            lasts[index] = lasts[index].max(last);
        }
        accounts.active().for_each(|ids @ (account, meter)| {
            missing(ids, known.find(account, meter, 0).map(|index| lasts[index]))
        });
    }
}
