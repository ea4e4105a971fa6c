//! Finds the header row and the delimiter in the first lines of a text file.

use super::punctuation::DELIMITERS;
use super::top_rows::{RowStart, TopRow, top_rows};
use crate::words::fold;

/// How far down a title may push the header.
pub(crate) const MAX_HEADER_ROW: usize = 100;
/// A row with fewer cells than this may be a title, such as `Printed, 2025-07-01`.
const MIN_CELLS_OF_TABLE_ROW: usize = 3;

/// A row that may be the header, as one delimiter splits it.
pub(super) struct HeaderRow {
    pub row: TopRow,
    pub delimiter: u8,
    pub fit: HeaderFit,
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
            for row in top_rows(start, delimiter, RowStart::FIRST).take(MAX_HEADER_ROW) {
                let fit = HeaderFit::of(&row.cells, expected);
                let best_fit = best.as_ref().map(|best| best.fit).unwrap_or_default();
                if fit.beats(best_fit) {
                    best = Some(Self {
                        row,
                        delimiter,
                        fit,
                    });
                }
            }
        }
        best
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
