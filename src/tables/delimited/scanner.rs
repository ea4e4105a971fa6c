//! Rows, cells and quotes in delimited text.
//!
//! The `csv` crate reads a quote that is never closed as one long cell, which would lose rows
//! silently, and it cannot say where a chunk may be cut. A property test holds this scanner equal
//! to it on well-formed files.

use std::borrow::Cow;
use std::mem;
use std::ops::Range;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::marks::{Window, ends_of_plain_cells, length_of_cell};
use super::punctuation::{END_OF_FILE_MARK, Punctuation, QuoteEscape, count_lines, is_line_end};
use super::text_column::TextColumn;
use crate::error::{Error, Place, Result, error};
use crate::tables::short_copy::SHORT_BYTES;

/// How far [`Scanner::copy_plain_cells`] got.
pub(super) struct PlainCells {
    pub count: usize,
    pub row_goes_on: bool,
}

/// Walks text cell by cell.
pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    /// Whether all of `bytes` is UTF-8, so that a cell need not be checked on its own.
    is_utf8: bool,
    punctuation: Punctuation,
    offset: usize,
    line: u64,
    /// Whether quotes were met that may be stray, which only their whole row can show.
    has_doubtful_quotes: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], punctuation: Punctuation, first_line: u64) -> Self {
        Self {
            bytes,
            is_utf8: Encoding::utf8_valid_up_to(bytes) == bytes.len(),
            punctuation,
            offset: 0,
            line: first_line,
            has_doubtful_quotes: false,
        }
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

    /// Whether quotes that may be stray were met since this was last asked.
    #[inline]
    pub fn take_doubt(&mut self) -> bool {
        mem::take(&mut self.has_doubtful_quotes)
    }

    /// The cells up to the end of the row, of which there is at least one.
    pub fn rest_of_row(&mut self) -> Result<Vec<String>> {
        let mut cells = vec![self.next_cell()?.into_owned()];
        while self.pass_delimiter() {
            cells.push(self.next_cell()?.into_owned());
        }
        Ok(cells)
    }

    /// Passes the rest of the row, and says how many cells that is. They are put in `excess` up to
    /// the last that is not blank, so that mere padding takes no memory.
    pub fn pass_excess(&mut self, excess: &mut Vec<String>) -> Result<usize> {
        let mut count = 0;
        loop {
            let cell = self.next_cell()?;
            if !cell.is_empty() {
                excess.resize(count, String::new());
                excess.push(cell.into_owned());
            }
            count += 1;
            if !self.pass_delimiter() {
                return Ok(count);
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
        if byte == self.punctuation.delimiter {
            return true;
        }
        let is_crlf = byte == b'\r' && self.bytes.get(self.offset) == Some(&b'\n');
        self.offset += usize::from(is_crlf);
        self.line += 1;
        false
    }

    /// Gives a cell to each of the first `columns`, for as long as the cells are plain and the row
    /// goes on.
    #[inline(never)]
    pub fn copy_plain_cells(&mut self, columns: &mut [TextColumn]) -> PlainCells {
        let delimiter = self.punctuation.delimiter;
        let column_count = columns.len();
        let mut unfilled = columns.iter_mut();
        let mut row_goes_on = true;
        'windows: while let Some(window) = self.window() {
            let mut ends = ends_of_plain_cells(window, delimiter);
            let mut start = 0;
            while ends != 0
                && let Some(column) = unfilled.next()
            {
                let end = ends.trailing_zeros() as usize;
                ends &= ends - 1;
                column.push_first(&window[start..], end - start);
                if window[end] != delimiter {
                    self.offset += end;
                    row_goes_on = self.pass_delimiter();
                    break 'windows;
                }
                start = end + 1;
            }
            if start == 0 {
                break;
            }
            self.offset += start;
        }
        PlainCells {
            count: column_count - unfilled.len(),
            row_goes_on,
        }
    }

    /// The bytes from the next cell on, unless they are too few or that cell is surely not plain.
    #[inline]
    fn window(&self) -> Option<&'a Window> {
        let window: &Window = self.bytes.get(self.offset..)?.first_chunk()?;
        (self.is_utf8 && window[0] != b'"').then_some(window)
    }

    /// The next cell, without its quotes and padding. The delimiter after it is not passed.
    #[inline(never)]
    pub fn next_cell(&mut self) -> Result<Cow<'a, str>> {
        let start = self.punctuation.past_padding(self.bytes, self.offset);
        if self.bytes.get(start) == Some(&b'"') {
            return self.quoted_cell(start);
        }
        self.offset = self.cell_end(start);
        Ok(tidy_text(&self.bytes[start..self.offset]))
    }

    fn quoted_cell(&mut self, opening: usize) -> Result<Cow<'a, str>> {
        let closing = self.punctuation.closing_quote(self.bytes, opening);
        let closing = closing.ok_or_else(|| unclosed_quote(self.line))?;
        let end = self.cell_end(closing);
        if self.punctuation.past_padding(self.bytes, closing + 1) < end {
            return self.cell_with_own_quotes(opening..end);
        }
        let cell = &self.bytes[opening + 1..closing];
        if cell.iter().any(|&byte| is_line_end(byte)) {
            self.has_doubtful_quotes = true;
            self.line += count_lines(cell) as u64;
        }
        let first_mark = self.bytes[self.punctuation.past_padding(self.bytes, opening + 1)];
        self.has_doubtful_quotes |= first_mark == self.punctuation.delimiter;
        self.offset = end;
        let unescaped = match self.punctuation.escape {
            QuoteEscape::Doubled if cell.contains(&b'"') => decode(cell).replace("\"\"", "\""),
            QuoteEscape::Doubled => return Ok(tidy_text(cell)),
            QuoteEscape::Backslash => without_backslashes(&decode(cell)),
        };
        Ok(tidy(&unescaped).to_owned().into())
    }

    /// A cell such as `"A" Street`, whose quotes are part of its text. It must be on one line.
    fn cell_with_own_quotes(&mut self, range: Range<usize>) -> Result<Cow<'a, str>> {
        let cell = &self.bytes[range.clone()];
        if cell.iter().any(|&byte| is_line_end(byte)) {
            return Err(unclosed_quote(self.line));
        }
        self.has_doubtful_quotes = true;
        self.offset = range.end;
        Ok(tidy_text(cell))
    }

    /// The offset of the first delimiter or line end from `from` on, or else the end of the text.
    ///
    /// Most cells are too short to repay a call to `memchr`.
    #[inline]
    fn cell_end(&self, mut from: usize) -> usize {
        while let Some(block) = self.bytes[from..].first_chunk() {
            let length = length_of_cell(block, self.punctuation.delimiter);
            from += length;
            if length < SHORT_BYTES {
                return from;
            }
        }
        self.bytes[from..]
            .iter()
            .position(|&byte| self.punctuation.ends_cell(byte))
            .map_or(self.bytes.len(), |length| from + length)
    }
}

#[cold]
pub(super) fn unclosed_quote(line: u64) -> Error {
    error!("a quote opens a cell and is not closed; remove it or close it")
        .at(&Place::default().at_line(line))
}

/// Turns `\"` and `""` into a quote, and `\\` into a backslash. Any other backslash is kept.
fn without_backslashes(cell: &str) -> String {
    let mut text = String::with_capacity(cell.len());
    let mut characters = cell.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters
            .next_if(|&next| matches!([character, next], ['\\', '"' | '\\'] | ['"', '"']));
        text.push(escaped.unwrap_or(character));
    }
    text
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
pub(super) fn tidy_text(cell: &[u8]) -> Cow<'_, str> {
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
