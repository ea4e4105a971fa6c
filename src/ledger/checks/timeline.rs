//! One meter's periods in order: the night's, and those billed before that they do not replace.

use smallvec::SmallVec;

use crate::ledger::history::Past;
use crate::ledger::night::Candidate;
use crate::tables::columns::ABSENT;
use crate::units::Period;

/// Periods that end within this many days of the same date in another year are of the same season.
const SEASON_DAYS: i32 = 45;
/// Without those, this many neighbouring periods stand in, and no fewer than `FEWEST_NEIGHBOURS`.
const NEIGHBOURS: usize = 6;
const FEWEST_NEIGHBOURS: usize = 3;

struct Use {
    period: Period,
    ccf: i64,
    is_estimated: bool,
}

#[derive(Default)]
pub(in crate::ledger) struct Timeline(Vec<Use>);

impl Timeline {
    pub fn fill<'a>(&mut self, reads: impl Iterator<Item = &'a Candidate>, past: &[Past]) {
        self.0.clear();
        let standing = past.iter().rev().filter(|past| !past.is_cancelled);
        self.0.extend(reads.map(|read| Use {
            period: read.period,
            ccf: read.ccf,
            is_estimated: read.is_estimated,
        }));
        self.0.extend(standing.map(|past| Use {
            period: past.period(),
            ccf: past.ccf,
            is_estimated: past.is_estimated,
        }));
        self.0.sort_by_key(|entry| entry.period.start);
        self.0.dedup_by_key(|entry| entry.period.start);
    }

    fn earlier(&self, read: &Candidate) -> &[Use] {
        &self.0[..self
            .0
            .partition_point(|entry| entry.period.start < read.period.start)]
    }

    pub fn before(&self, read: &Candidate) -> Option<Period> {
        self.earlier(read).last().map(|entry| entry.period)
    }

    /// How many periods in a row, up to this read, have no use, and how many are estimated.
    pub fn runs_ending_with(&self, read: &Candidate) -> (i32, i32) {
        let run = |holds: bool, held: fn(&&Use) -> bool| {
            if holds {
                1 + self.earlier(read).iter().rev().take_while(held).count() as i32
            } else {
                0
            }
        };
        (
            run(read.ccf == 0, |entry| entry.ccf == 0),
            run(read.is_estimated, |entry| entry.is_estimated),
        )
    }

    /// What the meter would use in a period of this length: the median of its season in other years, or of its neighbours.
    pub fn usual_use(&self, read: &Candidate) -> Option<i64> {
        let is_other =
            |entry: &&Use| entry.ccf != ABSENT && entry.period.start != read.period.start;
        let scaled = |entry: &Use| match read.period.has_own_days() {
            true => {
                entry.ccf.saturating_mul(read.period.days().into())
                    / i64::from(entry.period.days().max(1))
            }
            false => entry.ccf,
        };
        let is_in_season = |entry: &&Use| {
            let apart = (entry.period.end.0 - read.period.end.0).abs();
            apart > 2 * SEASON_DAYS && (apart + SEASON_DAYS) % 365 <= 2 * SEASON_DAYS
        };
        let mut uses: SmallVec<[i64; 16]> = self
            .0
            .iter()
            .filter(is_in_season)
            .filter(is_other)
            .map(scaled)
            .collect();
        if uses.is_empty() {
            let first = self.earlier(read).len().saturating_sub(NEIGHBOURS);
            uses.extend(
                self.0[first..]
                    .iter()
                    .filter(is_other)
                    .take(NEIGHBOURS)
                    .map(scaled),
            );
            uses.truncate(if uses.len() < FEWEST_NEIGHBOURS {
                0
            } else {
                NEIGHBOURS
            });
        }
        uses.sort_unstable();
        Some(
            uses.get(uses.len() / 2)?
                .midpoint(uses[(uses.len() - 1) / 2]),
        )
    }
}
