//! Delimited text, cut into chunks on one thread and split into cells on any.
//!
//! The `csv` crate reads a quote that is never closed as one long cell, which would lose rows without a word, and it
//! cannot say where a chunk may be cut. A property test holds this scanner equal to it on well-formed files.

use std::borrow::Cow;
use std::io::Read;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arrow_array::{ArrayRef, StringArray};
use arrow_buffer::{Buffer, OffsetBuffer};
use encoding_rs::WINDOWS_1252;
use memchr::{memchr, memchr_iter, memchr2_iter, memrchr2};

use super::input::{CANNOT_READ, Input};
use super::{Batch, CHUNK_ROWS, Chunk, Chunks, header, is_totals_label};
use crate::error::{Context, Result, bail, error};

const CHUNK_BYTES: usize = 4 << 20;
const MAX_CELLS_IN_CHUNK: usize = 4 << 20;
const MAX_ROW_BYTES: usize = 1 << 20;

pub(super) struct Source {
    input: Input,
    pub shape: Shape,
    body_start: usize,
    body_line: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub delimiter: u8,
    columns: usize,
    keeps_totals: bool,
}

/// The first bytes of a file's text: enough to hold its header.
pub(super) fn start_of(input: &Input) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    input.text(Arc::default())?.take(MAX_ROW_BYTES as u64).read_to_end(&mut start).context(CANNOT_READ)?;
    Ok(start)
}

pub(super) fn open(input: Input, expected: &[String], keeps_totals: bool) -> Result<(Vec<String>, u64, super::Source)> {
    let start = start_of(&input)?;
    if start.iter().take(1024).any(|&byte| byte == 0) {
        bail!("it is not text, Parquet or an .xlsx workbook");
    }
    let header = header::find(&start, expected).ok_or_else(|| error!("it has no header row; is it empty?"))?;
    if header.body_start >= MAX_ROW_BYTES {
        return Err(row_too_long(1));
    }
    let header::Header { names, delimiter, body_start, body_line, .. } = header;
    let (bytes, shape) = (input.bytes, Shape { delimiter, columns: names.len(), keeps_totals });
    Ok((names, bytes, super::Source::Delimited(Source { input, shape, body_start, body_line })))
}

fn row_too_long(line: u64) -> crate::Error {
    error!("line {line} is longer than the limit of {} MiB; is a quote never closed?", MAX_ROW_BYTES >> 20)
}

