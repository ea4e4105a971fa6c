//! Billables that are alike in all but their ids.
//!
//! Where meters are read in whole units, most of a batch is such repeats.

use std::sync::Arc;

use crate::assembly::Billables;
use crate::tables::columns::{Integers, Numbering};
use crate::tables::vectorised;

/// With more than one distinct billable in this many, finding them costs more than it saves.
const FEWEST_ROWS_FOR_EACH: usize = 2;
/// Room is made at once for one distinct billable in this many.
const USUAL_ROWS_FOR_EACH: usize = 8;
/// So many of a batch's first rows show whether the rest are worth looking at.
const SAMPLE_ROWS: usize = 4096;
/// A batch has more repeats than its first rows do, but too few if more of those than this differ.
const MOST_DISTINCT_IN_SAMPLE: usize = SAMPLE_ROWS * 7 / 8;

/// One billable for each set of alike ones in a batch.
pub(crate) struct Alike {
    pub distinct: Billables,
    /// For each row of the batch, its position in `distinct`.
    pub(super) index: Arc<[u32]>,
    /// For each of `distinct`, how many rows it stands for.
    pub counts: Vec<u32>,
}

impl Alike {
    /// `None` where too few are alike for it to pay. A rejected row is like only rejected ones.
    pub fn find(billables: &Billables) -> Option<Self> {
        let rows = billables.len();
        if rows > SAMPLE_ROWS {
            let sample = Keys::of(billables, SAMPLE_ROWS)?.numbering();
            if sample.first_rows.len() > MOST_DISTINCT_IN_SAMPLE {
                return None;
            }
        }
        let Numbering {
            numbers,
            first_rows,
        } = Keys::of(billables, rows)?.numbering();
        if first_rows.len() > rows / FEWEST_ROWS_FOR_EACH {
            return None;
        }
        let mut counts = vec![0; first_rows.len()];
        for &number in &numbers {
            counts[number as usize] += 1;
        }
        Some(Self {
            distinct: billables.take_anonymous(&first_rows),
            index: numbers.into(),
            counts,
        })
    }
}

/// For each row, all that can change its price in one word, with some bits for each column.
struct Keys {
    keys: Vec<u64>,
    used_bits: u32,
}

impl Keys {
    /// Of the first so many `rows`. `None` if they would not fit, as the billables vary too much.
    fn of(billables: &Billables, rows: usize) -> Option<Self> {
        let mut keys = Self {
            keys: vec![0; rows],
            used_bits: 0,
        };
        let profiles = billables.attributes.profile_numbers.iter();
        keys.add(profiles.map(|&number| number.into()))?;
        let periods = billables.periods.iter();
        keys.add(periods.clone().map(|it| it.start.0.cast_unsigned().into()))?;
        keys.add(periods.map(|period| period.shape().into()))?;
        for column in number_columns(billables) {
            keys.add(column.words())?;
        }
        if !billables.rejections.is_empty() {
            keys.add((0..rows).map(|row| billables.rejections.get(row).is_some().into()))?;
        }
        let values = &billables.values;
        if !values.earlier.is_empty() {
            // A billable whose profile changes during its period is like no other.
            let own_numbers = (0..rows).map(|row| values.changes_in_period(row).then_some(row + 1));
            keys.add(own_numbers.map(|number| number.unwrap_or(0) as u64))?;
        }
        Some(keys)
    }

    /// A column takes only the span of bits in which its cells differ.
    fn add(&mut self, cells: impl Iterator<Item = u64> + Clone) -> Option<()> {
        vectorised(
            #[inline(always)]
            || self.add_bits(cells),
        )
    }

    #[inline(always)]
    fn add_bits(&mut self, cells: impl Iterator<Item = u64> + Clone) -> Option<()> {
        let first = cells.clone().next().unwrap_or(0);
        let differences = cells.take(self.keys.len()).map(|cell| cell ^ first);
        let differing = differences.clone().fold(0, |all, bits| all | bits);
        if differing == 0 {
            return Some(());
        }
        let lowest_bit = differing.trailing_zeros();
        let first_free_bit = self.used_bits;
        self.used_bits += differing.ilog2() + 1 - lowest_bit;
        if self.used_bits > u64::BITS {
            return None;
        }
        for (key, difference) in self.keys.iter_mut().zip(differences) {
            *key |= difference >> lowest_bit << first_free_bit;
        }
        Some(())
    }

    fn numbering(self) -> Numbering {
        let likely_distinct = self.keys.len() / USUAL_ROWS_FOR_EACH;
        Numbering::of_about(self.keys.into_iter(), likely_distinct)
    }
}

fn number_columns(billables: &Billables) -> impl Iterator<Item = &Integers> {
    let Billables { usage, values, .. } = billables;
    let histories = values.histories.iter();
    let measures = billables.attributes.measures.iter().flatten();
    measures
        .chain(histories.flat_map(|it| [&it.digits, &it.divisors]))
        .chain(&values.deducted)
        .chain(&values.bill_dates)
        .chain([&usage.units])
        .chain(&usage.converted_ccf)
}
