//! Tells a quoted cell from cells or rows that lie between two stray quotes, such as ditto marks
//! or the inch marks of meter sizes. Both are valid CSV, so only their shape can tell.

use memchr::memchr_iter;

use super::outline::{CellOutline, RowOutline};
use super::punctuation::{Punctuation, is_line_end};

/// A line with fewer cells is taken for a row only if it is as wide as the table.
const MIN_CELLS_OF_SHORT_ROW: usize = 3;
/// Rows that stop early are looked for only in a cell that holds this many delimiters.
const MIN_DELIMITERS_OF_SHORT_ROWS: usize = 3;
/// Among rows that stop early, one line in this many may be something else, such as a page title.
const LINES_FOR_AN_ODD_ONE: usize = 4;

/// Whether a cell of the `row` that begins `text` is really several cells or rows of a table that
/// is `width` cells wide.
pub(super) fn has_stray_quotes(
    text: &[u8],
    row: &RowOutline,
    punctuation: Punctuation,
    width: usize,
) -> bool {
    let judge = QuoteJudge {
        text,
        row,
        punctuation,
        width,
    };
    judge.has_swallowed_cells() || (0..row.cells.len()).any(|at| judge.has_swallowed_rows(at))
}

struct QuoteJudge<'a> {
    text: &'a [u8],
    row: &'a RowOutline,
    punctuation: Punctuation,
    width: usize,
}

impl QuoteJudge<'_> {
    /// Whether the row is short by just the cells that odd quotes hold, as `A,",",10` is.
    fn has_swallowed_cells(&self) -> bool {
        let mut swallowed = 0;
        for cell in &self.row.cells {
            let inside = self.inside(cell);
            if cell.has_loose_quote || self.first_mark(inside) == Some(self.punctuation.delimiter) {
                swallowed += self.count_delimiters(inside);
            }
        }
        swallowed > 0 && self.row.cells.len() + swallowed == self.width
    }

    /// Whether the lines of a cell, with what comes before and after it, make rows of the table.
    fn has_swallowed_rows(&self, column: usize) -> bool {
        let inside = self.inside(&self.row.cells[column]);
        if !inside.iter().copied().any(is_line_end) || self.is_prose(inside) {
            return false;
        }
        let widths = self.widths_of_lines(column, inside);
        // Where all rows stop early or end in delimiters, the joined row does so too.
        let narrowest = self.width.min(self.row.cells.len()).max(2);
        let widest = self.width.max(self.row.cells.len());
        let full_widths = narrowest..=widest;
        let full_rows = widths.iter().filter(|it| full_widths.contains(it)).count();
        if full_rows >= 2 {
            return true;
        }
        if self.is_between_ditto_marks(inside) {
            return count_at_least(&widths, MIN_CELLS_OF_SHORT_ROW.min(self.width)) >= 2;
        }
        let rows = count_at_least(&widths, MIN_CELLS_OF_SHORT_ROW.max(narrowest.div_ceil(2)));
        full_rows == 1
            && rows >= 2
            && (widths.len() - rows) * LINES_FOR_AN_ODD_ONE <= widths.len()
            && self.count_delimiters(inside) >= MIN_DELIMITERS_OF_SHORT_ROWS
    }

    /// How many cells each line that is not blank would have, if this cell's quotes were text.
    fn widths_of_lines(&self, column: usize, inside: &[u8]) -> Vec<usize> {
        let lines: Vec<&[u8]> = inside.split(|&byte| is_line_end(byte)).collect();
        let mut widths = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let own_cells = self.count_delimiters(line) + 1;
            if index == 0 {
                widths.push(column + own_cells);
            } else if index == lines.len() - 1 {
                widths.push(own_cells + self.row.cells.len() - column - 1);
            } else if !line.is_empty() {
                widths.push(own_cells);
            }
        }
        widths
    }

    /// Prose has a space after its commas. That tells nothing where the row's own cells do too.
    fn is_prose(&self, inside: &[u8]) -> bool {
        let mut later_cells = self.row.cells.iter().skip(1);
        if later_cells.any(|cell| self.text.get(cell.span.start) == Some(&b' ')) {
            return false;
        }
        let spaced = [self.punctuation.delimiter, b' '];
        let spaced_delimiters = inside.windows(2).filter(|pair| *pair == spaced).count();
        spaced_delimiters * 2 > self.count_delimiters(inside)
    }

    /// Whether each of the two quotes would be a cell by itself.
    fn is_between_ditto_marks(&self, inside: &[u8]) -> bool {
        let last_mark = inside.iter().rfind(|&&it| !self.punctuation.is_padding(it));
        let (Some(first), Some(&last)) = (self.first_mark(inside), last_mark) else {
            return false;
        };
        // A note may well begin and end with a line break.
        let touches_delimiter = [first, last].contains(&self.punctuation.delimiter);
        touches_delimiter && self.punctuation.ends_cell(first) && self.punctuation.ends_cell(last)
    }

    /// What is between a cell's quotes. It is empty for a cell that has none.
    fn inside(&self, cell: &CellOutline) -> &[u8] {
        &self.text[cell.quoted.clone().unwrap_or_default()]
    }

    fn first_mark(&self, inside: &[u8]) -> Option<u8> {
        inside
            .get(self.punctuation.past_padding(inside, 0))
            .copied()
    }

    fn count_delimiters(&self, text: &[u8]) -> usize {
        memchr_iter(self.punctuation.delimiter, text).count()
    }
}

fn count_at_least(widths: &[usize], least: usize) -> usize {
    widths.iter().filter(|&&width| width >= least).count()
}
