//! `curbstop ledger`. `command` lists its subcommands. Those that bill are in `change`, those that
//! keep the books are in `books`, and those that only list things are in `query`. `shared` has the
//! flags that several take, and `summary` prints what a run did. `call` gives the results to a
//! program instead.

mod books;
mod call;
mod change;
mod command;
mod query;
mod shared;
mod summary;

pub(super) use call::{LedgerAnswer, call};
pub(super) use command::{LedgerCommand, run};
