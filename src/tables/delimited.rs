//! Delimited text, cut into chunks on one thread and split into cells on any.

use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arrow_array::{ArrayRef, StringArray};
use arrow_buffer::{Buffer, OffsetBuffer};
use memchr::memchr2_iter;

use super::input::{CANNOT_READ, Input};
use super::scanner::{Scanner, count_lines, last_row_end};
use super::{Batch, CHUNK_ROWS, Chunk, Chunks, header, is_totals_label};
use crate::error::{Context, Result, bail, error};
use crate::words::quote;

const CHUNK_BYTES: usize = 4 << 20;
const MAX_CELLS_IN_CHUNK: usize = 4 << 20;
const MAX_ROW_BYTES: usize = 1 << 20;

pub(super) struct Source {
    input: Input,
    pub shape: Shape,
    body_start: usize,
    body_line: u64,
}

#[derive(Clone)]
pub(super) struct Shape {
    pub delimiter: u8,
    headers: Arc<[String]>,
    keeps_totals: bool,
}

/// The first bytes of a file's text: enough to hold its header.
pub(super) fn start_of(input: &Input) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    input
        .text(Arc::default())?
        .take(MAX_ROW_BYTES as u64)
        .read_to_end(&mut start)
        .context(CANNOT_READ)?;
    Ok(start)
}

pub(super) fn open(
    input: Input,
    expected: &[String],
    keeps_totals: bool,
) -> Result<(Vec<String>, u64, super::Source)> {
    let start = start_of(&input)?;
    if start.iter().take(1024).any(|&byte| byte == 0) {
        bail!("it is not text, Parquet or an .xlsx workbook");
    }
    let header = header::find(&start, expected)
        .ok_or_else(|| error!("it has no header row; is it empty?"))?;
    if header.body_start >= MAX_ROW_BYTES {
        return Err(row_too_long(1));
    }
    if let Some(line) = header.record_above(&start) {
        bail!(
            "line {line} looks like a row of data, but is above the header; move the header to the top"
        );
    }
    let header::Header {
        names,
        delimiter,
        body_start,
        body_line,
        ..
    } = header;
    let (bytes, shape) = (
        input.bytes,
        Shape {
            delimiter,
            headers: names.clone().into(),
            keeps_totals,
        },
    );
    Ok((
        names,
        bytes,
        super::Source::Delimited(Source {
            input,
            shape,
            body_start,
            body_line,
        }),
    ))
}

fn row_too_long(line: u64) -> crate::Error {
    error!(
        "line {line} is longer than the limit of {} MiB; is a quote never closed?",
        MAX_ROW_BYTES >> 20
    )
}

impl Source {
    pub fn chunks(&self) -> Chunks<'_> {
        let consumed = Arc::default();
        let skip_header = |mut reader: Box<dyn Read + Send>| {
            reader
                .read_exact(&mut vec![0; self.body_start])
                .context(CANNOT_READ)
                .map(|()| reader)
        };
        match self.input.text(Arc::clone(&consumed)).and_then(skip_header) {
            Ok(reader) => {
                let mut cutter = Cutter {
                    source: self,
                    reader,
                    consumed,
                    rest: Vec::new(),
                    line: self.body_line,
                };
                Box::new(std::iter::from_fn(move || cutter.next().transpose()))
            }
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    }
}

struct Cutter<'a> {
    source: &'a Source,
    reader: Box<dyn Read + Send>,
    consumed: Arc<AtomicU64>,
    rest: Vec<u8>,
    line: u64,
}

impl Cutter<'_> {
    fn next(&mut self) -> Result<Option<Chunk>> {
        let mut bytes = Vec::with_capacity(CHUNK_BYTES);
        bytes.append(&mut self.rest);
        let room = (CHUNK_BYTES - bytes.len()) as u64;
        self.reader
            .by_ref()
            .take(room)
            .read_to_end(&mut bytes)
            .context(CANNOT_READ)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let shape = self.source.shape.clone();
        let (delimiter, columns) = (shape.delimiter, shape.headers.len());
        // The last byte is held back, as it may be the first half of a CRLF.
        let whole_rows = |end: usize| last_row_end(&bytes, end, delimiter);
        let is_last = bytes.len() < CHUNK_BYTES;
        let mut cut = if is_last {
            bytes.len()
        } else {
            whole_rows(bytes.len() - 1).ok_or_else(|| row_too_long(self.line))?
        };
        let (mut lines, most_rows) = (
            count_lines(&bytes[..cut]),
            CHUNK_ROWS.min(MAX_CELLS_IN_CHUNK / columns),
        );
        if lines > most_rows {
            cut = memchr2_iter(b'\n', b'\r', &bytes)
                .nth(most_rows)
                .and_then(whole_rows)
                .unwrap_or(cut);
            lines = count_lines(&bytes[..cut]);
        }
        self.rest = bytes.split_off(cut);
        let first_line = self.line;
        self.line += lines as u64;
        let weight = self.consumed.swap(0, Ordering::Relaxed);
        Ok(Some(Chunk::new(weight, move || {
            split(&bytes, &shape, first_line, lines + 1)
        })))
    }
}

