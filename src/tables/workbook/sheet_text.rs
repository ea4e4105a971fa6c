//! Writes the cells of a sheet out as delimited text, in which each row is the line of its number.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::mem;

use super::facts::TextNumbers;
use super::grid::{CellAddress, CellRange, FilledCell, SheetRow, is_among};
use super::header_band::HeaderBand;
use super::limits::{DAMAGED, MAX_CELL_BYTES, MAX_SHEET_ROWS, MAX_STREAMED_BYTES};
use super::merges::Merges;
use super::values::CellValue;
use crate::error::{Context, Error, Place, Result, bail, error};
use crate::tables::batch::MAX_COLUMNS;
use crate::tables::delimited::MAX_HEADER_ROW;
use crate::tables::evidence::{Evidence, judge_number};
use crate::tables::raw_file::CANNOT_WRITE_TEMPORARY;
use crate::tables::totals::is_totals_label;

/// Which sheet to write out, and how.
#[derive(Clone, Copy)]
pub(super) struct SheetRequest<'a> {
    pub workbook: &'a Place,
    pub name: &'a str,
    pub portion: SheetPortion,
    /// The headers that it may have, folded.
    pub expected: &'a [String],
    /// The headers of the uses and registers, folded.
    pub quantities: &'a [String],
    /// Whether its text may be read with decimal commas. The number 1.234 is then written as
    /// `1.2340`, which cannot be taken for thousands.
    pub may_have_decimal_commas: bool,
}

/// How much of a sheet to write out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SheetPortion {
    /// The rows among which the header can be.
    Top,
    Whole,
}

/// What was learnt of a sheet in writing it out.
#[derive(Default)]
pub(super) struct SheetContents {
    /// Whether any cell is filled, even one below the portion that was written.
    pub has_cells: bool,
    pub text_numbers: TextNumbers,
}

/// Takes the cells of a sheet in the order of reading.
pub(super) struct SheetTextWriter<'a> {
    request: SheetRequest<'a>,
    output: BufWriter<&'a mut File>,
    contents: SheetContents,
    /// The row that is being gathered, and the length of its text.
    row: SheetRow,
    row_bytes: usize,
    is_past_portion: bool,
    merges: Merges,
    header_band: Option<HeaderBand>,
    /// The most expected headers that any row has had.
    most_headers: usize,
    quantity_columns: BTreeSet<u32>,
    last_row_written: u32,
    /// Many cells can share one long string, so the text can be far larger than the sheet.
    bytes_written: u64,
}

impl<'a> SheetTextWriter<'a> {
    pub fn new(file: &'a mut File, request: SheetRequest<'a>) -> Self {
        Self {
            request,
            output: BufWriter::new(file),
            contents: SheetContents::default(),
            row: SheetRow::default(),
            row_bytes: 0,
            is_past_portion: false,
            merges: Merges::default(),
            header_band: None,
            most_headers: 0,
            quantity_columns: BTreeSet::new(),
            last_row_written: 0,
            bytes_written: 0,
        }
    }

    pub fn wants_more(&self) -> bool {
        !self.is_past_portion
    }

    /// A range must be added before any cell below its first row.
    pub fn add_merge(&mut self, range: CellRange) -> Result<()> {
        self.merges.add(range)
    }

    pub fn add_cell(&mut self, address: CellAddress, value: CellValue) -> Result<()> {
        if value.text().is_empty() {
            return Ok(());
        }
        self.contents.has_cells = true;
        if self.request.portion == SheetPortion::Top && address.row as usize >= MAX_HEADER_ROW {
            self.is_past_portion = true;
            return Ok(());
        }
        self.check_order(address)?;
        if address.row > self.row.index {
            self.end_row()?;
            self.row.index = address.row;
        }
        self.push_cell(address.column, value)
    }

    pub fn finish(mut self) -> Result<SheetContents> {
        self.end_row()?;
        self.end_header_band()?;
        self.output.flush().context(CANNOT_WRITE_TEMPORARY)?;
        Ok(self.contents)
    }

    fn check_order(&self, address: CellAddress) -> Result<()> {
        let sheet = self.request.name;
        let previous = self.row.cells.last().map(|cell| CellAddress {
            row: self.row.index,
            column: cell.column,
        });
        if previous.is_some_and(|previous| address <= previous) {
            bail!("{DAMAGED}: the cells of {sheet} are out of order");
        }
        if address.row >= MAX_SHEET_ROWS {
            bail!("{sheet} has more than the limit of {MAX_SHEET_ROWS} rows; save it as CSV");
        }
        Ok(())
    }

