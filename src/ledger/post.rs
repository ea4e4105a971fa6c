//! Posts reads: one pass to judge them, and a second to bill those that are new or changed.

use foldhash::HashMap;

use super::checks::{Checks, Findings};
use super::commit::Writer;
use super::digests::fingerprints;
use super::encoder::{EncodedEntries, Encoder, RunLayout, Sorted};
use super::entries::{BillId, NewEntry};
use super::format::RunKind;
use super::held::still_held;
use super::intake::{Intake, require_identity};
use super::recorder::{Recorded, Recorder};
use super::selection::Selection;
use super::snapshot::Snapshot;
use super::verdicts::{Judgement, Purpose, Verdict, judge};
use crate::error::{Error, Result, error};
use crate::rating::Pricer;
use crate::rejection::RejectedRow;
use crate::run::{Job, JobBatch, RejectWriter};
use crate::units::Day;

pub(crate) struct PostRules<'a> {
    /// A release is a post of held reads.
    pub kind: RunKind,
    pub checks: &'a Checks,
    /// Whether a read that was cancelled is billed when it comes again.
    pub reinstates: bool,
    pub note: Option<&'a str>,
}

pub(crate) struct Checked {
    pub reads: u64,
    pub findings: Findings,
}

/// The checks of a post, with no ledger behind them.
pub(crate) fn check(job: &Job, checks: &Checks, rejects: &mut RejectWriter) -> Result<Checked> {
    let intake = Intake::read(job, rejects)?;
    let judgement = judge(job, &Snapshot::default(), &intake, checks, Purpose::Check)?;
    Ok(Checked {
        reads: intake.reads,
        findings: judgement.findings,
    })
}

/// Writes all of a run but its report into the writer's staging folder.
pub(crate) fn post(writer: &Writer, job: &Job, rules: &PostRules) -> Result<Recorded> {
    let ledger = &writer.ledger;
    let intake = Intake::read(job, &mut RejectWriter::counting_only())?;
    let purpose = if rules.reinstates {
        Purpose::Reinstate
    } else {
        Purpose::Post
    };
    let Judgement { verdicts, findings } = judge(job, ledger, &intake, rules.checks, purpose)?;

    let layout = RunLayout::new(&job.rates.tariff, ledger);
    let mut recorder = Recorder::new(rules.kind, writer, job, &layout)?;
    let pass = SecondPass {
        intake: &intake,
        verdicts: &verdicts,
        encoder: recorder.encoder(),
    };
    let mut batches = 0;
    job.each_batch(
        || Pricer::new(&job.rates),
        |pricer, batch| pass.bill(pricer, batch),
        |entries| {
            batches += 1;
            recorder.append(entries)
        },
    )?;
    if batches != intake.batches.len() {
        return Err(reads_changed());
    }
    for held in overtaken(ledger, &intake, &verdicts)? {
        recorder.settle(held);
    }
    recorder.finish(rules.note, findings)
}

fn reads_changed() -> Error {
    error!("the reads changed while they were being posted; run this again")
}

/// What the workers share.
struct SecondPass<'a> {
    intake: &'a Intake,
    verdicts: &'a [Verdict],
    encoder: Encoder<'a>,
}

impl SecondPass<'_> {
    fn bill(&self, pricer: &mut Pricer, mut batch: JobBatch) -> Result<EncodedEntries> {
        require_identity(&mut batch.billables);
        let priced = pricer.price(&batch.billables)?;
        let sorted = self.sort(&batch, &priced.rejected)?;
        self.encoder.encode(batch, priced, sorted)
    }

    /// Gives every row its verdict, having made sure that it is the read that was judged.
    fn sort(&self, batch: &JobBatch, unpriced: &[RejectedRow]) -> Result<Sorted> {
        let reads = &batch.billables;
        let fingerprints = fingerprints(self.encoder.tariff, reads, &batch.estimated()?);
        let mut judged = self
            .intake
            .batches
            .get(batch.number)
            .ok_or_else(reads_changed)?
            .clone();
        let mut unpriced = unpriced.iter().peekable();
        let mut sorted = Sorted::default();
        for (row, fingerprint) in fingerprints.into_iter().enumerate() {
            if let Some(rejected) = unpriced.next_if(|rejected| rejected.row == row) {
                sorted.rejected.push(rejected.clone());
                continue;
            }
            let index = judged.next().ok_or_else(reads_changed)?;
            let candidate = &self.intake.candidates[index];
            let is_same = candidate.fingerprint == fingerprint
                && candidate.period == reads.periods[row]
                && self.intake.meters.key(candidate.meter as usize) == reads.ids.key(row);
            if !is_same {
                return Err(reads_changed());
            }
            let is_estimated = candidate.is_estimated;
            let entry = NewEntry {
                row,
                fingerprint,
                is_estimated,
                replaces: None,
            };
            match self.verdicts[index].clone() {
                Verdict::Bill { replaces } => sorted.billed.push(NewEntry { replaces, ..entry }),
                Verdict::Hold => sorted.held.push(entry),
                Verdict::Reject(rejection) => sorted.rejected.push(RejectedRow { row, rejection }),
                Verdict::Skip => sorted.skipped += 1,
            }
        }
        if !judged.is_empty() {
            return Err(reads_changed());
        }
        Ok(sorted)
    }
}

/// A meter of the intake and the days of one of its periods.
#[derive(PartialEq, Eq, Hash)]
struct MeterDays {
    meter: usize,
    start: Day,
    end: Day,
}

/// The held reads for whose periods the post has a read that was not rejected.
fn overtaken(ledger: &Snapshot, intake: &Intake, verdicts: &[Verdict]) -> Result<Vec<BillId>> {
    let mut held = HashMap::default();
    for read in still_held(ledger, &Selection::new())? {
        if let Some(meter) = intake.meters.find(read.key()) {
            held.insert(
                MeterDays {
                    meter,
                    start: read.period.start,
                    end: read.period.end,
                },
                read.id,
            );
        }
    }
    let mut overtaken = Vec::new();
    for (read, verdict) in intake.candidates.iter().zip(verdicts) {
        if !matches!(verdict, Verdict::Reject(_)) {
            let meter = read.meter as usize;
            let days = MeterDays {
                meter,
                start: read.period.start,
                end: read.period.end,
            };
            overtaken.extend(held.remove(&days));
        }
    }
    Ok(overtaken)
}
