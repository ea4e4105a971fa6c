//! The accounts file: schedules and attributes by account, or by meter where it lists meters.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::binding::Binding;
use super::hints::no_account_column;
use super::ids::{Ids, MeterKey};
use super::mapping::Mapping;
use super::meters::Meters;
use crate::error::{Error, Place, Result, error};
use crate::tables::columns::{Coded, Parsed, ParsedColumn};
use crate::tables::{Batch, Table, parse_flag};
use crate::tariff::Tariff;
use crate::words::quote;

/// Measured attributes are first read to this many places, so that a count of 2.5 is seen as wrong.
pub(super) const MEASURE_PLACES: u32 = 9;
/// Readings of a register, and its dials, are read to this many places.
pub(super) const REGISTER_PLACES: u32 = 6;

#[derive(Default)]
pub(crate) struct Accounts {
    /// The meters that are listed, each once. A meter's number is its entry in the columns below.
    meters: Meters,
    /// Where the file lists meters: the entry that stands for each account as a whole.
    sole_entries: Option<SoleEntries>,
    texts: HashMap<String, TextColumn>,
    numbers: HashMap<String, ParsedColumn>,
    pub(super) headers: Vec<String>,
    pub(super) unused_headers: Vec<String>,
    /// An account that has reads but no entry, once one has been met.
    pub unlisted: OnceLock<String>,
}

struct SoleEntries {
    accounts: Meters,
    /// For each account, its entry, or `None` if it has several.
    entries: Vec<Option<u32>>,
}

/// Code 0 is the empty text.
struct TextColumn {
    codes: Vec<u32>,
    values: IndexSet<String>,
}

/// Where a row of the file goes.
#[derive(Clone, Copy)]
struct Listing {
    entry: usize,
    /// Whether an earlier row listed the same meter. The two must then agree.
    is_repeat: bool,
}

/// A row that contradicts an earlier one.
struct Contradiction {
    row: usize,
}

impl Accounts {
    pub(super) fn read(tables: &[Arc<Table>], tariff: &Tariff, mapping: &Mapping) -> Result<Self> {
        let mut accounts = Self::default();
        for table in tables {
            accounts.headers.extend_from_slice(&table.headers);
            let binding = Binding::new(Arc::clone(table), tariff, mapping)?;
            if binding.field("account_id").column.is_none() {
                return Err(no_account_column(&binding));
            }
            let unused = binding.unused_columns().into_iter();
            let unused = unused.map(|column| table.headers[column].clone());
            accounts.unused_headers.extend(unused);
            for batch in table.batches() {
                accounts.add(tariff, &binding, &batch?)?;
            }
        }
        if accounts.meters.keys().any(|key| !key.meter.is_empty()) {
            accounts.sole_entries = Some(SoleEntries::of(&accounts.meters));
        }
        Ok(accounts)
    }

    fn add(&mut self, tariff: &Tariff, binding: &Binding, batch: &Batch) -> Result<()> {
        binding.table.refuse_overruns(batch)?;
        let ids = Ids::read(binding, batch)?;
        let listings: Vec<Listing> = (0..ids.len()).map(|row| self.list(ids.key(row))).collect();

        let categories = tariff
            .attributes
            .iter()
            .filter(|attribute| !attribute.is_measured);
        let categories = categories.map(|attribute| attribute.name.as_str());
        for name in categories.chain(["schedule", "active", "usage_unit"]) {
            if let Some(cells) = binding.coded_in_file(name, batch)? {
                self.store_texts(name, cells, &listings)
                    .map_err(|fault| fault.error(name, &ids, binding, batch))?;
            }
        }
        if let Some(cells) = binding.exact_in_file("multiplier", batch)? {
            self.store_texts("multiplier", cells, &listings)
                .map_err(|fault| fault.error("multiplier", &ids, binding, batch))?;
        }
        let measures = tariff
            .attributes
            .iter()
            .filter(|attribute| attribute.is_measured);
        let measures = measures.map(|attribute| (attribute.name.as_str(), MEASURE_PLACES));
        for (name, places) in measures.chain([("dials", REGISTER_PLACES)]) {
            if let Some(cells) = binding.numbers_in_file(name, places, batch)? {
                self.store_numbers(name, &cells, &listings)
                    .map_err(|fault| fault.error(name, &ids, binding, batch))?;
            }
        }
        Ok(())
    }

    fn list(&mut self, key: MeterKey) -> Listing {
        let known = self.meters.len();
        let entry = self.meters.add(key);
        Listing {
            entry,
            is_repeat: entry < known,
        }
    }

