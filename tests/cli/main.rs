//! End-to-end tests that drive the real binary, and the library as its users do.
//!
//! To hold another build to them, such as a release, give its path in `CURBSTOP_BINARY`. The file
//! must be named `curbstop`, because usage lines show the name.

mod analysis;
mod billing;
mod checks;
mod docs;
mod files;
mod init;
mod ledger;
mod library;
mod manuals;
mod notation;
mod outside;
mod owrs;
mod published;
mod reports;
mod services;
mod studies;
mod support;
mod tariffs;
// The snapshots hold paths and system errors as Unix words them.
#[cfg(unix)]
mod terminal;
mod traps;
