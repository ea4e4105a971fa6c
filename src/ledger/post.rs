//! Posting a night's reads: one pass to judge them, and a second to bill those that are new or changed.

use super::amend::{Identity, Selection};
use super::checks::{Findings, Settings};
use super::entries::{BillId, Kept, fingerprints};
use super::night::{Night, require_identity};
use super::recorder::{Encoder, Posted, Recorder};
use super::verdicts::{Verdict, judge};
use super::{Ledger, Writer};
use crate::error::{Result, error};
use crate::rating::Pricer;
use crate::run::{Job, RejectWriter, Slice};

/// The checks of a post with no ledger behind them. Returns how many reads there were, too.
pub(crate) fn check(
    job: &Job,
    settings: &Settings,
    rejects: &mut RejectWriter,
) -> Result<(u64, Findings)> {
    let night = Night::read(job, Some(rejects))?;
    Ok((
        night.reads,
        judge(job, &Ledger { runs: Vec::new() }, &night, settings, true)?.1,
    ))
}

/// The held reads for whose periods the night has a read that was not rejected.
fn overtaken(ledger: &Ledger, night: &Night, verdicts: &[Verdict]) -> Result<Vec<BillId>> {
    let key = |held: Identity| {
        Some((
            (
                night.meters.find(&held.account, &held.meter, 0)? as u32,
                held.period.start,
                held.period.end,
            ),
            held.id,
        ))
    };
    let mut held: foldhash::HashMap<_, _> = ledger
        .held(&Selection::default())?
        .into_iter()
        .filter_map(key)
        .collect();
    let accepted = night
        .candidates
        .iter()
        .zip(verdicts)
        .filter(|(_, verdict)| !matches!(verdict, Verdict::Reject(_)));
    Ok(accepted
        .filter_map(|(read, _)| held.remove(&(read.meter, read.period.start, read.period.end)))
        .collect())
}

impl Writer {
    pub fn post(&self, job: &Job, settings: &Settings, note: Option<&str>) -> Result<Posted> {
        self.post_as("ledger post", "new", job, settings, note)
    }

    pub(super) fn post_as(
        &self,
        command: &str,
        cause: &'static str,
        job: &Job,
        settings: &Settings,
        note: Option<&str>,
    ) -> Result<Posted> {
        let night = Night::read(job, None)?;
        let (verdicts, findings) = judge(job, &self.ledger, &night, settings, false)?;
        let encoder = Encoder::new(job, &self.ledger, [cause, "correction"]);
        let changed = || error!("the reads changed while they were being posted; run this again");

        let work = |pricer: &mut Pricer, mut slice: Slice| {
            require_identity(&mut slice);
            let span = night
                .starts
                .get(slice.number..slice.number + 2)
                .map(|span| span[0]..span[1])
                .ok_or_else(changed)?;
            let mut judged = night.candidates[span.clone()]
                .iter()
                .zip(&verdicts[span])
                .peekable();
            let fingerprints = fingerprints(
                &job.rates.tariff,
                &slice.reads,
                &slice.decoder.estimated(&slice.batch)?,
            );
            let priced = pricer.price(&slice.reads)?;
            let (mut unpriced, mut billed, mut held, mut rejected) = (
                priced.rejected.iter().peekable(),
                Vec::new(),
                Vec::new(),
                Vec::new(),
            );
            for (row, fingerprint) in fingerprints.into_iter().enumerate() {
                if let Some(rejection) = unpriced.next_if(|(unpriced, _)| *unpriced == row) {
                    rejected.push(rejection.clone());
                    continue;
                }
                let ids = (slice.reads.account(row), slice.reads.meter(row));
                let is_same = |read: &super::night::Candidate| {
                    (
                        read.fingerprint,
                        read.period,
                        night.meters.ids(read.meter as usize),
                    ) == (fingerprint, slice.reads.periods[row], ids)
                };
                let (read, verdict) = judged
                    .next()
                    .filter(|(read, _)| is_same(read))
                    .ok_or_else(changed)?;
                let kept = |replaces| Kept {
                    row,
                    fingerprint,
                    is_estimated: read.is_estimated,
                    replaces,
                };
                match verdict {
                    Verdict::Bill(replaces) => billed.push(kept(*replaces)),
                    Verdict::Hold => held.push(kept(None)),
                    Verdict::Reject(rejection) => rejected.push((row, rejection.clone())),
                    Verdict::Skip => {}
                }
            }
            if judged.peek().is_some() {
                Err(changed())
            } else {
                encoder.encode(slice, priced, &billed, &held, &rejected)
            }
        };
        let (mut recorder, mut batches) = (Recorder::new(&encoder, self)?, 1);
        job.workers.each_slice(
            &job.source,
            || Pricer::new(&job.rates),
            work,
            |encoded| recorder.append(encoded).map(|()| batches += 1),
        )?;
        if batches != night.starts.len() {
            return Err(changed());
        }
        overtaken(&self.ledger, &night, &verdicts)?
            .into_iter()
            .for_each(|held| recorder.settle(held));
        recorder.finish(
            command,
            note,
            verdicts
                .iter()
                .filter(|verdict| matches!(verdict, Verdict::Skip))
                .count() as u64,
            findings,
        )
    }
}
