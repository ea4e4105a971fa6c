//! Splits a chunk of text into columns, and leaves out the rows that are not data.

use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};
use arrow_buffer::{Buffer, OffsetBuffer};

use super::dialect::{Dialect, MAX_ROW_BYTES, faulty_line, row_too_long};
use super::scanner::Scanner;
use crate::error::{Context, Result};
use crate::tables::batch::{Batch, Overrun};
use crate::tables::raw_file::CANNOT_READ;
use crate::tables::totals::is_totals_label;
use crate::words::quote;

/// In a narrower table, a row of data could match the headers by chance.
const MIN_WIDTH_FOR_REPEATED_HEADER: usize = 3;

/// What a row of the text is.
enum TextRow {
    Data,
    /// Data that runs on past the last header, with the text that does.
    Overrun(String),
    /// A blank row, or the header again at the top of a page.
    Filler,
    /// A label such as `Total`, and then only figures.
    Totals,
    /// The header in another order, as where two exports were joined into one file.
    ReorderedHeader,
}

/// Splits whole rows that begin on `first_line`. `most_rows` only says how much memory to reserve.
pub(super) fn split(
    text: &[u8],
    dialect: &Dialect,
    first_line: u64,
    most_rows: usize,
) -> Result<Batch> {
    let width = dialect.headers.len();
    let mut scanner = Scanner::new(text, dialect.delimiter, first_line, width);
    // With room for twice its share of the text, a column seldom has to grow.
    let mut columns: Vec<TextColumn> = (0..width)
        .map(|_| TextColumn::with_capacity(most_rows, 2 * text.len() / width))
        .collect();
    let mut batch = Batch::default();
    batch.rows.reserve_exact(most_rows);
    while !scanner.is_at_end() {
        let line = scanner.line();
        match push_row(&mut scanner, &mut columns, dialect)? {
            TextRow::Data => batch.rows.push(line),
            TextRow::Overrun(excess) => {
                batch.overruns.push(Overrun {
                    index: batch.len(),
                    fault: overrun_fault(&excess),
                    excess: Vec::new(),
                });
                batch.rows.push(line);
            }
            TextRow::Filler => pop_row(&mut columns),
            TextRow::Totals => {
                batch.omissions.totals_rows.push(line);
                pop_row(&mut columns);
            }
            TextRow::ReorderedHeader => {
                let fault = "is a header with the columns in another order; \
                             give each export as a file of its own";
                return Err(faulty_line(&dialect.place, line, fault));
            }
        }
    }
    for column in columns {
        batch.columns.push(column.finish()?);
    }
    Ok(batch)
}

/// Adds one cell to every column, and says what sort of row they make.
#[inline]
fn push_row(
    scanner: &mut Scanner,
    columns: &mut [TextColumn],
    dialect: &Dialect,
) -> Result<TextRow> {
    let line = scanner.line();
    let start = scanner.offset();
    let mut row_goes_on = true;
    for column in columns.iter_mut() {
        if row_goes_on {
            scanner.copy_cell(&mut column.bytes)?;
            row_goes_on = scanner.pass_delimiter();
        }
        column.end_cell();
    }
    let excess = if row_goes_on {
        rest_of_row(scanner)?
    } else {
        None
    };
    if scanner.offset() - start > MAX_ROW_BYTES {
        return Err(row_too_long(&dialect.place, line));
    }
    if let Some(excess) = excess {
        return Ok(TextRow::Overrun(excess));
    }
    // Most rows begin with an account number or a date, and need no closer look.
    let first_cell = columns[0].last_cell();
    if first_cell.first().is_some_and(u8::is_ascii_digit) {
        return Ok(TextRow::Data);
    }
    Ok(classify_last_row(columns, dialect))
}

fn pop_row(columns: &mut [TextColumn]) {
    for column in columns {
        column.pop_cell();
    }
}

/// The remaining cells of a row with spaces between them, unless all are blank.
fn rest_of_row(scanner: &mut Scanner) -> Result<Option<String>> {
    let mut cells = scanner.next_cell()?.into_owned();
    while scanner.pass_delimiter() {
        cells.push(' ');
        cells.push_str(&scanner.next_cell()?);
    }
    match cells.trim() {
        "" => Ok(None),
        excess => Ok(Some(excess.to_owned())),
    }
}

fn overrun_fault(excess: &str) -> String {
    let excess = quote(excess);
    format!("{excess} is past the last header; put quotes around a cell that holds the delimiter")
}

fn classify_last_row(columns: &[TextColumn], dialect: &Dialect) -> TextRow {
    let cells = columns.iter().map(TextColumn::last_cell);
    let mut filled_cells = cells.clone().filter(|cell| !cell.is_empty());
    let Some(first_filled) = filled_cells.next() else {
        return TextRow::Filler;
    };
    let headers = &dialect.headers;
    let is_header_row = columns.len() >= MIN_WIDTH_FOR_REPEATED_HEADER
        && cells.clone().all(|cell| is_among(cell, headers));
    if is_header_row {
        let mut pairs = cells.zip(headers);
        if pairs.all(|(cell, header)| cell.eq_ignore_ascii_case(header.as_bytes())) {
            return TextRow::Filler;
        }
        return TextRow::ReorderedHeader;
    }
    let is_totals_row = !dialect.keeps_totals
        && filled_cells.all(is_figure)
        && str::from_utf8(first_filled).is_ok_and(is_totals_label);
    if is_totals_row {
        return TextRow::Totals;
    }
    TextRow::Data
}

