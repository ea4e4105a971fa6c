//! The options and the result of the commands that add a run to a ledger.

use std::path::PathBuf;
use std::sync::Arc;

use chrono::NaiveDate;
use tempfile::TempDir;

use super::note::Note;
use crate::bills::Revenue;
use crate::ledger::{Checks, Correction, FindingKind, Findings, RunKind};
use crate::run::Rejects;
use crate::tariff::Notation;

/// The options of [`Ledger::post`](crate::Ledger::post).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PostOptions {
    /// The thresholds of the checks, and the kinds of finding that hold a read back.
    pub checks: Checks,
    /// Whether to bill rows that would be skipped or held as old data, as estimates of what was
    /// read, or as possible duplicates.
    pub reinstate: bool,
    /// Whether a read takes the place of those that it overlaps, and is not rejected.
    pub replace_overlaps: bool,
    /// Whether an undated accounts file also changes what standing bills took from an earlier one.
    pub refresh_accounts: bool,
    /// Whether a bill that is made again loses the fixed postings and date of rates that it had.
    pub drop_settings: bool,
    /// Whether intervals are billed though their cycle has not ended, as for a move-out.
    pub is_final: bool,
    /// The date on the run's bills, if not today's. It decides their month in the books.
    pub bill_date: Option<NaiveDate>,
    /// The day of the run, if not the clock's.
    pub today: Option<NaiveDate>,
    /// Whether to work out what would happen, and write nothing.
    pub dry_run: bool,
    /// Words to keep with the run, such as why it was made.
    pub note: Option<String>,
    /// Whether to write the report's tables as `report.xlsx` too.
    pub workbook: bool,
}

impl PostOptions {
    pub(super) fn in_common(&self) -> AmendOptions {
        AmendOptions {
            refresh_accounts: self.refresh_accounts,
            drop_settings: self.drop_settings,
            is_final: self.is_final,
            bill_date: self.bill_date,
            today: self.today,
            dry_run: self.dry_run,
            note: self.note.clone(),
        }
    }
}

/// The options of the commands that add a run without being given reads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AmendOptions {
    /// Whether an undated accounts file also changes what standing bills took from an earlier one.
    pub refresh_accounts: bool,
    /// Whether a bill that is made again loses the fixed postings and date of rates that it had.
    pub drop_settings: bool,
    /// Whether intervals are billed though their cycle has not ended, as for a move-out.
    pub is_final: bool,
    /// The date on the run's bills, if not today's. It decides their month in the books.
    pub bill_date: Option<NaiveDate>,
    /// The day of the run, if not the clock's.
    pub today: Option<NaiveDate>,
    /// Whether to work out what would happen, and write nothing.
    pub dry_run: bool,
    /// Words to keep with the run, such as why it was made.
    pub note: Option<String>,
}

/// What one run of a ledger did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LedgerRun {
    /// Counted from 1. For a dry run, the number that it would have had.
    pub number: u32,
    /// Where it is on disk, unless it was a dry run.
    pub folder: Option<PathBuf>,
    /// The command that made it.
    pub kind: RunKind,
    /// The rows that it looked at. Each was taken in, skipped, held or rejected.
    pub reads: u64,
    /// Those that were new or changed. Where each row is a bill, there are as many as `billed`.
    pub taken: u64,
    /// Those of them that took the place of earlier rows.
    pub corrected: u64,
    /// The bills and adjustments that it made.
    pub billed: u64,
    /// Those of them that took the place of earlier ones.
    pub replaced: u64,
    /// The earlier bills that it reversed, whether or not it replaced them.
    pub reversed: u64,
    /// The reads that were unchanged, or repeats.
    pub skipped: u64,
    /// The reads that a check held back.
    pub held: u64,
    /// Its bills less its reversals.
    pub revenue: Revenue,
    /// The reads that could not be billed.
    pub rejects: Rejects,
    /// The bills that it reversed, the largest change first. Of very many, only 1,000 are here.
    pub corrections: Vec<Correction>,
    /// What the checks found.
    pub findings: Findings,
    /// What the caller should be told.
    pub notes: Vec<Note>,
    /// The unit and currency of the tariff, in which the results are printed.
    pub(crate) notation: Notation,
    /// The files of a dry run.
    pub(crate) preview: Option<Arc<TempDir>>,
}

impl LedgerRun {
    /// Whether any read was held or rejected, lost its bill, or lacks some of its intervals.
    pub fn needs_attention(&self) -> bool {
        let kinds = [FindingKind::Unbillable, FindingKind::Incomplete];
        self.held > 0 || self.rejects.count() > 0 || kinds.iter().any(|&it| self.findings.has(it))
    }
}
