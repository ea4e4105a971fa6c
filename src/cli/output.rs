//! The flags and steps that the analyses' output folders share.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{say, warn};
use crate::analysis::reconcile::{Reconciliation, Rules};
use crate::analysis::scenario::parse_years;
use crate::error::Result;
use crate::report::Report;
use crate::run::{OutputFolder, write_file};
use crate::tables::Sheet;
use crate::units::FiscalYear;
use crate::words::grouped;

#[derive(clap::Args)]
pub(super) struct Output {
    /// The folder to write. An earlier run in it is replaced once this one is complete
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Also write the tables as report.xlsx
    #[arg(long)]
    pub xlsx: bool,
}

#[derive(clap::Args)]
pub(super) struct Calendar {
    /// The month in which a fiscal year begins, 1 to 12
    #[arg(long, value_name = "MONTH", default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..=12))]
    fiscal_year_start: u32,
}

impl Calendar {
    pub fn fiscal(&self) -> FiscalYear {
        FiscalYear {
            first_month: self.fiscal_year_start,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct BaseYear {
    /// The fiscal year of reads to take, or years to average, as in 2023..2025 [default: the latest complete one]
    #[arg(long, value_name = "YEARS", value_parser = parse_years)]
    pub base_year: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    pub calendar: Calendar,
}

pub(super) fn write_sheets<'a>(
    folder: &Path,
    sheets: impl IntoIterator<Item = &'a Sheet>,
) -> Result<()> {
    sheets.into_iter().try_for_each(|sheet| {
        write_file(&folder.join(format!("{}.csv", sheet.name)), sheet.to_csv())
    })
}

impl Output {
    /// Writes `sheets` and the report's own tables as CSV, then the report, and puts the folder in place.
    pub fn finish(
        &self,
        folder: OutputFolder,
        report: &Report,
        sheets: &[&Sheet],
        details: Value,
    ) -> Result<()> {
        write_sheets(folder.path(), report.sheets(sheets))?;
        report.write(folder.path(), sheets, self.xlsx)?;
        folder.commit(details)?;
        say!("Written to {}; start with report.html", self.out.display());
        Ok(())
    }
}

/// What `--expected` does: reconciles a file of the folder that is being written, and adds `differences.csv` to it.
pub(super) fn hold_against(folder: &Path, file: &str, expected: Option<&Path>) -> Result<bool> {
    let Some(expected) = expected else {
        return Ok(true);
    };
    let mut reconciliation = Reconciliation::of_figures(
        &[folder.join(file)],
        expected,
        FiscalYear { first_month: 7 },
        &Rules::default(),
    )?;
    reconciliation.warnings.clear();
    write_sheets(folder, [&reconciliation.to_sheet()])?;
    Ok(print_differences(&reconciliation))
}

/// Returns whether all agree.
pub(super) fn print_differences(reconciliation: &Reconciliation) -> bool {
    const MOST_SHOWN: usize = 20;
    let (mut sheet, differing) = (reconciliation.to_sheet(), reconciliation.differing());
    reconciliation.warnings.iter().for_each(warn);
    if differing > 0 {
        sheet.rows.truncate(MOST_SHOWN.min(differing as usize));
        say!("{sheet}");
    }
    say!(
        "{} checked: {} agree, {} differ.",
        grouped(reconciliation.checked),
        grouped(reconciliation.checked - differing),
        grouped(differing)
    );
    differing == 0
}
