//! `curbstop study`

use std::path::PathBuf;

use serde_json::json;

use super::bill::print_rejects;
use super::inputs::{FileFlags, meaning, pair};
use super::output::{hold_against, write_sheets};
use super::{Ending, Status, say, warn};
use crate::built_in::BuiltIn;
use crate::error::{Context, Result};
use crate::reads::Mapping;
use crate::report;
use crate::run::{OutputFolder, replace_file, write_file};
use crate::study::{ReadsBasis, Results, Study};
use crate::tables::write_workbook;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in study, named as its tariff is, or a study file
    #[arg(value_name = "NAME_OR_FILE")]
    study: String,
    /// The folder to write. An earlier study in it is replaced once this one is complete
    #[arg(long, value_name = "DIR", required_unless_present = "export")]
    out: Option<PathBuf>,
    /// Write a built-in study's file, to edit, and do nothing else
    #[arg(long, value_name = "FILE", conflicts_with = "out")]
    export: Option<PathBuf>,
    /// Find the smallest level increase that meets the reserve and coverage targets
    #[arg(long)]
    solve: bool,
    /// Also reconcile the results with these figures
    #[arg(long, value_name = "FILE")]
    expected: Option<PathBuf>,
    /// Count the units of service from these reads, in place of the study's own
    #[arg(long, value_name = "FILE", num_args = 1..)]
    reads: Vec<PathBuf>,
    /// Schedules and attributes by account, for reads that lack them
    #[arg(long, value_name = "FILE")]
    accounts: Option<PathBuf>,
    /// Take one of our columns from a header of yours
    #[arg(long, value_name = "NAME=HEADER", value_parser = pair)]
    column: Vec<(String, String)>,
    /// Fill a column that is absent or a cell that is empty
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    default: Vec<(String, String)>,
    /// Read one value of a column as another, as in schedule:RES=residential
    #[arg(long, value_name = "NAME:FROM=TO", value_parser = meaning)]
    map: Vec<(String, String, String)>,
    /// Changes nothing: a study always writes report.xlsx
    #[arg(long)]
    xlsx: bool,
    #[command(flatten)]
    files: FileFlags,
}

/// A study's figures depend on one another in chains that are deep for a main thread's stack.
const STACK_BYTES: usize = 256 << 20;

pub(super) fn run(args: Args) -> Ending {
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(move || work_through(args))
        .context("cannot start a thread")?;
    Ok(thread
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?)
}

fn work_through(args: Args) -> Result<Status> {
    let Some(out) = args.out else {
        let text = BuiltIn::named(&args.study)?.study;
        return replace_file(&args.export.unwrap_or_default(), |path| {
            write_file(path, text)
        })
        .map(|()| Status::Clean);
    };
    let study = Study::open(&args.study)?;
    let folder = OutputFolder::create(&out, "study")?;
    let paths = if args.reads.is_empty() {
        study.reads.clone()
    } else {
        args.reads
    };
    let mapping = Mapping {
        options: args.files.options(),
        columns: args.column,
        defaults: args.default,
        values: args.map,
        ignores_schedule: false,
    };
    let (reads, rejects) = (!paths.is_empty())
        .then(|| ReadsBasis::count(&study, paths, args.accounts, mapping, folder.path()))
        .transpose()?
        .unzip();
    let rejects = rejects.map(|rejects| rejects.tally).unwrap_or_default();
    let results = Results::of(&study, reads.as_ref(), args.solve || study.solves)?;

    write_file(&folder.path().join("tariff.toml"), &results.tariff.text)?;
    write_sheets(folder.path(), results.sheets.values())?;
    write_workbook(&folder.path().join("report.xlsx"), results.sheets.values())?;
    report::study(&study, &results).write(folder.path(), &[], false)?;

    let solved = if results.is_solved {
        format!(
            ": the smallest level increase is {}% a year",
            results.increase_percent
        )
    } else {
        String::new()
    };
    let mut classes = results.sheets["cost_by_class"].clone();
    classes.columns.truncate(4);
    say!(
        "{}{solved}\n\n{classes}\n{}",
        study.title,
        results.sheets["revenue_proof"]
    );
    print_rejects(&rejects);
    results.warnings.iter().for_each(warn);
    let agrees = hold_against(folder.path(), "figures.csv", args.expected.as_deref())?;
    let (requirement, increase) = (
        results.requirement.fixed(2),
        results.increase_percent.to_string(),
    );
    folder.commit(json!({ "study": study.name, "test_year": results.test_year, "requirement": requirement, "increase_percent": increase, "warnings": results.warnings }))?;
    say!(
        "Written to {}; start with report.html. The rates are in tariff.toml.",
        out.display()
    );
    Ok(Status::clean_if(
        agrees
            && !results.has_negative_rates
            && rejects.count() == 0
            && !reads.is_some_and(|reads| reads.base.lacks_months),
    ))
}
