//! Writes a sheet of a workbook out as delimited text.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::ops::Range;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};

use super::limits::{DAMAGED, MAX_STREAMED_BYTES, check_unpacked_size};
use crate::error::{Context, Place, Result, bail, error};
use crate::tables::batch::MAX_COLUMNS;
use crate::tables::delimited::MAX_HEADER_ROW;
use crate::tables::numbers::DecimalMark;
use crate::tables::options::ReadOptions;
use crate::tables::raw_file::RawFile;

/// The most rows that the format allows a sheet.
const MAX_SHEET_ROWS: u32 = 1 << 20;
/// The day numbers from 1900 to about 2447. Any other is left a number, even in a date's format.
const DATE_SERIALS: Range<f64> = 1.0..200_000.0;
const CANNOT_WRITE: &str = "cannot write a temporary file; check TMPDIR";

/// A workbook whose size has been checked.
pub(super) struct OpenWorkbook {
    xlsx: Xlsx<BufReader<File>>,
    place: Place,
    /// The mark with which its numbers are written, as the text will be read with that one.
    decimal_mark: DecimalMark,
}

/// How much of a sheet to write out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SheetPortion {
    /// The rows among which the header can be.
    Top,
    Whole,
}

impl OpenWorkbook {
    pub fn open(file: &RawFile, place: &Place, options: &ReadOptions) -> Result<Self> {
        check_unpacked_size(file)?;
        Ok(Self {
            xlsx: Xlsx::new(BufReader::new(file.reopen()?)).context(DAMAGED)?,
            place: place.clone(),
            decimal_mark: options.decimal.unwrap_or(DecimalMark::Point),
        })
    }

    /// The names of the sheets of cells, without those of charts or macros.
    pub fn sheet_names(&self) -> Vec<String> {
        let sheets = self.xlsx.sheets_metadata().iter();
        sheets
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    /// A sheet as a temporary CSV file, in which each row is the line of the same number.
    pub fn sheet_text(&mut self, name: &str, portion: SheetPortion) -> Result<RawFile> {
        let mut cells = self.xlsx.worksheet_cells_reader(name).context(DAMAGED)?;
        RawFile::temporary(|file| {
            let mut writer = SheetTextWriter::new(file, &self.place, name);
            while let Some(cell) = cells.next_cell().context(DAMAGED)? {
                let (row, column) = cell.get_position();
                if portion == SheetPortion::Top && row as usize >= MAX_HEADER_ROW {
                    break;
                }
                let text = cell_text(cell.get_value(), self.decimal_mark);
                if !text.is_empty() {
                    writer.write_cell(CellAddress { row, column }, &text)?;
                }
            }
            writer.output.flush().context(CANNOT_WRITE)
        })
    }
}

/// A cell's row and column, both from 0. Addresses sort in the order of reading.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct CellAddress {
    row: u32,
    column: u32,
}

/// Writes the filled cells of a sheet, with line ends and commas for the gaps between them.
struct SheetTextWriter<'a> {
    output: BufWriter<&'a mut File>,
    workbook: &'a Place,
    sheet: &'a str,
    previous: CellAddress,
    /// Many cells can share one long string, so the text can be far larger than the sheet.
    bytes_written: u64,
}

impl<'a> SheetTextWriter<'a> {
    fn new(file: &'a mut File, workbook: &'a Place, sheet: &'a str) -> Self {
        Self {
            output: BufWriter::new(file),
            workbook,
            sheet,
            previous: CellAddress::default(),
            bytes_written: 0,
        }
    }

    fn write_cell(&mut self, address: CellAddress, text: &str) -> Result<()> {
        self.check_address(address)?;
        let rows_down = address.row - self.previous.row;
        let columns_along = match rows_down {
            0 => address.column - self.previous.column,
            _ => address.column,
        };
        let line_ends = "\n".repeat(rows_down as usize);
        let commas = ",".repeat(columns_along as usize);
        let escaped = text.replace(['\n', '\r'], " ").replace('"', "\"\"");
        write!(self.output, "{line_ends}{commas}\"{escaped}\"").context(CANNOT_WRITE)?;
        self.previous = address;

        self.bytes_written += (commas.len() + escaped.len()) as u64;
        if self.bytes_written > MAX_STREAMED_BYTES {
            bail!(
                "the text of {} is larger than the limit of {} MiB; save it as CSV",
                self.sheet,
                MAX_STREAMED_BYTES >> 20
            );
        }
        Ok(())
    }

    fn check_address(&self, address: CellAddress) -> Result<()> {
        if address < self.previous || address.row >= MAX_SHEET_ROWS {
            bail!("{DAMAGED}: the cells of {} are out of order", self.sheet);
        }
        if address.column as usize >= MAX_COLUMNS {
            let row = u64::from(address.row) + 1;
            let too_wide = error!(
                "{}: row {row} of {} goes past the limit of {MAX_COLUMNS} columns",
                self.workbook, self.sheet
            );
            return Err(too_wide.about(self.workbook.clone().at_row(row)));
        }
        Ok(())
    }
}

fn cell_text(cell: &DataRef, decimal_mark: DecimalMark) -> String {
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(integer) => integer.to_string(),
        DataRef::Float(float) => float_text(*float, decimal_mark),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::DateTime(date) => date_text(date),
        DataRef::Error(error) => error.to_string(),
    }
}

fn float_text(float: f64, decimal_mark: DecimalMark) -> String {
    if float.fract() == 0.0 {
        return float.to_string();
    }
    // A spreadsheet shows 15 digits. What lies beyond them is binary noise.
    let shown: f64 = format!("{float:.14e}").parse().unwrap_or(float);
    match decimal_mark {
        DecimalMark::Point => shown.to_string(),
        DecimalMark::Comma => shown.to_string().replace('.', ","),
    }
}

fn date_text(date: &ExcelDateTime) -> String {
    if !date.is_datetime() || !DATE_SERIALS.contains(&date.as_f64()) {
        return date.as_f64().to_string();
    }
    let (year, month, day, ..) = date.to_ymd_hms_milli();
    format!("{year:04}-{month:02}-{day:02}")
}
