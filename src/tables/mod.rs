//! Tables in, from files as people save them, and tables out again.
//!
//! A [`Table`] opens a file by what it holds: `delimited` text, Parquet, or a `workbook`, whose
//! sheet is first turned into text. It hands out its rows as [`Chunk`]s, which any thread can
//! decode into a [`Batch`] of Arrow arrays. `columns` then reads an array as text, numbers or days,
//! and asks the file's [`Conventions`] where a date or a number could be read in two ways.
//! [`Records`] does all of that row by row, for small tables. On the way out, a small table of
//! results is a [`Sheet`] of [`Cell`]s, and a large one is encoded in parts by a [`Layout`].

mod batch;
mod cell;
mod chunk;
pub(crate) mod columns;
mod conventions;
mod csv_text;
mod date_tokens;
mod dates;
mod delimited;
mod encoding;
mod error_values;
mod evidence;
mod files;
mod folders;
mod memory;
mod numbers;
mod omissions;
mod options;
mod output;
mod parquet_guard;
mod parquet_in;
mod parquet_schema;
mod partitions;
mod raw_file;
mod records;
mod sheet;
mod sheet_arrow;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod totals;
mod workbook;

pub(crate) use batch::Batch;
pub(crate) use cell::{Cell, row};
pub(crate) use chunk::{CHUNK_ROWS, Chunk};
pub(crate) use conventions::Conventions;
pub(crate) use csv_text::{end_csv_row, push_csv_text};
pub use dates::DateOrder;
pub(crate) use dates::{looks_like_date, parse_day, parse_day_in};
pub(crate) use encoding::decode_text;
pub(crate) use error_values::is_error_value;
pub(crate) use files::open_files;
pub use numbers::DecimalMark;
pub(crate) use numbers::parse_flag;
pub(crate) use omissions::{Omissions, PassedOver};
pub(crate) use options::ReadOptions;
pub(crate) use output::{
    Column, ColumnBatch, ColumnSpec, ColumnType, EncodedBatch, Encoding, Layout, TableWriter,
};
pub(crate) use parquet_guard::is_decoding_parquet;
pub(crate) use records::{Record, Records};
pub use sheet::Sheet;
pub(crate) use table::Table;
pub(crate) use totals::is_totals_label;
pub(crate) use workbook::write_workbook;
