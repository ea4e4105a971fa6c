//! The commands that only read a ledger.

use std::io::Write;

use chrono::NaiveDate;

use super::dates::day;
use super::explain::{ExplainedRead, Explanation};
use super::kept_notation::kept_notation;
use super::ledger::Ledger;
use crate::error::{Error, Result, bail, error};
use crate::ledger::{
    self, AccountEntry, ExportFormat, JournalLine, JournalOptions, NetRevenue, OpenItem,
    RepricedBill, RevenueOptions, RunSummary, Snapshot, Verification,
};
use crate::run::Workers;
use crate::tariff::Notation;
use crate::words::quote;

impl Ledger {
    /// The runs, the earliest first.
    pub fn runs(&self) -> Result<Vec<RunSummary>> {
        ledger::run_summaries(&Snapshot::open(&self.folder)?)
    }

    /// Revenue, net of reversals.
    pub fn revenue(&self, options: &RevenueOptions) -> Result<Vec<NetRevenue>> {
        ledger::net_revenue(&Snapshot::open(&self.folder)?, options)
    }

    /// An account's bills, adjustments, reversals and held reads, as they were posted. It fails if
    /// there is none.
    pub fn entries(&self, account: &str) -> Result<Vec<AccountEntry>> {
        let entries = ledger::account_entries(&Snapshot::open(&self.folder)?, account)?;
        if entries.is_empty() {
            return Err(no_such_account(account));
        }
        Ok(entries)
    }

    /// The same with its rejects, in order of period.
    pub fn history(&self, account: &str) -> Result<Vec<AccountEntry>> {
        let entries = ledger::account_history(&Snapshot::open(&self.folder)?, account)?;
        if entries.is_empty() {
            return Err(no_such_account(account));
        }
        Ok(entries)
    }

    /// Each bill of an account, worked out again from what its run kept. It fails if there is none.
    pub fn explain(&self, account: &str) -> Result<Explanation> {
        let bills = ledger::explain_account(&Snapshot::open(&self.folder)?, account)?;
        if bills.is_empty() {
            return Err(no_such_account(account));
        }
        Ok(explanation(bills))
    }

    /// The same for the bill that stands for one day, or else for those that have been reversed.
    pub fn explain_on(&self, account: &str, date: NaiveDate) -> Result<Explanation> {
        let day = day(date)?;
        let mut bills = ledger::explain_account(&Snapshot::open(&self.folder)?, account)?;
        bills.retain(|bill| bill.period.holds(day));
        if bills.is_empty() {
            bail!(NotFound, "account {} has no bill for {day}", quote(account));
        }
        let any_stands = bills.iter().any(|bill| bill.stands);
        bills.retain(|bill| bill.stands == any_stands);
        Ok(explanation(bills))
    }

    /// The reads that are held, and the rejects that have not been mended, of all runs.
    pub fn open_items(&self) -> Result<Vec<OpenItem>> {
        ledger::open_items(&Snapshot::open(&self.folder)?)
    }

    /// Entries for a general ledger, by the month of each run's bill date.
    pub fn journal(&self, options: &JournalOptions) -> Result<Vec<JournalLine>> {
        ledger::journal(&Snapshot::open(&self.folder)?, options)
    }

    /// Writes a run's bills, adjustments and cancellations for a print vendor or a customer system,
    /// and returns how many there were.
    pub fn export(
        &self,
        run: u32,
        format: ExportFormat,
        mut out: impl Write + Send,
    ) -> Result<u64> {
        ledger::export(&Snapshot::open(&self.folder)?, run, format, &mut out)
    }

    /// The unit and currency of the last run's tariff, in which queries are printed.
    pub(crate) fn notation(&self) -> Notation {
        kept_notation(&self.folder)
    }

    /// Looks for missing or altered files, and totals that do not add up.
    pub fn verify(&self) -> Result<Verification> {
        ledger::verify(&self.folder, &Workers::new(None)?)
    }
}

fn explanation(bills: Vec<RepricedBill>) -> Explanation {
    let reads = bills.into_iter().map(|repriced| {
        let fate = if repriced.stands {
            ""
        } else {
            ", since reversed"
        };
        ExplainedRead {
            source: format!("{}{fate}", repriced.id),
            bill: repriced.bill,
            is_reversed: !repriced.stands,
        }
    });
    Explanation {
        reads: reads.collect(),
        notes: Vec::new(),
    }
}

fn no_such_account(account: &str) -> Error {
    error!(
        NotFound,
        "the ledger has no bill of account {}; leading zeros count",
        quote(account)
    )
}
