//! Sheets, rows and the addresses of cells, in any format of workbook.

use std::fmt::{self, Display};

use calamine::{Dimensions, Sheet, SheetType, SheetVisible};

use super::values::CellValue;
use crate::words::fold;

/// Columns are named by letters, from A to Z and then from AA.
const LETTERS: u32 = 26;

/// A sheet of cells, as its workbook lists it.
#[derive(Clone)]
pub(super) struct SheetTab {
    pub name: String,
    pub is_hidden: bool,
}

impl SheetTab {
    /// The sheets of cells, without those of charts or macros.
    pub fn all_among(sheets: &[Sheet]) -> Vec<Self> {
        let of_cells = sheets
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        of_cells
            .map(|sheet| Self {
                name: sheet.name.clone(),
                is_hidden: sheet.visible != SheetVisible::Visible,
            })
            .collect()
    }
}

/// A cell's row and column, both from 0. Addresses sort in the order of reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CellAddress {
    pub row: u32,
    pub column: u32,
}

impl CellAddress {
    /// Reads an address such as `B7`.
    pub fn parse(text: &str) -> Option<Self> {
        let (letters, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
        let mut column = 0_u32;
        for letter in letters.bytes().filter(u8::is_ascii_alphabetic) {
            let value = u32::from(letter.to_ascii_uppercase() - b'A') + 1;
            column = column.checked_mul(LETTERS)?.checked_add(value)?;
        }
        Some(Self {
            row: digits.parse::<u32>().ok()?.checked_sub(1)?,
            column: column.checked_sub(1)?,
        })
    }
}

impl From<(u32, u32)> for CellAddress {
    fn from((row, column): (u32, u32)) -> Self {
        Self { row, column }
    }
}

impl Display for CellAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = String::new();
        let mut rest = Some(self.column);
        while let Some(column) = rest {
            letters.insert(0, char::from(b'A' + (column % LETTERS) as u8));
            rest = (column / LETTERS).checked_sub(1);
        }
        write!(f, "{letters}{}", u64::from(self.row) + 1)
    }
}

/// A rectangle of cells, from its top left to its bottom right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CellRange {
    pub first: CellAddress,
    pub last: CellAddress,
}

impl CellRange {
    /// Reads a range such as `B7:C9`, or a single address.
    pub fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        Some(Self {
            first: CellAddress::parse(first)?,
            last: CellAddress::parse(last)?,
        })
    }
}

impl From<Dimensions> for CellRange {
    fn from(dimensions: Dimensions) -> Self {
        Self {
            first: dimensions.start.into(),
            last: dimensions.end.into(),
        }
    }
}

impl Display for CellRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.first, self.last)
    }
}

/// The cells of a row that are not empty, from left to right.
#[derive(Default)]
pub(super) struct SheetRow {
    /// From 0.
    pub index: u32,
    pub cells: Vec<FilledCell>,
}

impl SheetRow {
    /// The row's number, as a person counts.
    pub fn number(&self) -> u64 {
        u64::from(self.index) + 1
    }

    /// How many of its cells are among `headers`, which are folded.
    pub fn count_headers(&self, headers: &[String]) -> usize {
        let cells = self.cells.iter();
        cells
            .filter(|cell| is_among(cell.value.text(), headers))
            .count()
    }
}

pub(super) struct FilledCell {
    pub column: u32,
    pub value: CellValue,
}

/// Whether a cell's text is one of `headers`, which are folded.
pub(super) fn is_among(text: &str, headers: &[String]) -> bool {
    headers.contains(&fold(text))
}

#[cfg(test)]
mod tests {
    use super::CellAddress;

    #[test]
    fn addresses_are_read_and_written_as_a_spreadsheet_does() {
        for (text, row, column) in [("A1", 0, 0), ("Z9", 8, 25), ("XFD10", 9, 16_383)] {
            assert_eq!(CellAddress::parse(text), Some(CellAddress { row, column }));
            assert_eq!(CellAddress { row, column }.to_string(), text);
        }
        for text in ["", "A0", "7", "B", "ZZZZZZZZZ1"] {
            assert_eq!(CellAddress::parse(text), None, "{text}");
        }
    }
}
