//! `curbstop reconcile`

use std::path::PathBuf;

use rust_decimal::Decimal;

use super::flags::{CalendarFlags, FileFlags, InputFlags};
use super::terminal::{Status, print_differences, print_report_place};
use super::values::{amount, assignment};
use crate::analysis::reconcile::Reconciliation;
use crate::commands::{ReconcileOptions, reconcile};
use crate::error::Result;
use crate::reads::Assignment;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Ours: an output folder, a ledger, or one of their tables
    #[arg(long, value_name = "DIR_OR_FILE")]
    actual: PathBuf,
    /// Theirs: figures by any of fiscal_year, month, schedule and line; or amounts by account_id
    #[arg(long, value_name = "FILE")]
    expected: PathBuf,
    /// The dollars by which a figure may differ, unless its row has a tolerance of its own
    #[arg(long, value_name = "DOLLARS", default_value = "0", value_parser = amount)]
    tolerance: Decimal,
    /// Or the percent of the figure, where that is more
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = amount)]
    tolerance_percent: Decimal,
    /// Count revenue of ours that no expected figure covers as a difference
    #[arg(long)]
    complete: bool,
    /// Take one of our columns from a header of the expected file, as in amount=Billed
    #[arg(long, value_name = "NAME=HEADER", value_parser = assignment)]
    column: Vec<Assignment>,
    #[command(flatten)]
    calendar: CalendarFlags,
    /// A folder for differences.csv and the report
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the table as report.xlsx
    #[arg(long, requires = "out")]
    xlsx: bool,
    #[command(flatten)]
    files: FileFlags,
}

impl Args {
    pub fn call(self) -> Result<Reconciliation> {
        let flags = InputFlags {
            column: self.column,
            files: self.files,
            ..InputFlags::default()
        };
        let options = ReconcileOptions {
            tolerance: self.tolerance,
            tolerance_percent: self.tolerance_percent,
            complete: self.complete,
            mapping: flags.mapping(),
            fiscal_year_start: Some(self.calendar.fiscal_year_start),
            out: self.out,
            workbook: self.xlsx,
        };
        reconcile(&self.actual, &self.expected, &options)
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let out = args.out.clone();
    let reconciliation = args.call()?;

    print_differences(&reconciliation);
    if let Some(out) = &out {
        print_report_place(out);
    }
    Ok(Status::attention_if(reconciliation.differing() > 0))
}
