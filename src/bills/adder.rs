//! Adds up the columns of a batch of bills by month and schedule.

use super::batch::Bills;
use crate::tables::columns::Numbering;
use crate::units::Day;

pub(super) struct Adder<'a> {
    /// For each bill, the number of its month and schedule.
    numbers: Vec<u32>,
    /// For each such number, a bill that has it.
    pub first_rows: Vec<usize>,
    /// For each bill, how many rows share it, unless each row has its own.
    counts: Option<&'a [u32]>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ColumnSum {
    /// How many rows are not zero.
    pub not_zero: i64,
    pub sum: i128,
}

impl ColumnSum {
    #[inline]
    fn add(&mut self, value: i64, count: u32) {
        self.not_zero += i64::from(value != 0) * i64::from(count);
        self.sum += i128::from(value) * i128::from(count);
    }
}

impl<'a> Adder<'a> {
    pub fn of(bills: &'a Bills) -> Self {
        let last_days = &bills.amounts.last_days;
        let schedules = &bills.amounts.schedules.codes;
        // A day's month is slow to find, and a batch has few days.
        let by_day =
            match &bills.periods {
                Some(by_period) => {
                    let schedule_count = bills.amounts.schedules.values.len();
                    by_period.split_by(schedules.iter().copied(), schedule_count)
                }
                None => {
                    let keys = last_days.words().zip(schedules);
                    Numbering::of_likely_few(keys.map(|(day, &schedule)| {
                        u128::from(schedule) << u64::BITS | u128::from(day)
                    }))
                }
            };
        let days = by_day.first_rows.iter();
        let by_month =
            Numbering::of(days.map(|&row| (last_days.day(row).map(Day::month), schedules[row])));

        let mut numbers = by_day.numbers;
        for number in &mut numbers {
            *number = by_month.numbers[*number as usize];
        }
        let first_days = by_month.first_rows.iter();
        Self {
            numbers,
            first_rows: first_days.map(|&day| by_day.first_rows[day]).collect(),
            counts: bills.sharing.as_ref().map(|sharing| &sharing.counts[..]),
        }
    }

    pub fn add_values(&self, values: Option<&[i64]>) -> Vec<ColumnSum> {
        self.add(values.unwrap_or_default().iter().copied())
    }

    pub fn add(&self, values: impl Iterator<Item = i64>) -> Vec<ColumnSum> {
        let mut sums = vec![ColumnSum::default(); self.first_rows.len()];
        let cells = values.zip(&self.numbers);
        if let Some(counts) = self.counts {
            for ((value, &number), &count) in cells.zip(counts) {
                sums[number as usize].add(value, count);
            }
        } else {
            for (value, &number) in cells {
                sums[number as usize].add(value, 1);
            }
        }
        sums
    }
}
