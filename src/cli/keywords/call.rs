//! One command, with its flags and the tables that stand in for files.

use std::ffi::OsString;
use std::iter::once;

use arrow_array::RecordBatch;
use clap::Parser;

use super::answer::Answer;
use super::failure::Failure;
use super::wording::KEYWORDS;
use crate::cli::app::{Cli, Command, NAME};
use crate::cli::host::Host;
use crate::cli::ledger;
use crate::commands::Source;
use crate::error::{Result, bail};
use crate::run::StopSignal;

/// A command to run. A table stands in for the files of its flag, which must be given too.
#[derive(Default)]
pub struct Call {
    /// The subcommand and its flags.
    pub arguments: Vec<OsString>,
    /// In place of the files of `--reads`.
    pub reads: Option<Vec<RecordBatch>>,
    /// In place of the file of `--accounts`.
    pub accounts: Option<Vec<RecordBatch>>,
    /// In place of the files of `--history`.
    pub history: Option<Vec<RecordBatch>>,
    /// Whether `bill` answers with its bills, and writes only its other files.
    pub keeps_bills: bool,
    /// Whether the rows are only some of a table's, so that they cannot speak for all of it.
    pub is_part: bool,
    /// Ends the command early, as a failure that changes nothing.
    pub stop: StopSignal,
}

impl Call {
    /// Runs it on the calling thread and on workers of its own.
    pub fn run(self) -> Result<Answer, Failure> {
        let cli = Cli::try_parse_from(once(NAME.into()).chain(self.arguments))?;
        let host = Host {
            reads: self.reads.map(Source::batches),
            accounts: self.accounts.map(Source::batches),
            history: self.history.map(Source::batches),
            keeps_bills: self.keeps_bills,
            is_part: self.is_part,
            stop: self.stop,
            wording: KEYWORDS,
            shows_progress: false,
        };
        Ok(answer(cli.command, &host)?)
    }
}

fn answer(command: Command, host: &Host) -> Result<Answer> {
    match command {
        Command::Bill(mut args) => Answer::of_bills(args.call(host)?),
        Command::Explain(mut args) => Ok(Answer::of_explanation(&args.call(host)?)),
        Command::Check(args) => Ok(Answer::of_check(&args.call(host)?)),
        Command::Project(args) => Answer::of_projection(&args.call(host)?),
        Command::Tabulate(args) => Answer::of_tabulation(&args.call(host)?),
        Command::Compare(args) => Answer::of_comparison(&args.call(host)?),
        Command::Reconcile(args) => Answer::of_reconciliation(&args.call()?),
        Command::Study(args) => Answer::of_study(&args.call(host)?),
        Command::Ledger(command) => Answer::of_ledger(&ledger::call(command, host)?),
        _ => bail!(Usage, "that command is only for the command line"),
    }
}