    fn store_texts(
        &mut self,
        name: &str,
        cells: Coded,
        listings: &[Listing],
    ) -> Result<(), Contradiction> {
        let column = self
            .texts
            .entry(name.to_owned())
            .or_insert_with(|| TextColumn {
                codes: Vec::new(),
                values: IndexSet::from([String::new()]),
            });
        column.codes.resize(self.meters.len(), 0);
        let values = cells.values.into_iter();
        let recoded: Vec<u32> = values
            .map(|value| column.values.insert_full(value).0 as u32)
            .collect();
        for (row, listing) in listings.iter().enumerate() {
            let code = recoded[cells.codes[row] as usize];
            if listing.is_repeat && column.codes[listing.entry] != code {
                return Err(Contradiction { row });
            }
            column.codes[listing.entry] = code;
        }
        Ok(())
    }

    fn store_numbers(
        &mut self,
        name: &str,
        cells: &ParsedColumn,
        listings: &[Listing],
    ) -> Result<(), Contradiction> {
        let column = self.numbers.entry(name.to_owned()).or_default();
        while column.len() < self.meters.len() {
            column.push(Parsed::Absent);
        }
        for (row, listing) in listings.iter().enumerate() {
            if listing.is_repeat && column.get(listing.entry) != cells.get(row) {
                return Err(Contradiction { row });
            }
            column.set(listing.entry, cells.get(row));
        }
        Ok(())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.texts.contains_key(name) || self.numbers.contains_key(name)
    }

    /// Finds the entry of each read.
    pub(super) fn join(&self, ids: &Ids) -> Joined<'_> {
        let mut entries = self
            .meters
            .find_each(ids.len(), |row| match self.sole_entries {
                Some(_) => ids.key(row),
                None => MeterKey::of_account(ids.account(row)),
            });
        for (row, entry) in entries.iter_mut().enumerate() {
            if entry.is_none() {
                *entry = self.entry_of_account(ids.account(row));
            }
            if entry.is_none() {
                self.unlisted.get_or_init(|| ids.account(row).to_owned());
            }
        }
        Joined {
            accounts: self,
            entries,
        }
    }

    /// For a meter that is not listed: its account's entry with no meter id, or else its only one.
    fn entry_of_account(&self, account: &str) -> Option<u32> {
        let sole = self.sole_entries.as_ref()?;
        let key = MeterKey::of_account(account);
        match self.meters.find(key) {
            Some(entry) => Some(entry as u32),
            None => sole.entries[sole.accounts.find(key)?],
        }
    }

    /// The meters that an `active` column does not mark as closed.
    pub fn active(&self) -> impl Iterator<Item = MeterKey<'_>> {
        let entries = (0..self.meters.len()).filter(|&entry| !self.is_closed(entry));
        entries.map(|entry| self.meters.key(entry))
    }

    fn is_closed(&self, entry: usize) -> bool {
        let Some(column) = self.texts.get("active") else {
            return false;
        };
        let code = column.codes.get(entry).copied().unwrap_or(0);
        parse_flag(&column.values[code as usize]) == Some(false)
    }
}

impl SoleEntries {
    fn of(meters: &Meters) -> Self {
        let mut accounts = Meters::default();
        let mut entries = Vec::new();
        for (entry, key) in meters.keys().enumerate() {
            match entries.get_mut(accounts.add(MeterKey::of_account(key.account))) {
                Some(one_of_several) => *one_of_several = None,
                None => entries.push(Some(entry as u32)),
            }
        }
        Self { accounts, entries }
    }
}

impl Contradiction {
    fn error(self, name: &str, ids: &Ids, binding: &Binding, batch: &Batch) -> Error {
        let account = quote(ids.account(self.row));
        error!("account {account} is listed earlier with another {name}; keep one row")
            .at(&Place::in_file(&binding.table.name).at_row(batch.rows[self.row]))
    }
}

/// The accounts file, row for row with a batch of reads.
pub(super) struct Joined<'a> {
    accounts: &'a Accounts,
    entries: Vec<Option<u32>>,
}

impl Joined<'_> {
    pub fn coded(&self, name: &str) -> Option<Coded> {
        let column = self.accounts.texts.get(name)?;
        let codes = self.entries.iter().map(|entry| {
            let code = entry.and_then(|entry| column.codes.get(entry as usize));
            code.copied().unwrap_or(0)
        });
        Some(Coded {
            codes: codes.collect(),
            values: column.values.iter().cloned().collect(),
        })
    }

    pub fn numbers(&self, name: &str) -> Option<ParsedColumn> {
        let column = self.accounts.numbers.get(name)?;
        // Where the file is a folder, a later part of it may lack the column.
        let cells = self.entries.iter().map(|entry| match entry {
            Some(entry) if (*entry as usize) < column.len() => column.get(*entry as usize),
            _ => Parsed::Absent,
        });
        Some(cells.collect())
    }
}
