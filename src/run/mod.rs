//! The parallel pipeline and its output folder.

mod biller;
mod billing;
mod bills;
mod folder;
mod rejects;
mod revenue;
mod workers;

pub use biller::{BilledBatch, Biller};
pub(crate) use billing::{
    BatchOutput, BillFormat, Job, Outcome, Outputs, bill, describe_rates, digest,
};
pub(crate) use bills::{Billed, bill_columns, bill_layout, outcomes, read_columns};
pub(crate) use folder::{OutputFolder, file_names, replace_file, write_file};
pub(crate) use rejects::{RejectLayout, RejectTally, RejectWriter, Rejected};
pub(crate) use revenue::{LineSums, Revenue};
pub(crate) use workers::{Slice, Workers};
