//! CSV and its kin, with a comma, a semicolon, a tab or a bar between cells.
//!
//! A [`DelimitedFile`] is opened by finding its `header`, which also gives its `dialect`. One
//! thread's `cutter` then cuts the text into chunks of whole rows, and on any thread the `splitter`
//! turns a chunk into columns. All of them leave quotes and padding to the `scanner`.

mod cutter;
mod dialect;
mod file;
mod header;
mod scanner;
mod splitter;

pub(super) use file::{DelimitedFile, count_expected_headers};
pub(super) use header::MAX_HEADER_ROW;
