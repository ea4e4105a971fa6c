//! A number for each meter, so that other tables can be plain vectors.

use compact_str::CompactString;
use indexmap::IndexSet;

/// No id holds it: it is the ASCII unit separator.
const SEPARATOR: char = '\u{1f}';

#[derive(Default)]
pub(crate) struct Meters(IndexSet<CompactString, foldhash::fast::RandomState>);

impl Meters {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The meter's number, if it has one. Files tend to list meters in one order, so `likely` is tried first.
    #[inline]
    pub fn find(&self, account: &str, meter: &str, likely: usize) -> Option<usize> {
        let find = |key: &str| {
            if self.0.get_index(likely).is_some_and(|it| it == key) { Some(likely) } else { self.0.get_index_of(key) }
        };
        if meter.is_empty() { find(account) } else { find(&key(account, meter)) }
    }

    pub fn add(&mut self, account: &str, meter: &str, likely: usize) -> usize {
        self.find(account, meter, likely).unwrap_or_else(|| self.0.insert_full(key(account, meter)).0)
    }

    /// The account and meter ids.
    pub fn ids(&self, number: usize) -> (&str, &str) {
        self.0[number].split_once(SEPARATOR).unwrap_or((&self.0[number], ""))
    }
}

fn key(account: &str, meter: &str) -> CompactString {
    let mut key = CompactString::from(account);
    if !meter.is_empty() {
        key.push(SEPARATOR);
        key.push_str(meter);
    }
    key
}
