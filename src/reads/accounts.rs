//! The accounts file: schedules and attributes by account, or by meter where it lists meters.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;

use super::account_versions::Versions;
use super::binding::Binding;
use super::hints::no_account_column;
use super::ids::{Ids, MeterKey};
use super::mapping::Mapping;
use super::metered::REGISTER_PLACES;
use super::meters::Meters;
use super::names::{EFFECTIVE_FROM, METER_SIZE, history_columns};
use super::unit_codes::UnitCodes;
use crate::error::{Context, Error, Place, Result, error};
use crate::tables::columns::{Coded, DateForm, Parsed, ParsedColumn};
use crate::tables::{Batch, Table, need_room_to_grow, parse_flag};
use crate::tariff::Tariff;
use crate::units::Day;
use crate::words::quote;

/// Measured attributes are first read to this many places, so that a count of 2.5 is seen as wrong.
pub(crate) const MEASURE_PLACES: u32 = 9;

/// The columns of text that an account can give its reads, beside the tariff's attributes.
const LABELS_OF_ACCOUNTS: [&str; 7] = [
    "schedule",
    "active",
    "usage_unit",
    "service_id",
    "meter_role",
    "cycle",
    METER_SIZE,
];

/// About what a meter or a distinct value takes in its table, beside its text.
const ENTRY_BYTES: usize = 56;

#[derive(Default)]
pub(crate) struct Accounts {
    /// The meters that are listed, each once. Where no row is dated, a meter's number is its entry
    /// in the columns below.
    pub(super) meters: Meters,
    /// Where the file lists meters: the entry that stands for each account as a whole.
    pub(super) sole_entries: Option<SoleEntries>,
    /// Where the rows are dated: each meter's entries.
    pub(super) versions: Option<Versions>,
    pub(super) texts: HashMap<String, TextColumn>,
    pub(super) numbers: HashMap<String, ParsedColumn>,
    /// About the memory that all of those take.
    held_bytes: usize,
    pub(super) headers: Vec<String>,
    /// That of the account ids, in the last of its files.
    pub(super) account_header: String,
    pub(super) unused_headers: Vec<String>,
    /// What an unused column seems to give as the unit of the use.
    pub(super) unit_codes: Option<UnitCodes>,
    /// An account that has reads but no entry, once one has been met.
    pub unlisted: OnceLock<String>,
}

pub(super) struct SoleEntries {
    accounts: Meters,
    /// For each account, its entry, or `None` if it has several.
    entries: Vec<Option<u32>>,
}

