//! A column of text that is filled a cell at a time.
//!
//! Most columns repeat a few short texts. Such a one is coded as it is filled, while its cells are
//! in the cache, and becomes a dictionary as it would from Parquet.

use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, Int32Array};

use crate::error::{Context, Result};
use crate::tables::columns::few_keys::{FEW, FewKeys};
use crate::tables::columns::joined_texts::JoinedTexts;
use crate::tables::columns::short_key::{KEY_BYTES, short_key};
use crate::tables::raw_file::CANNOT_READ;

pub(super) struct TextColumn {
    /// While there is a `coding`, each distinct text once. After that, every cell.
    texts: JoinedTexts,
    coding: Option<Coding>,
    likely_size: ColumnSize,
}

/// It only says how much memory to reserve.
#[derive(Clone, Copy)]
pub(super) struct ColumnSize {
    pub cells: usize,
    pub bytes: usize,
}

struct Coding {
    keys: FewKeys<u128>,
    /// For each cell, the position of its text.
    codes: Vec<i32>,
}

impl TextColumn {
    pub fn new(likely_size: ColumnSize) -> Self {
        let coding = Coding {
            keys: FewKeys::up_to(FEW),
            codes: Vec::with_capacity(likely_size.cells),
        };
        Self {
            texts: JoinedTexts::with_capacity(0, 0),
            coding: Some(coding),
            likely_size,
        }
    }

    #[inline(never)]
    pub fn push(&mut self, cell: &str) {
        self.push_first(cell.as_bytes(), cell.len());
    }

    /// Makes a cell of the first `length` of `bytes`.
    #[inline(always)]
    pub fn push_first(&mut self, bytes: &[u8], length: usize) {
        let Some(coding) = &mut self.coding else {
            return self.texts.push_first(bytes, length);
        };
        if length < KEY_BYTES
            && let Some(code) = coding.keys.find(short_key(bytes, length))
        {
            return coding.codes.push(code.into());
        }
        self.push_unseen(&bytes[..length]);
    }

    #[cold]
    fn push_unseen(&mut self, cell: &[u8]) {
        if let Some(coding) = &mut self.coding
            && cell.len() < KEY_BYTES
            && let Some(code) = coding.keys.add(short_key(cell, cell.len()))
        {
            coding.codes.push(code.into());
        } else {
            self.stop_coding();
        }
        self.texts.push_first(cell, cell.len());
    }

    fn stop_coding(&mut self) {
        if let Some(Coding { codes, .. }) = self.coding.take() {
            let size = self.likely_size;
            let mut cells = JoinedTexts::with_capacity(size.cells, size.bytes);
            cells.extend_from(&self.texts, codes.iter().map(|&code| code as usize));
            self.texts = cells;
        }
    }

    #[inline(always)]
    pub fn last_cell(&self) -> &[u8] {
        match self.coding.as_ref().and_then(|coding| coding.codes.last()) {
            Some(&code) => self.texts.get(code as usize),
            None => self.texts.last(),
        }
    }

    /// It ends the coding, as a text that no row has must not be left in a dictionary.
    pub fn pop_cell(&mut self) {
        self.stop_coding();
        self.texts.pop();
    }

    pub fn finish(self) -> Result<ArrayRef> {
        let texts = Arc::new(self.texts.finish()?);
        let Some(Coding { codes, .. }) = self.coding else {
            return Ok(texts);
        };
        let dictionary = DictionaryArray::try_new(Int32Array::from(codes), texts);
        Ok(Arc::new(dictionary.context(CANNOT_READ)?))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tables::columns::strings::cell;
    use crate::testing::seeded;

    fn filled(cells: &[String]) -> TextColumn {
        let mut column = TextColumn::new(ColumnSize { cells: 0, bytes: 0 });
        for text in cells {
            column.push_first(format!("{text},and what follows").as_bytes(), text.len());
            assert_eq!(column.last_cell(), text.as_bytes());
        }
        column
    }

    fn cells_of(array: &ArrayRef) -> Vec<String> {
        (0..array.len()).map(|row| cell(array, row)).collect()
    }

    #[test]
    fn a_column_is_a_dictionary_until_it_has_too_many_texts() {
        for (distinct, is_dictionary) in [(FEW, true), (FEW + 1, false)] {
            let cells = Vec::from_iter((0..3 * distinct).map(|it| (it / 3).to_string()));
            let array = filled(&cells).finish().unwrap();
            assert_eq!(!array.data_type().is_string(), is_dictionary);
            assert_eq!(cells_of(&array), cells);
        }
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_column_has_the_cells_that_were_not_taken_back(
            mut cells in prop::collection::vec("[a\\x00é]{0,2}|a{14,16}", 1..12),
            takes_back: bool,
        ) {
            let mut column = filled(&cells);
            if takes_back {
                column.pop_cell();
                cells.pop();
            }
            prop_assert_eq!(cells_of(&column.finish().unwrap()), cells);
        }
    }
}
