//! Learns from a file's rows whether `\"` is a quote inside a cell, as in Spark's `"5/8\""`, or
//! the end of a cell, as in standard CSV's `"C:\dir\"`.
//!
//! Text without `\"` divides alike either way, so the question can wait for the first row with one.

use memchr::memmem;

use super::dialect::{Dialect, MAX_ROW_BYTES, faulty_line};
use super::outline::RowOutline;
use super::punctuation::{Punctuation, QuoteEscape, count_lines};
use super::stray_quotes::has_stray_quotes;
use crate::error::{Error, Result};

const BACKSLASH_AND_QUOTE: &[u8] = b"\\\"";
const ADVICE: &str = "export it again with each quote inside a cell doubled";

/// What the rows so far have shown.
#[derive(Default)]
pub(super) struct EscapeSurvey {
    precedent: Option<Precedent>,
}

/// The first row that could be read in only one way.
#[derive(Clone, Copy)]
struct Precedent {
    escape: QuoteEscape,
    line: u64,
}

/// Text that begins at the start of a row.
#[derive(Clone, Copy)]
pub(super) struct TextWindow<'a> {
    pub text: &'a [u8],
    pub first_line: u64,
    pub is_end_of_file: bool,
}

/// One row in both readings. A reading in which its quotes are stray is `None`.
struct RowReadings {
    doubled: Option<RowOutline>,
    backslash: Option<RowOutline>,
}

enum EscapeEvidence {
    For(QuoteEscape),
    /// The readings give different cells, and neither is the better.
    Ambiguous,
    None,
}

impl EscapeSurvey {
    pub fn punctuation(&self, delimiter: u8) -> Punctuation {
        let shown = self.precedent.map(|precedent| precedent.escape);
        Punctuation {
            delimiter,
            escape: shown.unwrap_or(QuoteEscape::Doubled),
        }
    }

    /// Judges the rows that have `\"`, and returns how many bytes it got through. It stops at a
    /// row that may go on past the window.
    pub fn examine(&mut self, window: TextWindow, dialect: &Dialect) -> Result<usize> {
        let text = window.text;
        let mut ambiguous_row = None;
        let mut judged = text.len();
        let mut from = 0;
        while let Some(distance) = memmem::find(&text[from..], BACKSLASH_AND_QUOTE) {
            let punctuation = self.punctuation(dialect.delimiter);
            let row_start = punctuation.last_row_end(&text[from..], distance);
            let start = from + row_start.unwrap_or(0);
            let readings = RowReadings::of(&text[start..], dialect);
            let rest = text.len() - start;
            if !window.is_end_of_file && rest <= MAX_ROW_BYTES && !readings.is_whole(rest) {
                judged = start;
                break;
            }
            match readings.evidence(dialect.header_cells) {
                EscapeEvidence::For(escape) => self.accept(escape, window, start, dialect)?,
                EscapeEvidence::Ambiguous => ambiguous_row = ambiguous_row.or(Some(start)),
                EscapeEvidence::None => {}
            }
            // A row that cannot be read is left for the splitter to refuse.
            let Some(row) = readings.under(self.punctuation(dialect.delimiter).escape) else {
                break;
            };
            from = start + row.end;
        }
        match (ambiguous_row, self.precedent) {
            (Some(start), None) => Err(ambiguous(dialect, window.line_at(start))),
            _ => Ok(judged),
        }
    }

    /// Takes the evidence of the row at `start`, unless an earlier row showed the opposite.
    fn accept(
        &mut self,
        escape: QuoteEscape,
        window: TextWindow,
        start: usize,
        dialect: &Dialect,
    ) -> Result<()> {
        let precedent = *self.precedent.get_or_insert_with(|| Precedent {
            escape,
            line: window.line_at(start),
        });
        if precedent.escape == escape {
            return Ok(());
        }
        let fault = format!(
            "and line {} disagree on whether \\\" is a quote or ends a cell; {ADVICE}",
            precedent.line
        );
        Err(faulty_line(&dialect.place, window.line_at(start), &fault))
    }
}

fn ambiguous(dialect: &Dialect, line: u64) -> Error {
    let fault = format!("has a \\\" that may be a quote or the end of a cell; {ADVICE}");
    faulty_line(&dialect.place, line, &fault)
}

impl TextWindow<'_> {
    fn line_at(self, offset: usize) -> u64 {
        self.first_line + count_lines(&self.text[..offset]) as u64
    }
}

impl RowReadings {
    fn of(text: &[u8], dialect: &Dialect) -> Self {
        let width = dialect.header_cells;
        Self {
            doubled: sound_row(text, Punctuation::standard(dialect.delimiter), width),
            backslash: sound_row(
                text,
                Punctuation::with_backslashes(dialect.delimiter),
                width,
            ),
        }
    }

    fn under(&self, escape: QuoteEscape) -> Option<&RowOutline> {
        match escape {
            QuoteEscape::Doubled => self.doubled.as_ref(),
            QuoteEscape::Backslash => self.backslash.as_ref(),
        }
    }

    /// Whether both readings end within so many bytes, so that more text could change neither.
    fn is_whole(&self, bytes: usize) -> bool {
        let readings = [&self.doubled, &self.backslash];
        readings
            .iter()
            .all(|row| row.as_ref().is_some_and(|row| row.end < bytes))
    }

    fn evidence(&self, width: usize) -> EscapeEvidence {
        if self.doubled == self.backslash {
            return EscapeEvidence::None;
        }
        let Some(doubled) = &self.doubled else {
            return EscapeEvidence::For(QuoteEscape::Backslash);
        };
        let Some(backslash) = &self.backslash else {
            return EscapeEvidence::For(QuoteEscape::Doubled);
        };
        let doubled = ReadingFlaws::of(doubled, width);
        let backslash = ReadingFlaws::of(backslash, width);
        if backslash.are_fewer_than(doubled) {
            return EscapeEvidence::For(QuoteEscape::Backslash);
        }
        // What is valid as standard CSV is read so, unless the other reading is plainly better.
        if doubled.loose_quotes == 0 || doubled.are_fewer_than(backslash) {
            return EscapeEvidence::For(QuoteEscape::Doubled);
        }
        EscapeEvidence::Ambiguous
    }
}

fn sound_row(text: &[u8], punctuation: Punctuation, width: usize) -> Option<RowOutline> {
    RowOutline::of(text, punctuation).filter(|row| !has_stray_quotes(text, row, punctuation, width))
}

/// What speaks against one reading of a row.
#[derive(Clone, Copy, PartialEq)]
struct ReadingFlaws {
    loose_quotes: usize,
    has_other_width: bool,
}

impl ReadingFlaws {
    fn of(row: &RowOutline, width: usize) -> Self {
        Self {
            loose_quotes: row.loose_quotes(),
            has_other_width: row.cells.len() != width,
        }
    }

    /// Whether it is better in one respect, and no worse in the other.
    fn are_fewer_than(self, other: Self) -> bool {
        self != other
            && self.loose_quotes <= other.loose_quotes
            && (other.has_other_width || !self.has_other_width)
    }
}
