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
mod digits;
mod encoding;
mod error_values;
mod evidence;
mod files;
mod folders;
mod foreign_formats;
mod litter;
mod lost_zeros;
mod memory;
mod numbers;
mod omissions;
mod options;
mod output;
mod panics;
mod parquet_in;
mod partitions;
mod raw_file;
mod read_log;
mod records;
mod respelling;
mod room;
mod sheet;
mod sheet_arrow;
mod short_copy;
mod survey;
mod table;
mod table_file;
#[cfg(test)]
mod tests;
mod times;
mod totals;
mod vectors;
mod workbook;
mod zip_contents;

pub(crate) use batch::Batch;
pub(crate) use cell::{Cell, row};
pub(crate) use chunk::{CHUNK_ROWS, Chunk};
pub(crate) use conventions::Conventions;
pub use csv_text::without_guard;
pub(crate) use csv_text::{end_csv_row, is_guarded_in_csv, push_csv_text};
pub(crate) use date_tokens::month_number;
pub use dates::DateOrder;
pub(crate) use dates::{is_date, looks_like_date, parse_day, parse_day_in};
pub(crate) use digits::push_decimal;
pub(crate) use encoding::decode_text;
pub(crate) use error_values::is_error_value;
pub(crate) use files::open_files;
pub(crate) use litter::is_litter;
pub use numbers::DecimalMark;
pub(crate) use numbers::{is_number, parse_flag};
pub(crate) use options::ReadOptions;
pub(crate) use output::{
    Column, ColumnBatch, ColumnSpec, ColumnType, EncodedBatch, Encoding, Layout, TableWriter,
};
pub(crate) use panics::is_decoding_file;
pub(crate) use raw_file::{CANNOT_WRITE_TEMPORARY, is_standard_input};
pub(crate) use read_log::ReadLog;
pub(crate) use records::{Record, Records};
pub(crate) use respelling::unmistakable_stored_number;
pub(crate) use room::need_room_to_grow;
pub use sheet::Sheet;
pub(crate) use short_copy::{append_first, first_word};
pub(crate) use table::Table;
pub(crate) use times::{SECONDS_IN_DAY, SECONDS_IN_HOUR, WrittenTime};
pub(crate) use totals::is_totals_label;
pub(crate) use vectors::vectorised;
pub(crate) use workbook::{ChartKind, ChartedSeries, WorkbookChart, write_workbook};
