//! The result of each command as Arrow tables and facts.

use std::path::Path;
use std::sync::Arc;

use arrow_array::RecordBatch;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::failure::Failure;
use super::wording::KEYWORDS;
use crate::analysis::reconcile::Reconciliation;
use crate::bills::KeptBills;
use crate::cli::explain::{to_json, to_text};
use crate::cli::ledger::LedgerAnswer;
use crate::commands::{
    BillRun, CheckRun, CompareRun, Explanation, LedgerRun, Note, ProjectRun, StudyRun, TabulateRun,
};
use crate::error::Result;
use crate::run::Rejects;
use crate::tables::Sheet;

/// What a [`Call`](super::Call) gives, beside the files that it wrote.
pub struct Answer {
    /// The small tables of results, each with its name.
    pub tables: Vec<(String, RecordBatch)>,
    bills: Option<Arc<KeptBills>>,
    facts: Value,
    /// The files of a dry run last as long as this.
    _preview: Option<Arc<TempDir>>,
}

impl Answer {
    /// A JSON object, in which amounts are text.
    pub fn facts(&self) -> String {
        self.facts.to_string()
    }

    /// The bills in at least one batch, if they were kept and not written.
    pub fn bills(&self) -> Result<Option<Vec<RecordBatch>>, Failure> {
        Ok(self.bills.as_deref().map(KeptBills::to_arrow).transpose()?)
    }

    fn of(facts: Value) -> Self {
        Self {
            tables: Vec::new(),
            bills: None,
            facts,
            _preview: None,
        }
    }

