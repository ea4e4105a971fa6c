//! The ledger's commands for a program, which is given their results in place of their words.

use super::books;
use super::change;
use super::command::LedgerCommand;
use super::query::Shown;
use crate::cli::host::Host;
use crate::commands::{Explanation, Ledger, LedgerRun};
use crate::error::Result;
use crate::ledger::Verification;
use crate::report::{entries_sheet, log_sheet, net_revenue_sheet, open_sheet};
use crate::tables::Sheet;

pub(in crate::cli) enum LedgerAnswer {
    Run(Box<LedgerRun>),
    /// As `--csv` prints it.
    Listing(Sheet),
    Explanation(Explanation),
    Verification(Verification),
    /// How many bills were.
    Exported(u64),
}

pub(in crate::cli) fn call(command: LedgerCommand, host: &Host) -> Result<LedgerAnswer> {
    use LedgerAnswer::{Exported, Listing};
    Ok(match command {
        LedgerCommand::Post(args) => change::post(args, host)?.into(),
        LedgerCommand::Rebill(args) => change::amend(args, Ledger::rebill, host)?.into(),
        LedgerCommand::Cancel(args) => change::amend(args, Ledger::cancel, host)?.into(),
        LedgerCommand::Release(args) => change::amend(args, Ledger::release, host)?.into(),
        LedgerCommand::Undo(args) => books::undo(args)?.into(),
        LedgerCommand::Adjust(args) => books::adjust(args)?.into(),
        LedgerCommand::Close(args) => args.close()?.into(),
        LedgerCommand::Journal(args) => Listing(args.sheet()?),
        LedgerCommand::Export(args) => Exported(args.export()?),
        LedgerCommand::Open(flags) => Listing(open_sheet(&flags.ledger()?.open_items()?)),
        LedgerCommand::Log(flags) => Listing(log_sheet(&flags.ledger()?.runs()?)),
        LedgerCommand::Show(args) => match args.find(&args.query.ledger()?)? {
            Shown::Entries(entries) => Listing(entries_sheet(&entries)),
            Shown::Explanation(explanation) => LedgerAnswer::Explanation(explanation),
        },
        LedgerCommand::Revenue(args) => {
            let options = args.options();
            let revenue = args.query.ledger()?.revenue(&options)?;
            Listing(net_revenue_sheet(&revenue, &options))
        }
        LedgerCommand::Verify(location) => LedgerAnswer::Verification(location.ledger()?.verify()?),
    })
}

impl From<LedgerRun> for LedgerAnswer {
    fn from(run: LedgerRun) -> Self {
        Self::Run(Box::new(run))
    }
}
