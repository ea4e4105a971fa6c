//! `curbstop ledger undo`, `adjust`, `close`, `journal` and `export`

use std::fs::File;
use std::io::{BufWriter, stdout};
use std::path::PathBuf;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::shared::{Location, NoteFlag, RunFlags};
use super::summary::print_run;
use crate::cli::terminal::{Status, print_csv, say};
use crate::cli::values::{month, signed_amount};
use crate::commands::LedgerRun;
use crate::error::{Context, Result};
use crate::ledger::{Adjustment, ExportFormat};
use crate::report::journal_sheet;
use crate::run::{replace_file, write_file};
use crate::tables::Sheet;
use crate::words::counted;

#[derive(clap::Args)]
pub(in crate::cli) struct UndoArgs {
    /// The number of the run to undo
    #[arg(value_name = "RUN")]
    number: u32,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    note: NoteFlag,
}

#[derive(clap::Args)]
pub(in crate::cli) struct AdjustArgs {
    /// The account, with any leading zeros
    #[arg(long, value_name = "ID", required_unless_present = "file")]
    #[arg(requires_all = ["amount", "reason"])]
    account: Option<String>,
    /// What to add to it; a credit is negative
    #[arg(long, value_name = "X", value_parser = signed_amount, allow_negative_numbers = true)]
    amount: Option<Decimal>,
    /// What it is for, as the customer will see it
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// A word such as leak or write_off, for a line of its own
    #[arg(long, value_name = "WORD")]
    kind: Option<String>,
    /// A table of account_id, amount, reason and perhaps kind
    #[arg(long, value_name = "FILE", conflicts_with_all = ["account", "amount", "reason", "kind"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    run: RunFlags,
    /// Words to keep with the run
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
}

#[derive(clap::Args)]
pub(in crate::cli) struct CloseArgs {
    /// The month, as in 2025-03
    #[arg(value_parser = month)]
    month: NaiveDate,
    #[command(flatten)]
    location: Location,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    note: NoteFlag,
}

#[derive(clap::Args)]
pub(in crate::cli) struct JournalArgs {
    #[command(flatten)]
    location: Location,
    /// Only this month, as in 2025-03
    #[arg(long, value_parser = month)]
    month: Option<NaiveDate>,
    /// Accrue the water that is used but not yet billed, and reverse that in the next month
    #[arg(long)]
    accrual: bool,
    /// Print CSV
    #[arg(long)]
    csv: bool,
    /// Write CSV to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(in crate::cli) struct ExportArgs {
    /// The number of the run
    #[arg(long, value_name = "N")]
    run: u32,
    #[command(flatten)]
    location: Location,
    /// [default: jsonl for a file named .jsonl, and otherwise csv]
    #[arg(long)]
    format: Option<ExportFormat>,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub(super) fn undo(args: UndoArgs) -> Result<LedgerRun> {
    let options = args.run.options(args.note.note);
    args.location.ledger()?.undo(args.number, &options)
}

pub(super) fn adjust(args: AdjustArgs) -> Result<LedgerRun> {
    let adjustments = match &args.file {
        Some(file) => Adjustment::read(file)?,
        None => {
            let account = args.account.unwrap_or_default();
            let reason = args.reason.as_deref().unwrap_or_default();
            let one = Adjustment::new(&account, args.amount.unwrap_or_default(), reason);
            vec![one.kind(&args.kind.unwrap_or_default())]
        }
    };
    let options = args.run.options(args.note.or(args.reason));
    args.location.ledger()?.adjust(&adjustments, &options)
}

impl CloseArgs {
    pub(super) fn close(&self) -> Result<LedgerRun> {
        let options = self.run.options(self.note.note.clone());
        self.location.ledger()?.close(self.month, &options)
    }
}

pub(super) fn close(args: &CloseArgs) -> Result<Status> {
    let run = args.close()?;
    if run.folder.is_some() {
        say!(
            "{} is closed, and so is every month before it.",
            args.month.format("%Y-%m")
        );
    }
    Ok(print_run(&run))
}

impl JournalArgs {
    pub(super) fn sheet(&self) -> Result<Sheet> {
        let mut options = self.location.config()?.journal;
        options.month = self.month;
        options.accrual = self.accrual;
        Ok(journal_sheet(&self.location.ledger()?.journal(&options)?))
    }
}

pub(super) fn journal(args: &JournalArgs) -> Result<Status> {
    let sheet = args.sheet()?;
    if let Some(out) = &args.out {
        replace_file(out, |path| write_file(path, sheet.to_csv()))?;
        say!(
            "{} written to {}",
            counted(sheet.row_count() as u64, "line"),
            out.display()
        );
    } else if args.csv {
        print_csv(&sheet);
    } else {
        say!("{sheet}");
    }
    Ok(Status::Clean)
}

impl ExportArgs {
    /// Returns how many bills it wrote.
    pub(super) fn export(&self) -> Result<u64> {
        let ledger = self.location.ledger()?;
        let extension = self.out.as_ref().and_then(|out| out.extension());
        let is_json = extension.is_some_and(|it| it == "jsonl" || it == "json");
        let by_name = is_json.then_some(ExportFormat::JsonLines);
        let format = self.format.or(by_name).unwrap_or_default();
        let Some(out) = &self.out else {
            return ledger.export(self.run, format, BufWriter::new(stdout()));
        };
        let mut count = 0;
        replace_file(out, |path| {
            let file =
                File::create(path).context(format_args!("cannot write {}", out.display()))?;
            count = ledger.export(self.run, format, BufWriter::new(file))?;
            Ok(())
        })?;
        Ok(count)
    }
}

pub(super) fn export(args: &ExportArgs) -> Result<Status> {
    let count = args.export()?;
    if let Some(out) = &args.out {
        say!("{} written to {}", counted(count, "bill"), out.display());
    }
    Ok(Status::Clean)
}
