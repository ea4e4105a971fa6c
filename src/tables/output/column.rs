//! The cells of a batch that is to be written.

use std::sync::Arc;

use arrow_array::StringArray;

use crate::tables::columns::coded::Coded;
use crate::tables::columns::integers::Integers;
use crate::tables::columns::strings::at;

/// A column's cells. Dates and decimals are integers, and an empty text is null.
#[derive(Clone)]
pub(crate) enum Column {
    Null,
    /// The same in every row, which costs nothing for each.
    Constant(i64),
    Integers(Integers),
    /// Some integers, and for each row the index of its own.
    Indexed {
        values: Integers,
        index: Arc<[u32]>,
    },
    Text(StringArray),
    Coded(Coded),
}

/// Some rows of a table, in the columns of its layout.
pub(crate) struct ColumnBatch {
    pub columns: Vec<Column>,
    pub rows: usize,
}

impl Column {
    pub fn integers(cells: impl Iterator<Item = Option<i64>>) -> Self {
        Self::Integers(cells.collect())
    }

    pub(super) fn integer(&self, row: usize) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Integers(values) => values.get(row),
            Self::Indexed { values, index } => values.get(index[row] as usize),
            Self::Null | Self::Text(_) | Self::Coded(_) => None,
        }
    }

    pub(super) fn text(&self, row: usize) -> &str {
        match self {
            Self::Text(strings) => at(strings, row),
            Self::Coded(coded) => coded.get(row),
            Self::Null | Self::Constant(_) | Self::Integers(_) | Self::Indexed { .. } => "",
        }
    }
}
