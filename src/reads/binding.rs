//! Which column of a file holds each of our names, and what to make of its cells.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use arrow_array::{ArrayRef, DictionaryArray, StringArray, UInt32Array};

use crate::error::{Context, Error, Result, bail, error};
use crate::tables::columns::{self, ABSENT, Coded};
use crate::tables::{Batch, Conventions, ReadOptions, Table};
use crate::tariff::Tariff;
use crate::words::{closest, fold, list, quote, suggest};

const IDENTITY: [&str; 5] = ["account_id", "meter_id", "schedule", "estimated", "active"];
const DATES: [&str; 5] = [
    "period_start",
    "period_end",
    "previous_read_date",
    "read_date",
    "month",
];
const NUMBERS: [&str; 11] = [
    "usage",
    "usage_ccf",
    "usage_hcf",
    "usage_gallons",
    "usage_kgal",
    "usage_cf",
    "usage_kl",
    "previous_read",
    "current_read",
    "multiplier",
    "dials",
];
/// The Open Water Rate Specification's names for ours.
const ALIASES: [(&str, &str); 3] = [
    ("account_id", "cust_id"),
    ("schedule", "cust_class"),
    ("month", "usage_date"),
];
/// Parts of the headers that exports use. They only ever suggest a `--column`.
const HINTS: [(&str, &[&str]); 10] = [
    (
        "account_id",
        &["account", "acct", "customer", "cust", "premise"],
    ),
    ("schedule", &["sched", "rate", "class", "tariff"]),
    ("period_start", &["start", "from", "begin"]),
    (
        "period_end",
        &["end", "thru", "through", "dateto", "todate", "serviceto"],
    ),
    ("month", &["month", "period", "date"]),
    ("usage_gallons", &["gal"]),
    (
        "usage_ccf",
        &[
            "ccf", "hcf", "consum", "usage", "use", "volume", "units", "qty",
        ],
    ),
    ("previous_read_date", &["prev", "prior"]),
    ("read_date", &["date"]),
    ("current_read", &["curr", "present"]),
];

/// How a utility's own files differ from our names.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mapping {
    pub options: ReadOptions,
    /// Our name and the file's header. Here and below, the last entry for a name counts.
    pub columns: Vec<(String, String)>,
    pub defaults: Vec<(String, String)>,
    /// Our name, a value as the file has it, and what it means.
    pub values: Vec<(String, String, String)>,
    /// Puts every read on the tariff's first schedule.
    pub ignores_schedule: bool,
}

fn last<'a>(entries: &'a [(String, String)], name: &str) -> Option<&'a str> {
    entries
        .iter()
        .rfind(|(other, _)| fold(other) == fold(name))
        .map(|(_, value)| value.as_str())
}

fn names(tariff: &Tariff) -> impl Iterator<Item = &str> {
    IDENTITY.into_iter().chain(DATES).chain(NUMBERS).chain(
        tariff
            .attributes
            .iter()
            .map(|attribute| attribute.name.as_str()),
    )
}

pub(super) fn no_such_header(table: &Table, name: &str, header: &str) -> Error {
    error!(
        "{} has no column {}, which --column gives for {name}; its headers are {}",
        table.name,
        quote(header),
        list(&table.headers)
    )
}

impl Mapping {
    /// Refuses a name that is neither ours nor an attribute of one of `tariffs`.
    pub fn check(&self, tariffs: &[&Tariff]) -> Result<()> {
        Self::check_names(
            "--column",
            self.columns.iter().map(|(name, _)| name),
            tariffs,
        )?;
        Self::check_names(
            "--default",
            self.defaults.iter().map(|(name, _)| name),
            tariffs,
        )?;
        Self::check_names("--map", self.values.iter().map(|(name, ..)| name), tariffs)
    }

    pub fn check_names<'a>(
        flag: &str,
        mut given: impl Iterator<Item = &'a String>,
        tariffs: &[&Tariff],
    ) -> Result<()> {
        let known = || tariffs.iter().flat_map(|tariff| names(tariff));
        match given.find(|name| !known().any(|known| fold(known) == fold(name))) {
            Some(name) => bail!(
                "{flag} names {}, which is no column or attribute of this tariff; {}",
                quote(name),
                suggest(name, known())
            ),
            None => Ok(()),
        }
    }

    /// A file may use our name where others have the mapped header, but a header that none has is a slip.
    pub(super) fn check_headers(
        &self,
        first: &Table,
        folded_headers: &HashSet<String>,
    ) -> Result<()> {
        let in_force = self
            .columns
            .iter()
            .filter(|(name, header)| last(&self.columns, name) == Some(header));
        let stray = in_force
            .into_iter()
            .find(|(_, header)| !folded_headers.contains(&fold(header)));
        stray.map_or(Ok(()), |(name, header)| {
            Err(no_such_header(first, name, header))
        })
    }

    pub fn expected_headers(&self, tariff: &Tariff) -> Vec<String> {
        let mapped = self.columns.iter().map(|(_, header)| header.as_str());
        names(tariff)
            .chain(ALIASES.map(|(_, alias)| alias))
            .chain(mapped)
            .map(str::to_owned)
            .collect()
    }
}

