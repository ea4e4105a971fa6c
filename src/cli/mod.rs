//! The command line. It parses, calls the library and prints, and holds no rule.
//!
//! `app` has the subcommands and the exit statuses, and there is a file for each subcommand. The
//! flags that several share are in `flags`, and `config` fills in those that were not given.
//! `values` and `choices` parse single values. `wording` spells the settings that the library's
//! messages point to, and `terminal` prints.
//!
//! `keywords` runs the same commands for a `host` that is no terminal, such as Python.

mod app;
mod bill;
mod check;
mod choices;
mod compare;
mod config;
mod config_text;
mod explain;
mod flags;
mod host;
mod init;
pub mod keywords;
mod ledger;
mod manuals;
mod project;
mod reconcile;
mod service_flags;
mod study;
mod synth;
mod tabulate;
mod tariff;
mod terminal;
mod values;
mod wording;

pub use app::{main, main_with, silence_decoding_panics};
