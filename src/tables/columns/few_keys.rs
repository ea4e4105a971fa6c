//! A hash table for a few keys that are numbers, in half the time of a general one.

use std::hash::Hash;

/// The table is mostly free, so that a key is seldom in any slot but its first.
const SLOTS_FOR_A_KEY: usize = 8;
const FIRST_SLOTS: usize = 64 * SLOTS_FOR_A_KEY;
/// It is past the number of any key.
const FREE: u16 = u16::MAX;

/// The most keys in a column that is worth coding: over five years of days.
pub(crate) const FEW: u16 = 2048;

/// Numbers keys in the order in which they are added, by open addressing.
pub(crate) struct FewKeys<K> {
    /// A power of two of them, each with the number of a key or [`FREE`].
    slots: Vec<u16>,
    /// The bits of a hash that do not choose a slot.
    unused_bits: u32,
    keys: Vec<K>,
    most: u16,
}

impl<K: NumberKey> FewKeys<K> {
    pub fn up_to(most: u16) -> Self {
        Self::with_slots(FIRST_SLOTS, most)
    }

    fn with_slots(count: usize, most: u16) -> Self {
        Self {
            slots: vec![FREE; count],
            unused_bits: u64::BITS - count.ilog2(),
            keys: Vec::with_capacity(count / SLOTS_FOR_A_KEY),
            most,
        }
    }

    #[inline(always)]
    pub fn find(&self, key: K) -> Option<u16> {
        let mut slot = self.first_slot(key);
        loop {
            let number = self.slots[slot];
            if *self.keys.get(usize::from(number))? == key {
                return Some(number);
            }
            slot = self.slot_after(slot);
        }
    }

    /// Numbers a key that was not found, unless there are already as many as there may be.
    #[cold]
    pub fn add(&mut self, key: K) -> Option<u16> {
        if self.keys.len() == usize::from(self.most) {
            return None;
        }
        if self.keys.len() * SLOTS_FOR_A_KEY == self.slots.len() {
            self.grow();
        }
        Some(self.put(key))
    }

    fn grow(&mut self) {
        const GROWTH: usize = 4;
        let mut larger = Self::with_slots(GROWTH * self.slots.len(), self.most);
        for &key in &self.keys {
            larger.put(key);
        }
        *self = larger;
    }

    #[inline]
    fn put(&mut self, key: K) -> u16 {
        let mut slot = self.first_slot(key);
        while self.slots[slot] != FREE {
            slot = self.slot_after(slot);
        }
        self.slots[slot] = self.keys.len() as u16;
        self.keys.push(key);
        self.slots[slot]
    }

    #[inline]
    fn first_slot(&self, key: K) -> usize {
        (key.scrambled() >> self.unused_bits) as usize
    }

    #[inline]
    fn slot_after(&self, slot: usize) -> usize {
        (slot + 1) & (self.slots.len() - 1)
    }
}

/// A key that is its own hash, once its bits are spread.
pub(crate) trait NumberKey: Copy + Eq + Hash {
    /// Its highest bits are the best spread.
    fn scrambled(self) -> u64;
}

impl NumberKey for u64 {
    #[inline]
    fn scrambled(self) -> u64 {
        /// 2^64 over the golden ratio, which spreads consecutive values evenly.
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        self.wrapping_mul(MULTIPLIER)
    }
}

impl NumberKey for u128 {
    #[inline]
    fn scrambled(self) -> u64 {
        let low = (self as u64).scrambled().swap_bytes();
        (low ^ (self >> u64::BITS) as u64).scrambled()
    }
}
