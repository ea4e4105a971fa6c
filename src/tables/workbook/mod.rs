//! Excel's .xlsx workbooks, in and out.
//!
//! To read one, `limits` first checks that it unpacks to a sane size. The `reader` then chooses a
//! sheet, which `sheet_text` writes out as delimited text, so that titles, totals and numbers are
//! handled as in any other file. The `writer` saves tables of results as a new workbook.

mod limits;
mod reader;
mod sheet_text;
mod writer;

pub(super) use reader::sheet_as_text;
pub(crate) use writer::write_workbook;
