//! What becomes of each read of a post, given the other reads of its meter and the ledger.

use super::checks::{Checker, Checks, FindingKind, Findings, Timeline};
use super::entries::BillId;
use super::history::{History, PriorBill, Window};
use super::intake::{Candidate, Intake};
use super::snapshot::Snapshot;
use crate::error::{Place, Result};
use crate::rejection::{Reason, Rejection};
use crate::run::Job;
use crate::units::{Day, Period};

#[derive(Clone)]
pub(super) enum Verdict {
    Bill { replaces: Option<BillId> },
    Skip,
    Hold,
    Reject(Rejection),
}

/// Why reads are judged.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// To bill those that are new or changed, and not those that were cancelled.
    Post,
    /// The same, but a read that was cancelled counts as new.
    Reinstate,
    /// Only for the findings. Reads that clash are checked too, and none is held.
    Check,
}

pub(super) struct Judgement {
    /// One for each of the intake's candidates.
    pub verdicts: Vec<Verdict>,
    pub findings: Findings,
}

pub(super) fn judge(
    job: &Job,
    ledger: &Snapshot,
    intake: &Intake,
    checks: &Checks,
    purpose: Purpose,
) -> Result<Judgement> {
    let checker = Checker::new(job, intake, checks);
    let window = Window {
        since: history_starts(intake, checks),
        others_since: checker.active_since(),
    };
    let history = History::load(ledger, &intake.meters, &window, &job.workers)?;

    let reads = &intake.candidates;
    let verdicts = vec![Verdict::Skip; reads.len()];
    let timeline = Timeline::default();
    let mut judge = Judge {
        job,
        ledger,
        reads,
        purpose,
        checker,
        verdicts,
        timeline,
    };
    let mut prior = Vec::new();
    let order = by_meter_and_period(reads);
    for of_meter in order.chunk_by(|&a, &b| reads[a].meter == reads[b].meter) {
        let entries = history.of(reads[of_meter[0]].meter);
        prior.clear();
        prior.extend(entries.filter(|bill| !bill.is_cancelled || purpose != Purpose::Reinstate));
        judge.judge_meter(of_meter, &prior);
    }
    Ok(Judgement {
        verdicts: judge.verdicts,
        findings: judge.checker.finish(&history),
    })
}

/// For each meter, the earliest day of the history that its reads are held against.
fn history_starts(intake: &Intake, checks: &Checks) -> Vec<Day> {
    let mut starts = vec![Day::LAST; intake.meters.len()];
    for read in &intake.candidates {
        let start = &mut starts[read.meter as usize];
        *start = (read.period.start - checks.thresholds.history_days).min(*start);
    }
    starts
}

/// The positions of the reads, in an order that puts the copies of a read together.
fn by_meter_and_period(reads: &[Candidate]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..reads.len()).collect();
    order.sort_unstable_by_key(|&index| {
        let read = &reads[index];
        (
            read.meter,
            read.period.start,
            read.period.end,
            read.fingerprint,
            index,
        )
    });
    order
}

/// A month and the same days written as dates are the same period here.
fn same_days(first: Period, second: Period) -> bool {
    first.start == second.start && first.end == second.end
}

/// Some of one meter's reads, in order, cut into the copies of each.
fn copies<'a>(indexes: &'a [usize], reads: &[Candidate]) -> impl Iterator<Item = &'a [usize]> {
    indexes.chunk_by(|&a, &b| {
        same_days(reads[a].period, reads[b].period) && reads[a].fingerprint == reads[b].fingerprint
    })
}

struct Judge<'a> {
    job: &'a Job,
    ledger: &'a Snapshot,
    reads: &'a [Candidate],
    purpose: Purpose,
    checker: Checker<'a>,
    verdicts: Vec<Verdict>,
    /// Of the meter in hand. It is kept only to use its memory again.
    timeline: Timeline,
}

