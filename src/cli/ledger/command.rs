//! The subcommands of `curbstop ledger`.

use super::books::{self, AdjustArgs, CloseArgs, ExportArgs, JournalArgs, UndoArgs};
use super::change::{self, AmendArgs, PostArgs};
use super::query::{self, QueryFlags, RevenueArgs, ShowArgs};
use super::shared::Location;
use super::summary::print_run;
use crate::cli::host::Host;
use crate::cli::terminal::Status;
use crate::commands::{Ledger, LedgerRun};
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
    /// Put back what stood before a run
    Undo(UndoArgs),
    /// Credit or charge an account: a leak credit, a fee or a write-off
    Adjust(AdjustArgs),
    /// Close a month, so that its revenue never changes again
    Close(CloseArgs),
    /// Print balanced entries for the general ledger, by month
    Journal(JournalArgs),
    /// Write a run's bills for a print vendor or a customer system
    Export(ExportArgs),
    /// List the held reads, and the rejects that have not been mended
    Open(QueryFlags),
    /// List the runs
    Log(QueryFlags),
    /// List an account's bills, adjustments, held reads and rejects
    Show(ShowArgs),
    /// Print net revenue
    Revenue(RevenueArgs),
    /// Look for missing or altered files, and totals that do not add up
    Verify(Location),
}

pub(in crate::cli) fn run(command: LedgerCommand) -> Result<Status> {
    let host = &Host::terminal();
    let print = |run: LedgerRun| print_run(&run);
    match command {
        LedgerCommand::Post(args) => change::post(args, host).map(print),
        LedgerCommand::Rebill(args) => change::amend(args, Ledger::rebill, host).map(print),
        LedgerCommand::Cancel(args) => change::amend(args, Ledger::cancel, host).map(print),
        LedgerCommand::Release(args) => change::amend(args, Ledger::release, host).map(print),
        LedgerCommand::Undo(args) => books::undo(args).map(print),
        LedgerCommand::Adjust(args) => books::adjust(args).map(print),
        LedgerCommand::Close(args) => books::close(&args),
        LedgerCommand::Journal(args) => books::journal(&args),
        LedgerCommand::Export(args) => books::export(&args),
        LedgerCommand::Open(flags) => query::open(&flags),
        LedgerCommand::Log(flags) => query::log(&flags),
        LedgerCommand::Show(args) => query::show(&args),
        LedgerCommand::Revenue(args) => query::revenue(&args),
        LedgerCommand::Verify(location) => query::verify(&location),
    }
}
