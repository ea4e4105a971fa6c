//! Counts the cells of a file that speak for each of two ways to read it.

use super::columns::strings::{self, is_text};
use super::table::Table;
use crate::error::Result;
use crate::words::quote;

/// One way wins when it has more than this many cells for each cell of the other. The few others
/// are then taken for slips, and cannot be read.
const OVERWHELMING_RATIO: usize = 10;

/// What a cell says about the way to read its file.
///
/// The American way has the month first, or a decimal point. The European way has the day first,
/// or a decimal comma.
pub(super) enum Evidence {
    /// It can be read only in this way.
    For(Custom),
    /// It can be read in both ways, which give different values.
    Ambiguous,
    /// It reads the same in both ways, or in neither.
    None,
}

/// One of the two ways to write dates and numbers.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Custom {
    American,
    European,
}

/// The cells that gave one kind of evidence.
#[derive(Default)]
pub(super) struct Witnesses {
    pub count: usize,
    /// The first of them, worded for a message: `'13/01/2025' in row 7`.
    pub example: String,
}

impl Witnesses {
    pub fn exist(&self) -> bool {
        self.count > 0
    }

    fn add(&mut self, text: &str, row: u64) {
        if self.count == 0 {
            self.example = format!("{} in row {row}", quote(text));
        }
        self.count += 1;
    }
}

/// The evidence in some columns of a file.
#[derive(Default)]
pub(super) struct Survey {
    pub american: Witnesses,
    pub european: Witnesses,
    pub ambiguous: Witnesses,
}

impl Survey {
    /// Judges the text cells of the columns at `positions`, from the start of the table. It stops
    /// after a batch with a cell that only one way can read, or after `most_batches`.
    pub fn take(
        table: &Table,
        positions: &[usize],
        most_batches: usize,
        mut judge: impl FnMut(&str) -> Evidence,
    ) -> Result<Self> {
        let mut survey = Self::default();
        for chunk in table.chunks_of(Some(positions)).take(most_batches) {
            let batch = chunk?.decode()?;
            let arrays = positions.iter().map(|&position| &batch.columns[position]);
            for array in arrays.filter(|array| is_text(array)) {
                for (text, &row) in strings::text(array)?.iter().zip(&batch.rows) {
                    let text = text.unwrap_or_default();
                    survey.add(judge(text), text, row);
                }
            }
            if survey.american.exist() || survey.european.exist() {
                break;
            }
        }
        Ok(survey)
    }

    fn add(&mut self, evidence: Evidence, text: &str, row: u64) {
        match evidence {
            Evidence::For(Custom::American) => self.american.add(text, row),
            Evidence::For(Custom::European) => self.european.add(text, row),
            Evidence::Ambiguous => self.ambiguous.add(text, row),
            Evidence::None => {}
        }
    }

    /// The way on which nearly all the cells that can be read in only one way agree.
    pub fn winner(&self) -> Option<Custom> {
        if self.american.count > self.european.count * OVERWHELMING_RATIO {
            return Some(Custom::American);
        }
        if self.european.count > self.american.count * OVERWHELMING_RATIO {
            return Some(Custom::European);
        }
        None
    }

    /// Whether each way has a cell that only it can read.
    pub fn has_both_customs(&self) -> bool {
        self.american.exist() && self.european.exist()
    }
}