impl Source {
    pub fn chunks(&self) -> Chunks<'_> {
        let consumed = Arc::default();
        let skip_header = |mut reader: Box<dyn Read + Send>| {
            reader.read_exact(&mut vec![0; self.body_start]).context(CANNOT_READ).map(|()| reader)
        };
        match self.input.text(Arc::clone(&consumed)).and_then(skip_header) {
            Ok(reader) => {
                let mut cutter = Cutter { source: self, reader, consumed, rest: Vec::new(), line: self.body_line };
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
        self.reader.by_ref().take(room).read_to_end(&mut bytes).context(CANNOT_READ)?;
        if bytes.is_empty() {
            return Ok(None);
        }
        let shape @ Shape { delimiter, columns, .. } = self.source.shape;
        // The last byte is held back, as it may be the first half of a CRLF.
        let whole_rows = |end: usize| last_row_end(&bytes, end, delimiter);
        let is_last = bytes.len() < CHUNK_BYTES;
        let mut cut =
            if is_last { bytes.len() } else { whole_rows(bytes.len() - 1).ok_or_else(|| row_too_long(self.line))? };
        let (mut lines, most_rows) = (count_lines(&bytes[..cut]), CHUNK_ROWS.min(MAX_CELLS_IN_CHUNK / columns));
        if lines > most_rows {
            cut = memchr2_iter(b'\n', b'\r', &bytes).nth(most_rows).and_then(whole_rows).unwrap_or(cut);
            lines = count_lines(&bytes[..cut]);
        }
        self.rest = bytes.split_off(cut);
        let first_line = self.line;
        self.line += lines as u64;
        let weight = self.consumed.swap(0, Ordering::Relaxed);
        Ok(Some(Chunk::new(weight, move || split(&bytes, shape, first_line, lines + 1))))
    }
}

fn count_lines(bytes: &[u8]) -> usize {
    memchr_iter(b'\n', bytes).count()
        + memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n')).count()
}

/// The position after the last line end before `end` that is outside quotes.
fn last_row_end(bytes: &[u8], end: usize, delimiter: u8) -> Option<usize> {
    let (mut quoted, mut from) = (Vec::new(), 0);
    while let Some(quote) = memchr(b'"', &bytes[from..end]).map(|offset| from + offset) {
        let before = bytes[..quote].iter().rfind(|&&byte| !is_padding(byte, delimiter));
        let opens_cell = before.is_none_or(|&byte| ends_cell(byte, delimiter));
        from = if opens_cell { closing_quote(&bytes[..end], quote).map_or(end, |close| close + 1) } else { quote + 1 };
        if opens_cell {
            quoted.push(quote..from);
        }
    }
    let mut end = end;
    loop {
        end = memrchr2(b'\n', b'\r', &bytes[..end])?;
        if !quoted.get(quoted.partition_point(|cell| cell.end <= end)).is_some_and(|cell| cell.contains(&end)) {
            return Some(end + if bytes[end..].starts_with(b"\r\n") { 2 } else { 1 });
        }
    }
}

fn closing_quote(bytes: &[u8], opening: usize) -> Option<usize> {
    let mut at = opening + 1;
    loop {
        at += bytes[at..].iter().position(|&byte| byte == b'"')?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

fn ends_cell(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || byte == b'\n' || byte == b'\r'
}

/// 0x1a is the mark that old systems put at the end of a file.
fn is_padding(byte: u8, delimiter: u8) -> bool {
    matches!(byte, b' ' | b'\t' | 0x1a) && byte != delimiter
}

/// Walks text cell by cell.
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    at: usize,
    delimiter: u8,
    line: u64,
    /// A quoted cell that holds a line with this many delimiters has swallowed a row.
    delimiters_in_row: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], delimiter: u8, line: u64) -> Self {
        Self { bytes, at: 0, delimiter, line, delimiters_in_row: usize::MAX }
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// The next row, or `None` at the end. A row whose quotes are wrong is passed over as blank.
    pub fn row_of_text(&mut self) -> Option<Vec<String>> {
        (self.at < self.bytes.len()).then(|| {
            let mut cells = Vec::new();
            loop {
                let Ok(cell) = self.any_cell() else {
                    self.at = self.cell_end(self.at);
                    self.pass_delimiter();
                    return Vec::new();
                };
                cells.push(cell.into_owned());
                if !self.pass_delimiter() {
                    return cells;
                }
            }
        })
    }

    /// The first delimiter or line end from `from` on, looking at eight bytes at a time.
    #[inline]
    fn cell_end(&self, mut from: usize) -> usize {
        const ONES: u64 = u64::MAX / 255;
        while let Some(word) = self.bytes[from..].first_chunk() {
            let word = u64::from_le_bytes(*word);
            let zero_bytes = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
            let found = [self.delimiter, b'\n', b'\r'].map(|byte| zero_bytes(word ^ (ONES * u64::from(byte))));
            match found[0] | found[1] | found[2] {
                0 => from += 8,
                found => return from + found.trailing_zeros() as usize / 8,
            }
        }
        self.bytes[from..]
            .iter()
            .position(|&byte| ends_cell(byte, self.delimiter))
            .map_or(self.bytes.len(), |at| from + at)
    }

    /// Steps over what ended a cell, and says whether the row goes on.
    #[inline]
    fn pass_delimiter(&mut self) -> bool {
        let Some(&byte) = self.bytes.get(self.at) else { return false };
        self.at += 1;
        if byte != self.delimiter {
            self.at += usize::from(byte == b'\r' && self.bytes.get(self.at) == Some(&b'\n'));
            self.line += 1;
        }
        byte == self.delimiter
    }

    /// Any cell, without its quotes and padding, in UTF-8.
    fn any_cell(&mut self) -> Result<Cow<'a, str>> {
        let start =
            self.at + self.bytes[self.at..].iter().take_while(|&&byte| is_padding(byte, self.delimiter)).count();
        let is_quoted = self.bytes.get(start) == Some(&b'"');
        let stray_quote =
            || error!("line {}: a quote opens a cell and is not closed; remove it or close it", self.line);
        let close = if is_quoted { closing_quote(self.bytes, start).ok_or_else(stray_quote)? } else { start };
        let end = self.cell_end(close);
        let is_well_quoted =
            is_quoted && self.bytes[close + 1..end].iter().all(|&byte| is_padding(byte, self.delimiter));
        let cell = if is_well_quoted { &self.bytes[start + 1..close] } else { &self.bytes[start..end] };
        if is_quoted && cell.iter().any(|&byte| byte == b'\n' || byte == b'\r') {
            let delimiters = cell.iter().filter(|&&byte| byte == self.delimiter).count();
            if !is_well_quoted || delimiters >= self.delimiters_in_row {
                return Err(stray_quote());
            }
            self.line += count_lines(cell) as u64;
        }
        self.at = end;
        let text =
            str::from_utf8(cell).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(cell).0, Cow::Borrowed);
        Ok(match text {
            Cow::Borrowed(text) if !is_well_quoted || !text.contains('"') => tidy(text).into(),
            text if is_well_quoted => tidy(&text.replace("\"\"", "\"")).to_owned().into(),
            text => tidy(&text).to_owned().into(),
        })
    }
}

