//! Columns of whole numbers with gaps: the digits of amounts and volumes, and the numbers of days.
//!
//! A gap is a reserved value and not an `Option`, which halves the memory and keeps loops over a
//! column simple enough to vectorise. Nothing outside this file sees those values.

use super::bounds::Bounds;
use super::rearranger::Rearranger;
use crate::tables::vectors::vectorised;
use crate::units::Day;

const ABSENT: i64 = i64::MIN;
const UNREADABLE: i64 = i64::MIN + 1;

/// A column in which any cell may be absent.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Integers(Vec<i64>);

impl Integers {
    pub fn all_absent(rows: usize) -> Self {
        Self(vec![ABSENT; rows])
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<i64> {
        present(self.0[row])
    }

    /// A cell of a column that holds the numbers of days.
    #[inline]
    pub fn day(&self, row: usize) -> Option<Day> {
        self.get(row).map(|number| Day(number as i32))
    }

    pub fn reserve(&mut self, more_rows: usize) {
        self.0.reserve(more_rows);
    }

    /// Any new cells are absent.
    #[inline]
    pub fn resize(&mut self, rows: usize) {
        self.0.resize(rows, ABSENT);
    }

    #[inline]
    pub fn push(&mut self, cell: Option<i64>) {
        self.0.push(cell.unwrap_or(ABSENT));
    }

    #[inline]
    pub fn set(&mut self, row: usize, value: i64) {
        self.0[row] = value;
    }

    /// Makes a cell absent.
    pub fn clear(&mut self, row: usize) {
        self.0[row] = ABSENT;
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<i64>> + Clone {
        self.0.iter().map(|&cell| present(cell))
    }

    /// A word for each cell, the same for equal cells. An absent one's is as short as a small
    /// number's.
    #[inline]
    pub fn words(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.0
            .iter()
            .map(|cell| cell.cast_unsigned().rotate_left(1))
    }

    /// All the values, if no cell is absent.
    pub fn as_full(&self) -> Option<&[i64]> {
        // Counting vectorises, where stopping at the first absent cell would not.
        let absent = vectorised(
            #[inline(always)]
            || self.0.iter().filter(|&&cell| cell == ABSENT).count(),
        );
        (absent == 0).then_some(&self.0)
    }

    /// The same with their bounds, which that one pass finds too. `None` if there are no cells.
    pub fn as_full_within(&self) -> Option<(&[i64], Bounds)> {
        let bounds = Bounds::of(&self.0).filter(|bounds| bounds.min != ABSENT)?;
        Some((&self.0, bounds))
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: &[usize]) -> Self {
        Self(rows.iter().map(|&row| self.0[row]).collect())
    }

    /// The same, where they are many and in no order.
    pub fn rearranged(&self, rows: &[u32], rearranger: &mut Rearranger) -> Self {
        rearranger.load(&self.0);
        Self(rearranger.cells_at(rows).collect())
    }

    /// Replaces each value that is present by what `change` makes of its row and itself.
    pub fn update(&mut self, change: impl Fn(usize, i64) -> i64) {
        for (row, cell) in self.0.iter_mut().enumerate() {
            if *cell != ABSENT {
                *cell = change(row, *cell);
            }
        }
    }
}

#[inline]
fn present(cell: i64) -> Option<i64> {
    (cell != ABSENT).then_some(cell)
}

/// A column with no absent cell.
impl From<Vec<i64>> for Integers {
    fn from(values: Vec<i64>) -> Self {
        Self(values)
    }
}

impl FromIterator<Option<i64>> for Integers {
    fn from_iter<I: IntoIterator<Item = Option<i64>>>(cells: I) -> Self {
        Self(
            cells
                .into_iter()
                .map(|cell| cell.unwrap_or(ABSENT))
                .collect(),
        )
    }
}

/// What a cell of a user's file turned out to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parsed {
    Value(i64),
    Absent,
    /// Something else than the number or date that was wanted, or too large a number.
    Unreadable,
}

impl Parsed {
    /// A cell that is filled in, and has this value if it has any.
    #[inline]
    pub fn filled(value: Option<i64>) -> Self {
        match value {
            Some(value) if value > UNREADABLE => Self::Value(value),
            _ => Self::Unreadable,
        }
    }

    #[inline]
    pub fn value(self) -> Option<i64> {
        match self {
            Self::Value(value) => Some(value),
            Self::Absent | Self::Unreadable => None,
        }
    }

    #[inline]
    fn pack(self) -> i64 {
        match self {
            Self::Value(value) => value,
            Self::Absent => ABSENT,
            Self::Unreadable => UNREADABLE,
        }
    }

    #[inline]
    fn unpack(cell: i64) -> Self {
        match cell {
            ABSENT => Self::Absent,
            UNREADABLE => Self::Unreadable,
            value => Self::Value(value),
        }
    }
}

/// A column of [`Parsed`] cells.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ParsedColumn(Vec<i64>);

impl ParsedColumn {
    pub fn all_absent(rows: usize) -> Self {
        Self(vec![ABSENT; rows])
    }

    pub fn with_capacity(rows: usize) -> Self {
        Self(Vec::with_capacity(rows))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn get(&self, row: usize) -> Parsed {
        Parsed::unpack(self.0[row])
    }

    #[inline]
    pub fn set(&mut self, row: usize, cell: Parsed) {
        self.0[row] = cell.pack();
    }

    #[inline]
    pub fn push(&mut self, cell: Parsed) {
        self.0.push(cell.pack());
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Parsed> + Clone {
        self.0.iter().map(|&cell| Parsed::unpack(cell))
    }

    /// All the values, if no cell is absent or unreadable.
    pub fn as_values(&self) -> Option<&[i64]> {
        let others = vectorised(
            #[inline(always)]
            || self.0.iter().filter(|&&cell| cell <= UNREADABLE).count(),
        );
        (others == 0).then_some(&self.0)
    }

    /// Puts into each absent cell what `other` gives for its row.
    pub fn fill_absent(&mut self, other: impl Fn(usize) -> Parsed) {
        for (row, cell) in self.0.iter_mut().enumerate() {
            if *cell == ABSENT {
                *cell = other(row).pack();
            }
        }
    }

    /// The values, with unreadable cells taken as absent.
    pub fn into_values(mut self) -> Integers {
        for cell in &mut self.0 {
            *cell = if *cell == UNREADABLE { ABSENT } else { *cell };
        }
        Integers(self.0)
    }
}

impl FromIterator<Parsed> for ParsedColumn {
    fn from_iter<I: IntoIterator<Item = Parsed>>(cells: I) -> Self {
        Self(cells.into_iter().map(Parsed::pack).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_equals_a_marker_is_unreadable_and_not_absent() {
        let cells = [i64::MIN, i64::MIN + 1, i64::MIN + 2].map(|value| Parsed::filled(Some(value)));
        let column: ParsedColumn = cells.into_iter().collect();
        let expected = [
            Parsed::Unreadable,
            Parsed::Unreadable,
            Parsed::Value(i64::MIN + 2),
        ];
        assert!(column.iter().eq(expected));
    }
}
