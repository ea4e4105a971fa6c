//! Reads the first rows of a text, before its header, its width and its way with quotes are known.

use std::iter;
use std::ops::Range;

use super::outline::RowOutline;
use super::punctuation::{Punctuation, count_lines, is_line_end, past_line_end};
use super::scanner::{Scanner, tidy_text};
use super::stray_quotes::has_stray_quotes;

/// Where a row begins.
#[derive(Clone, Copy)]
pub(super) struct RowStart {
    /// In bytes of the unpacked text.
    pub offset: usize,
    pub line: u64,
}

impl RowStart {
    pub const FIRST: Self = Self { offset: 0, line: 1 };
}

pub(super) struct TopRow {
    pub cells: Vec<String>,
    pub start: RowStart,
    /// Where the row after it begins.
    pub next: RowStart,
}

impl TopRow {
    pub fn span(&self) -> Range<usize> {
        self.start.offset..self.next.offset
    }

    pub fn filled_cells(&self) -> impl Iterator<Item = &str> {
        let cells = self.cells.iter().map(String::as_str);
        cells.filter(|cell| !cell.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled_cells().next().is_none()
    }
}

/// The rows of `text` from `start` on. Where quotes are stray, each line is a row and the quotes
/// are text, so that they hide nothing.
pub(super) fn top_rows(
    text: &[u8],
    delimiter: u8,
    mut start: RowStart,
) -> impl Iterator<Item = TopRow> {
    iter::from_fn(move || {
        let rest = text.get(start.offset..).filter(|rest| !rest.is_empty())?;
        let row = quoted_row(rest, delimiter).unwrap_or_else(|| plain_line(rest, delimiter));
        let next = RowStart {
            offset: start.offset + row.bytes,
            line: start.line + count_lines(&rest[..row.bytes]) as u64,
        };
        let row = TopRow {
            cells: row.cells,
            start,
            next,
        };
        start = next;
        Some(row)
    })
}

struct SplitRow {
    cells: Vec<String>,
    bytes: usize,
}

/// The first row, with whichever escape leaves fewer quotes unexplained.
fn quoted_row(text: &[u8], delimiter: u8) -> Option<SplitRow> {
    let mut punctuation = Punctuation::standard(delimiter);
    let mut outline = RowOutline::of(text, punctuation);
    let loose_quotes = outline
        .as_ref()
        .map_or(usize::MAX, RowOutline::loose_quotes);
    if loose_quotes > 0
        && let Some(other) = RowOutline::of(text, Punctuation::with_backslashes(delimiter))
        && other.loose_quotes() < loose_quotes
    {
        punctuation = Punctuation::with_backslashes(delimiter);
        outline = Some(other);
    }
    let outline = outline?;
    if has_stray_quotes(text, &outline, punctuation, outline.cells.len()) {
        return None;
    }
    let mut scanner = Scanner::new(&text[..outline.end], punctuation, 1);
    Some(SplitRow {
        cells: scanner.rest_of_row().ok()?,
        bytes: outline.end,
    })
}

fn plain_line(text: &[u8], delimiter: u8) -> SplitRow {
    let length = text.iter().take_while(|&&byte| !is_line_end(byte)).count();
    let cells = text[..length].split(|&byte| byte == delimiter);
    SplitRow {
        cells: cells.map(|cell| tidy_text(cell).into_owned()).collect(),
        bytes: past_line_end(text, length),
    }
}