struct TextColumn {
    ends: Vec<i32>,
    bytes: Vec<u8>,
}

impl TextColumn {
    fn last(&self) -> &[u8] {
        &self.bytes[self.ends[self.ends.len() - 2] as usize..]
    }

    fn pop(&mut self) {
        self.ends.pop();
        self.bytes.truncate(self.ends[self.ends.len() - 1] as usize);
    }

    /// Copies the scanner's next cell.
    #[inline]
    fn push(&mut self, scanner: &mut Scanner, is_utf8: bool) -> Result<()> {
        let (start, end) = (scanner.at, scanner.cell_end(scanner.at));
        let is_bare = |byte: u8| (b'"'..0x7f).contains(&byte);
        match (
            &scanner.bytes[start..end],
            scanner.bytes[start..].first_chunk::<16>(),
        ) {
            ([], _) => {}
            // A copy of fixed size needs no call to memcpy.
            (cell @ [first, ..], Some(padded))
                if is_utf8
                    && cell.len() <= 16
                    && is_bare(*first)
                    && !matches!(first, b'"' | b'=')
                    && is_bare(cell[cell.len() - 1]) =>
            {
                self.bytes.extend_from_slice(padded);
                self.bytes.truncate(self.bytes.len() - 16 + cell.len());
                scanner.at = end;
            }
            _ => self.push_any(scanner)?,
        }
        self.ends.push(self.bytes.len() as i32);
        Ok(())
    }

    /// Apart from [`Self::push`], so that the usual cell's path stays short.
    #[inline(never)]
    fn push_any(&mut self, scanner: &mut Scanner) -> Result<()> {
        scanner
            .any_cell()
            .map(|cell| self.bytes.extend_from_slice(cell.as_bytes()))
    }

    fn finish(self) -> Result<ArrayRef> {
        let array = StringArray::try_new(
            OffsetBuffer::new(self.ends.into()),
            Buffer::from_vec(self.bytes),
            None,
        );
        Ok(Arc::new(array.context(CANNOT_READ)?))
    }
}

fn split(bytes: &[u8], shape: &Shape, first_line: u64, most_rows: usize) -> Result<Batch> {
    let (delimiter, width) = (shape.delimiter, shape.headers.len());
    let is_utf8 = encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len();
    let mut scanner = Scanner::new(bytes, delimiter, first_line, width);
    let new_column = |_| {
        let mut ends = Vec::with_capacity(most_rows + 1);
        ends.push(0);
        TextColumn {
            ends,
            bytes: Vec::with_capacity(2 * bytes.len() / width),
        }
    };
    let mut columns: Vec<TextColumn> = (0..width).map(new_column).collect();
    let mut batch = Batch {
        rows: Vec::with_capacity(most_rows),
        ..Batch::default()
    };
    while scanner.at < bytes.len() {
        let (line, start, mut goes_on) = (scanner.line, scanner.at, true);
        for column in &mut columns {
            if goes_on {
                column.push(&mut scanner, is_utf8)?;
                goes_on = scanner.pass_delimiter();
            } else {
                column.ends.push(column.bytes.len() as i32);
            }
        }
        let mut overrun = String::new();
        while goes_on {
            overrun = overrun + " " + &scanner.any_cell()?;
            goes_on = scanner.pass_delimiter();
        }
        if scanner.at - start > MAX_ROW_BYTES {
            return Err(row_too_long(line));
        }
        if !overrun.trim().is_empty() {
            let cells = quote(overrun.trim());
            let words = format!(
                "{cells} is past the last header; put quotes around a cell that holds the delimiter"
            );
            batch.overruns.push((batch.rows.len(), words));
        } else if !columns[0].last().first().is_some_and(u8::is_ascii_digit) {
            let kind = kind_of_row(&columns, shape);
            if kind == RowKind::OtherHeader {
                bail!(
                    "line {line} is a header with the columns in another order; give each export as a file of its own"
                );
            } else if kind != RowKind::Record {
                batch
                    .totals_rows
                    .extend((kind == RowKind::Totals).then_some(line));
                columns.iter_mut().for_each(TextColumn::pop);
                continue;
            }
        }
        batch.rows.push(line);
    }
    batch.columns = columns
        .into_iter()
        .map(TextColumn::finish)
        .collect::<Result<_>>()?;
    Ok(batch)
}

