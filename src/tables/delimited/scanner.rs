//! Rows, cells and quotes in delimited text.
//!
//! The `csv` crate reads a quote that is never closed as one long cell, which would lose rows
//! silently, and it cannot say where a chunk may be cut. A property test holds this scanner equal
//! to it on well-formed files.

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};
use memchr::{memchr, memchr_iter, memrchr2};

use crate::error::{Error, Place, Result, error};

/// The mark that old systems put at the end of a file.
const END_OF_FILE_MARK: u8 = 0x1a;
/// A plain cell of up to this length is copied as one block of this length.
const SHORT_CELL_BYTES: usize = 16;
/// A cell of several lines may hold fewer delimiters than this, however narrow its table is.
const MIN_DELIMITERS_OF_ROW: usize = 3;

/// Walks text cell by cell.
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    /// Whether all of `bytes` is UTF-8, so that a cell need not be checked on its own.
    is_utf8: bool,
    delimiter: u8,
    /// How many cells a row has. It shows when a quoted cell has swallowed a row.
    width: usize,
    offset: usize,
    line: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], delimiter: u8, first_line: u64, width: usize) -> Self {
        Self {
            bytes,
            is_utf8: Encoding::utf8_valid_up_to(bytes) == bytes.len(),
            delimiter,
            width,
            offset: 0,
            line: first_line,
        }
    }

    /// A scanner for text whose header is yet to be found. It counts lines from 1.
    pub fn of_unknown_width(bytes: &'a [u8], delimiter: u8) -> Self {
        Self::new(bytes, delimiter, 1, usize::MAX)
    }

    /// How many bytes have been passed.
    #[inline]
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The line on which the next cell begins.
    #[inline]
    pub fn line(&self) -> u64 {
        self.line
    }

    #[inline]
    pub fn is_at_end(&self) -> bool {
        self.offset >= self.bytes.len()
    }

    /// The next row, or `None` at the end. A row whose quotes are wrong is given as blank.
    pub fn next_row(&mut self) -> Option<Vec<String>> {
        if self.is_at_end() {
            return None;
        }
        let mut cells = Vec::new();
        loop {
            let Ok(cell) = self.next_cell() else {
                self.offset = self.cell_end(self.offset);
                self.pass_delimiter();
                return Some(Vec::new());
            };
            cells.push(cell.into_owned());
            if !self.pass_delimiter() {
                return Some(cells);
            }
        }
    }

    /// Steps over what ended a cell, and says whether the row goes on.
    #[inline]
    pub fn pass_delimiter(&mut self) -> bool {
        let Some(&byte) = self.bytes.get(self.offset) else {
            return false;
        };
        self.offset += 1;
        if byte == self.delimiter {
            return true;
        }
        let is_crlf = byte == b'\r' && self.bytes.get(self.offset) == Some(&b'\n');
        self.offset += usize::from(is_crlf);
        self.line += 1;
        false
    }

    /// Appends [`Self::next_cell`] to `output`, by a quicker way where the cell is short and plain.
    #[inline]
    pub fn copy_cell(&mut self, output: &mut Vec<u8>) -> Result<()> {
        let start = self.offset;
        let end = self.cell_end(start);
        let cell = &self.bytes[start..end];
        if cell.is_empty() {
            return Ok(());
        }
        if let Some(block) = self.bytes[start..].first_chunk::<SHORT_CELL_BYTES>()
            && self.is_utf8
            && cell.len() <= SHORT_CELL_BYTES
            && needs_no_tidying(cell)
        {
            // A copy of fixed size needs no call to memcpy.
            output.extend_from_slice(block);
            output.truncate(output.len() - SHORT_CELL_BYTES + cell.len());
            self.offset = end;
            return Ok(());
        }
        self.copy_any_cell(output)
    }

    /// It is kept out of line so that the path of the usual cell stays short.
    #[inline(never)]
    fn copy_any_cell(&mut self, output: &mut Vec<u8>) -> Result<()> {
        output.extend_from_slice(self.next_cell()?.as_bytes());
        Ok(())
    }

    /// The next cell, without its quotes and padding. The delimiter after it is not passed.
    pub fn next_cell(&mut self) -> Result<Cow<'a, str>> {
        let rest = self.bytes[self.offset..].iter();
        let padding = rest.take_while(|&&byte| is_padding(byte, self.delimiter));
        let start = self.offset + padding.count();
        if self.bytes.get(start) == Some(&b'"') {
            return self.quoted_cell(start);
        }
        self.offset = self.cell_end(start);
        Ok(tidy_text(&self.bytes[start..self.offset]))
    }

    fn quoted_cell(&mut self, opening: usize) -> Result<Cow<'a, str>> {
        let closing = closing_quote(self.bytes, opening).ok_or_else(|| self.stray_quote())?;
        let end = self.cell_end(closing);
        let mut after_closing = self.bytes[closing + 1..end].iter();
        if !after_closing.all(|&byte| is_padding(byte, self.delimiter)) {
            return self.cell_with_own_quotes(opening..end);
        }
        let cell = &self.bytes[opening + 1..closing];
        if let Some(first_line_end) = cell.iter().position(|&byte| is_line_end(byte)) {
            if self.has_swallowed_row(cell, first_line_end) {
                return Err(self.stray_quote());
            }
            self.line += count_lines(cell) as u64;
        }
        self.offset = end;
        if !cell.contains(&b'"') {
            return Ok(tidy_text(cell));
        }
        let unescaped = decode(cell).replace("\"\"", "\"");
        Ok(tidy(&unescaped).to_owned().into())
    }

    /// A cell such as `"A" Street`, whose quotes are part of its text. It must be on one line.
    fn cell_with_own_quotes(&mut self, range: Range<usize>) -> Result<Cow<'a, str>> {
        let cell = &self.bytes[range.clone()];
        if cell.iter().any(|&byte| is_line_end(byte)) {
            return Err(self.stray_quote());
        }
        self.offset = range.end;
        Ok(tidy_text(cell))
    }

    /// Whether a quoted cell of several lines is really rows between two stray quotes, such as the
    /// inch marks of meter sizes.
    fn has_swallowed_row(&self, cell: &[u8], first_line_end: usize) -> bool {
        let delimiters = cell.iter().filter(|&&byte| byte == self.delimiter).count();
        let delimiters_of_row = self.width.saturating_sub(1).max(MIN_DELIMITERS_OF_ROW);
        // Prose has a space after its commas, and a row has none.
        let unspaced_delimiters = cell[first_line_end..]
            .windows(2)
            .filter(|pair| pair[0] == self.delimiter && pair[1] != b' ')
            .count();
        delimiters >= delimiters_of_row || unspaced_delimiters >= MIN_DELIMITERS_OF_ROW
    }

    #[cold]
    fn stray_quote(&self) -> Error {
        error!("a quote opens a cell and is not closed; remove it or close it")
            .at(&Place::default().at_line(self.line))
    }

    /// The offset of the first delimiter or line end from `from` on, or else the end of the text.
    ///
    /// Most cells are too short to repay a call to `memchr`, so this looks at a word at a time.
    #[inline]
    fn cell_end(&self, mut from: usize) -> usize {
        while let Some(word) = self.bytes[from..].first_chunk() {
            let word = u64::from_le_bytes(*word);
            let marks =
                mark_byte(word, self.delimiter) | mark_byte(word, b'\n') | mark_byte(word, b'\r');
            if marks != 0 {
                return from + marks.trailing_zeros() as usize / 8;
            }
            from += size_of::<u64>();
        }
        self.bytes[from..]
            .iter()
            .position(|&byte| ends_cell(byte, self.delimiter))
            .map_or(self.bytes.len(), |length| from + length)
    }
}

