//! `curbstop ledger`. `command` lists its subcommands; those that add a run are in `change`, and
//! those that only read are in `query`.

mod change;
mod command;
mod query;

pub(super) use command::{LedgerCommand, run};