impl Judge<'_> {
    /// `indexes` are the positions of one meter's reads, in order of period.
    fn judge_meter(&mut self, indexes: &[usize], prior: &[PriorBill]) {
        let reads = self.reads;
        self.find_clashes(indexes, prior);

        let firsts = copies(indexes, reads).map(|copies| copies[0]);
        let checked = firsts.filter(|&index| is_checked(self.purpose, &self.verdicts[index]));
        self.timeline
            .fill(checked.map(|index| &reads[index]), prior);
        for copies in copies(indexes, reads) {
            self.check(copies[0]);
            for &copy in &copies[1..] {
                self.judge_repeat(copy, copies[0]);
            }
        }

        let periods = indexes.iter().map(|&index| reads[index].period);
        let last_period = periods.chain(prior.iter().map(PriorBill::period)).max();
        self.checker
            .note_last_period(reads[indexes[0]].meter, last_period);
    }

    /// Gives the first copy of each read its verdict, against the ledger and the meter's others.
    fn find_clashes(&mut self, indexes: &[usize], prior: &[PriorBill]) {
        let reads = self.reads;
        let mut furthest_reaching: Option<usize> = None;
        for index in copies(indexes, reads).map(|copies| copies[0]) {
            let period = reads[index].period;
            self.verdicts[index] = self.against_ledger(&reads[index], prior);
            if let Some(other) = furthest_reaching
                && reads[other].period.overlaps(period)
            {
                self.reject_for_clash(index, other);
                self.reject_for_clash(other, index);
            }
            if furthest_reaching.is_none_or(|other| reads[other].period.end < period.end) {
                furthest_reaching = Some(index);
            }
        }
    }

    fn against_ledger(&self, read: &Candidate, prior: &[PriorBill]) -> Verdict {
        let is_known = prior.iter().any(|bill| {
            same_days(bill.period(), read.period) && bill.fingerprint == read.fingerprint
        });
        if is_known {
            return Verdict::Skip;
        }
        let mut standing = prior.iter().filter(|bill| !bill.is_cancelled);
        let Some(bill) = standing.find(|bill| bill.period().overlaps(read.period)) else {
            return Verdict::Bill { replaces: None };
        };
        if !same_days(bill.period(), read.period) {
            return Verdict::Reject(Reason::Overlap.because(format!(
                "{} ({}) overlaps the bill of {} ({}); correct its dates, or cancel that bill",
                self.place(read),
                read.period,
                bill.id,
                bill.period()
            )));
        }
        let tariff = self.ledger.run(bill.id.run).tariff_name();
        if tariff != self.job.rates.tariff.name() {
            return Verdict::Reject(Reason::Conflict.because(format!(
                "{} was billed under the tariff {tariff} in {} ({}); \
                 keep a ledger for each tariff, or cancel that bill",
                self.place(read),
                bill.id,
                bill.period()
            )));
        }
        Verdict::Bill {
            replaces: Some(bill.id),
        }
    }

    /// Two different reads of one post share a day. Nothing says which is right, so neither is
    /// billed.
    fn reject_for_clash(&mut self, index: usize, other: usize) {
        let read = &self.reads[index];
        let other = &self.reads[other];
        let is_same_period = same_days(read.period, other.period);
        match self.verdicts[index] {
            Verdict::Reject(_) => return,
            // A read that is already billed is not put in doubt by a newcomer that overlaps it.
            Verdict::Skip if !is_same_period => return,
            _ => {}
        }
        self.verdicts[index] = Verdict::Reject(if is_same_period {
            Reason::Conflict.because(format!(
                "{} and {} are different reads of one meter for {}; \
                 keep one, or give each meter its meter_id",
                self.place(read),
                self.place(other),
                read.period
            ))
        } else {
            Reason::Overlap.because(format!(
                "{} ({}) overlaps {} ({}); correct the dates",
                self.place(read),
                read.period,
                self.place(other),
                other.period
            ))
        });
    }

    /// Runs the checks on a read, and lists its clash if it has one.
    fn check(&mut self, index: usize) {
        let read = &self.reads[index];
        if is_checked(self.purpose, &self.verdicts[index]) {
            let is_held = self.checker.check(read, &self.timeline);
            if is_held && self.purpose != Purpose::Check {
                self.verdicts[index] = Verdict::Hold;
            }
        }
        if let Verdict::Reject(rejection) = &self.verdicts[index] {
            let kind = match rejection.reason() {
                Reason::Conflict => FindingKind::Conflict,
                _ => FindingKind::Overlap,
            };
            self.checker.note(kind, read, rejection.to_string());
        }
    }

    fn judge_repeat(&mut self, copy: usize, first: usize) {
        self.verdicts[copy] = match &self.verdicts[first] {
            Verdict::Reject(rejection) => Verdict::Reject(rejection.clone()),
            _ => Verdict::Skip,
        };
        let copy = &self.reads[copy];
        let detail = format!(
            "{} repeats {}",
            self.place(copy),
            self.place(&self.reads[first])
        );
        self.checker.note(FindingKind::Repeat, copy, detail);
    }

    fn place(&self, read: &Candidate) -> Place {
        self.job.source.decoders[read.file as usize]
            .table()
            .place_of_row(read.row)
    }
}

fn is_checked(purpose: Purpose, verdict: &Verdict) -> bool {
    purpose == Purpose::Check || matches!(verdict, Verdict::Bill { .. })
}
