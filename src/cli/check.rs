//! `curbstop check`

use std::path::PathBuf;

use serde_json::json;

use super::bill::print_rejects;
use super::config::Config;
use super::inputs::{Inputs, pair};
use super::{Ending, Status, say};
use crate::error::{Context, Result};
use crate::ledger::{self, checks::Settings};
use crate::report;
use crate::run::{OutputFolder, RejectLayout, RejectWriter, write_file};
use crate::words::grouped;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    thresholds: Thresholds,
    /// A folder for exceptions.csv, rejects.csv and the report
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Thresholds {
    /// Change a check's threshold, as in high_factor=5
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    threshold: Vec<(String, String)>,
}

impl Thresholds {
    pub fn settings(&self, config: &Config, holds: &[String]) -> Result<Settings> {
        Settings::new(&[&config.thresholds[..], &self.threshold].concat(), holds)
    }
}

pub(super) fn run(mut args: Args) -> Ending {
    let settings = args.thresholds.settings(&args.inputs.configure()?, &[])?;
    let job = if args.inputs.tariff.is_some() {
        args.inputs.job()?
    } else {
        args.inputs.job_without_tariff()?
    };
    let scratch = tempfile::tempdir().context("cannot make a temporary folder; check TMPDIR")?;
    let folder = OutputFolder::create(
        &args
            .out
            .clone()
            .unwrap_or_else(|| scratch.path().join("check")),
        "check",
    )?;
    let mut rejects = RejectWriter::create(folder.path(), &RejectLayout::new(&job.source))?;
    let (reads, findings) = ledger::check(&job, &settings, &mut rejects)?;
    write_file(&folder.path().join("exceptions.csv"), findings.csv())?;
    report::check(&job.rates, reads, &findings, &rejects.tally).write(folder.path(), &[], false)?;
    folder.commit(json!({ "reads": reads, "rejected": rejects.tally.count(), "exceptions": findings.to_json() }))?;

    if findings.count() > 0 {
        say!("{}", findings.to_sheet());
    }
    print_rejects(&rejects.tally);
    let written = args
        .out
        .map_or("Give --out to list them.".to_owned(), |out| {
            format!("Written to {}", out.display())
        });
    say!(
        "{} reads: {} exceptions, {} cannot be priced. {written}",
        grouped(reads),
        grouped(findings.count()),
        grouped(rejects.tally.count())
    );
    Ok(Status::clean_if(
        findings.count() + rejects.tally.count() == 0,
    ))
}
