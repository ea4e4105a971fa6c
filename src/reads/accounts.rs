//! The `--accounts` file: schedules and attributes by account, or by meter where it lists an account's meters.

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

use indexmap::IndexSet;

use super::binding::{Binding, Mapping};
use super::{Meters, Reads};
use crate::error::Result;
use crate::tables::columns::{self, ABSENT, Coded};
use crate::tables::{Batch, ReadOptions, Table, parse_flag};
use crate::tariff::Tariff;
use crate::words::quote;

pub(crate) struct Accounts {
    /// Numbered as the rows of the columns below.
    rows: Meters,
    /// For reads that name no meter, or an account that has one row: the account's row, unless it has several.
    by_account: Option<(Meters, Vec<Option<u32>>)>,
    coded: HashMap<String, (Vec<u32>, IndexSet<String>)>,
    numbers: HashMap<String, Vec<i64>>,
    pub(super) headers: Vec<String>,
    /// An account that has reads but no row, once one has been met.
    pub unlisted: OnceLock<String>,
}

impl Accounts {
    pub(super) fn read(
        path: &Path,
        tariff: &Tariff,
        mapping: &Mapping,
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut accounts = Self {
            rows: Meters::default(),
            by_account: None,
            coded: HashMap::new(),
            numbers: HashMap::new(),
            headers: Vec::new(),
            unlisted: OnceLock::new(),
        };
        for table in Table::open_all(
            &[path.to_owned()],
            options,
            &mapping.expected_headers(tariff),
        )? {
            accounts.headers.extend_from_slice(&table.headers);
            let binding = Binding::new(table, tariff, mapping)?;
            if binding.field("account_id").column.is_none() {
                return Err(binding.missing("account_id", &["account_id"]));
            }
            for batch in binding.table.batches() {
                accounts.add(tariff, &binding, &batch?)?;
            }
        }
        accounts.index_accounts();
        Ok(accounts)
    }

    fn add(&mut self, tariff: &Tariff, binding: &Binding, batch: &Batch) -> Result<()> {
        let place = |row: usize| format!("{}, row {}", binding.table.name, batch.rows[row]);
        binding.table.refuse_overruns(batch)?;
        let (ids, meters) = (
            binding.text("account_id", batch)?,
            binding.text("meter_id", batch)?,
        );
        let id = |row| {
            [&ids, &meters].map(|cells| cells.as_ref().map_or("", |cells| columns::at(cells, row)))
        };
        let mut slots = Vec::with_capacity(batch.len());
        for [account, meter] in (0..batch.len()).map(id) {
            let known = self.rows.len();
            let slot = self.rows.add(account, meter, usize::MAX);
            slots.push((slot, slot < known));
        }
        let conflict = |row: usize, name: &str| {
            crate::error::error!(
                "{}: account {} is listed earlier with another {name}; keep one row",
                place(row),
                quote(id(row)[0])
            )
        };
        let kinds = tariff
            .attributes
            .iter()
            .filter(|attribute| !attribute.is_measured)
            .map(|attribute| attribute.name.as_str());
        for name in kinds.chain(["schedule", "active"]) {
            let Some(Coded { codes, values }) = binding.coded(name, batch)? else {
                continue;
            };
            let (held, known) = self
                .coded
                .entry(name.to_owned())
                .or_insert_with(|| (Vec::new(), IndexSet::from([String::new()])));
            let recoded: Vec<u32> = values
                .into_iter()
                .map(|value| known.insert_full(value).0 as u32)
                .collect();
            fill(
                held,
                0,
                &slots,
                codes.iter().map(|&code| recoded[code as usize]),
            )
            .map_err(|row| conflict(row, name))?;
        }
        let measured = tariff
            .attributes
            .iter()
            .filter(|attribute| attribute.is_measured)
            .map(|attribute| (attribute.name.as_str(), super::attributes::PLACES));
        for (name, places) in measured
            .chain(["multiplier", "dials"].map(|name| (name, super::usage::REGISTER_PLACES)))
        {
            let Some(cells) = binding.own_numbers(name, places, batch)? else {
                continue;
            };
            fill(
                self.numbers.entry(name.to_owned()).or_default(),
                ABSENT,
                &slots,
                cells.into_iter(),
            )
            .map_err(|row| conflict(row, name))?;
        }
        Ok(())
    }

