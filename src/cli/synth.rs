//! `curbstop synth`

use std::path::PathBuf;

use chrono::NaiveDate;

use super::terminal::{Status, say};
use super::values::{count, date};
use crate::commands::{SynthOptions, synth};
use crate::error::Result;
use crate::words::grouped;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in tariff
    #[arg(long, value_name = "NAME")]
    tariff: String,
    /// The file to write: .parquet or .csv
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// How many reads [default: accounts x periods]
    #[arg(long, visible_alias = "rows", value_name = "N", value_parser = count)]
    reads: Option<u64>,
    /// How many accounts [default: reads / periods, or 10000]
    #[arg(long, value_name = "N", value_parser = count)]
    accounts: Option<u64>,
    /// How many reads for each account [default: a year's]
    #[arg(long, value_name = "N", value_parser = count)]
    periods: Option<u64>,
    /// When the first periods begin [default: so that they end from July 2024 on]
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<NaiveDate>,
    /// The same seed gives the same file
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let options = SynthOptions {
        reads: args.reads,
        accounts: args.accounts,
        periods: args.periods,
        from: args.from,
        seed: args.seed,
    };
    let run = synth(&args.tariff, &args.out, &options)?;
    say!(
        "{} invented reads of {} accounts written to {}",
        grouped(run.reads),
        grouped(run.accounts),
        args.out.display()
    );
    Ok(Status::Clean)
}
