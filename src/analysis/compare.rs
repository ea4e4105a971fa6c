//! Prices the same reads twice. A read that either side rejects is left out of both.

use std::collections::BTreeMap;

use foldhash::HashMap;
use indexmap::IndexMap;

use crate::error::Result;
use crate::rating::{Pricer, Rates};
use crate::reads::{Meters, Profile, ReadSource, Reads, TypedRead};
use crate::run::{Billed, Job, RejectLayout, RejectWriter, Rejected, Revenue, Slice, bill_layout};
use crate::tables::columns::ABSENT;
use crate::tables::{Column, Layout};

/// Percentiles of use are found to a tenth of a CCF, which keeps their table small.
const USE_STEP: i64 = 1_000;

/// The other side of a comparison.
pub(crate) struct Proposal {
    pub rates: Rates,
    /// The same files, read for the proposed tariff; `None` where that is the current one.
    pub source: Option<ReadSource>,
}

/// One account's bills: current, then proposed. Its class is that of its last read.
#[derive(Clone, Copy, Default)]
pub(crate) struct AccountTotals {
    pub schedule: usize,
    pub bills: i64,
    pub cents: [i128; 2],
}

#[derive(Default)]
pub(crate) struct Comparison {
    pub revenue: [Revenue; 2],
    pub accounts: Meters,
    pub totals: Vec<AccountTotals>,
    /// By schedule and use: how many bills.
    pub uses: BTreeMap<(usize, i64), u64>,
    /// For each profile: how many bills, and one of its reads as each side sees it.
    pub profiles: IndexMap<Profile, (u64, [TypedRead; 2])>,
}

struct Compared {
    reads: Reads,
    rows: Vec<usize>,
    /// Each side's totals, one for each of `rows`, and its revenue.
    sides: [(Column, Revenue); 2],
    uses: Uses,
    profiles: Samples,
    rejected: Rejected,
}

type Uses = HashMap<(usize, i64), u64>;
type Samples = Vec<(Profile, (u64, [TypedRead; 2]))>;

/// One batch's part of [`Comparison::uses`] and [`Comparison::profiles`].
fn survey(reads: [&Reads; 2], rates: [&Rates; 2], rows: &[usize]) -> (Uses, Samples) {
    let (mut uses, mut kinds) = (Uses::default(), vec![(0, 0); reads[0].profiles.len()]);
    for &row in rows {
        let (ccf, kind) = (
            reads[0].usage_ccf()[row],
            &mut kinds[reads[0].kinds[row] as usize],
        );
        *kind = (kind.0 + 1, row);
        if ccf != ABSENT {
            *uses
                .entry((
                    reads[0].profile(row).schedule,
                    (ccf + USE_STEP / 2) / USE_STEP * USE_STEP,
                ))
                .or_default() += 1;
        }
    }
    let sample = |(bills, row)| {
        (
            reads[0].profile(row).clone(),
            (
                bills,
                [0, 1].map(|side| reads[side].typed(&rates[side].tariff, row)),
            ),
        )
    };
    (
        uses,
        kinds
            .into_iter()
            .filter(|(bills, _)| *bills > 0)
            .map(sample)
            .collect(),
    )
}

impl Comparison {
    pub fn of(job: &Job, proposal: &Proposal, rejects: &mut RejectWriter) -> Result<Self> {
        let (rates, reject_layout) = (
            [&job.rates, &proposal.rates],
            RejectLayout::new(&job.source),
        );
        let layouts = rates.map(|rates| Layout::new(bill_layout(&rates.tariff)));
        let work = |pricers: &mut [Pricer; 2], mut slice: Slice| {
            let mut theirs = proposal
                .source
                .as_ref()
                .map(|source| source.decoders[slice.file].decode(&slice.batch))
                .transpose()?;
            let mut bill = |side: usize, reads: &Reads| {
                Billed::of(
                    &mut pricers[side],
                    &rates[side].tariff,
                    &layouts[side],
                    reads,
                )
            };
            let mut billed = [
                bill(0, &slice.reads)?,
                bill(1, theirs.as_ref().unwrap_or(&slice.reads))?,
            ];
            let proposed = billed[1].rejected.iter().map(|(row, rejection)| {
                (
                    *row,
                    rejection.reason().because(crate::error::message![
                        "at the proposed rates, ",
                        rejection.message().clone()
                    ]),
                )
            });
            let rejected = Vec::from_iter(
                proposed
                    .chain(billed[0].rejected.iter().cloned())
                    .collect::<BTreeMap<_, _>>(),
            );
            for (side, billed) in billed
                .iter_mut()
                .enumerate()
                .filter(|(_, billed)| billed.rejected.len() < rejected.len())
            {
                let reads = theirs
                    .as_mut()
                    .filter(|_| side == 1)
                    .unwrap_or(&mut slice.reads);
                rejected
                    .iter()
                    .for_each(|(row, rejection)| reads.rejections[*row] = Some(rejection.clone()));
                *billed = bill(side, reads)?;
            }
            let mut skipped = rejected.iter().map(|(row, _)| *row).peekable();
            let rows: Vec<usize> = (0..slice.reads.len())
                .filter(|row| skipped.next_if_eq(row).is_none())
                .collect();
            let (uses, profiles) = survey(
                [&slice.reads, theirs.as_ref().unwrap_or(&slice.reads)],
                rates,
                &rows,
            );
            let rejected = reject_layout.encode(&slice, &rejected)?;
            let sides = billed.map(|mut billed| {
                (
                    billed.columns.pop().expect("the last column is the total"),
                    billed.revenue,
                )
            });
            Ok(Compared {
                reads: slice.reads,
                rows,
                sides,
                uses,
                profiles,
                rejected,
            })
        };
        let mut comparison = Self::default();
        job.workers.each_slice(
            &job.source,
            || rates.map(Pricer::new),
            work,
            |compared| rejects.append(comparison.add(compared)),
        )?;
        Ok(comparison)
    }

    fn add(&mut self, compared: Compared) -> Rejected {
        let account = |bill: usize| compared.reads.account(compared.rows[bill]);
        let known = self
            .accounts
            .find_each(compared.rows.len(), |bill| (account(bill), ""));
        for (bill, &row) in compared.rows.iter().enumerate() {
            let account = known[bill].map_or_else(
                || self.accounts.add(account(bill), "", usize::MAX),
                |number| number as usize,
            );
            self.totals
                .resize(self.accounts.len(), AccountTotals::default());
            let totals = &mut self.totals[account];
            let cents = [0, 1].map(|side| {
                totals.cents[side] + i128::from(compared.sides[side].0.integer(bill).unwrap_or(0))
            });
            *totals = AccountTotals {
                schedule: compared.reads.profile(row).schedule,
                bills: totals.bills + 1,
                cents,
            };
        }
        self.revenue
            .iter_mut()
            .zip(compared.sides)
            .for_each(|(total, (_, revenue))| total.add(revenue));
        compared
            .uses
            .into_iter()
            .for_each(|(key, bills)| *self.uses.entry(key).or_default() += bills);
        for (profile, (bills, sample)) in compared.profiles {
            self.profiles.entry(profile).or_insert((0, sample)).0 += bills;
        }
        compared.rejected
    }
}
