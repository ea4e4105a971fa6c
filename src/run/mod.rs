//! The parallel pipeline, and what it writes.
//!
//! A [`Job`] is some files of reads with the rates to price them at. [`Job::each_batch`] has the
//! [`Workers`] take each batch from the file's bytes through assembly to whatever the caller makes
//! of it, and hands the results back in the order of the input. Where rows are gathered by account,
//! a first pass does that, and the batches are then parts of the accounts. Every command that takes
//! reads is one or more such passes.
//!
//! [`bill`] is the plainest: its workers go on to encoded bytes, which
//! `outputs` appends to the bills and the [`RejectWriter`] to `rejects.csv`. An
//! [`OutputFolder`] keeps all of it to one side until the run is complete.

mod allocator;
mod billing;
mod files;
mod folder;
mod given_cells;
mod job;
mod job_batch;
mod late_rejects;
mod open_inputs;
mod outcome;
mod outputs;
mod progress;
mod provenance;
mod reject_csv;
mod reject_writer;
mod rejects;
mod staging;
mod stop;
mod tasks;
#[cfg(test)]
mod tests;
mod waiting_csv;
mod workers;

pub use billing::BillFormat;
pub(crate) use billing::{bill, count_unknown_histories, remark_on_unknown_histories};
pub(crate) use files::{
    file_names, rename, replace_file, scratch_folder, write_file, write_sheets,
};
pub(crate) use folder::OutputFolder;
pub(crate) use job::Job;
pub(crate) use job_batch::{IncompleteBill, JobBatch};
pub(crate) use open_inputs::OpenInputs;
pub(crate) use outcome::{InputCount, Outcome};
pub use progress::Progress;
pub(crate) use progress::{ProgressCallback, ProgressMeter};
pub(crate) use provenance::{describe_rates, hex_digest};
pub(crate) use reject_writer::{EncodedRejects, RejectEncoder, RejectWriter};
pub(crate) use rejects::RejectedRows;
pub use rejects::{RejectedRead, Rejects};
pub use stop::StopSignal;
pub use workers::STACK_BYTES;
pub(crate) use workers::{Workers, on_stack_of};