#[derive(Default)]
pub(super) struct Field {
    pub column: Option<usize>,
    /// The header that `--column` gave it.
    pub mapped_header: Option<String>,
    pub default: Option<String>,
    /// From the lower-case value in the file.
    meanings: HashMap<String, String>,
}

impl Field {
    pub fn is_given(&self) -> bool {
        self.column.is_some() || self.default.is_some()
    }
}

pub(super) struct Binding {
    pub table: Arc<Table>,
    pub conventions: Conventions,
    fields: HashMap<String, Field>,
}

impl Binding {
    pub fn new(table: Arc<Table>, tariff: &Tariff, mapping: &Mapping) -> Result<Self> {
        let mut fields = HashMap::new();
        for name in names(tariff) {
            let mapped_header = last(&mapping.columns, name);
            let alias = ALIASES
                .iter()
                .find(|(ours, _)| *ours == name)
                .map(|(_, alias)| *alias);
            // A header that is mapped to one name does not also stand for itself.
            let is_free = |header: &&str| {
                !mapping
                    .columns
                    .iter()
                    .any(|(_, taken)| fold(taken) == fold(header))
            };
            let mut column = None;
            for header in mapped_header
                .into_iter()
                .chain([name].into_iter().chain(alias).filter(is_free))
            {
                column = if column.is_some() {
                    column
                } else {
                    table.find(header)?
                };
            }
            let meanings = mapping
                .values
                .iter()
                .filter(|(other, ..)| fold(other) == fold(name));
            let field = Field {
                column,
                mapped_header: mapped_header.map(str::to_owned),
                default: last(&mapping.defaults, name).map(str::to_owned),
                meanings: meanings
                    .map(|(_, from, to)| (from.trim().to_lowercase(), to.clone()))
                    .collect(),
            };
            let only_schedule = || Field {
                default: tariff.schedule_names().next().map(str::to_owned),
                ..Field::default()
            };
            fields.insert(
                name.to_owned(),
                if name == "schedule" && mapping.ignores_schedule {
                    only_schedule()
                } else {
                    field
                },
            );
        }
        let numbers = tariff
            .attributes
            .iter()
            .filter(|attribute| attribute.is_number())
            .map(|attribute| attribute.name.as_str());
        let numbers = numbers
            .chain(NUMBERS)
            .filter_map(|name| fields[name].column)
            .collect();
        let dates = DATES
            .iter()
            .filter_map(|name| fields[*name].column)
            .collect();
        Ok(Self {
            conventions: Conventions::new(&table, &mapping.options, dates, numbers),
            table,
            fields,
        })
    }

    pub fn field(&self, name: &str) -> &Field {
        &self.fields[name]
    }

    /// The names that `--column` gave a header which this file does not have.
    pub fn unmatched(&self) -> impl Iterator<Item = (&str, &str)> {
        let unmatched = self
            .fields
            .iter()
            .filter(|(_, field)| field.column.is_none());
        unmatched.filter_map(|(name, field)| Some((name.as_str(), field.mapped_header.as_deref()?)))
    }

    /// Of several ways to give one thing, those that the file has; only those that `--column` names, if it names any.
    pub fn forms<T: Copy>(&self, all: &[(T, &[&str])]) -> Vec<T> {
        let complete = all
            .iter()
            .filter(|(_, names)| names.iter().all(|name| self.field(name).is_given()));
        let is_mapped = |names: &[&str]| {
            names
                .iter()
                .any(|name| self.field(name).mapped_header.is_some())
        };
        let any_mapped = complete.clone().any(|(_, names)| is_mapped(names));
        let mut forms: Vec<_> = complete
            .filter(|(_, names)| !any_mapped || is_mapped(names))
            .collect();
        forms.sort_by_key(|(_, names)| names.iter().all(|name| self.field(name).column.is_none()));
        forms.into_iter().map(|(form, _)| *form).collect()
    }

    /// The error for a file without `what`, which any of `candidates` would help to give.
    pub fn missing(&self, what: &str, candidates: &[&str]) -> Error {
        let is_bound = |column: usize| {
            self.fields
                .iter()
                .any(|(name, field)| field.column == Some(column) && name != "usage")
        };
        let headers = &self.table.headers;
        let mut free: Vec<&String> = (0..headers.len())
            .filter(|&column| !is_bound(column))
            .map(|column| &headers[column])
            .collect();
        let mut flags = Vec::new();
        for name in candidates
            .iter()
            .filter(|name| !self.field(name).is_given())
        {
            let hints = HINTS
                .iter()
                .filter(|(ours, _)| ours == name)
                .flat_map(|(_, hints)| *hints);
            let hinted = hints
                .into_iter()
                .find_map(|hint| free.iter().find(|header| fold(header).contains(hint)));
            let is_alternative = *name == "month" || name.starts_with("usage");
            let likely = hinted.copied().or_else(|| {
                closest(name, free.iter().copied()).filter(|_| *name != "usage_gallons")
            });
            if let Some(header) = likely.filter(|_| flags.is_empty() || !is_alternative) {
                flags.push(format!(
                    "--column {name}={}",
                    if header.contains(' ') {
                        format!("\"{header}\"")
                    } else {
                        header.clone()
                    }
                ));
                free.retain(|other| *other != header);
            }
        }
        let advice = if flags.is_empty() {
            "name it with --column NAME=HEADER".to_owned()
        } else {
            format!("try {}", flags.join(" "))
        };
        error!(
            "{} has no column for {what}; its headers are {}; {advice}",
            self.table.name,
            list(headers)
        )
    }

