//! Follows the merged cells of a sheet down its rows.

use std::collections::{BTreeMap, BTreeSet};

use super::grid::{CellAddress, CellRange, SheetRow};
use super::limits::{MAX_MERGES, too_many_merges};
use super::values::CellValue;
use crate::error::{Result, bail};

/// The merged cells that reach the present row, and those further down.
#[derive(Default)]
pub(super) struct Merges {
    /// By their first column.
    present: BTreeMap<u32, MergedCell>,
    coming: BTreeSet<CellRange>,
}

pub(super) struct MergedCell {
    pub range: CellRange,
    /// What it shows, which is stored in its first cell.
    pub value: Option<CellValue>,
}

impl Merges {
    /// A range must be added before its first row is entered.
    pub fn add(&mut self, range: CellRange) -> Result<()> {
        if self.coming.len() >= MAX_MERGES {
            return Err(too_many_merges());
        }
        self.coming.insert(range);
        Ok(())
    }

    /// Moves down to a row, and takes out of it any values that lie unseen under a merged cell.
    pub fn enter(&mut self, row: &mut SheetRow) -> Result<()> {
        let index = row.index;
        self.present
            .retain(|_, merged| merged.range.last.row >= index);
        while let Some(&range) = self.coming.first()
            && range.first.row <= index
        {
            self.coming.pop_first();
            if range.last.row >= index {
                self.begin(range)?;
            }
        }
        row.cells.retain(|cell| {
            let Some(merged) = self.overlapping(cell.column, cell.column) else {
                return true;
            };
            let address = CellAddress {
                row: index,
                column: cell.column,
            };
            let is_shown = address == merged.range.first;
            if is_shown {
                merged.value = Some(cell.value.clone());
            }
            is_shown
        });
        Ok(())
    }

    /// Those that reach the row that was last entered.
    pub fn present(&self) -> impl Iterator<Item = &MergedCell> {
        self.present.values()
    }

    fn begin(&mut self, range: CellRange) -> Result<()> {
        if let Some(other) = self.overlapping(range.first.column, range.last.column) {
            bail!(
                "the merged cells {} and {range} overlap; unmerge them",
                other.range
            );
        }
        let merged = MergedCell { range, value: None };
        self.present.insert(range.first.column, merged);
        Ok(())
    }

    fn overlapping(&mut self, first_column: u32, last_column: u32) -> Option<&mut MergedCell> {
        let (_, nearest) = self.present.range_mut(..=last_column).next_back()?;
        (nearest.range.last.column >= first_column).then_some(nearest)
    }
}
