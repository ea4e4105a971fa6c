//! Where quoted cells and rows end. Whatever walks the text goes by these rules, so that a chunk
//! is never cut inside what is then read as one cell.

use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2, memrchr2};

pub(super) const DELIMITERS: [u8; 4] = *b",;\t|";
/// The mark that old systems put at the end of a file.
pub(super) const END_OF_FILE_MARK: u8 = 0x1a;

/// How a file writes a quote inside a quoted cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum QuoteEscape {
    /// As `""`, which is standard. A backslash is a character like any other.
    Doubled,
    /// As `\"`, which Spark and MySQL write. A backslash is then `\\`.
    Backslash,
}

/// The marks that divide a text into cells.
#[derive(Clone, Copy)]
pub(super) struct Punctuation {
    pub delimiter: u8,
    pub escape: QuoteEscape,
}

impl Punctuation {
    pub fn standard(delimiter: u8) -> Self {
        Self {
            delimiter,
            escape: QuoteEscape::Doubled,
        }
    }

    pub fn with_backslashes(delimiter: u8) -> Self {
        Self {
            delimiter,
            escape: QuoteEscape::Backslash,
        }
    }

    /// The first quote after `opening` that is not escaped.
    #[inline]
    pub fn closing_quote(self, bytes: &[u8], opening: usize) -> Option<usize> {
        let mut at = opening + 1;
        loop {
            let rest = bytes.get(at..)?;
            at += match self.escape {
                QuoteEscape::Doubled => rest.iter().position(|&byte| byte == b'"')?,
                QuoteEscape::Backslash => memchr2(b'"', b'\\', rest)?,
            };
            if bytes[at] == b'"' && bytes.get(at + 1) != Some(&b'"') {
                return Some(at);
            }
            at += 2;
        }
    }

    /// The offset after the last line end that begins before `limit` and is outside quotes.
    pub fn last_row_end(self, bytes: &[u8], limit: usize) -> Option<usize> {
        let quoted_cells = self.quoted_cells(&bytes[..limit]);
        let mut line_end = limit;
        loop {
            line_end = memrchr2(b'\n', b'\r', &bytes[..line_end])?;
            let cells_before = quoted_cells.partition_point(|cell| cell.end <= line_end);
            let next_cell = quoted_cells.get(cells_before);
            if !next_cell.is_some_and(|cell| cell.contains(&line_end)) {
                return Some(past_line_end(bytes, line_end));
            }
        }
    }

    /// Where each quoted cell is, in order. One that is not closed runs to the end.
    fn quoted_cells(self, bytes: &[u8]) -> Vec<Range<usize>> {
        let mut cells = Vec::new();
        let mut from = 0;
        while let Some(distance) = memchr(b'"', &bytes[from..]) {
            let quote = from + distance;
            if self.is_start_of_cell(&bytes[..quote]) {
                let closing = self.closing_quote(bytes, quote);
                from = closing.map_or(bytes.len(), |closing| closing + 1);
                cells.push(quote..from);
            } else {
                from = quote + 1;
            }
        }
        cells
    }

    /// Whether what comes after the text `before` is the first thing in its cell, bar padding.
    fn is_start_of_cell(self, before: &[u8]) -> bool {
        let previous = before.iter().rfind(|&&byte| !self.is_padding(byte));
        previous.is_none_or(|&byte| self.ends_cell(byte))
    }

    #[inline]
    pub fn ends_cell(self, byte: u8) -> bool {
        byte == self.delimiter || is_line_end(byte)
    }

    #[inline]
    pub fn is_padding(self, byte: u8) -> bool {
        matches!(byte, b' ' | b'\t' | END_OF_FILE_MARK) && byte != self.delimiter
    }

    /// The first offset from `from` on that is not padding.
    #[inline]
    pub fn past_padding(self, bytes: &[u8], from: usize) -> usize {
        let rest = bytes[from..].iter();
        from + rest.take_while(|&&byte| self.is_padding(byte)).count()
    }
}

#[inline]
pub(super) fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The offset after the line end at `at`, or the end of the text if `at` is there.
pub(super) fn past_line_end(bytes: &[u8], at: usize) -> usize {
    let is_crlf = bytes[at..].starts_with(b"\r\n");
    bytes.len().min(at + if is_crlf { 2 } else { 1 })
}

/// How many line ends there are, each an LF, a CRLF or a lone CR.
pub(super) fn count_lines(bytes: &[u8]) -> usize {
    let line_feeds = memchr_iter(b'\n', bytes).count();
    let lone_returns = memchr_iter(b'\r', bytes)
        .filter(|&at| bytes.get(at + 1) != Some(&b'\n'))
        .count();
    line_feeds + lone_returns
}
