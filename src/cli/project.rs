//! `curbstop project`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::flags::{BaseYearFlags, CalendarFlags, InputFlags, OutputFlags};
use super::host::Host;
use super::terminal::{
    Status, print_differences, print_notes, print_rejects, print_report_place, print_warnings, say,
};
use crate::analysis::project::parse_years;
use crate::commands::{ProjectOptions, ProjectRun, project};
use crate::error::Result;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    /// Take the reads from a ledger: those whose bills stand
    #[arg(long, value_name = "DIR", conflicts_with = "reads")]
    ledger: Option<PathBuf>,
    /// Counts in place of reads: bills by meter size, and CCF by class, season and tier
    #[arg(long, value_name = "FILE", conflicts_with_all = ["reads", "ledger", "base_year"])]
    determinants: Option<PathBuf>,
    /// The fiscal years to project, each named for the year it ends in, as in 2026..2030
    #[arg(long, value_name = "YEARS", value_parser = parse_years)]
    #[arg(required_unless_present_any = ["scenario", "backtest"])]
    years: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    base: BaseYearFlags,
    #[command(flatten)]
    calendar: CalendarFlags,
    /// Files of scenarios, which come out side by side
    #[arg(long, value_name = "FILE", num_args = 1..)]
    scenario: Vec<PathBuf>,
    /// Project each year of the reads from the one before, and split the miss by its causes
    #[arg(long, conflicts_with = "determinants")]
    backtest: bool,
    /// Also reconcile the projection with these figures
    #[arg(long, value_name = "FILE")]
    expected: Option<PathBuf>,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn call(mut self, host: &Host) -> Result<ProjectRun> {
        self.inputs.configure()?;
        let options = ProjectOptions {
            years: self.years,
            scenarios: self.scenario,
            determinants: self.determinants,
            base_years: self.base.base_year,
            fiscal_year_start: Some(self.calendar.fiscal_year_start),
            exclude: self.base.screening.exclude,
            backtest: self.backtest,
            expected: self.expected,
            out: Some(self.output.out.clone()),
            workbook: self.output.xlsx,
        };
        project(
            &self.inputs.inputs_or(self.ledger.as_deref(), host),
            &options,
        )
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let out = args.output.out.clone();
    let run = args.call(&Host::terminal())?;

    print_notes(&run.notes);
    say!("Revenue projected from {}\n", run.basis());
    let projected = run.backtest.is_none() || run.by_year.row_count() > 0;
    let by_year = projected.then_some(&run.by_year);
    for sheet in by_year.into_iter().chain(&run.risk).chain(&run.backtest) {
        say!("{sheet}");
    }
    print_rejects(&run.rejects);
    print_warnings(&run.warnings);
    if let Some(reconciliation) = &run.reconciliation {
        print_differences(reconciliation);
    }
    print_report_place(&out);
    Ok(Status::attention_if(run.needs_attention()))
}
