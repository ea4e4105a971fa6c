//! What becomes of each read of a night, given the others of its meter and the ledger.

use super::Ledger;
use super::checks::{Checker, Findings, Kind, Settings, Timeline};
use super::entries::BillId;
use super::history::{History, Past, Window};
use super::night::{Candidate, Night};
use crate::error::Result;
use crate::rejection::{Reason, Rejection};
use crate::run::Job;
use crate::units::{Day, Period};

#[derive(Clone)]
pub(super) enum Verdict {
    /// With the bill that it takes the place of.
    Bill(Option<BillId>),
    Skip,
    Hold,
    Reject(Rejection),
}

struct Judge<'a> {
    job: &'a Job,
    ledger: &'a Ledger,
    night: &'a Night,
    checker: Checker<'a>,
    verdicts: Vec<Verdict>,
}

fn same_days(a: Period, b: Period) -> bool {
    (a.start, a.end) == (b.start, b.end)
}

/// A verdict for each candidate, and what the checks found. With `checks_all`, reads that clash are checked too.
pub(super) fn judge(
    job: &Job,
    ledger: &Ledger,
    night: &Night,
    settings: &Settings,
    checks_all: bool,
) -> Result<(Vec<Verdict>, Findings)> {
    let (candidates, mut since) = (&night.candidates, vec![Day::LAST; night.meters.len()]);
    candidates.iter().for_each(|read| {
        since[read.meter as usize] =
            since[read.meter as usize].min(read.period.start - settings.history_days())
    });
    let checker = Checker::new(job, night, settings);
    let history = History::load(
        ledger,
        &night.meters,
        &Window {
            since,
            others_since: checker.active_since(),
        },
        &job.workers,
    )?;

    let mut order: Vec<u32> = (0..candidates.len() as u32).collect();
    let key = |&index: &u32| {
        let read = &candidates[index as usize];
        (
            read.meter,
            read.period.start,
            read.period.end,
            read.fingerprint,
            index,
        )
    };
    order.sort_unstable_by_key(key);
    let mut judge = Judge {
        job,
        ledger,
        night,
        checker,
        verdicts: vec![Verdict::Skip; candidates.len()],
    };
    let (mut past, mut own, mut timeline) = (Vec::new(), Vec::new(), Timeline::default());
    for indices in order.chunk_by(|a, b| key(a).0 == key(b).0) {
        own.clear();
        own.extend(indices.iter().map(|&index| index as usize));
        past.clear();
        past.extend(
            history
                .of(candidates[own[0]].meter as usize)
                .filter(|past| !(past.is_cancelled && settings.reinstates)),
        );
        judge.meter(&own, &past, &mut timeline, checks_all);
    }
    Ok((judge.verdicts, judge.checker.finish(&history)))
}

impl Judge<'_> {
    fn place(&self, read: &Candidate) -> String {
        format!(
            "{}, row {}",
            self.job.source.decoders[read.file as usize].table().name,
            read.row
        )
    }

    /// `own` is in order of period.
    fn meter(&mut self, own: &[usize], past: &[Past], timeline: &mut Timeline, checks_all: bool) {
        let reads = &self.night.candidates;
        let alike = || {
            own.chunk_by(|&a, &b| {
                same_days(reads[a].period, reads[b].period)
                    && reads[a].fingerprint == reads[b].fingerprint
            })
        };
        let mut furthest: Option<usize> = None;
        for index in alike().map(|copies| copies[0]) {
            self.verdicts[index] = self.against_ledger(&reads[index], past);
            if let Some(other) =
                furthest.filter(|&other| reads[other].period.overlaps(reads[index].period))
            {
                self.clash(index, other);
                self.clash(other, index);
            }
            furthest = furthest
                .filter(|&other| reads[other].period.end >= reads[index].period.end)
                .or(Some(index));
        }

        let counts =
            |index: &usize| checks_all || matches!(self.verdicts[*index], Verdict::Bill(_));
        timeline.fill(
            alike()
                .map(|copies| copies[0])
                .filter(counts)
                .map(|index| &reads[index]),
            past,
        );
        for copies in alike() {
            let (first, verdict) = (&reads[copies[0]], self.verdicts[copies[0]].clone());
            let is_flagged = (checks_all || matches!(verdict, Verdict::Bill(_)))
                && self.checker.read(first, timeline);
            if is_flagged && !checks_all {
                self.verdicts[copies[0]] = Verdict::Hold;
            }
            if let Verdict::Reject(rejection) = &verdict {
                self.checker.note(
                    if rejection.reason() == Reason::Conflict {
                        Kind::Conflict
                    } else {
                        Kind::Overlap
                    },
                    first,
                    &rejection.to_string(),
                );
            }
            for &copy in &copies[1..] {
                self.verdicts[copy] = if matches!(verdict, Verdict::Reject(_)) {
                    verdict.clone()
                } else {
                    Verdict::Skip
                };
                let words = format!("{} repeats {}", self.place(&reads[copy]), self.place(first));
                self.checker.note(Kind::Repeat, &reads[copy], &words);
            }
        }
        self.checker.last_period(
            reads[own[0]].meter,
            own.iter()
                .map(|&index| reads[index].period)
                .chain(past.iter().map(Past::period))
                .max(),
        );
    }

    fn against_ledger(&self, read: &Candidate, past: &[Past]) -> Verdict {
        let is_same = |past: &&Past| same_days(past.period(), read.period);
        if past
            .iter()
            .filter(is_same)
            .any(|past| past.fingerprint == read.fingerprint)
        {
            return Verdict::Skip;
        }
        let Some(other) = past
            .iter()
            .find(|past| !past.is_cancelled && past.period().overlaps(read.period))
        else {
            return Verdict::Bill(None);
        };
        let (billed, tariff) = (
            format!(
                "run {}, row {} ({})",
                other.bill.run,
                other.bill.row,
                other.period()
            ),
            &self.ledger.run(other.bill.run).record.tariff.name,
        );
        if !is_same(&other) {
            let advice = "correct its dates, or cancel that bill";
            Verdict::Reject(Reason::Overlap.because(format!(
                "{} ({}) overlaps the bill of {billed}; {advice}",
                self.place(read),
                read.period
            )))
        } else if tariff != self.job.rates.tariff.name() {
            let advice = "keep a ledger for each tariff, or cancel that bill";
            Verdict::Reject(Reason::Conflict.because(format!(
                "{} was billed under the tariff {tariff} in {billed}; {advice}",
                self.place(read)
            )))
        } else {
            Verdict::Bill(Some(other.bill))
        }
    }

    /// Two different reads of one night share a day. Nothing says which is right, so neither is billed.
    fn clash(&mut self, index: usize, other: usize) {
        let (read, other) = (&self.night.candidates[index], &self.night.candidates[other]);
        let rejection = match (&self.verdicts[index], same_days(read.period, other.period)) {
            (Verdict::Reject(_), _) | (Verdict::Skip, false) => return,
            (_, true) => Reason::Conflict.because(format!(
                "{} and {} are different reads of one meter for {}; keep one, or give each meter its meter_id",
                self.place(read),
                self.place(other),
                read.period
            )),
            (_, false) => Reason::Overlap.because(format!(
                "{} ({}) overlaps {} ({}); correct the dates",
                self.place(read),
                read.period,
                self.place(other),
                other.period
            )),
        };
        self.verdicts[index] = Verdict::Reject(rejection);
    }
}
