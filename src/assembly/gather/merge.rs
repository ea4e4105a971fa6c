//! Merges slices of sorted runs, an account at a time.
//!
//! The rows are numbered by account and only the accounts are sorted, which is several times
//! quicker than taking every row through a heap.

use super::account_key::AccountKey;
use super::row_bytes::{Unpacker, as_text};
use crate::assembly::meter_row::MeterRow;
use crate::tables::columns::Numbering;

pub(super) struct Merge<'a> {
    /// What is left of each, in the order of the input.
    slices: Vec<Unpacker<'a>>,
    /// Only the rows of one account are ever unpacked at once, so they stay in the cache.
    rows: Vec<MeterRow<'a>>,
    /// How many the latest step had.
    accounts_in_step: usize,
}

/// Rows of one account that stand together in a slice.
#[derive(Clone, Copy, Default)]
struct Stretch<'a> {
    /// It is at the first of them.
    unpacker: Unpacker<'a>,
    rows: u32,
}

impl<'a> Merge<'a> {
    pub fn starting_at(first: AccountKey, slices: impl Iterator<Item = Unpacker<'a>>) -> Self {
        let mut slices = Vec::from_iter(slices);
        for slice in &mut slices {
            while !slice.rest.is_empty() && slice.account() < first {
                slice.skip_row();
            }
        }
        Self {
            slices,
            rows: Vec::new(),
            accounts_in_step: 0,
        }
    }

    /// Gives `take` the rows of each account that is `before` another, in the order of their ids.
    /// The rows of an account are in the order of the input.
    #[inline]
    pub fn up_to(
        &mut self,
        before: Option<AccountKey>,
        mut take: impl FnMut(&mut Vec<MeterRow<'a>>),
    ) {
        let stretches = self.next_stretches(before);
        let ids = stretches.iter().map(|it| it.unpacker.account());
        let numbering = Numbering::of_about(ids, self.accounts_in_step);
        self.accounts_in_step = numbering.first_rows.len();
        let firsts = numbering.first_rows.iter();
        let ids = firsts.map(|&first| stretches[first].unpacker.account());
        let mut accounts: Vec<_> = ids.zip(0..).collect();
        accounts.sort();

        let by_account = numbering.grouped(stretches.iter().copied());
        for (account, number) in accounts {
            let id = as_text(account.id());
            self.rows.clear();
            for stretch in by_account.group(number) {
                let mut unpacker = stretch.unpacker;
                self.rows
                    .extend((0..stretch.rows).map(|_| unpacker.row_of(id)));
            }
            take(&mut self.rows);
        }
    }

    fn next_stretches(&mut self, before: Option<AccountKey>) -> Vec<Stretch<'a>> {
        let mut stretches: Vec<Stretch> = Vec::new();
        for slice in &mut self.slices {
            let mut unpacker = *slice;
            let mut latest = None;
            while !unpacker.rest.is_empty() {
                let account = unpacker.account();
                match stretches.last_mut() {
                    Some(stretch) if latest == Some(account) => stretch.rows += 1,
                    _ if before.is_some_and(|before| account >= before) => break,
                    _ => stretches.push(Stretch { unpacker, rows: 1 }),
                }
                latest = Some(account);
                unpacker.skip_row();
            }
            *slice = unpacker;
        }
        stretches
    }
}