#[derive(PartialEq)]
enum RowKind {
    Record,
    /// Blank, or the header again at the top of a page.
    Filler,
    /// A label such as `Total`, and then only figures.
    Totals,
    OtherHeader,
}

/// What the row that was last pushed is.
fn kind_of_row(columns: &[TextColumn], shape: &Shape) -> RowKind {
    let mut cells = columns
        .iter()
        .map(TextColumn::last)
        .filter(|cell| !cell.is_empty());
    let Some(first) = cells.next() else {
        return RowKind::Filler;
    };
    let is = |cell: &[u8], header: &String| cell.eq_ignore_ascii_case(header.as_bytes());
    if columns.len() > 2
        && columns
            .iter()
            .all(|column| shape.headers.iter().any(|header| is(column.last(), header)))
    {
        let is_in_order = columns
            .iter()
            .zip(&*shape.headers)
            .all(|(column, header)| is(column.last(), header));
        return if is_in_order {
            RowKind::Filler
        } else {
            RowKind::OtherHeader
        };
    }
    let is_figure = |cell: &[u8]| {
        cell[1..]
            .iter()
            .all(|byte| b"0123456789.,() ".contains(byte))
            && !cell[0].is_ascii_alphabetic()
    };
    let is_totals = !shape.keeps_totals
        && cells.all(is_figure)
        && str::from_utf8(first).is_ok_and(is_totals_label);
    if is_totals {
        RowKind::Totals
    } else {
        RowKind::Record
    }
}

#[cfg(test)]
mod tests {
    use arrow_array::cast::AsArray;
    use proptest::prelude::*;

    use super::*;

    fn shape() -> Shape {
        Shape {
            delimiter: b',',
            headers: ["w", "x", "y", "z"].map(str::to_owned).into(),
            keeps_totals: false,
        }
    }

    fn cells(batch: &Batch) -> Vec<Vec<String>> {
        let row = |row| {
            batch
                .columns
                .iter()
                .map(|column| column.as_string::<i32>().value(row).to_owned())
                .collect()
        };
        (0..batch.len()).map(row).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn what_the_csv_crate_writes_reads_back_wherever_it_is_cut(
            rows in prop::collection::vec(prop::collection::vec("[a-c\"é]([a-c\" \n]{0,20},?[a-c\"])?", 4), 1..12),
            end in any::<prop::sample::Index>(),
            crlf in any::<bool>(),
        ) {
            let terminator = if crlf { csv::Terminator::CRLF } else { csv::Terminator::Any(b'\n') };
            let mut writer = csv::WriterBuilder::new().terminator(terminator).from_writer(Vec::new());
            rows.iter().for_each(|row| writer.write_record(row).unwrap());
            let bytes = writer.into_inner().unwrap();
            let (before, after) = bytes.split_at(last_row_end(&bytes, end.index(bytes.len()), b',').unwrap_or(0));
            let read: Vec<_> = [before, after].iter().flat_map(|part| cells(&split(part, &shape(), 1, 0).unwrap())).collect();
            prop_assert_eq!(read, rows);
        }
    }

    #[test]
    fn a_stray_quote_is_an_error_and_not_a_lost_row() {
        for text in [
            "1,a,\"x,5\n2,b,y,6\n",
            "1,a,\"x,5\n2,b,5/8\",6\n",
            "1,a,\"x,5\n2,b,\"y\",6\n",
        ] {
            let error = split(text.as_bytes(), &shape(), 7, 0).err().expect(text);
            assert!(error.to_string().starts_with("line 7: a quote"), "{error}");
        }
    }
}
