//! Reads a table from its start for evidence of how its dates or numbers are written.

use super::columns::strings::{self, is_text};
use super::evidence::{Evidence, Survey};
use super::table::Table;
use crate::error::Result;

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
}
