//! The parallel pipeline, and what it writes.
//!
//! A [`Job`] is some files of reads with the rates to price them at. [`Job::each_batch`] has the
//! [`Workers`] take each batch from the file's bytes through assembly to whatever the caller makes
//! of it, and hands the results back in the order of the input. Every command that takes reads is
//! one or more such passes. [`bill`] is the plainest: its workers go on to encoded bytes, which
//! [`Outputs`] appends to the bills and the [`RejectWriter`] to `rejects.csv`. An
//! [`OutputFolder`] keeps all of it to one side until the run is complete.

mod billing;
mod files;
mod folder;
mod given_cells;
mod job;
mod open_inputs;
mod outcome;
mod outputs;
mod provenance;
mod reject_csv;
mod reject_writer;
mod rejects;
#[cfg(test)]
mod tests;
mod workers;

pub use billing::BillFormat;
pub(crate) use billing::bill;
pub(crate) use files::{
    file_names, is_litter, replace_file, scratch_folder, write_file, write_sheets,
};
pub(crate) use folder::OutputFolder;
pub use job::Progress;
pub(crate) use job::{Job, JobBatch, ProgressCallback};
pub(crate) use open_inputs::OpenInputs;
pub(crate) use outcome::Outcome;
pub(crate) use outputs::{BatchOutput, InputRows, Outputs};
pub(crate) use provenance::{describe_rates, hex_digest};
pub(crate) use reject_writer::{EncodedRejects, RejectEncoder, RejectWriter};
pub use rejects::{RejectedRead, Rejects};
pub(crate) use workers::Workers;
