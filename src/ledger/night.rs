//! A first pass over a night's reads, which keeps of each only what is needed to judge it.

use super::entries::fingerprints;
use crate::error::Result;
use crate::rating::Pricer;
use crate::reads::Meters;
use crate::rejection::Reason;
use crate::run::{Job, RejectLayout, RejectWriter, Slice};
use crate::units::Period;

/// A read that can be priced.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub meter: u32,
    pub file: u32,
    /// As a person counts them in its file.
    pub row: u64,
    pub period: Period,
    pub ccf: i64,
    pub fingerprint: i64,
    pub schedule: u32,
    pub is_estimated: bool,
    pub rolled_over: bool,
}

pub(super) struct Night {
    pub meters: Meters,
    /// In the order of the files.
    pub candidates: Vec<Candidate>,
    /// For each batch and then for the end, how many candidates come before it.
    pub starts: Vec<usize>,
    /// Meters that have a read, but one that cannot be priced.
    pub unpriced: Meters,
    pub reads: u64,
}

/// The ledger knows a read by its account and period, so here it needs both whatever the tariff.
pub(super) fn require_identity(slice: &mut Slice) {
    for row in 0..slice.reads.len() {
        if slice.reads.periods[row].dated().is_none() {
            slice.reads.rejections[row]
                .get_or_insert_with(|| Reason::BadPeriod.because("the period is missing"));
        } else if slice.reads.account(row).is_empty() {
            slice.reads.rejections[row]
                .get_or_insert_with(|| Reason::BadAccount.because("account_id is missing"));
        }
    }
}

impl Night {
    /// With `rejects`, the reads that cannot be priced are written there.
    pub fn read(job: &Job, mut rejects: Option<&mut RejectWriter>) -> Result<Self> {
        let reject_layout = rejects.as_ref().map(|_| RejectLayout::new(&job.source));
        let work = |pricer: &mut Pricer, mut slice: Slice| {
            require_identity(&mut slice);
            let (reads, estimated) = (&slice.reads, slice.decoder.estimated(&slice.batch)?);
            let (priced, fingerprints) = (
                pricer.price(reads)?,
                fingerprints(&job.rates.tariff, reads, &estimated),
            );
            let mut rejected = priced.rejected.iter().map(|(row, _)| *row).peekable();
            let candidate = |row: usize| Candidate {
                meter: 0,
                file: slice.file as u32,
                row: slice.batch.rows[row],
                period: reads.periods[row],
                ccf: reads.usage_ccf()[row],
                fingerprint: fingerprints[row],
                schedule: reads.profile(row).schedule as u32,
                is_estimated: estimated[row],
                rolled_over: reads.rollovers.binary_search(&row).is_ok(),
            };
            let candidates: Vec<_> = (0..reads.len())
                .map(|row| rejected.next_if_eq(&row).is_none().then(|| candidate(row)))
                .collect();
            let rejected = reject_layout
                .as_ref()
                .map(|layout| layout.encode(&slice, &priced.rejected))
                .transpose()?;
            Ok((candidates, slice.reads, rejected))
        };
        let mut night = Self {
            meters: Meters::default(),
            candidates: Vec::new(),
            starts: vec![0],
            unpriced: Meters::default(),
            reads: 0,
        };
        let mut likely = 0;
        job.workers.each_slice(
            &job.source,
            || Pricer::new(&job.rates),
            work,
            |(candidates, reads, rejected)| {
                for (row, candidate) in candidates.into_iter().enumerate() {
                    let meters = if candidate.is_some() {
                        &mut night.meters
                    } else {
                        &mut night.unpriced
                    };
                    likely = meters.add(reads.account(row), reads.meter(row), likely) + 1;
                    night
                        .candidates
                        .extend(candidate.map(|candidate| Candidate {
                            meter: likely as u32 - 1,
                            ..candidate
                        }));
                }
                night.starts.push(night.candidates.len());
                night.reads += reads.len() as u64;
                rejects
                    .as_mut()
                    .zip(rejected)
                    .map_or(Ok(()), |(rejects, rejected)| rejects.append(rejected))
            },
        )?;
        Ok(night)
    }
}