    /// A name's column with `--map` applied.
    fn array(&self, name: &str, batch: &Batch) -> Result<Option<ArrayRef>> {
        let field = self.field(name);
        let Some(array) = field.column.map(|column| &batch.columns[column]) else {
            return Ok(None);
        };
        if field.meanings.is_empty() {
            return Ok(Some(Arc::clone(array)));
        }
        let Coded { codes, values } = Coded::of(array)?;
        let meant = values
            .iter()
            .map(|value| field.meanings.get(&value.to_lowercase()).unwrap_or(value));
        let keys =
            UInt32Array::from(codes).unary::<_, arrow_array::types::Int32Type>(u32::cast_signed);
        Ok(Some(Arc::new(DictionaryArray::new(
            keys,
            Arc::new(StringArray::from_iter_values(meant)),
        ))))
    }

    fn convert<T>(
        &self,
        name: &str,
        batch: &Batch,
        convert: impl Fn(&ArrayRef) -> Result<T>,
    ) -> Result<Option<T>> {
        let array = self.array(name, batch).context(&self.table.name)?;
        let converted = array.as_ref().map(convert).transpose();
        // An error about a file's conventions already names it.
        converted.or_else(|error| {
            if error.to_string().starts_with(&self.table.name) {
                Err(error)
            } else {
                Err(error).context(format!("{}, {name}", self.table.name))
            }
        })
    }

    pub fn text(&self, name: &str, batch: &Batch) -> Result<Option<StringArray>> {
        let cells = self.convert(name, batch, columns::text)?;
        let Some(default) = &self.field(name).default else {
            return Ok(cells);
        };
        let cell = |row| {
            cells
                .as_ref()
                .map(|cells| columns::at(cells, row))
                .filter(|cell| !cell.is_empty())
                .unwrap_or(default)
        };
        Ok(Some(StringArray::from_iter_values(
            (0..batch.len()).map(cell),
        )))
    }

    /// Without the default, which an account's own value goes before.
    pub fn coded(&self, name: &str, batch: &Batch) -> Result<Option<Coded>> {
        self.convert(name, batch, Coded::of)
    }

    /// Without the default.
    pub fn own_numbers(&self, name: &str, places: u32, batch: &Batch) -> Result<Option<Vec<i64>>> {
        self.convert(name, batch, |array| {
            columns::numbers(array, places, &self.conventions)
        })
    }

    pub fn numbers(&self, name: &str, places: u32, batch: &Batch) -> Result<Vec<i64>> {
        self.with_default(
            name,
            self.own_numbers(name, places, batch)?,
            batch.len(),
            |text| default_digits(text, places),
        )
    }

    pub fn days(&self, name: &str, batch: &Batch) -> Result<Vec<i64>> {
        let takes_month = name == "month";
        let cells = self.convert(name, batch, |array| {
            columns::days(array, takes_month, &self.conventions)
        })?;
        self.with_default(name, cells, batch.len(), |text| {
            Some(self.conventions.day(text, takes_month).ok()??.0.into())
        })
    }

    pub fn with_default(
        &self,
        name: &str,
        cells: Option<Vec<i64>>,
        rows: usize,
        parse: impl Fn(&str) -> Option<i64>,
    ) -> Result<Vec<i64>> {
        let mut cells = cells.unwrap_or_else(|| vec![ABSENT; rows]);
        if let Some(text) = &self.field(name).default {
            let default = parse(text).ok_or_else(|| {
                error!("--default {name} is {}, which cannot be read", quote(text))
            })?;
            cells
                .iter_mut()
                .filter(|cell| **cell == ABSENT)
                .for_each(|cell| *cell = default);
        }
        Ok(cells)
    }

    /// A cell as it was given, for a message.
    pub fn cell(&self, name: &str, batch: &Batch, row: usize) -> String {
        let field = self.field(name);
        let own = field
            .column
            .map(|column| columns::cell(&batch.columns[column], row))
            .filter(|text| !text.is_empty());
        own.or_else(|| field.default.clone()).unwrap_or_default()
    }
}

pub(super) fn default_digits(text: &str, places: u32) -> Option<i64> {
    columns::digits(&crate::units::Ratio::parse(text)?, places)
}
