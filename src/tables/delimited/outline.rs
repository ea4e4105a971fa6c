//! Where the cells of one row lie, for judging whether its quotes were read as they were meant.

use std::ops::Range;

use super::punctuation::{Punctuation, is_line_end, past_line_end};

/// The first row of a text, as one punctuation divides it.
#[derive(PartialEq)]
pub(super) struct RowOutline {
    pub cells: Vec<CellOutline>,
    /// The offset of the next row.
    pub end: usize,
}

#[derive(PartialEq)]
pub(super) struct CellOutline {
    /// All of it, with its padding and quotes.
    pub span: Range<usize>,
    /// What is between its quotes, if it begins with one.
    pub quoted: Option<Range<usize>>,
    /// Whether it has a quote that no CSV writer would put there, as `5/8"` and `"A" Street` do.
    pub has_loose_quote: bool,
}

impl RowOutline {
    /// It is `None` where the scanner would find a quote that is not closed.
    pub fn of(text: &[u8], punctuation: Punctuation) -> Option<Self> {
        let mut cells = Vec::new();
        let mut start = 0;
        loop {
            let cell = CellOutline::at(text, start, punctuation)?;
            let end = cell.span.end;
            cells.push(cell);
            if text.get(end) != Some(&punctuation.delimiter) {
                let end = past_line_end(text, end);
                return Some(Self { cells, end });
            }
            start = end + 1;
        }
    }

    pub fn loose_quotes(&self) -> usize {
        let cells = self.cells.iter();
        cells.filter(|cell| cell.has_loose_quote).count()
    }
}

impl CellOutline {
    fn at(text: &[u8], start: usize, punctuation: Punctuation) -> Option<Self> {
        let opening = punctuation.past_padding(text, start);
        if text.get(opening) != Some(&b'"') {
            let span = start..cell_end(text, opening, punctuation);
            return Some(Self {
                has_loose_quote: text[span.clone()].contains(&b'"'),
                span,
                quoted: None,
            });
        }
        let closing = punctuation.closing_quote(text, opening)?;
        let end = cell_end(text, closing, punctuation);
        let has_loose_quote = punctuation.past_padding(text, closing + 1) < end;
        if has_loose_quote && text[opening..closing].iter().copied().any(is_line_end) {
            return None;
        }
        Some(Self {
            span: start..end,
            quoted: Some(opening + 1..closing),
            has_loose_quote,
        })
    }
}

fn cell_end(text: &[u8], from: usize, punctuation: Punctuation) -> usize {
    let rest = text[from..].iter();
    from + rest
        .take_while(|&&byte| !punctuation.ends_cell(byte))
        .count()
}
