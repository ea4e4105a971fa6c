//! Bills reads, readings or intervals.

use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::RecordBatch;
use serde_json::{Value, json};

use super::destination::Wanted;
use super::inputs::Inputs;
use super::note::Note;
use super::opener::Opener;
use crate::assembly::RowCounts;
use crate::bills::{KeptBills, Revenue};
use crate::error::Result;
use crate::ledger::Findings;
use crate::reads::AccountHeaders;
use crate::report;
use crate::run::{self, BillFormat, Rejects};
use crate::tariff::Notation;

/// The options of [`bill`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BillOptions {
    /// The folder to write. An earlier run in it is replaced once this one is complete.
    ///
    /// With a folder, memory stays flat however many reads there are. Without, the bills and the
    /// rejects are returned.
    pub out: Option<PathBuf>,
    /// The file that the bills are written to.
    pub format: BillFormat,
    /// Whether to write the report's tables as `report.xlsx` too.
    pub workbook: bool,
    /// Whether the bills are `kept`, though there is a folder for the other files.
    pub(crate) keeps_bills: bool,
}

/// What [`bill`] did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BillRun {
    /// How many rows there were. Where each is billed by itself, each was billed or rejected.
    pub reads: u64,
    /// How many bills were made.
    pub billed: u64,
    /// What became of the rows.
    pub rows: RowCounts,
    /// The bills that lack intervals.
    pub findings: Findings,
    /// The bills, with the columns of `bills.parquet`. They are in the order of the reads, or of
    /// the accounts where rows are put together. A run that writes a folder returns none.
    pub bills: Vec<RecordBatch>,
    /// The sums of the bills.
    pub revenue: Revenue,
    /// The reads that were not billed.
    pub rejects: Rejects,
    /// What the caller should be told.
    pub notes: Vec<Note>,
    /// The unit and currency of the tariff, in which the results are printed.
    pub(crate) notation: Notation,
    pub(crate) account_headers: AccountHeaders,
    pub(crate) kept: Option<Arc<KeptBills>>,
}

impl BillRun {
    /// Whether any row was rejected, or any bill lacks intervals.
    pub fn needs_attention(&self) -> bool {
        self.rejects.count() > 0 || self.findings.count() > 0
    }
}

/// Bills files or Arrow batches of reads, on all cores.
///
/// ```
/// use curbstop::{BillOptions, Inputs, Mapping, Pricing, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let export = folder.path().join("export.csv");
/// let csv = "Acct,schedule,month,usage_ccf\n7,WA-1A,2024-07,40\n8,WA-1A,2024-07,-1";
/// std::fs::write(&export, csv)?;
/// let mapping = Mapping::new().column("account_id", "Acct").fill("meter_size", "3/4");
/// let inputs = Inputs::new(Pricing::named("riverside"), Source::file(&export)).mapping(mapping);
///
/// let run = curbstop::bill(&inputs, &BillOptions::default())?;
/// // 29.19 + 8 x 1.34 + 27 x 1.97 + 5 x 4.07
/// assert_eq!(run.revenue.total().to_string(), "113.45");
/// assert_eq!(run.bills[0].num_rows(), 1);
/// assert_eq!(run.rejects.reads()[0].place.row(), Some(3));
///
/// let mut options = BillOptions::default();
/// options.out = Some(folder.path().join("out"));
/// curbstop::bill(&inputs, &options)?;
/// assert!(folder.path().join("out/bills.parquet").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn bill(inputs: &Inputs, options: &BillOptions) -> Result<BillRun> {
    let opener = Opener::needing_reads(inputs)?;
    let job = opener.job()?;
    let out = options.out.as_deref();
    let destination = Wanted {
        log: opener.log(),
        command: "bill",
        out,
        workbook: options.workbook,
    }
    .open()?;
    let format = (!options.keeps_bills).then_some(options.format);
    let outcome = run::bill(&job, format, destination.path())?;

    let report = report::billing(&job.rates, &outcome);
    destination.write_page(&report)?;
    destination.write_workbook(
        &report.sheets_after(&[&outcome.revenue.to_sheet()]),
        &report,
    )?;
    let mut details = outcome.to_json(&job.rates);
    let accounts_file = inputs.accounts.paths().first();
    details["accounts"] = accounts_file.map(|path| path.display().to_string()).into();
    details["rows"] = rows_json(outcome.rows);
    let mut findings = Findings::default();
    findings.add_incomplete(&outcome.incomplete);
    if job.assembly.is_some() {
        details["assembly"] = inputs.services.to_json(opener.mapping.row_kind());
        details["exceptions"] = findings.to_json();
    }
    if let Some(folder) = destination.path().filter(|_| findings.count() > 0) {
        findings.write(folder)?;
    }
    destination.commit(details)?;

    let mut notes = opener.notes();
    notes.extend(Note::of_unlisted_accounts(&job));
    Ok(BillRun {
        reads: outcome.reads(),
        billed: outcome.billed,
        rows: outcome.rows,
        findings,
        bills: outcome.bills,
        kept: outcome.kept.map(Arc::new),
        revenue: outcome.revenue,
        rejects: outcome.rejects,
        notes,
        notation: Notation::of(&job.rates.tariff),
        account_headers: job.source.account_headers(),
    })
}

fn rows_json(rows: RowCounts) -> Value {
    json!({
        "in_bills": rows.in_bills,
        "opening": rows.opening,
        "skipped": rows.skipped,
        "history": rows.history,
        "rejected": rows.rejected,
    })
}
