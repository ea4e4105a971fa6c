//! The subcommands of `curbstop ledger`.

use super::change::{self, AmendArgs, PostArgs};
use super::query::{self, Location, QueryFlags, RevenueArgs, ShowArgs};
use crate::cli::terminal::Status;
use crate::commands::Ledger;
use crate::error::Result;

#[derive(clap::Subcommand)]
pub(in crate::cli) enum LedgerCommand {
    /// Bill the reads that are new or changed, and skip those seen before. The first use makes the
    /// ledger
    Post(PostArgs),
    /// Price bills again after a late posting or a corrected tariff, and replace those that change
    Rebill(AmendArgs),
    /// Reverse the bills of reads that should never have been billed
    Cancel(AmendArgs),
    /// Bill reads that were held
    Release(AmendArgs),
    /// List the runs
    Log(QueryFlags),
    /// List an account's bills, reversals and held reads
    Show(ShowArgs),
    /// Print net revenue
    Revenue(RevenueArgs),
    /// Look for missing or altered files, and totals that do not add up
    Verify(Location),
}

pub(in crate::cli) fn run(command: LedgerCommand) -> Result<Status> {
    match command {
        LedgerCommand::Post(args) => change::post(args),
        LedgerCommand::Rebill(args) => change::amend(args, Ledger::rebill),
        LedgerCommand::Cancel(args) => change::amend(args, Ledger::cancel),
        LedgerCommand::Release(args) => change::amend(args, Ledger::release),
        LedgerCommand::Log(flags) => query::log(&flags),
        LedgerCommand::Show(args) => query::show(&args),
        LedgerCommand::Revenue(args) => query::revenue(&args),
        LedgerCommand::Verify(location) => query::verify(&location),
    }
}
