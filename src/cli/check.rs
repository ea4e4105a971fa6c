//! `curbstop check`

use std::path::PathBuf;

use chrono::NaiveDate;

use super::config::Config;
use super::flags::InputFlags;
use super::host::Host;
use super::terminal::{Status, print_findings, print_notes, print_rejects, say};
use super::values::{assignment, date};
use crate::commands::{CheckOptions, CheckRun, check};
use crate::error::Result;
use crate::ledger::Checks;
use crate::reads::Assignment;
use crate::words::{counted, grouped};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    thresholds: ThresholdFlags,
    /// A folder for exceptions.csv, rejects.csv and the report
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Take this for today, after which a period is in the future
    #[arg(long, value_name = "DATE", value_parser = date)]
    today: Option<NaiveDate>,
}

#[derive(clap::Args)]
pub(super) struct ThresholdFlags {
    /// Change a check's threshold, as in high_factor=5
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    threshold: Vec<Assignment>,
}

impl ThresholdFlags {
    pub fn checks(&self, config: &Config) -> Result<Checks> {
        let mut checks = Checks::new();
        for threshold in config.thresholds.iter().chain(&self.threshold) {
            checks = checks.threshold(&threshold.name, &threshold.value)?;
        }
        Ok(checks)
    }
}

impl Args {
    pub fn call(mut self, host: &Host) -> Result<CheckRun> {
        let config = self.inputs.configure()?;
        let options = CheckOptions {
            checks: self.thresholds.checks(&config)?,
            out: self.out,
            today: self.today,
        };
        check(&self.inputs.inputs(host), &options)
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let out = args.out.clone();
    let run = args.call(&Host::terminal())?;

    print_notes(&run.notes);
    print_findings(&run.findings);
    print_rejects(&run.rejects);
    let where_listed = match out {
        Some(out) => format!("Written to {}", out.display()),
        None => "Give --out to list them.".to_owned(),
    };
    say!(
        "{}: {}, {} cannot be priced. {where_listed}",
        counted(run.reads, "read"),
        counted(run.findings.count(), "exception"),
        grouped(run.rejects.count())
    );
    Ok(Status::attention_if(run.needs_attention()))
}