    fn index_accounts(&mut self) {
        if (0..self.rows.len()).all(|row| self.rows.ids(row).1.is_empty()) {
            return;
        }
        let (mut accounts, mut only_rows) = (Meters::default(), Vec::new());
        for row in 0..self.rows.len() {
            match only_rows.get_mut(accounts.add(self.rows.ids(row).0, "", usize::MAX)) {
                Some(several) => *several = None,
                None => only_rows.push(Some(row as u32)),
            }
        }
        self.by_account = Some((accounts, only_rows));
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.coded.contains_key(name) || self.numbers.contains_key(name)
    }

    /// Each read's row in the file.
    pub(super) fn join(&self, reads: &Reads) -> Vec<Option<u32>> {
        let (rows, has_meters) = (
            reads.accounts.offsets().len() - 1,
            self.by_account.is_some(),
        );
        let mut found = self.rows.find_each(rows, |row| {
            (
                reads.account(row),
                if has_meters { reads.meter(row) } else { "" },
            )
        });
        for (row, found) in found
            .iter_mut()
            .enumerate()
            .filter(|(_, found)| found.is_none())
        {
            let account = reads.account(row);
            let only_row = |(accounts, only_rows): &(Meters, Vec<Option<u32>>)| {
                self.rows
                    .find(account, "", 0)
                    .map(|row| row as u32)
                    .or_else(|| only_rows[accounts.find(account, "", 0)?])
            };
            *found = self.by_account.as_ref().and_then(only_row);
            if found.is_none() {
                self.unlisted.get_or_init(|| account.to_owned());
            }
        }
        found
    }

    pub(super) fn coded(&self, name: &str, rows: &[Option<u32>]) -> Option<Coded> {
        let (codes, values) = self.coded.get(name)?;
        Some(Coded {
            codes: gather(codes, 0, rows),
            values: values.iter().cloned().collect(),
        })
    }

    pub(super) fn numbers(&self, name: &str, rows: &[Option<u32>]) -> Option<Vec<i64>> {
        Some(gather(self.numbers.get(name)?, ABSENT, rows))
    }

    /// The account and meter ids of each row that an `active` column does not mark as closed.
    pub fn active(&self) -> impl Iterator<Item = (&str, &str)> {
        let is_closed = |row: usize| {
            let cell = self
                .coded
                .get("active")
                .and_then(|(codes, values)| values.get_index(*codes.get(row)? as usize));
            cell.and_then(|cell| parse_flag(cell)) == Some(false)
        };
        (0..self.rows.len())
            .filter(move |&row| !is_closed(row))
            .map(|row| self.rows.ids(row))
    }
}

/// Stores each cell in its slot. Fails with the position of a cell that contradicts the one already there.
fn fill<T: Copy + PartialEq>(
    held: &mut Vec<T>,
    empty: T,
    slots: &[(usize, bool)],
    cells: impl Iterator<Item = T>,
) -> Result<(), usize> {
    for (row, (&(slot, is_repeat), cell)) in slots.iter().zip(cells).enumerate() {
        held.resize(held.len().max(slot + 1), empty);
        if is_repeat && held[slot] != cell {
            return Err(row);
        }
        held[slot] = cell;
    }
    Ok(())
}

fn gather<T: Copy>(cells: &[T], empty: T, rows: &[Option<u32>]) -> Vec<T> {
    rows.iter()
        .map(|row| {
            row.and_then(|row| cells.get(row as usize).copied())
                .unwrap_or(empty)
        })
        .collect()
}
