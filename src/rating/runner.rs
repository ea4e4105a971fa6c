//! Takes groups of billables through the kernel, and notes those that it cannot finish.
//!
//! Billables are given by their positions among the [`BatchNumbers`].

use super::kernel::Kernel;
use super::own_numbers::BatchNumbers;
use super::plan::Plan;
use super::priced::Priced;
use crate::rejection::{Rejection, Rejections};
use crate::tariff::Tariff;

/// The kernel's columns for so many billables stay in a core's nearest cache.
pub(super) const ROWS_AT_ONCE: usize = 256;

pub(super) struct Runner<'a> {
    narrow: Kernel<'a, i64>,
    wide: Kernel<'a, i128>,
    /// The row in its batch of each billable.
    batch_rows: &'a [u32],
    /// In the order of their pricing.
    priced: Priced,
    /// For each row of the batch, its position in `priced`. A row that has none is past the end.
    positions: Vec<u32>,
    /// The rows that are rejected, or left to the plain pricing.
    left: Vec<u32>,
    rejections: Rejections,
}

/// What the kernel made of a batch.
pub(super) struct KernelResults {
    pub priced: Priced,
    /// The rows that it has not priced.
    pub left: Vec<u32>,
    /// For those of them whose whole group has no price.
    pub rejections: Rejections,
}

impl<'a> Runner<'a> {
    /// The batch has so many `rows` in all.
    pub fn new(
        tariff: &Tariff,
        batch: &'a BatchNumbers,
        batch_rows: &'a [u32],
        rows: usize,
    ) -> Self {
        Self {
            narrow: Kernel::new(tariff, batch),
            wide: Kernel::new(tariff, batch),
            batch_rows,
            priced: Priced::with_room(tariff.lines.len(), rows),
            positions: vec![u32::MAX; rows],
            left: Vec::new(),
            rejections: Rejections::default(),
        }
    }

    pub fn leave(&mut self, rows: &[u32]) {
        let batch_rows = rows.iter().map(|&row| self.batch_rows[row as usize]);
        self.left.extend(batch_rows);
    }

    pub fn reject(&mut self, rows: &[u32], rejection: &Rejection) {
        self.leave(rows);
        for &row in rows {
            let batch_row = self.batch_rows[row as usize] as usize;
            self.rejections.replace(batch_row, rejection.clone());
        }
    }

    pub fn run(&mut self, plan: &Plan, rows: &[u32]) {
        for some_rows in rows.chunks(ROWS_AT_ONCE) {
            self.run_or_halve(plan, some_rows);
        }
    }

    fn run_or_halve(&mut self, plan: &Plan, rows: &[u32]) {
        let first_position = self.priced.totals.len() as u32;
        let outcome = self.narrow.price(plan, rows, &mut self.priced);
        let outcome = outcome.or_else(|| self.wide.price(plan, rows, &mut self.priced));
        if outcome.is_some() {
            for (&row, position) in rows.iter().zip(first_position..) {
                self.positions[self.batch_rows[row as usize] as usize] = position;
            }
        } else if rows.len() == 1 {
            self.leave(rows);
        } else {
            let (first_half, second_half) = rows.split_at(rows.len() / 2);
            self.run_or_halve(plan, first_half);
            self.run_or_halve(plan, second_half);
        }
    }

    pub fn finish(mut self) -> KernelResults {
        self.priced.rearrange(&self.positions);
        KernelResults {
            priced: self.priced,
            left: self.left,
            rejections: self.rejections,
        }
    }
}
