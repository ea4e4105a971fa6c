//! Tells which rows of a column are alike.

use std::hash::Hash;
use std::iter::once;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::few_keys::{FEW, FewKeys, NumberKey};

/// The distinct keys of some rows, numbered in order of first appearance.
pub(crate) struct Numbering {
    /// For each row, the number of its key.
    pub numbers: Vec<u32>,
    /// For each number, the first row that has it.
    pub first_rows: Vec<usize>,
}

impl Numbering {
    pub fn of<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        Self::of_about(keys, 0)
    }

    /// The same, with room made at once for so many `distinct` keys.
    pub fn of_about<K: Hash + Eq>(keys: impl Iterator<Item = K>, distinct: usize) -> Self {
        let mut seen = HashMap::with_capacity(distinct);
        let mut first_rows = Vec::new();
        // Nearly every key has been seen, and `get` is quicker than `entry`.
        let numbers = keys.enumerate().map(|(row, key)| match seen.get(&key) {
            Some(&number) => number,
            None => add_key(&mut seen, key, &mut first_rows, row),
        });
        Self {
            numbers: numbers.collect(),
            first_rows,
        }
    }

    /// The same in half the time, for keys that are numbers, unless over `most` are distinct.
    #[inline]
    pub fn of_few<K: NumberKey>(keys: impl ExactSizeIterator<Item = K>, most: u16) -> Option<Self> {
        let mut seen = FewKeys::up_to(most);
        let mut numbers = vec![0; keys.len()];
        let mut first_rows = Vec::new();
        for (row, (number, key)) in numbers.iter_mut().zip(keys).enumerate() {
            *number = u32::from(seen.find(key).or_else(|| {
                first_rows.push(row);
                seen.add(key)
            })?);
        }
        Some(Self {
            numbers,
            first_rows,
        })
    }

    /// The same for keys that are numbers, and seldom many, such as days or short codes.
    pub fn of_likely_few<K: NumberKey>(keys: impl ExactSizeIterator<Item = K> + Clone) -> Self {
        Self::of_few(keys.clone(), FEW).unwrap_or_else(|| Self::of(keys))
    }

    /// The same for keys that mostly come in runs, of which only the first is hashed.
    pub fn of_runs<K: Hash + Eq + Copy>(keys: impl Iterator<Item = K>) -> Self {
        let mut seen = HashMap::default();
        let mut first_rows = Vec::new();
        let mut latest_key = None;
        let mut number = 0;
        let numbers = keys.enumerate().map(|(row, key)| {
            if latest_key != Some(key) {
                latest_key = Some(key);
                let known = seen.get(&key).copied();
                number = known.unwrap_or_else(|| add_key(&mut seen, key, &mut first_rows, row));
            }
            number
        });
        Self {
            numbers: numbers.collect(),
            first_rows,
        }
    }

    /// The same for keys that are all below `limit`, which need no hashing if that is low.
    pub fn of_small(keys: impl Iterator<Item = u64>, limit: u64) -> Self {
        const MOST_SLOTS: u64 = 1 << 16;
        const UNSEEN: u32 = u32::MAX;
        if limit > MOST_SLOTS {
            return Self::of(keys);
        }
        let mut seen = vec![UNSEEN; limit as usize];
        let mut first_rows = Vec::new();
        let numbers = keys.enumerate().map(|(row, key)| {
            let number = &mut seen[key as usize];
            if *number == UNSEEN {
                *number = first_rows.len() as u32;
                first_rows.push(row);
            }
            *number
        });
        Self {
            numbers: numbers.collect(),
            first_rows,
        }
    }

    /// The same rows, told apart also by their `codes`, which are all below `code_count`.
    pub fn split_by(&self, codes: impl Iterator<Item = u32>, code_count: usize) -> Self {
        let code_count = code_count as u64;
        let pairs = self.numbers.iter().zip(codes);
        let keys = pairs.map(|(&number, code)| u64::from(number) * code_count + u64::from(code));
        Self::of_small(keys, self.first_rows.len() as u64 * code_count)
    }

    /// For each number, the items of the rows that have it.
    pub fn grouped<T: Copy + Default>(
        &self,
        item_of_each_row: impl Iterator<Item = T>,
    ) -> Grouped<T> {
        Grouped::of(item_of_each_row, &self.numbers, self.first_rows.len())
    }
}

/// Items in order of their numbers, and then of their rows.
pub(crate) struct Grouped<T> {
    items: Vec<T>,
    ends: Vec<usize>,
}

impl<T: Copy + Default> Grouped<T> {
    /// Each row has one of `numbers`, which are all below `count`.
    pub fn of(item_of_each_row: impl Iterator<Item = T>, numbers: &[u32], count: usize) -> Self {
        let mut sizes = vec![0; count];
        for &number in numbers {
            sizes[number as usize] += 1;
        }
        // Each group's end is at its start until its items are put in.
        let mut ends = Vec::with_capacity(sizes.len());
        let mut start = 0;
        for size in sizes {
            ends.push(start);
            start += size;
        }
        let mut items = vec![T::default(); numbers.len()];
        for (item, &number) in item_of_each_row.zip(numbers) {
            let end = &mut ends[number as usize];
            items[*end] = item;
            *end += 1;
        }
        Self { items, ends }
    }

    #[inline]
    pub fn group(&self, number: usize) -> &[T] {
        let start = self.ends[..number].last().copied().unwrap_or(0);
        &self.items[start..self.ends[number]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.spans().map(|span| &self.items[span])
    }

    /// Those of one group after another.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// Where each group is among the [items](Self::items).
    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| start..end)
    }
}

#[cold]
fn add_key<K: Hash + Eq>(
    seen: &mut HashMap<K, u32>,
    key: K,
    first_rows: &mut Vec<usize>,
    row: usize,
) -> u32 {
    let number = first_rows.len() as u32;
    seen.insert(key, number);
    first_rows.push(row);
    number
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn every_way_numbers_keys_in_order_of_first_appearance(
            keys in (1..5_000_u64).prop_flat_map(|limit| prop::collection::vec(0..limit, 0..4_000)),
        ) {
            let mut distinct = indexmap::IndexSet::new();
            let numbers = keys.iter().map(|key| distinct.insert_full(key).0 as u32);
            let expected = Vec::from_iter(numbers);
            let each = || keys.iter().copied();
            for numbering in [
                Numbering::of(each()),
                Numbering::of_runs(each()),
                Numbering::of_small(each(), 5_000),
                Numbering::of_likely_few(each()),
                Numbering::of_likely_few(each().map(|key| u128::from(key) << 58)),
            ] {
                prop_assert_eq!(&numbering.numbers, &expected);
                let firsts = numbering.first_rows.iter().map(|&row| &keys[row]);
                prop_assert!(firsts.eq(distinct.iter().copied()));
            }
        }
    }
}
