//! A number for each meter, so that other tables can be plain vectors.
//!
//! With a million meters nearly every look-up misses the cache. A hash table of our own lets a
//! group of look-ups wait for memory together.

use std::hash::BuildHasher;
use std::hint::black_box;

use compact_str::CompactString;

use super::ids::MeterKey;

/// Joins an account id and a meter id. No id holds it: it is the ASCII unit separator.
const SEPARATOR: char = '\u{1f}';
/// How many look-ups fetch their memory together: few enough that it all stays in the cache.
const GROUP: usize = 128;
const FEWEST_SLOTS: usize = 64;

/// Meters, numbered from 0 in the order that they were added.
#[derive(Default)]
pub(crate) struct Meters {
    keys: Vec<CompactString>,
    /// Open addressing. Its length is a power of two, and it is at most half full.
    slots: Vec<Slot>,
    hasher: foldhash::fast::RandomState,
    /// Files tend to list meters in one order, so the one after the last added is tried first.
    likely_next: usize,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// Zero while the slot is free.
    number_plus_one: u32,
}

impl Slot {
    fn is_free(self) -> bool {
        self.number_plus_one == 0
    }
}

impl Meters {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn key(&self, number: usize) -> MeterKey<'_> {
        let joined = &self.keys[number];
        match joined.split_once(SEPARATOR) {
            Some((account, meter)) => MeterKey { account, meter },
            None => MeterKey::of_account(joined),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = MeterKey<'_>> {
        (0..self.len()).map(|number| self.key(number))
    }

    /// The meter's number, if it has one.
    #[inline]
    pub fn find(&self, key: MeterKey) -> Option<usize> {
        self.find_by_hash(key, self.hash(key))
    }

    /// [`Self::find`] for each of so many rows, and several times faster where they are in no
    /// order.
    pub fn find_each<'a>(
        &self,
        rows: usize,
        key_of_row: impl Fn(usize) -> MeterKey<'a>,
    ) -> Vec<Option<u32>> {
        let mut found: Vec<Option<u32>> = Vec::with_capacity(rows);
        let mut hashes = Vec::with_capacity(GROUP);
        while found.len() < rows {
            let likely = found.last().copied().flatten().map_or(0, |last| last + 1);
            if self.has_at(likely as usize, key_of_row(found.len())) {
                found.push(Some(likely));
                continue;
            }
            let group = found.len()..rows.min(found.len() + GROUP);
            hashes.clear();
            hashes.extend(group.clone().map(|row| self.hash(key_of_row(row))));
            self.prefetch(&hashes);
            found.extend(group.zip(&hashes).map(|(row, &hash)| {
                self.find_by_hash(key_of_row(row), hash)
                    .map(|number| number as u32)
            }));
        }
        found
    }

    /// The meter's number, which is a new one if it has none yet.
    pub fn add(&mut self, key: MeterKey) -> usize {
        let number = if self.has_at(self.likely_next, key) {
            self.likely_next
        } else {
            self.find(key).unwrap_or_else(|| self.insert(key))
        };
        self.likely_next = number + 1;
        number
    }

    fn insert(&mut self, key: MeterKey) -> usize {
        if 2 * self.keys.len() >= self.slots.len() {
            self.grow();
        }
        let mut joined = CompactString::from(key.account);
        if !key.meter.is_empty() {
            joined.push(SEPARATOR);
            joined.push_str(key.meter);
        }
        self.keys.push(joined);
        let count = u32::try_from(self.keys.len()).expect("so many meters would not fit in memory");
        self.place(Slot {
            hash: self.hash(key),
            number_plus_one: count,
        });
        self.keys.len() - 1
    }

    fn grow(&mut self) {
        let larger = vec![Slot::default(); FEWEST_SLOTS.max(2 * self.slots.len())];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if !slot.is_free() {
                self.place(slot);
            }
        }
    }

    fn place(&mut self, slot: Slot) {
        let mut position = self.wrapped(slot.hash as usize);
        while !self.slots[position].is_free() {
            position = self.wrapped(position + 1);
        }
        self.slots[position] = slot;
    }

    #[inline]
    fn wrapped(&self, position: usize) -> usize {
        position & self.slots.len().wrapping_sub(1)
    }

    #[inline]
    fn hash(&self, key: MeterKey) -> u32 {
        self.hasher.hash_one(key) as u32
    }

    /// Whether the meter of this number is `key`.
    #[inline]
    fn has_at(&self, number: usize, key: MeterKey) -> bool {
        let Some(rest) = self
            .keys
            .get(number)
            .and_then(|it| it.strip_prefix(key.account))
        else {
            return false;
        };
        if key.meter.is_empty() {
            rest.is_empty()
        } else {
            rest.strip_prefix(SEPARATOR) == Some(key.meter)
        }
    }

    #[inline]
    fn find_by_hash(&self, key: MeterKey, hash: u32) -> Option<usize> {
        self.numbers_with(hash)
            .find(|&number| self.has_at(number, key))
    }

    #[inline]
    fn numbers_with(&self, hash: u32) -> impl Iterator<Item = usize> {
        (hash as usize..)
            .map_while(|position| self.slots.get(self.wrapped(position)))
            .take_while(|slot| !slot.is_free())
            .filter(move |slot| slot.hash == hash)
            .map(|slot| slot.number_plus_one as usize - 1)
    }

    /// Brings the slots and then the keys of these hashes into the cache. The loads of one loop do
    /// not depend on one another, so the processor waits for them all at once.
    #[inline]
    fn prefetch(&self, hashes: &[u32]) {
        let slots = hashes
            .iter()
            .filter_map(|&hash| self.slots.get(self.wrapped(hash as usize)));
        black_box(slots.fold(0, |touched, slot| touched ^ slot.hash));
        let numbers = hashes
            .iter()
            .filter_map(|&hash| self.numbers_with(hash).next());
        black_box(numbers.fold(0, |touched, number| touched ^ self.keys[number].len()));
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;
    use proptest::prelude::*;

    use super::{MeterKey, Meters};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn it_numbers_meters_as_an_ordered_set_does(
            ids in prop::collection::vec(("[0-4]{0,4}", "[01]?"), 0..900),
        ) {
            let keys: Vec<_> =
                ids.iter().map(|(account, meter)| MeterKey { account, meter }).collect();
            let mut meters = Meters::default();
            let mut set = IndexSet::new();
            for &key in &keys[..keys.len() / 2] {
                prop_assert_eq!(meters.add(key), set.insert_full(key).0);
            }
            let expected: Vec<_> =
                keys.iter().map(|key| Some(set.get_index_of(key)? as u32)).collect();
            prop_assert_eq!(meters.find_each(keys.len(), |row| keys[row]), expected);
        }
    }
}
