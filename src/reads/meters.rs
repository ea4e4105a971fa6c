//! A number for each meter, so that other tables can be plain vectors.
//!
//! With a million meters nearly every look-up misses the cache. A table of our own lets a batch of them wait together.

use std::hash::BuildHasher;
use std::hint::black_box;

use compact_str::CompactString;

/// No id holds it: it is the ASCII unit separator.
const SEPARATOR: char = '\u{1f}';
/// Look-ups whose memory is fetched together; few enough that it is all still in the cache when they are made.
const GROUP: usize = 128;

#[derive(Default)]
pub(crate) struct Meters {
    keys: Vec<CompactString>,
    /// Open addressing, at most half full. A slot is a key's hash and its number plus one, or zeros.
    slots: Vec<(u32, u32)>,
    hasher: foldhash::fast::RandomState,
}

/// An account id and a meter id, which may be empty.
type Ids<'a> = (&'a str, &'a str);

impl Meters {
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    fn is(&self, number: usize, (account, meter): Ids) -> bool {
        let rest = self
            .keys
            .get(number)
            .and_then(|key| key.strip_prefix(account));
        rest.is_some_and(|rest| {
            if meter.is_empty() {
                rest.is_empty()
            } else {
                rest.strip_prefix(SEPARATOR) == Some(meter)
            }
        })
    }

    #[inline]
    fn hash(&self, ids: Ids) -> u32 {
        self.hasher.hash_one(ids) as u32
    }

    /// The numbers of the keys with this hash.
    #[inline]
    fn candidates(&self, hash: u32) -> impl Iterator<Item = usize> {
        let slots =
            (hash as usize..).map_while(|at| self.slots.get(at & self.slots.len().wrapping_sub(1)));
        slots
            .take_while(|slot| slot.1 != 0)
            .filter(move |slot| slot.0 == hash)
            .map(|slot| slot.1 as usize - 1)
    }

    /// The meter's number, if it has one. Files tend to list meters in one order, so `likely` is tried first.
    #[inline]
    pub fn find(&self, account: &str, meter: &str, likely: usize) -> Option<usize> {
        let ids = (account, meter);
        if self.is(likely, ids) {
            Some(likely)
        } else {
            self.candidates(self.hash(ids))
                .find(|&number| self.is(number, ids))
        }
    }

    /// [`Self::find`] for each of `rows`, several times faster where they are in no order.
    pub fn find_each<'a>(&self, rows: usize, ids: impl Fn(usize) -> Ids<'a>) -> Vec<Option<u32>> {
        let (mut found, mut hashes) = (
            Vec::<Option<u32>>::with_capacity(rows),
            Vec::with_capacity(GROUP),
        );
        while found.len() < rows {
            let next = found.last().copied().flatten().map_or(0, |last| last + 1);
            if self.is(next as usize, ids(found.len())) {
                found.push(Some(next));
                continue;
            }
            let group = found.len()..rows.min(found.len() + GROUP);
            hashes.clear();
            hashes.extend(group.clone().map(|row| self.hash(ids(row))));
            // These two loops only fetch the slots and then the keys. Their reads do not depend on one another.
            let slot = |hash: &u32| {
                self.slots
                    .get(*hash as usize & self.slots.len().wrapping_sub(1))
            };
            black_box(
                hashes
                    .iter()
                    .filter_map(slot)
                    .fold(0, |all, slot| all ^ slot.0),
            );
            black_box(
                hashes
                    .iter()
                    .filter_map(|&hash| self.candidates(hash).next())
                    .fold(0, |all, number| all ^ self.keys[number].len()),
            );
            let find = |(row, &hash)| {
                self.candidates(hash)
                    .find(|&number| self.is(number, ids(row)))
                    .map(|number| number as u32)
            };
            found.extend(group.zip(&hashes).map(find));
        }
        found
    }

    pub fn add(&mut self, account: &str, meter: &str, likely: usize) -> usize {
        if let Some(number) = self.find(account, meter, likely) {
            return number;
        }
        if 2 * self.keys.len() >= self.slots.len() {
            let larger = vec![(0, 0); (2 * self.slots.len()).max(64)];
            std::mem::replace(&mut self.slots, larger)
                .into_iter()
                .filter(|slot| slot.1 != 0)
                .for_each(|slot| self.place(slot));
        }
        let mut key = CompactString::from(account);
        if !meter.is_empty() {
            key.push(SEPARATOR);
            key.push_str(meter);
        }
        self.keys.push(key);
        self.place((
            self.hash((account, meter)),
            u32::try_from(self.keys.len()).expect("there are fewer meters than fit in memory"),
        ));
        self.keys.len() - 1
    }

    fn place(&mut self, slot: (u32, u32)) {
        let mask = self.slots.len() - 1;
        let free = (slot.0 as usize..)
            .map(|at| at & mask)
            .find(|&at| self.slots[at].1 == 0);
        self.slots[free.expect("the table is never full")] = slot;
    }

    pub fn ids(&self, number: usize) -> Ids<'_> {
        self.keys[number]
            .split_once(SEPARATOR)
            .unwrap_or((&self.keys[number], ""))
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexSet;
    use proptest::prelude::*;

    use super::Meters;

    proptest! {
        #![proptest_config(crate::seeded(30))]

        #[test]
        fn it_numbers_meters_as_an_ordered_set_does(ids in prop::collection::vec(("[0-4]{0,4}", "[01]?"), 0..900)) {
            let (mut meters, mut set) = (Meters::default(), IndexSet::new());
            for pair @ (account, meter) in &ids[..ids.len() / 2] {
                prop_assert_eq!(meters.add(account, meter, 1), set.insert_full(pair).0);
            }
            let expected: Vec<_> = ids.iter().map(|pair| set.get_index_of(pair).map(|number| number as u32)).collect();
            prop_assert_eq!(meters.find_each(ids.len(), |row| (&ids[row].0, &ids[row].1)), expected);
        }
    }
}
