//! Splits a chunk of text into columns, and leaves out the rows that are not data.

use super::dialect::{Dialect, MAX_ROW_BYTES, row_too_long};
use super::later_headers::{LaterHeader, differing_header, reordered_header};
use super::looks::begins_with_digit;
use super::outline::RowOutline;
use super::overruns::LongRow;
use super::punctuation::Punctuation;
use super::scanner::{Scanner, unclosed_quote};
use super::stray_quotes::has_stray_quotes;
use super::text_column::{ColumnSize, TextColumn};
use super::totals_rows::{has_form_of_totals, is_read};
use crate::error::Result;
use crate::tables::batch::{Batch, Overrun};

/// Whole rows of a file.
pub(super) struct TextChunk {
    pub text: Vec<u8>,
    pub punctuation: Punctuation,
    pub first_line: u64,
    /// It only says how much memory to reserve.
    pub most_rows: usize,
}

/// What a row of the text is.
enum TextRow {
    Data,
    /// Data whose cells may be in the wrong columns, with the reason to think so.
    Overrun(String),
    Blank,
    /// The header again, as at the top of a page.
    Header,
    /// A label such as `Total`, and then only figures.
    Totals,
}

/// The row that was last added to the columns.
struct ScannedRow<'a> {
    text: &'a [u8],
    line: u64,
    cell_count: usize,
    /// Its cells past the last column, up to the last that is not blank.
    excess: Vec<String>,
}

struct Splitter<'a> {
    chunk: &'a TextChunk,
    dialect: &'a Dialect,
    scanner: Scanner<'a>,
    columns: Vec<TextColumn>,
    /// A row with more cells than this may be an overrun.
    usual_cells: usize,
}

pub(super) fn split(chunk: &TextChunk, dialect: &Dialect) -> Result<Batch> {
    let mut splitter = Splitter::new(chunk, dialect);
    let mut batch = Batch::default();
    batch.rows.reserve_exact(chunk.most_rows);
    while !splitter.scanner.is_at_end() {
        let row = splitter.push_row()?;
        match splitter.classify(&row)? {
            TextRow::Data => batch.rows.push(row.line),
            TextRow::Overrun(fault) => {
                let mut excess = row.excess;
                let excess_count = row.cell_count.saturating_sub(splitter.columns.len());
                excess.resize(excess_count, String::new());
                batch.overruns.push(Overrun {
                    index: batch.len(),
                    fault,
                    excess,
                });
                batch.rows.push(row.line);
            }
            TextRow::Blank => splitter.pop_row(),
            TextRow::Header => {
                batch.omissions.header_rows.push(row.line);
                splitter.pop_row();
            }
            TextRow::Totals => {
                batch.omissions.totals_rows.push(row.line);
                splitter.pop_row();
            }
        }
    }
    for column in splitter.columns {
        batch.columns.push(column.finish()?);
    }
    Ok(batch)
}

impl<'a> Splitter<'a> {
    fn new(chunk: &'a TextChunk, dialect: &'a Dialect) -> Self {
        let width = dialect.headers.len();
        let size = ColumnSize {
            cells: chunk.most_rows,
            // With room for twice its share of the text, a column seldom has to grow.
            bytes: 2 * chunk.text.len() / width,
        };
        let columns = (0..width).map(|_| TextColumn::new(size)).collect();
        Self {
            chunk,
            dialect,
            scanner: Scanner::new(&chunk.text, chunk.punctuation, chunk.first_line),
            columns,
            usual_cells: dialect.sample.usual_cells.max(dialect.named_width),
        }
    }