fn is_among(cell: &[u8], headers: &[String]) -> bool {
    headers
        .iter()
        .any(|header| cell.eq_ignore_ascii_case(header.as_bytes()))
}

/// Whether a cell looks like a number, which may begin with any sign.
fn is_figure(cell: &[u8]) -> bool {
    let Some((first, rest)) = cell.split_first() else {
        return false;
    };
    !first.is_ascii_alphabetic() && rest.iter().all(|byte| b"0123456789.,() ".contains(byte))
}

/// An Arrow column of text in the making. Unlike Arrow's builder, it can take a cell back.
struct TextColumn {
    /// Where each cell begins in `bytes`, and then where the last one ends.
    offsets: Vec<i32>,
    bytes: Vec<u8>,
}

impl TextColumn {
    fn with_capacity(cells: usize, bytes: usize) -> Self {
        let mut offsets = Vec::with_capacity(cells + 1);
        offsets.push(0);
        Self {
            offsets,
            bytes: Vec::with_capacity(bytes),
        }
    }

    /// Makes a cell of the bytes that were added since the last one.
    #[inline]
    fn end_cell(&mut self) {
        self.offsets.push(self.bytes.len() as i32);
    }

    fn start_of_last_cell(&self) -> usize {
        self.offsets[self.offsets.len() - 2] as usize
    }

    fn last_cell(&self) -> &[u8] {
        &self.bytes[self.start_of_last_cell()..]
    }

    fn pop_cell(&mut self) {
        self.bytes.truncate(self.start_of_last_cell());
        self.offsets.pop();
    }

    fn finish(self) -> Result<ArrayRef> {
        let offsets = OffsetBuffer::new(self.offsets.into());
        let array = StringArray::try_new(offsets, Buffer::from_vec(self.bytes), None);
        Ok(Arc::new(array.context(CANNOT_READ)?))
    }
}

#[cfg(test)]
mod tests {
    use arrow_array::cast::AsArray;
    use csv::{Terminator, WriterBuilder};
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::Index;

    use super::*;
    use crate::error::Place;
    use crate::tables::delimited::scanner::last_row_end;
    use crate::testing::seeded;

    /// Cells with quotes, line ends and commas in them, but no padding at either end.
    const AWKWARD_CELL: &str = "[a-c\"é]([a-c\" \n]{0,20},?[a-c\"])?";

    fn four_columns() -> Dialect {
        Dialect {
            place: Place::in_file("test.csv"),
            delimiter: b',',
            headers: ["w", "x", "y", "z"].map(str::to_owned).into(),
            keeps_totals: false,
        }
    }

    fn read_rows(text: &[u8]) -> Vec<Vec<String>> {
        let batch = split(text, &four_columns(), 1, 0).unwrap();
        let mut rows = vec![Vec::new(); batch.len()];
        for column in &batch.columns {
            for (row, cell) in rows.iter_mut().zip(column.as_string::<i32>()) {
                row.push(cell.unwrap().to_owned());
            }
        }
        rows
    }

    fn write_with_csv_crate(rows: &[Vec<String>], terminator: Terminator) -> Vec<u8> {
        let mut writer = WriterBuilder::new()
            .terminator(terminator)
            .from_writer(Vec::new());
        for row in rows {
            writer.write_record(row).unwrap();
        }
        writer.into_inner().unwrap()
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn what_the_csv_crate_writes_reads_back_wherever_it_is_cut(
            rows in vec(vec(AWKWARD_CELL, 4), 1..12),
            limit in any::<Index>(),
            terminator in prop_oneof![Just(Terminator::CRLF), Just(Terminator::Any(b'\n'))],
        ) {
            let text = write_with_csv_crate(&rows, terminator);
            let cut = last_row_end(&text, limit.index(text.len()), b',').unwrap_or(0);
            let mut read_back = read_rows(&text[..cut]);
            read_back.extend(read_rows(&text[cut..]));
            prop_assert_eq!(read_back, rows);
        }
    }

    #[test]
    fn a_stray_quote_is_an_error_and_not_a_lost_row() {
        for text in [
            "1,a,\"x,5\n2,b,y,6\n",
            "1,a,\"x,5\n2,b,5/8\",6\n",
            "1,a,\"x,5\n2,b,\"y\",6\n",
        ] {
            let outcome = split(text.as_bytes(), &four_columns(), 7, 0);
            let error = outcome.err().expect(text);
            assert!(error.to_string().starts_with("line 7: a quote"), "{error}");
            assert_eq!(error.place().and_then(Place::line), Some(7));
        }
    }
}