/// Code 0 is the empty text.
pub(super) struct TextColumn {
    pub(super) codes: Vec<u32>,
    pub(super) values: IndexSet<String>,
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
        let mut bindings = Vec::new();
        for table in tables {
            bindings.push(Binding::of_accounts(Arc::clone(table), tariff, mapping)?);
        }
        if bindings
            .iter()
            .any(|it| it.field(EFFECTIVE_FROM).is_given())
        {
            accounts.versions = Some(Versions::default());
        }
        for (table, binding) in tables.iter().zip(bindings) {
            accounts.headers.extend_from_slice(&table.headers);
            if binding.field("account_id").column.is_none() {
                return Err(no_account_column(&binding));
            }
            accounts.account_header = binding.header("account_id").to_owned();
            let unused = binding.unused_columns().into_iter();
            let unused = unused.map(|column| table.headers[column].clone());
            accounts.unused_headers.extend(unused);
            accounts.unit_codes = accounts.unit_codes.or(UnitCodes::in_accounts(&binding)?);
            // A table has its columns even if it has no rows.
            accounts.add(tariff, &binding, &Batch::empty(table.headers.len()))?;
            for batch in table.batches() {
                accounts.add(tariff, &binding, &batch?)?;
                need_room_to_grow(accounts.held_bytes as u64).at(&table.place())?;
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
        let first_days = first_days(binding, batch)?.into_iter().enumerate();
        let listings: Vec<Listing> = first_days
            .map(|(row, from)| self.list(ids.key(row), from))
            .collect();

        let categories = tariff
            .attributes
            .iter()
            .filter(|attribute| !attribute.is_measured);
        let categories = categories.map(|attribute| attribute.name.as_str());
        for name in categories.chain(LABELS_OF_ACCOUNTS) {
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
        let histories = history_columns(tariff).map(|name| (name, MEASURE_PLACES));
        for (name, places) in measures
            .chain(histories)
            .chain([("dials", REGISTER_PLACES)])
        {
            if let Some(cells) = binding.numbers_in_file(name, places, batch)? {
                self.store_numbers(name, &cells, &listings)
                    .map_err(|fault| fault.error(name, &ids, binding, batch))?;
            }
        }
        Ok(())
    }

    fn list(&mut self, key: MeterKey, from: Day) -> Listing {
        let known = self.entries();
        let meter = self.meters.add(key);
        let entry = self
            .versions
            .as_mut()
            .map_or(meter, |it| it.add(meter, from));
        if entry == known {
            let cell_bytes = (self.texts.len() + self.numbers.len()) * size_of::<i64>();
            self.held_bytes += ENTRY_BYTES + key.account.len() + key.meter.len() + cell_bytes;
        }
        Listing {
            entry,
            is_repeat: entry < known,
        }
    }

    fn entries(&self) -> usize {
        self.versions
            .as_ref()
            .map_or(self.meters.len(), Versions::entries)
    }

    pub(super) fn entry_on(&self, meter: u32, day: Day) -> u32 {
        self.versions
            .as_ref()
            .map_or(meter, |it| it.entry_on(meter, day))
    }

    fn store_texts(
        &mut self,
        name: &str,
        cells: Coded,
        listings: &[Listing],
    ) -> Result<(), Contradiction> {
        let entries = self.entries();
        let column = self
            .texts
            .entry(name.to_owned())
            .or_insert_with(|| TextColumn {
                codes: Vec::new(),
                values: IndexSet::from([String::new()]),
            });
        column.codes.resize(entries, 0);
        let known_values = column.values.len();
        let values = cells.values.into_iter();
        let recoded: Vec<u32> = values
            .map(|value| column.values.insert_full(value).0 as u32)
            .collect();
        for value in &column.values[known_values..] {
            self.held_bytes += ENTRY_BYTES + value.len();
        }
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
        let entries = self.entries();
        let column = self.numbers.entry(name.to_owned()).or_default();
        while column.len() < entries {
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

    pub fn has(&self, name: &str) -> bool {
        if name == EFFECTIVE_FROM {
            return self.versions.is_some();
        }
        self.texts.contains_key(name) || self.numbers.contains_key(name)
    }

    /// For a meter that is not listed: its account's entry with no meter id, or else its only one.
    pub(super) fn entry_of_account(&self, account: &str) -> Option<u32> {
        let sole = self.sole_entries.as_ref()?;
        let key = MeterKey::of_account(account);
        match self.meters.find(key) {
            Some(entry) => Some(entry as u32),
            None => sole.entries[sole.accounts.find(key)?],
        }
    }

    /// The meters that an `active` column does not mark as closed.
    pub fn active(&self) -> impl Iterator<Item = MeterKey<'_>> {
        let meters = (0..self.meters.len()).filter(|&meter| !self.is_closed(meter));
        meters.map(|meter| self.meters.key(meter))
    }

    fn is_closed(&self, meter: usize) -> bool {
        let entry = self.entry_on(meter as u32, Day::LAST) as usize;
        let Some(column) = self.texts.get("active") else {
            return false;
        };
        let code = column.codes.get(entry).copied().unwrap_or(0);
        parse_flag(&column.values[code as usize]) == Some(false)
    }
}

/// The day from which each row holds. One that has no date holds from the first.
fn first_days(binding: &Binding, batch: &Batch) -> Result<Vec<Day>> {
    let mut days = Vec::with_capacity(batch.len());
    for (row, cell) in binding
        .days(EFFECTIVE_FROM, DateForm::DayOrMonth, batch)?
        .iter()
        .enumerate()
    {
        if cell == Parsed::Unreadable {
            let found = quote(&binding.cell(EFFECTIVE_FROM, batch, row));
            let error = error!("{EFFECTIVE_FROM} is {found}; write a date such as 2025-07-01");
            return Err(error.at(&binding.table.place_of_row(batch.rows[row])));
        }
        days.push(cell.value().map_or(Day::FIRST, |day| Day(day as i32)));
    }
    Ok(days)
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
        let advice = if binding.field(EFFECTIVE_FROM).is_given() {
            "keep one row for each effective_from"
        } else {
            "keep one row, or date each with effective_from"
        };
        error!("account {account} is listed earlier with another {name}; {advice}")
            .at(&Place::in_file(&binding.table.name).at_row(batch.rows[self.row]))
    }
}
