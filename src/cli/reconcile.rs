//! `curbstop reconcile`

use std::path::{Path, PathBuf};

use serde_json::json;

use super::inputs::{FileFlags, pair};
use super::output::{Calendar, Output, print_differences};
use super::{Ending, Status};
use crate::analysis::match_bills::{lists_bills, match_bills};
use crate::analysis::reconcile::{Reconciliation, Rules, Tolerance};
use crate::error::{Result, error};
use crate::ledger::Ledger;
use crate::report;
use crate::run::OutputFolder;
use crate::units::Ratio;
use crate::words::list;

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
    tolerance: Ratio,
    /// Or the percent of the figure, where that is more
    #[arg(long, value_name = "PERCENT", default_value = "0", value_parser = amount)]
    tolerance_percent: Ratio,
    /// Count revenue of ours that no expected figure covers as a difference
    #[arg(long)]
    complete: bool,
    /// Take one of our columns from a header of the expected file, as in amount=Billed
    #[arg(long, value_name = "NAME=HEADER", value_parser = pair)]
    column: Vec<(String, String)>,
    #[command(flatten)]
    calendar: Calendar,
    /// A folder for differences.csv and the report
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the table as report.xlsx
    #[arg(long, requires = "out")]
    xlsx: bool,
    #[command(flatten)]
    files: FileFlags,
}

fn amount(text: &str) -> Result<Ratio, &'static str> {
    Ratio::parse(text)
        .filter(|amount| !amount.is_negative())
        .ok_or("write a number, 0 or more")
}

/// The first of `names` in a folder, or in each run of a ledger.
fn tables(actual: &Path, names: &[&str]) -> Result<Vec<PathBuf>> {
    if !actual.is_dir() {
        return Ok(vec![actual.to_owned()]);
    }
    let folders = if Ledger::is_at(actual) {
        Ledger::open(actual)?
            .runs
            .into_iter()
            .map(|run| run.folder)
            .collect()
    } else {
        vec![actual.to_owned()]
    };
    let table = |folder: PathBuf| {
        let found = names
            .iter()
            .map(|name| folder.join(name))
            .find(|path| path.exists());
        found.ok_or_else(|| error!("{} holds none of {}", folder.display(), list(names)))
    };
    folders.into_iter().map(table).collect()
}

pub(super) fn run(args: Args) -> Ending {
    let tolerance = Tolerance {
        dollars: args.tolerance,
        percent: args.tolerance_percent,
    };
    let rules = Rules {
        options: args.files.options(),
        columns: args.column,
        tolerance,
        is_complete: args.complete,
    };
    let reconciliation = if lists_bills(&args.expected, &rules)? {
        match_bills(
            &tables(&args.actual, &["bills.parquet", "bills.csv"])?,
            &args.expected,
            &rules,
        )?
    } else {
        let actual = tables(
            &args.actual,
            &["revenue.csv", "projection_monthly.csv", "figures.csv"],
        )?;
        Reconciliation::of_figures(&actual, &args.expected, args.calendar.fiscal(), &rules)?
    };
    let agrees = print_differences(&reconciliation);
    if let Some(out) = args.out {
        let (actual, expected) = (
            args.actual.display().to_string(),
            args.expected.display().to_string(),
        );
        let report = report::reconciliation(
            &reconciliation,
            format!("{actual}, held against {expected}."),
        );
        let details = json!({ "actual": actual, "expected": expected, "checked": reconciliation.checked, "differ": reconciliation.differing() });
        let folder = OutputFolder::create(&out, "reconcile")?;
        Output {
            out,
            xlsx: args.xlsx,
        }
        .finish(folder, &report, &[&reconciliation.to_sheet()], details)?;
    }
    Ok(Status::clean_if(agrees))
}
