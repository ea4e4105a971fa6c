//! Finds the header row and the delimiter in the first lines of a text file.

use super::scanner::Scanner;
use crate::words::fold;

/// How far down a title may push the header.
pub(crate) const MAX_HEADER_ROW: usize = 100;
const DELIMITERS: [u8; 4] = *b",;\t|";
/// A row with fewer cells than this may be a title, such as `Printed, 2025-07-01`.
const MIN_CELLS_OF_TABLE_ROW: usize = 3;

/// A row that may be the header, as one delimiter splits it.
pub(super) struct HeaderRow {
    pub names: Vec<String>,
    pub delimiter: u8,
    pub body: BodyStart,
    pub fit: HeaderFit,
}

/// Where the rows below the header begin.
#[derive(Clone, Copy)]
pub(super) struct BodyStart {
    /// In bytes of the unpacked text.
    pub offset: usize,
    pub line: u64,
}

/// How much a row looks like the header.
#[derive(Clone, Copy, Default)]
pub(super) struct HeaderFit {
    /// How many of its cells are names that were expected.
    pub expected: usize,
    /// How many of its cells are not blank.
    filled: usize,
}

impl HeaderRow {
    /// The earliest row in `start` that has the most of the `expected` names, which are folded.
    pub fn find(start: &[u8], expected: &[String]) -> Option<Self> {
        let mut best: Option<Self> = None;
        for delimiter in DELIMITERS {
            let mut scanner = Scanner::of_unknown_width(start, delimiter);
            for _ in 0..MAX_HEADER_ROW {
                let Some(cells) = scanner.next_row() else {
                    break;
                };
                let fit = HeaderFit::of(&cells, expected);
                let best_fit = best.as_ref().map(|best| best.fit).unwrap_or_default();
                if fit.beats(best_fit) {
                    best = Some(Self {
                        names: without_trailing_blanks(cells),
                        delimiter,
                        body: BodyStart {
                            offset: scanner.offset(),
                            line: scanner.line(),
                        },
                        fit,
                    });
                }
            }
        }
        best
    }

    /// A line above the header that has figures and words in the same places as the first row
    /// below it. To take such a line for a title would lose a row, as after sorting a whole file.
    pub fn line_of_data_above(&self, start: &[u8]) -> Option<u64> {
        let (top, body) = start.split_at(self.body.offset);
        let first_row = Scanner::of_unknown_width(body, self.delimiter).next_row()?;
        let pattern = pattern_of(&first_row);
        if pattern.len() < MIN_CELLS_OF_TABLE_ROW || !pattern.contains(&CellLook::Figure) {
            return None;
        }
        let mut scanner = Scanner::of_unknown_width(top, self.delimiter);
        loop {
            let line = scanner.line();
            if pattern_of(&scanner.next_row()?) == pattern {
                return Some(line);
            }
        }
    }
}

impl HeaderFit {
    fn of(cells: &[String], expected: &[String]) -> Self {
        let mut fit = Self::default();
        for cell in cells.iter().filter(|cell| !cell.is_empty()) {
            fit.filled += 1;
            if expected.contains(&fold(cell)) {
                fit.expected += 1;
            }
        }
        fit
    }

    fn beats(self, best: Self) -> bool {
        if self.expected != best.expected {
            return self.expected > best.expected;
        }
        // With no known name to go by, the first row that is wider than a title is the header.
        if self.expected == 0 && best.filled >= MIN_CELLS_OF_TABLE_ROW {
            return false;
        }
        self.filled > best.filled
    }
}

fn without_trailing_blanks(mut cells: Vec<String>) -> Vec<String> {
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// What a cell seems to be, by its first character.
#[derive(PartialEq)]
enum CellLook {
    Figure,
    Word,
}

/// The look of each cell that is not blank.
fn pattern_of(cells: &[String]) -> Vec<CellLook> {
    let first_bytes = cells.iter().filter_map(|cell| cell.bytes().next());
    first_bytes
        .map(|byte| match byte {
            b'0'..=b'9' => CellLook::Figure,
            _ => CellLook::Word,
        })
        .collect()
}
