//! Finds the header row and the delimiter in the first lines of a text file.

use super::scanner::Scanner;
use crate::words::fold;

/// How far down a title may push the header.
pub(super) const MAX_HEADER_ROW: usize = 100;
const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Header {
    pub names: Vec<String>,
    pub delimiter: u8,
    /// Where the rows begin, as a byte and as a line.
    pub body_start: usize,
    pub body_line: u64,
    /// How many of `names` were expected, then how many are not blank.
    pub fit: (usize, usize),
}

impl Header {
    /// A line above the header that has figures and words in the same places as the first row below it.
    pub fn record_above(&self, start: &[u8]) -> Option<u64> {
        let pattern = |cells: Vec<String>| {
            cells
                .iter()
                .filter_map(|cell| cell.bytes().next())
                .map(|byte| byte.is_ascii_digit())
                .collect::<Vec<_>>()
        };
        let below = pattern(
            Scanner::new(&start[self.body_start..], self.delimiter, 0, usize::MAX).row_of_text()?,
        );
        let mut above = Scanner::new(&start[..self.body_start], self.delimiter, 1, usize::MAX);
        let mut lines = std::iter::from_fn(|| Some((above.line, pattern(above.row_of_text()?))));
        lines
            .find(|(_, cells)| cells.len() >= 3 && cells.contains(&true) && *cells == below)
            .map(|(line, _)| line)
    }
}

/// The earliest row that has the most of the `expected` headers, which are folded.
pub(super) fn find(start: &[u8], expected: &[String]) -> Option<Header> {
    let mut best: Option<Header> = None;
    for delimiter in DELIMITERS {
        let mut scanner = Scanner::new(start, delimiter, 1, usize::MAX);
        for _ in 0..MAX_HEADER_ROW {
            let Some(mut names) = scanner.row_of_text() else {
                break;
            };
            names.truncate(
                names
                    .iter()
                    .rposition(|name| !name.is_empty())
                    .map_or(0, |last| last + 1),
            );
            let named = names.iter().filter(|name| !name.is_empty());
            let known = named
                .clone()
                .filter(|name| expected.contains(&fold(name)))
                .count();
            let fit = (known, named.count());
            let is_better = |best: &Header| {
                fit.0 > best.fit.0
                    || (fit.0 == best.fit.0 && fit.1 > best.fit.1 && (known > 0 || best.fit.1 < 3))
            };
            if fit.1 > 0 && best.as_ref().is_none_or(is_better) {
                best = Some(Header {
                    names,
                    delimiter,
                    body_start: scanner.at,
                    body_line: scanner.line,
                    fit,
                });
            }
        }
    }
    best
}
