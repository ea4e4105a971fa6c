//! Reads that are alike in all but their ids. Where meters are read in whole units, most of a batch is such repeats.

use foldhash::HashMap;

use super::Reads;
use crate::tables::columns::ABSENT;

/// One read for each set of alike ones.
pub(crate) struct Distinct {
    pub reads: Reads,
    /// For each row of the batch, its read.
    pub index: Vec<u32>,
    /// For each read, how many rows it stands for.
    pub counts: Vec<u32>,
}

/// Each row's cells so far as the digits of one number.
struct Keys {
    keys: Vec<u64>,
    range: u64,
}

impl Keys {
    /// `None` if the numbers would not fit, which means that the column varies a great deal.
    fn push(&mut self, cells: impl Iterator<Item = i64> + Clone) -> Option<()> {
        let bounds = |(low, high): (i64, i64), cell: i64| {
            (
                low.min(if cell == ABSENT { i64::MAX } else { cell }),
                high.max(cell),
            )
        };
        let (low, high) = cells.clone().fold((i64::MAX, ABSENT), bounds);
        let radix = if high == ABSENT {
            1
        } else {
            high.abs_diff(low).checked_add(2)?
        };
        self.range = self.range.checked_mul(radix)?;
        let digit = |cell: i64| {
            if cell == ABSENT {
                0
            } else {
                cell.wrapping_sub(low).cast_unsigned() + 1
            }
        };
        self.keys
            .iter_mut()
            .zip(cells)
            .for_each(|(key, cell)| *key = *key * radix + digit(cell));
        Some(())
    }
}

impl Reads {
    /// `None` where too few reads are alike for it to pay. Rejected reads are alike only to other rejected ones.
    pub fn distinct(&self) -> Option<Distinct> {
        let first_digit = |row: usize| {
            u64::from(self.kinds[row]) << 3
                | (self.periods[row].form as u64) << 1
                | u64::from(self.rejections[row].is_some())
        };
        let mut keys = Keys {
            keys: (0..self.len()).map(first_digit).collect(),
            range: (self.profiles.len() as u64) << 3,
        };
        for cells in self
            .measures
            .iter()
            .filter(|cells| !cells.is_empty())
            .chain([&self.usage])
            .chain(&self.converted_ccf)
        {
            keys.push(cells.iter().copied())?;
        }
        keys.push(self.periods.iter().map(|period| period.start.0.into()))?;
        keys.push(self.periods.iter().map(|period| period.days().into()))?;

        let most = self.len() / 2;
        let mut seen = HashMap::with_capacity_and_hasher(most / 4, Default::default());
        let (mut firsts, mut counts, mut index) =
            (Vec::new(), Vec::new(), Vec::with_capacity(self.len()));
        for (row, key) in keys.keys.into_iter().enumerate() {
            let number = *seen.entry(key).or_insert(firsts.len() as u32);
            if number as usize == firsts.len() {
                if firsts.len() == most {
                    return None;
                }
                firsts.push(row);
                counts.push(0);
            }
            counts[number as usize] += 1;
            index.push(number);
        }
        Some(Distinct {
            reads: self.only(&firsts),
            index,
            counts,
        })
    }
}