    fn push_cell(&mut self, column: u32, value: CellValue) -> Result<()> {
        if column as usize >= MAX_COLUMNS {
            return Err(self.faulty_row(&format!("goes past the limit of {MAX_COLUMNS} columns")));
        }
        self.row_bytes += value.text().len();
        if self.row_bytes > MAX_CELL_BYTES {
            let limit = MAX_CELL_BYTES >> 20;
            return Err(self.faulty_row(&format!("is longer than the limit of {limit} MiB")));
        }
        self.row.cells.push(FilledCell { column, value });
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.merges
            .enter(&mut self.row)
            .context(format!("in {}", self.request.name))?;
        if self
            .header_band
            .as_ref()
            .is_none_or(|band| self.row.index > band.last_row)
        {
            self.end_header_band()?;
            self.header_band =
                HeaderBand::beginning_at(&self.row, &self.merges, self.request.expected);
        }
        if let Some(band) = &mut self.header_band {
            band.add(&self.row);
        } else {
            self.fill_from_merges()?;
            let row = mem::take(&mut self.row);
            self.write_row(&row)?;
            self.row = row;
        }
        self.row.cells.clear();
        self.row_bytes = 0;
        Ok(())
    }

    fn end_header_band(&mut self) -> Result<()> {
        let Some(band) = self.header_band.take() else {
            return Ok(());
        };
        for row in band.into_rows(self.request.expected) {
            self.write_row(&row)?;
        }
        Ok(())
    }

    /// Gives the row the values of the merged cells that reach down to it.
    fn fill_from_merges(&mut self) -> Result<()> {
        let mut inherited = Vec::new();
        for merged in self.merges.present() {
            if let Some(value) = &merged.value
                && merged.range.first.row < self.row.index
            {
                inherited.push(InheritedValue {
                    range: merged.range,
                    value: value.clone(),
                });
            }
        }
        if inherited.is_empty() || !may_be_read(&self.row) {
            return Ok(());
        }
        for InheritedValue { range, value } in inherited {
            if self.quantity_columns.contains(&range.first.column) {
                return Err(self.faulty_row(&format!(
                    "shares the use or register in the merged cells {range} with the row above; \
                     unmerge them and give each row its own"
                )));
            }
            self.push_cell(range.first.column, value)?;
        }
        self.row.cells.sort_by_key(|cell| cell.column);
        Ok(())
    }

    fn write_row(&mut self, row: &SheetRow) -> Result<()> {
        if row.cells.is_empty() {
            return Ok(());
        }
        self.learn_from(row);
        let mut line = "\n".repeat((row.index - self.last_row_written) as usize);
        let mut last_column = 0;
        for cell in &row.cells {
            line.extend((last_column..cell.column).map(|_| ','));
            last_column = cell.column;
            self.push_quoted(&mut line, &cell.value);
        }
        self.output
            .write_all(line.as_bytes())
            .context(CANNOT_WRITE_TEMPORARY)?;
        self.last_row_written = row.index;

        self.bytes_written += line.len() as u64;
        if self.bytes_written > MAX_STREAMED_BYTES {
            bail!(
                "the text of {} is larger than the limit of {} MiB; save it as CSV",
                self.request.name,
                MAX_STREAMED_BYTES >> 20
            );
        }
        Ok(())
    }

    fn push_quoted(&self, line: &mut String, value: &CellValue) {
        line.push('"');
        for character in value.text().chars() {
            match character {
                '\n' | '\r' => line.push(' '),
                '"' => line.push_str("\"\""),
                other => line.push(other),
            }
        }
        if self.request.may_have_decimal_commas
            && let CellValue::Number(number) = value
            && matches!(judge_number(number), Evidence::Ambiguous)
        {
            line.push('0');
        }
        line.push('"');
    }

    fn learn_from(&mut self, row: &SheetRow) {
        if (row.index as usize) < MAX_HEADER_ROW {
            self.note_headers(row);
        }
        for cell in &row.cells {
            if let CellValue::Text(text) = &cell.value {
                let text_numbers = &mut self.contents.text_numbers;
                text_numbers.add(text.trim(), cell.column as usize, row.number());
            }
        }
    }

    fn note_headers(&mut self, row: &SheetRow) {
        let headers = row.count_headers(self.request.expected);
        if headers > self.most_headers {
            self.most_headers = headers;
            // What came before is a title, whose figures say nothing of those in the table.
            self.contents.text_numbers = TextNumbers::default();
        }
        for cell in &row.cells {
            if is_among(cell.value.text(), self.request.quantities) {
                self.quantity_columns.insert(cell.column);
            }
        }
    }

    fn faulty_row(&self, fault: &str) -> Error {
        let SheetRequest { workbook, name, .. } = self.request;
        let row = self.row.number();
        error!("{workbook}: row {row} of {name} {fault}").about(workbook.clone().at_row(row))
    }
}

/// What a merged cell that began in a row above shows.
struct InheritedValue {
    range: CellRange,
    value: CellValue,
}

/// A row with no cell of its own is only the lower part of a tall one. A subtotal is no read
/// either, but would pass for one if it were given the account and the dates beside it.
fn may_be_read(row: &SheetRow) -> bool {
    let first = row.cells.first();
    first.is_some_and(|cell| !is_totals_label(cell.value.text()))
}
