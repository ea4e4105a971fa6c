//! The subcommands, and how the process ends.

use std::ffi::OsString;
use std::io::{Write, stdout};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::terminal::{Status, print_error};
use super::{
    bill, check, compare, explain, init, ledger, manuals, project, reconcile, study, synth,
    tabulate, tariff,
};
use crate::error::{ErrorKind, Result};
use crate::run::{STACK_BYTES, on_stack_of};
use crate::tables::is_decoding_file;

pub(super) const NAME: &str = "curbstop";

const DONE: u8 = 0;
const FAILED: u8 = 1;
/// As `clap` has it for the faults that it finds itself.
const WRONG_USAGE: u8 = 2;
const NEEDS_ATTENTION: u8 = 3;

const EXIT_STATUSES: &str = "Exit status: 0 done; 3 done, with rejects, differences or findings \
                             to look at; 1 failed, and nothing was changed; 2 wrong usage.";

/// Exact water bills from meter reads, and the analyses that stand on them.
#[derive(Parser)]
#[command(name = NAME, bin_name = NAME, version, after_help = EXIT_STATUSES)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Bill meter reads into a folder of bills, revenue, rejects and a report
    Bill(bill::Args),
    /// Show how one bill is worked out, line by line
    Explain(explain::Args),
    /// List, show, check, export and import tariffs
    #[command(subcommand)]
    Tariff(tariff::TariffCommand),
    /// Bill each read once, night after night, in an append-only ledger
    #[command(subcommand)]
    Ledger(ledger::LedgerCommand),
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
    /// Look at an export of reads, and write a config file for it
    Init(init::Args),
    /// Print a script with which a shell completes commands and flags
    Completions(manuals::CompletionsArgs),
    /// Print the man page, or write one for each command
    Man(manuals::ManArgs),
}

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os().collect()))
}

/// Runs a command line, which begins with the program's name, and returns its exit status.
pub fn main_with(arguments: Vec<OsString>) -> u8 {
    silence_decoding_panics();
    let outcome = on_stack_of(STACK_BYTES, || run(Cli::parse_from(arguments).command));
    // A host that is not written in Rust would not do this at its end.
    let _ = stdout().flush();
    match outcome {
        Ok(Status::Clean) => DONE,
        Ok(Status::NeedsAttention) => NEEDS_ATTENTION,
        Err(error) => {
            print_error(&error);
            if error.kind() == ErrorKind::Usage {
                WRONG_USAGE
            } else {
                FAILED
            }
        }
    }
}

fn run(command: Command) -> Result<Status> {
    match command {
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
        Command::Init(args) => init::run(&args),
        Command::Completions(args) => manuals::completions(&args, Cli::command()),
        Command::Man(args) => manuals::man(&args, Cli::command()),
    }
}

/// Some crates panic on a damaged file. The library turns that into an error, so the
/// panic itself need not be printed.
pub fn silence_decoding_panics() {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_decoding_file() {
            report_panic(panic);
        }
    }));
}
