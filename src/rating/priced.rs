//! The amounts of a batch, row for row with its billables.

use std::ops::Range;

use super::bill::Bill;
use crate::rejection::RejectedRow;
use crate::tables::columns::{Numbering, Rearranger};

/// A row that is not billed is all zeros.
pub(crate) struct Priced {
    /// By the tariff's lines.
    pub lines: Vec<LineAmounts>,
    /// In cents.
    pub totals: Vec<i64>,
    /// In order.
    pub rejected: Vec<RejectedRow>,
    /// The rows numbered by period, if pricing has done that for all of them anyway.
    pub periods: Option<Numbering>,
    /// How many billables the kernel left to the plain pricing.
    #[cfg(test)]
    pub priced_plainly: usize,
}

#[derive(Clone, Default)]
pub(crate) struct LineAmounts {
    pub cents: LineColumn,
    /// For a tier, the ten-thousandths of a CCF that fell in it.
    pub ccf: LineColumn,
}

/// A column that takes no room until a row is set, since most lines of a tariff are not charged in
/// most batches.
#[derive(Clone, Default)]
pub(crate) struct LineColumn(Vec<i64>);

impl LineColumn {
    #[inline]
    pub fn get(&self, row: usize) -> i64 {
        self.0.get(row).copied().unwrap_or(0)
    }

    /// Every row's value, or nothing at all if no row was set.
    pub fn values(&self) -> &[i64] {
        &self.0
    }

    pub fn into_values(self) -> Vec<i64> {
        self.0
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: &[usize]) -> Self {
        if self.0.is_empty() {
            return Self::default();
        }
        Self(rows.iter().map(|&row| self.0[row]).collect())
    }

    pub fn negate(&mut self) {
        for value in &mut self.0 {
            *value = -*value;
        }
    }

    /// Rows up to the last of these that have not been set are zero.
    #[inline]
    fn cells(&mut self, rows: Range<usize>, room: usize) -> &mut [i64] {
        if self.0.len() < rows.end {
            self.0.reserve_exact(room.max(rows.end) - self.0.len());
            self.0.resize(rows.end, 0);
        }
        &mut self.0[rows]
    }

    fn set(&mut self, row: usize, value: i64, rows: usize) {
        self.cells(0..rows, rows)[row] = value;
    }
}

impl From<Vec<i64>> for LineColumn {
    fn from(values: Vec<i64>) -> Self {
        Self(values)
    }
}

impl Priced {
    /// It has no rows yet.
    pub(super) fn with_room(lines: usize, rows: usize) -> Self {
        Self {
            lines: vec![LineAmounts::default(); lines],
            totals: Vec::with_capacity(rows),
            rejected: Vec::new(),
            periods: None,
            #[cfg(test)]
            priced_plainly: 0,
        }
    }

    /// Adds so many rows, to be filled in.
    pub(super) fn next_span(&mut self, count: usize) -> PricedSpan<'_> {
        let rows = self.totals.len()..self.totals.len() + count;
        self.totals.resize(rows.end, 0);
        PricedSpan { priced: self, rows }
    }

    /// Makes a row of each of `positions`. One that is past the end gives a row of zeros.
    pub(super) fn rearrange(&mut self, positions: &[u32]) {
        let mut rearranger = Rearranger::default();
        let mut rearrange = |column: &mut Vec<i64>| {
            rearranger.load(column);
            column.clear();
            column.extend(rearranger.cells_at(positions));
        };
        for column in self.line_columns().filter(|column| !column.is_empty()) {
            rearrange(column);
        }
        rearrange(&mut self.totals);
    }

    pub(super) fn set_bill(&mut self, row: usize, bill: &Bill) {
        let rows = self.totals.len();
        for line in &bill.lines {
            let amounts = &mut self.lines[line.index];
            amounts.cents.set(row, line.amount.cents(), rows);
            if let Some(ccf) = line.ccf {
                amounts.ccf.set(row, ccf.0, rows);
            }
        }
        self.totals[row] = bill.total.cents();
        #[cfg(test)]
        (self.priced_plainly += 1);
    }

    fn line_columns(&mut self) -> impl Iterator<Item = &mut Vec<i64>> {
        self.lines
            .iter_mut()
            .flat_map(|line| [&mut line.cents.0, &mut line.ccf.0])
    }
}

/// The last rows of some amounts, while the kernel writes them.
pub(super) struct PricedSpan<'a> {
    priced: &'a mut Priced,
    rows: Range<usize>,
}

impl PricedSpan<'_> {
    #[inline]
    pub fn cents(&mut self, line: usize) -> &mut [i64] {
        let room = self.priced.totals.capacity();
        self.priced.lines[line].cents.cells(self.rows.clone(), room)
    }

    #[inline]
    pub fn ccf(&mut self, line: usize) -> &mut [i64] {
        let room = self.priced.totals.capacity();
        self.priced.lines[line].ccf.cells(self.rows.clone(), room)
    }

    pub fn totals(&mut self) -> &mut [i64] {
        &mut self.priced.totals[self.rows.clone()]
    }

    /// It is empty for a line that these rows do not have.
    pub fn written_cents(&self, line: usize) -> &[i64] {
        let column = self.priced.lines[line].cents.values();
        column.get(self.rows.clone()).unwrap_or_default()
    }

    /// Takes the rows away again.
    pub fn discard(self) {
        self.priced.totals.truncate(self.rows.start);
        for column in self.priced.line_columns() {
            column.truncate(self.rows.start);
        }
    }
}