/// Exports write `="0010"` to stop a spreadsheet from dropping the zeros.
fn tidy(text: &str) -> &str {
    let text = text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{1a}' | '\u{feff}' | '\u{200b}'));
    text.strip_prefix("=\"").and_then(|inner| inner.strip_suffix('"')).unwrap_or(text)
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
        match (&scanner.bytes[start..end], scanner.bytes[start..].first_chunk::<16>()) {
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
        scanner.any_cell().map(|cell| self.bytes.extend_from_slice(cell.as_bytes()))
    }

    fn finish(self) -> Result<ArrayRef> {
        let array = StringArray::try_new(OffsetBuffer::new(self.ends.into()), Buffer::from_vec(self.bytes), None);
        Ok(Arc::new(array.context(CANNOT_READ)?))
    }
}

fn split(bytes: &[u8], shape: Shape, first_line: u64, most_rows: usize) -> Result<Batch> {
    let Shape { delimiter, columns: width, keeps_totals } = shape;
    let is_utf8 = encoding_rs::Encoding::utf8_valid_up_to(bytes) == bytes.len();
    let mut scanner = Scanner { delimiters_in_row: width.max(4) - 1, ..Scanner::new(bytes, delimiter, first_line) };
    let new_column = |_| {
        let mut ends = Vec::with_capacity(most_rows + 1);
        ends.push(0);
        TextColumn { ends, bytes: Vec::with_capacity(2 * bytes.len() / width) }
    };
    let mut columns: Vec<TextColumn> = (0..width).map(new_column).collect();
    let mut batch = Batch { rows: Vec::with_capacity(most_rows), ..Batch::default() };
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
            batch.overruns.push((batch.rows.len(), overrun.trim().to_owned()));
        } else if let Some(is_totals) = holds_no_record(&columns).filter(|&is_totals| !(is_totals && keeps_totals)) {
            batch.totals_rows.extend(is_totals.then_some(line));
            columns.iter_mut().for_each(TextColumn::pop);
            continue;
        }
        batch.rows.push(line);
    }
    batch.columns = columns.into_iter().map(TextColumn::finish).collect::<Result<_>>()?;
    Ok(batch)
}

/// `Some(false)` if the last row is blank, and `Some(true)` if it is a label such as `Total` followed by figures only.
#[inline]
fn holds_no_record(columns: &[TextColumn]) -> Option<bool> {
    let mut cells = columns.iter().map(TextColumn::last).filter(|cell| !cell.is_empty());
    let Some(first) = cells.next() else { return Some(false) };
    let is_figure =
        |cell: &[u8]| cell[1..].iter().all(|byte| b"0123456789.,() ".contains(byte)) && !cell[0].is_ascii_alphabetic();
    (!first[0].is_ascii_digit() && cells.all(is_figure) && str::from_utf8(first).is_ok_and(is_totals_label))
        .then_some(true)
}

#[cfg(test)]
mod tests {
    use arrow_array::cast::AsArray;
    use proptest::prelude::*;

    use super::*;

    const SHAPE: Shape = Shape { delimiter: b',', columns: 4, keeps_totals: false };

    fn cells(batch: &Batch) -> Vec<Vec<String>> {
        let row = |row| batch.columns.iter().map(|column| column.as_string::<i32>().value(row).to_owned()).collect();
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
            let read: Vec<_> = [before, after].iter().flat_map(|part| cells(&split(part, SHAPE, 1, 0).unwrap())).collect();
            prop_assert_eq!(read, rows);
        }
    }

    #[test]
    fn a_stray_quote_is_an_error_and_not_a_lost_row() {
        for text in ["1,a,\"x,5\n2,b,y,6\n", "1,a,\"x,5\n2,b,5/8\",6\n", "1,a,\"x,5\n2,b,\"y\",6\n"] {
            let error = split(text.as_bytes(), SHAPE, 7, 0).err().expect(text);
            assert!(error.to_string().starts_with("line 7: a quote"), "{error}");
        }
    }
}
