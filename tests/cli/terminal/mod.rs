//! Snapshots of what the binary prints. Each test plays a session in a `Transcript`, which is
//! compared with the file of that name in `snapshots/`.
//!
//! After a deliberate change of wording, run the tests with `INSTA_UPDATE=always` and read the
//! diff. Exit statuses are written in the tests, so that no update can change them.

mod analysis_faults;
mod commands;
mod help;
mod ledger;
mod read_faults;
mod rejections;
mod setting_faults;
mod transcript;
mod usage;
