//! The command line: a file for each subcommand.

mod bill;
mod check;
mod compare;
mod config;
mod explain;
mod inputs;
mod ledger;
mod output;
mod project;
mod reconcile;
mod study;
mod synth;
mod tabulate;
mod tariff;
pub(crate) mod wording;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Error;

/// Exact water bills from meter reads, and the analyses that stand on them.
#[derive(Parser)]
#[command(name = "curbstop", version, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUSES: &str = "Exit status: 0 done; 3 done, with rejects, differences or findings to look at; \
                             1 failed, and nothing was changed; 2 wrong usage.";

#[derive(Subcommand)]
enum Command {
    /// Bill meter reads into a folder of bills, revenue, rejects and a report
    Bill(bill::Args),
    /// Show how one bill is worked out, line by line
    Explain(explain::Args),
    /// List, show, check, export and import tariffs
    #[command(subcommand)]
    Tariff(tariff::Command),
    /// Bill each read once, night after night, in an append-only ledger
    #[command(subcommand)]
    Ledger(ledger::Command),
    /// Look for repeats, overlaps and unlikely reads, billing nothing
    Check(check::Args),
    /// Project revenue by fiscal year, from reads or from counts
    Project(project::Args),
    /// Boil reads down to determinants, a bill tabulation and peaking factors
    Tabulate(tabulate::Args),
    /// Hold revenue or bills against expected figures
    Reconcile(reconcile::Args),
    /// Price the same reads under two tariffs, dates or stages
    Compare(compare::Args),
    /// Derive rates from a budget and units of service, by the AWWA M1 method
    Study(study::Args),
    /// Write invented reads for a built-in tariff
    Synth(synth::Args),
}

/// How a command that did its work ends.
#[derive(Clone, Copy, PartialEq)]
enum Status {
    Clean,
    NeedsAttention,
}

impl Status {
    fn clean_if(is_clean: bool) -> Self {
        if is_clean {
            Self::Clean
        } else {
            Self::NeedsAttention
        }
    }
}

enum Failure {
    /// Something that neither a flag nor the config file gave.
    Usage(String),
    Failed(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

type Ending = Result<Status, Failure>;

/// Prints a line. A closed pipe is no reason to fail a run that is already on disk.
macro_rules! say {
    ($($words:tt)*) => { _ = std::io::Write::write_fmt(&mut std::io::stdout(), format_args!("{}\n", format_args!($($words)*))) };
}
use say;

fn warn(words: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "note: {words}");
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !crate::tables::is_decoding_parquet() {
            report_panic(panic);
        }
    }));
    let ending = match Cli::parse().command {
        Command::Bill(args) => bill::run(args),
        Command::Explain(args) => explain::run(args),
        Command::Tariff(command) => tariff::run(command),
        Command::Ledger(command) => ledger::run(command),
        Command::Check(args) => check::run(args),
        Command::Project(args) => project::run(args),
        Command::Tabulate(args) => tabulate::run(args),
        Command::Reconcile(args) => reconcile::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Study(args) => study::run(args),
        Command::Synth(args) => synth::run(&args),
    };
    let (status, message) = match ending {
        Ok(Status::Clean) => return ExitCode::SUCCESS,
        Ok(Status::NeedsAttention) => return ExitCode::from(3),
        Err(Failure::Failed(error)) => (1, error.message().worded(wording::FLAGS)),
        Err(Failure::Usage(message)) => (2, message),
    };
    let _ = writeln!(std::io::stderr(), "error: {message}");
    ExitCode::from(status)
}
