//! `curbstop compare`

use std::ops::RangeInclusive;
use std::path::PathBuf;

use chrono::NaiveDate;

use super::flags::{CalendarFlags, InputFlags, OutputFlags, ScreeningFlags};
use super::host::Host;
use super::terminal::{
    Status, print_notes, print_rejects, print_report_place, print_warnings, say,
};
use super::values::{assignment, date};
use crate::analysis::project::parse_years;
use crate::commands::{CompareOptions, CompareRun, Pricing, compare};
use crate::error::Result;
use crate::reads::Assignment;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    /// Take the reads from a ledger: those whose bills stand
    #[arg(long, value_name = "DIR", conflicts_with = "reads")]
    ledger: Option<PathBuf>,
    /// Take only this fiscal year of the reads, or these years, as in 2023..2025
    #[arg(long, value_name = "YEARS", value_parser = parse_years)]
    base_year: Option<RangeInclusive<i32>>,
    #[command(flatten)]
    screening: ScreeningFlags,
    #[command(flatten)]
    calendar: CalendarFlags,
    /// A TOML file of a household, with incomes and neighbours to hold its bill against
    #[arg(long, value_name = "FILE")]
    household: Option<PathBuf>,
    #[command(flatten)]
    output: OutputFlags,
    // Its heading holds for any flags that follow.
    #[command(flatten)]
    proposed: ProposedFlags,
}

#[derive(clap::Args)]
#[group(id = "proposal", required = true, multiple = true)]
#[command(next_help_heading = "The proposed side, which is the current one but for these")]
struct ProposedFlags {
    /// Another tariff
    #[arg(long, visible_alias = "proposed-tariff", value_name = "NAME_OR_FILE")]
    proposed: Option<String>,
    /// Another date's rates
    #[arg(long, value_name = "DATE", value_parser = date)]
    proposed_rates_on: Option<NaiveDate>,
    /// Other postings
    #[arg(long, value_name = "FILE")]
    proposed_postings: Option<PathBuf>,
    /// Another value of a posting, as in drought_stage=2
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    proposed_set: Vec<Assignment>,
}

impl ProposedFlags {
    fn pricing(self) -> Pricing {
        let flags = InputFlags {
            tariff: self.proposed,
            rates_on: self.proposed_rates_on,
            postings: self.proposed_postings,
            set: self.proposed_set,
            ..InputFlags::default()
        };
        flags.pricing()
    }
}

impl Args {
    pub fn call(mut self, host: &Host) -> Result<CompareRun> {
        self.inputs.configure()?;
        let options = CompareOptions {
            base_years: self.base_year,
            fiscal_year_start: Some(self.calendar.fiscal_year_start),
            exclude: self.screening.exclude,
            household: self.household,
            out: Some(self.output.out.clone()),
            workbook: self.output.xlsx,
        };
        let inputs = self.inputs.inputs_or(self.ledger.as_deref(), host);
        compare(&inputs, &self.proposed.pricing(), &options)
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let out = args.output.out.clone();
    let run = args.call(&Host::terminal())?;

    print_notes(&run.notes);
    say!("{}\n{}", run.by_class(), run.payers());
    for sheet in [run.affordability(), run.neighbours()].iter().flatten() {
        say!("{sheet}");
    }
    print_rejects(&run.rejects);
    print_warnings(&run.warnings);
    print_report_place(&out);
    Ok(Status::attention_if(run.needs_attention()))
}
