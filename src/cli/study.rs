//! `curbstop study`

use std::path::PathBuf;

use super::flags::{BaseYearFlags, FileFlags, InputFlags};
use super::host::Host;
use super::service_flags::ServiceFlags;
use super::terminal::{Status, print_differences, print_notes, print_rejects, print_warnings, say};
use super::values::{Code, assignment, code};
use crate::commands::{StudyOptions, StudyRun, export_study, study};
use crate::error::Result;
use crate::reads::Assignment;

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
    /// Find the smallest increase that meets them in each year by itself
    #[arg(long, conflicts_with = "solve")]
    solve_yearly: bool,
    /// Also reconcile the results with these figures
    #[arg(long, value_name = "FILE")]
    expected: Option<PathBuf>,
    /// Count the units of service from these reads, in place of the study's own
    #[arg(long, value_name = "FILE", num_args = 1..)]
    reads: Vec<PathBuf>,
    #[command(flatten)]
    base: BaseYearFlags,
    /// Schedules and attributes by account, for reads that lack them
    #[arg(long, value_name = "FILE")]
    accounts: Option<PathBuf>,
    /// Take one of our columns from a header of yours
    #[arg(long, value_name = "NAME=HEADER", value_parser = assignment)]
    column: Vec<Assignment>,
    /// Fill a column that is absent or a cell that is empty
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    default: Vec<Assignment>,
    /// Read one value of a column as another, as in schedule:RES=residential
    #[arg(long, value_name = "NAME:FROM=TO", value_parser = code)]
    map: Vec<Code>,
    /// A TOML file of settings for the reads; flags win over it
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Changes nothing: a study always writes report.xlsx
    #[arg(long)]
    xlsx: bool,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    services: ServiceFlags,
}

impl Args {
    pub fn call(self, host: &Host) -> Result<StudyRun> {
        let mut flags = InputFlags {
            reads: self.reads,
            accounts: self.accounts,
            column: self.column,
            default: self.default,
            map: self.map,
            files: self.files,
            services: self.services,
            config: self.config,
            ..InputFlags::default()
        };
        flags.configure()?;
        let options = StudyOptions {
            solve: self.solve,
            solve_yearly: self.solve_yearly,
            base_years: self.base.base_year,
            exclude: self.base.screening.exclude,
            inputs: flags.inputs(host),
            expected: self.expected,
            out: self.out,
        };
        study(&self.study, &options)
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    if let Some(path) = args.export {
        export_study(&args.study, path)?;
        return Ok(Status::Clean);
    }
    let out = args.out.clone();
    let run = args.call(&Host::terminal())?;

    print_results(&run);
    if let Some(out) = &out {
        say!(
            "Written to {}; start with report.html. The rates are in tariff.toml.",
            out.display()
        );
    }
    Ok(Status::attention_if(run.needs_attention()))
}

fn print_results(run: &StudyRun) {
    print_notes(&run.notes);
    match &run.solution {
        Some(solution) => say!("{}: {solution}", run.title),
        None => say!("{}", run.title),
    }
    say!("\n{}\n{}", run.classes, run.revenue_proof);
    print_rejects(&run.rejects);
    print_warnings(&run.warnings);
    if let Some(reconciliation) = &run.reconciliation {
        print_differences(reconciliation);
    }
}