/// Sets the top bit of the lowest byte of `word` that equals `byte`, and no bit below that. It is
/// zero if there is no such byte.
#[inline]
fn mark_byte(word: u64, byte: u8) -> u64 {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    const TOP_BITS: u64 = 0x8080_8080_8080_8080;
    // An equal byte becomes zero, and only a zero byte gains its top bit when 1 is taken from it.
    let differences = word ^ (LOW_BITS * u64::from(byte));
    differences.wrapping_sub(LOW_BITS) & !differences & TOP_BITS
}

/// How many line ends there are, each an LF, a CRLF or a lone CR.
pub(super) fn count_lines(bytes: &[u8]) -> usize {
    let line_feeds = memchr_iter(b'\n', bytes).count();
    let lone_returns = memchr_iter(b'\r', bytes)
        .filter(|&at| bytes.get(at + 1) != Some(&b'\n'))
        .count();
    line_feeds + lone_returns
}

/// The offset after the last line end that begins before `limit` and is outside quotes.
pub(super) fn last_row_end(bytes: &[u8], limit: usize, delimiter: u8) -> Option<usize> {
    let quoted_cells = quoted_cells(&bytes[..limit], delimiter);
    let mut line_end = limit;
    loop {
        line_end = memrchr2(b'\n', b'\r', &bytes[..line_end])?;
        let cells_before = quoted_cells.partition_point(|cell| cell.end <= line_end);
        let next_cell = quoted_cells.get(cells_before);
        if next_cell.is_some_and(|cell| cell.contains(&line_end)) {
            continue;
        }
        let is_crlf = bytes[line_end..].starts_with(b"\r\n");
        return Some(line_end + if is_crlf { 2 } else { 1 });
    }
}

