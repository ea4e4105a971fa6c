//! The library's face: a function for each command.
//!
//! A command takes [`Inputs`], which say what to read and at which rates, and an options type of
//! its own. It has an `Opener` turn those into a job, calls on the folders below to do the work,
//! has a `Destination` write the files if it was given a folder, and returns a typed result with
//! any [`Note`]s. The command line does nothing but fill in these types and print what comes back.

mod base;
mod bill;
mod biller;
mod check;
mod compare;
mod dates;
mod destination;
mod explain;
mod init;
mod inputs;
mod kept_notation;
mod ledger;
mod ledger_queries;
mod ledger_run;
mod ledger_session;
mod note;
mod opener;
mod pricing;
mod project;
mod projecting;
mod reconcile;
mod services;
mod source;
mod study;
mod synth;
mod tabulate;
mod tariffs;

pub use base::BaseYear;
pub use bill::{BillOptions, BillRun, bill};
pub use biller::{BilledBatch, Biller};
pub use check::{CheckOptions, CheckRun, check};
pub use compare::{CompareOptions, CompareRun, compare};
pub use explain::{ExplainOptions, ExplainedRead, Explanation, explain, explain_read};
pub(crate) use init::draft_config;
pub use inputs::Inputs;
pub use ledger::Ledger;
pub use ledger_run::{AmendOptions, LedgerRun, PostOptions};
pub use note::Note;
pub use pricing::Pricing;
pub use project::{ProjectOptions, ProjectRun, project};
pub use reconcile::{ReconcileOptions, reconcile};
pub use source::Source;
pub use study::{StudyOptions, StudyRun, export_study, study};
pub use synth::{SynthOptions, SynthRun, synth};
pub use tabulate::{TabulateOptions, TabulateRun, tabulate};
pub use tariffs::{ShowOptions, TariffSummary, import_owrs, show_rates};
