//! Rows, cells and quotes in delimited text.
//!
//! The `csv` crate reads a quote that is never closed as one long cell, which would lose rows without a word, and it
//! cannot say where a chunk may be cut. A property test holds this scanner equal to it on well-formed files.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;
use memchr::{memchr, memchr_iter, memchr2, memrchr2};

use crate::error::{Result, error};

pub(super) fn count_lines(bytes: &[u8]) -> usize {
    memchr_iter(b'\n', bytes).count()
        + memchr_iter(b'\r', bytes)
            .filter(|&at| bytes.get(at + 1) != Some(&b'\n'))
            .count()
}

/// The position after the last line end before `end` that is outside quotes.
pub(super) fn last_row_end(bytes: &[u8], end: usize, delimiter: u8) -> Option<usize> {
    let (mut quoted, mut from) = (Vec::new(), 0);
    while let Some(quote) = memchr(b'"', &bytes[from..end]).map(|offset| from + offset) {
        let before = bytes[..quote]
            .iter()
            .rfind(|&&byte| !is_padding(byte, delimiter));
        let opens_cell = before.is_none_or(|&byte| ends_cell(byte, delimiter));
        from = if opens_cell {
            closing_quote(&bytes[..end], quote).map_or(end, |close| close + 1)
        } else {
            quote + 1
        };
        if opens_cell {
            quoted.push(quote..from);
        }
    }
    let mut end = end;
    loop {
        end = memrchr2(b'\n', b'\r', &bytes[..end])?;
        if !quoted
            .get(quoted.partition_point(|cell| cell.end <= end))
            .is_some_and(|cell| cell.contains(&end))
        {
            return Some(
                end + if bytes[end..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                },
            );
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
    pub bytes: &'a [u8],
    pub at: usize,
    delimiter: u8,
    pub line: u64,
    /// How many cells a row has, by which a quoted cell that has swallowed one is known.
    columns: usize,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], delimiter: u8, line: u64, columns: usize) -> Self {
        Self {
            bytes,
            at: 0,
            delimiter,
            line,
            columns,
        }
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
    pub fn cell_end(&self, mut from: usize) -> usize {
        const ONES: u64 = u64::MAX / 255;
        while let Some(word) = self.bytes[from..].first_chunk() {
            let word = u64::from_le_bytes(*word);
            let zero_bytes = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
            let found = [self.delimiter, b'\n', b'\r']
                .map(|byte| zero_bytes(word ^ (ONES * u64::from(byte))));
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
    pub fn pass_delimiter(&mut self) -> bool {
        let Some(&byte) = self.bytes.get(self.at) else {
            return false;
        };
        self.at += 1;
        if byte != self.delimiter {
            self.at += usize::from(byte == b'\r' && self.bytes.get(self.at) == Some(&b'\n'));
            self.line += 1;
        }
        byte == self.delimiter
    }

    /// Any cell, without its quotes and padding, in UTF-8.
    pub fn any_cell(&mut self) -> Result<Cow<'a, str>> {
        let start = self.at
            + self.bytes[self.at..]
                .iter()
                .take_while(|&&byte| is_padding(byte, self.delimiter))
                .count();
        let is_quoted = self.bytes.get(start) == Some(&b'"');
        let stray_quote = || {
            error!(
                "line {}: a quote opens a cell and is not closed; remove it or close it",
                self.line
            )
        };
        let close = if is_quoted {
            closing_quote(self.bytes, start).ok_or_else(stray_quote)?
        } else {
            start
        };
        let end = self.cell_end(close);
        let is_well_quoted = is_quoted
            && self.bytes[close + 1..end]
                .iter()
                .all(|&byte| is_padding(byte, self.delimiter));
        let cell = if is_well_quoted {
            &self.bytes[start + 1..close]
        } else {
            &self.bytes[start..end]
        };
        if is_quoted && cell.iter().any(|&byte| byte == b'\n' || byte == b'\r') {
            let delimiters = cell.iter().filter(|&&byte| byte == self.delimiter).count();
            // Prose has a space after its commas, and a row has none.
            let later_lines = &cell[memchr2(b'\n', b'\r', cell).unwrap_or(0)..];
            let bare = later_lines
                .windows(2)
                .filter(|pair| pair[0] == self.delimiter && pair[1] != b' ')
                .count();
            if !is_well_quoted || delimiters >= self.columns.max(4) - 1 || bare >= 3 {
                return Err(stray_quote());
            }
            self.line += count_lines(cell) as u64;
        }
        self.at = end;
        let text = str::from_utf8(cell).map_or_else(
            |_| WINDOWS_1252.decode_without_bom_handling(cell).0,
            Cow::Borrowed,
        );
        Ok(match text {
            Cow::Borrowed(text) if !is_well_quoted || !text.contains('"') => tidy(text).into(),
            text if is_well_quoted => tidy(&text.replace("\"\"", "\"")).to_owned().into(),
            text => tidy(&text).to_owned().into(),
        })
    }
}

/// Exports write `="0010"` to stop a spreadsheet from dropping the zeros.
fn tidy(text: &str) -> &str {
    let text = text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{1a}' | '\u{feff}' | '\u{200b}')
    });
    text.strip_prefix("=\"")
        .and_then(|inner| inner.strip_suffix('"'))
        .unwrap_or(text)
}