/// Where each quoted cell is, in order. One that is not closed runs to the end.
fn quoted_cells(bytes: &[u8], delimiter: u8) -> Vec<Range<usize>> {
    let mut cells = Vec::new();
    let mut from = 0;
    while let Some(distance) = memchr(b'"', &bytes[from..]) {
        let quote = from + distance;
        if is_start_of_cell(&bytes[..quote], delimiter) {
            from = closing_quote(bytes, quote).map_or(bytes.len(), |closing| closing + 1);
            cells.push(quote..from);
        } else {
            from = quote + 1;
        }
    }
    cells
}

/// Whether what comes after the text `before` is the first thing in its cell, apart from padding.
fn is_start_of_cell(before: &[u8], delimiter: u8) -> bool {
    let previous = before.iter().rfind(|&&byte| !is_padding(byte, delimiter));
    previous.is_none_or(|&byte| ends_cell(byte, delimiter))
}

/// The first quote after `opening` that is not one of a doubled pair.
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

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

fn ends_cell(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || is_line_end(byte)
}

fn is_padding(byte: u8, delimiter: u8) -> bool {
    matches!(byte, b' ' | b'\t' | END_OF_FILE_MARK) && byte != delimiter
}

/// Whether the ends of a cell show that it is not quoted, and that [`tidy`] would not change it.
#[inline]
fn needs_no_tidying(cell: &[u8]) -> bool {
    const VISIBLE_ASCII: Range<u8> = b'"'..0x7f;
    let (Some(first), Some(last)) = (cell.first(), cell.last()) else {
        return true;
    };
    VISIBLE_ASCII.contains(first) && !matches!(first, b'"' | b'=') && VISIBLE_ASCII.contains(last)
}

/// A cell that is not UTF-8 is taken to be Windows-1252.
#[inline]
fn decode(cell: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(cell) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(cell).0,
    }
}

#[inline]
fn tidy_text(cell: &[u8]) -> Cow<'_, str> {
    match decode(cell) {
        Cow::Borrowed(text) => Cow::Borrowed(tidy(text)),
        Cow::Owned(text) => Cow::Owned(tidy(&text).to_owned()),
    }
}

/// Drops what is invisible at either end. It also unwraps `="0010"`, which exports write to stop a
/// spreadsheet from dropping the zeros.
fn tidy(text: &str) -> &str {
    let text = text.trim_matches(is_invisible);
    text.strip_prefix("=\"")
        .and_then(|inner| inner.strip_suffix('"'))
        .unwrap_or(text)
}

fn is_invisible(character: char) -> bool {
    const END_OF_FILE: char = END_OF_FILE_MARK as char;
    const BYTE_ORDER_MARK: char = '\u{feff}';
    const ZERO_WIDTH_SPACE: char = '\u{200b}';
    character.is_whitespace()
        || matches!(character, END_OF_FILE | BYTE_ORDER_MARK | ZERO_WIDTH_SPACE)
}
