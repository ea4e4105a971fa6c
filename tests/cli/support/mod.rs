//! What the tests share. A test makes a `Scratch` folder, writes its inputs there, runs the binary
//! in it, and reads the outputs back as rows of text.

mod fixtures;
mod folders;
mod rows;
mod scratch;

pub use fixtures::{BUILT_IN_TARIFFS, Edit, READS_HEADER, gzip, reads_csv, seeded, write_workbook};
pub use folders::{files_under, repository_bytes, repository_path, repository_text};
pub use rows::{Row, column, csv_rows, number, parquet_rows, sum};
pub use scratch::{DONE, FAILED, NEEDS_ATTENTION, Outcome, Scratch, WRONG_USAGE, assert_contains};