    /// Adds one cell to every column.
    #[inline]
    fn push_row(&mut self) -> Result<ScannedRow<'a>> {
        let scanner = &mut self.scanner;
        let line = scanner.line();
        let start = scanner.offset();
        let mut cell_count = 0;
        let mut row_goes_on = true;
        while row_goes_on && cell_count < self.columns.len() {
            let plain = scanner.copy_plain_cells(&mut self.columns[cell_count..]);
            cell_count += plain.count;
            row_goes_on = plain.row_goes_on;
            if let Some(column) = self.columns.get_mut(cell_count).filter(|_| row_goes_on) {
                column.push(&scanner.next_cell()?);
                cell_count += 1;
                row_goes_on = scanner.pass_delimiter();
            }
        }
        for column in &mut self.columns[cell_count..] {
            column.push("");
        }
        let mut excess = Vec::new();
        if row_goes_on {
            cell_count += scanner.pass_excess(&mut excess)?;
        }
        let text = &self.chunk.text[start..scanner.offset()];
        if text.len() > MAX_ROW_BYTES {
            return Err(row_too_long(&self.dialect.place, line));
        }
        if scanner.take_doubt() && self.has_stray_quotes(text) {
            return Err(unclosed_quote(line));
        }
        Ok(ScannedRow {
            text,
            line,
            cell_count,
            excess,
        })
    }

    fn pop_row(&mut self) {
        for column in &mut self.columns {
            column.pop_cell();
        }
    }

    #[cold]
    fn has_stray_quotes(&self, text: &[u8]) -> bool {
        let punctuation = self.chunk.punctuation;
        RowOutline::of(text, punctuation)
            .is_none_or(|row| has_stray_quotes(text, &row, punctuation, self.dialect.header_cells))
    }

    /// Most rows have a figure where a header would have a name, and need no closer look.
    #[inline]
    fn classify(&self, row: &ScannedRow) -> Result<TextRow> {
        let is_plain_data = begins_with_digit(self.columns[self.dialect.figure_column].last_cell())
            && !self.may_be_overrun(row)
            && !self.has_form_of_totals();
        if is_plain_data {
            return Ok(TextRow::Data);
        }
        self.classify_closely(row)
    }

    #[inline]
    fn may_be_overrun(&self, row: &ScannedRow) -> bool {
        if row.cell_count > self.usual_cells || self.may_have_spilt() {
            return true;
        }
        // Every row of a file may end in more delimiters than its header does.
        let unnamed_columns = &self.columns[self.dialect.named_width..];
        row.cell_count > self.columns.len()
            && (!row.excess.is_empty() || !are_blank(unnamed_columns))
    }

    #[inline]
    fn may_have_spilt(&self) -> bool {
        let mut columns = self.dialect.spill_columns.iter();
        columns.any(|&column| begins_with_digit(self.columns[column].last_cell()))
    }

    #[inline(always)]
    fn has_form_of_totals(&self) -> bool {
        !begins_with_digit(self.columns[0].last_cell())
            && !self.dialect.keeps_totals
            && has_form_of_totals(self.columns.iter().map(TextColumn::last_cell))
    }

    #[inline(never)]
    fn classify_closely(&self, row: &ScannedRow) -> Result<TextRow> {
        let dialect = self.dialect;
        if row.excess.is_empty() && are_blank(&self.columns) {
            return Ok(TextRow::Blank);
        }
        let cells = self.cells_of(row);
        match LaterHeader::of(&cells, dialect) {
            Some(LaterHeader::Repeated) => return Ok(TextRow::Header),
            Some(LaterHeader::Reordered) => return Err(reordered_header(dialect, row.line)),
            Some(LaterHeader::Different) => {
                return Err(differing_header(dialect, row.line, dialect.header_line));
            }
            None => {}
        }
        let is_totals = row.excess.is_empty() && self.has_form_of_totals();
        if is_totals && !is_read(&cells, row.line, dialect)? {
            return Ok(TextRow::Totals);
        }
        if !self.may_be_overrun(row) {
            return Ok(TextRow::Data);
        }
        let long_row = LongRow {
            text: row.text,
            punctuation: self.chunk.punctuation,
            cells: &cells[..row.cell_count],
        };
        Ok(long_row
            .fault(dialect)
            .map_or(TextRow::Data, TextRow::Overrun))
    }

    /// A cell for each column, and then any that are past the last.
    fn cells_of<'r>(&'r self, row: &'r ScannedRow) -> Vec<&'r str> {
        let mut cells = Vec::with_capacity(self.columns.len());
        for column in &self.columns {
            // The scanner gives only UTF-8.
            cells.push(str::from_utf8(column.last_cell()).unwrap_or_default());
        }
        cells.extend(row.excess.iter().map(String::as_str));
        cells.resize(cells.len().max(row.cell_count), "");
        cells
    }
}

/// Whether the last cell of each is blank.
fn are_blank(columns: &[TextColumn]) -> bool {
    columns.iter().all(|column| column.last_cell().is_empty())
}
