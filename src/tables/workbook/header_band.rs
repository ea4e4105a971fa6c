//! Makes one row of a header whose cells are merged over several.

use std::collections::BTreeMap;

use super::grid::{FilledCell, SheetRow, is_among};
use super::merges::{MergedCell, Merges};
use super::values::CellValue;

/// A taller merged cell is not taken for a header.
const MAX_BAND_ROWS: u32 = 5;
/// One cell that reads like a header may be a value, such as a schedule named `month`.
const MIN_HEADERS: usize = 2;

/// The rows that a header spans.
pub(super) struct HeaderBand {
    first_row: u32,
    pub last_row: u32,
    /// The texts of each column, from the top.
    columns: BTreeMap<u32, Vec<String>>,
}

impl HeaderBand {
    /// The band that begins in `row`, if one of the `expected` headers is merged downward there.
    pub fn beginning_at(row: &SheetRow, merges: &Merges, expected: &[String]) -> Option<Self> {
        let last_row = merges
            .present()
            .filter(|merged| is_tall_header(merged, row.index, expected))
            .map(|merged| merged.range.last.row)
            .max()?;
        (row.count_headers(expected) >= MIN_HEADERS).then(|| Self {
            first_row: row.index,
            last_row,
            columns: BTreeMap::new(),
        })
    }

    pub fn add(&mut self, row: &SheetRow) {
        for cell in &row.cells {
            let texts = self.columns.entry(cell.column).or_default();
            texts.push(cell.value.text().to_owned());
        }
    }

    /// The header, and a row of what stood under it and is no part of it.
    pub fn into_rows(self, expected: &[String]) -> Vec<SheetRow> {
        let mut header = SheetRow {
            index: self.first_row,
            cells: Vec::new(),
        };
        let mut remainder = SheetRow {
            index: self.last_row,
            cells: Vec::new(),
        };
        for (column, texts) in self.columns {
            let whole = texts.join(" ");
            let lowest_known = texts.iter().rposition(|text| is_among(text, expected));
            // `Usage` over `CCF` is one name, but `Period` over `period_end` only heads a group.
            let Some(at) = lowest_known.filter(|_| !is_among(&whole, expected)) else {
                header.cells.push(text_cell(column, whole));
                continue;
            };
            header.cells.push(text_cell(column, texts[at].clone()));
            let below = texts[at + 1..].join(" ");
            if !below.is_empty() {
                remainder.cells.push(text_cell(column, below));
            }
        }
        vec![header, remainder]
    }
}

fn is_tall_header(merged: &MergedCell, row: u32, expected: &[String]) -> bool {
    let range = merged.range;
    if range.first.row != row || !(1..MAX_BAND_ROWS).contains(&(range.last.row - row)) {
        return false;
    }
    let value = merged.value.as_ref();
    value.is_some_and(|value| is_among(value.text(), expected))
}

fn text_cell(column: u32, text: String) -> FilledCell {
    FilledCell {
        column,
        value: CellValue::Text(text),
    }
}
