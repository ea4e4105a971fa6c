//! Decoded rows of a table, as Arrow arrays.

use std::iter::repeat_n;
use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, RecordBatch, StringArray};
use arrow_select::filter::filter;

use super::omissions::Omissions;
use crate::error::{Context, Result};

/// The most columns that a file may have. Each takes memory in every batch, used or not.
pub(super) const MAX_COLUMNS: usize = 2_000;

/// Some rows of a table, with each column in the type that the file has.
#[derive(Clone, Default)]
pub(crate) struct Batch {
    pub columns: Vec<ArrayRef>,
    /// Each row's number as a person counts: a text file's line, a sheet's row, or a Parquet or
    /// Arrow row from 1.
    pub rows: Vec<u64>,
    pub overruns: Vec<Overrun>,
    /// The rows of this part of the file that are left out of `columns`.
    pub omissions: Omissions,
}

/// A row that runs on past the last header.
#[derive(Clone)]
pub(crate) struct Overrun {
    /// Its position in its batch.
    pub index: usize,
    pub fault: String,
    /// Its cells past the last column, with the blank ones. There may be none, where it only ran
    /// on into a column whose header is blank.
    pub excess: Vec<String>,
}

impl Batch {
    /// So many columns of text, with no rows.
    pub fn empty(columns: usize) -> Self {
        let no_cells: ArrayRef = Arc::new(StringArray::new_null(0));
        Self::numbered(vec![no_cells; columns], 1, 0)
    }

    /// Columns of `row_count` rows, which are numbered on from `first_row`.
    pub(super) fn numbered(columns: Vec<ArrayRef>, first_row: u64, row_count: usize) -> Self {
        Self {
            columns,
            rows: (first_row..first_row + row_count as u64).collect(),
            ..Self::default()
        }
    }

    /// An Arrow batch whose rows are numbered on from `first_row`.
    pub(super) fn from_arrow(batch: &RecordBatch, first_row: u64) -> Self {
        Self::numbered(batch.columns().to_vec(), first_row, batch.num_rows())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Keeps the rows whose numbers are wanted.
    ///
    /// It is for Parquet and Arrow, which have no `overruns`: their indices are not adjusted.
    pub fn only(mut self, is_wanted: impl Fn(u64) -> bool) -> Result<Self> {
        let wanted: Vec<bool> = self.rows.iter().map(|&row| is_wanted(row)).collect();
        let mask = BooleanArray::from(wanted);
        if mask.false_count() == 0 {
            return Ok(self);
        }
        for column in &mut self.columns {
            *column = filter(column, &mask).context("cannot select rows")?;
        }
        let kept_indices = mask.values().set_indices();
        self.rows = kept_indices.map(|index| self.rows[index]).collect();
        Ok(self)
    }

    /// Adds a last column that has the same text in every row.
    pub(super) fn push_constant_column(&mut self, text: &str) {
        let column = StringArray::from_iter_values(repeat_n(text, self.len()));
        self.columns.push(Arc::new(column));
    }
}