    fn with_sheets<'a>(mut self, sheets: impl IntoIterator<Item = &'a Sheet>) -> Result<Self> {
        for sheet in sheets {
            self.tables.push((sheet.name.clone(), sheet.to_arrow()?));
        }
        Ok(self)
    }

    fn with_reads(mut self, notes: &[Note], rejects: &Rejects) -> Self {
        self.facts["notes"] = worded(notes);
        self.facts["rejected"] = rejects.count().into();
        self
    }

    fn with_reconciliation(mut self, reconciliation: Option<&Reconciliation>) -> Result<Self> {
        let Some(reconciliation) = reconciliation else {
            return Ok(self);
        };
        self.facts["checked"] = reconciliation.checked().into();
        self.facts["differing"] = reconciliation.differing().into();
        self.facts["unchecked"] = reconciliation.warnings().into();
        self.with_sheets([&reconciliation.to_sheet()])
    }

    pub(super) fn of_bills(run: BillRun) -> Result<Self> {
        let mut answer = Self::of(json!({
            "needs_attention": run.needs_attention(),
            "reads": run.reads,
            "flagged": run.findings.count(),
            "billed": run.billed,
            "total": run.revenue.total().to_string(),
            "account_columns": {
                "reads": run.account_headers.first_file,
                "history": run.account_headers.last_file,
                "accounts": run.account_headers.accounts,
            },
        }));
        answer.bills = run.kept;
        answer
            .with_reads(&run.notes, &run.rejects)
            .with_sheets([&run.revenue.to_sheet()])
    }

    pub(super) fn of_explanation(explanation: &Explanation) -> Self {
        let reads = explanation.reads.iter().map(|read| {
            json!({
                "source": read.source,
                "text": to_text(&read.bill, KEYWORDS),
                "details": to_json(&read.bill, KEYWORDS),
                "is_reversed": read.is_reversed,
            })
        });
        Self::of(json!({
            "needs_attention": explanation.needs_attention(),
            "notes": worded(&explanation.notes),
            "explained": reads.collect::<Value>(),
        }))
    }

    pub(super) fn of_check(run: &CheckRun) -> Self {
        let facts = json!({ "needs_attention": run.needs_attention(), "reads": run.reads, "flagged": run.findings.count() });
        Self::of(facts).with_reads(&run.notes, &run.rejects)
    }

    pub(super) fn of_projection(run: &ProjectRun) -> Result<Self> {
        Self::of(json!({ "needs_attention": run.needs_attention(), "warnings": run.warnings }))
            .with_reads(&run.notes, &run.rejects)
            .with_reconciliation(run.reconciliation.as_ref())?
            .with_sheets(
                run.sheets
                    .iter()
                    .chain([&run.by_year])
                    .chain(&run.risk)
                    .chain(&run.backtest),
            )
    }

    pub(super) fn of_tabulation(run: &TabulateRun) -> Result<Self> {
        Self::of(json!({ "needs_attention": run.needs_attention(), "warnings": run.warnings }))
            .with_reads(&run.notes, &run.rejects)
            .with_sheets([&run.determinants, &run.bill_tabulation, &run.peaking])
    }

    pub(super) fn of_comparison(run: &CompareRun) -> Result<Self> {
        let sheets = [
            run.by_class(),
            run.by_line(),
            run.spread(),
            run.payers(),
            run.typical_bills(),
        ];
        let of_household = [run.affordability(), run.neighbours()];
        let facts = json!({
            "needs_attention": run.needs_attention(),
            "warnings": run.warnings,
            "current": run.current().total().to_string(),
            "proposed": run.proposed().total().to_string(),
        });
        Self::of(facts)
            .with_reads(&run.notes, &run.rejects)
            .with_sheets(sheets.iter().chain(of_household.iter().flatten()))
    }

    pub(super) fn of_reconciliation(reconciliation: &Reconciliation) -> Result<Self> {
        Self::of(json!({ "needs_attention": reconciliation.differing() > 0 }))
            .with_reconciliation(Some(reconciliation))
    }

    pub(super) fn of_study(run: &StudyRun) -> Result<Self> {
        let increases = run.increases_percent.iter().map(ToString::to_string);
        let facts = json!({
            "needs_attention": run.needs_attention(),
            "warnings": run.warnings,
            "title": run.title,
            "test_year": run.test_year,
            "requirement": run.requirement.to_string(),
            "increases_percent": increases.collect::<Value>(),
            "tariff": run.tariff.to_toml(),
        });
        Self::of(facts)
            .with_reads(&run.notes, &run.rejects)
            .with_reconciliation(run.reconciliation.as_ref())?
            .with_sheets(&run.sheets)
    }

    pub(super) fn of_ledger(answer: &LedgerAnswer) -> Result<Self> {
        match answer {
            LedgerAnswer::Run(run) => Self::of_ledger_run(run),
            LedgerAnswer::Listing(sheet) => Self::of(json!({})).with_sheets([sheet]),
            LedgerAnswer::Explanation(explanation) => Ok(Self::of_explanation(explanation)),
            LedgerAnswer::Exported(count) => Ok(Self::of(json!({ "exported": count }))),
            LedgerAnswer::Verification(verification) => {
                let problems = verification
                    .problems
                    .iter()
                    .map(|it| it.message().worded(KEYWORDS));
                Ok(Self::of(json!({ "problems": problems.collect::<Value>() })))
            }
        }
    }

    fn of_ledger_run(run: &LedgerRun) -> Result<Self> {
        let preview = run.preview.as_deref().map(TempDir::path);
        let facts = json!({
            "needs_attention": run.needs_attention(),
            "number": run.number,
            "folder": run.folder.as_deref().or(preview).map(Path::to_string_lossy),
            "is_dry_run": run.folder.is_none(),
            "reads": run.reads,
            "flagged": run.findings.count(),
            "billed": run.billed,
            "corrected": run.corrected,
            "reversed": run.reversed,
            "skipped": run.skipped,
            "held": run.held,
            "total": run.revenue.total().to_string(),
        });
        let answer = Self {
            _preview: run.preview.clone(),
            ..Self::of(facts)
        };
        answer
            .with_reads(&run.notes, &run.rejects)
            .with_sheets([&run.revenue.to_sheet()])
    }
}

fn worded(notes: &[Note]) -> Value {
    notes.iter().map(|note| note.0.worded(KEYWORDS)).collect()
}
