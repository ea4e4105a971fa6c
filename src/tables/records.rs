//! A small table, such as postings or determinants, read row by row with errors that name the row.

use std::path::Path;
use std::sync::Arc;

use arrow_array::StringArray;

use super::{Conventions, ReadOptions, Table, columns};
use crate::error::{Error, Place, Result, bail, error};
use crate::units::{Day, Month, Ratio};
use crate::words::{fold, list, quote};

/// Which columns hold what, in any of the tables that are read this way.
const DATE_COLUMNS: [&str; 2] = ["from", "month"];
const NUMBER_COLUMNS: [&str; 6] = ["value", "bills", "ccf", "amount", "tolerance", "revenue"];

pub(crate) struct Records(Vec<File>);

struct File {
    table: Arc<Table>,
    folded_headers: Vec<String>,
    conventions: Conventions,
    batches: Vec<(Vec<StringArray>, Vec<u64>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    file: &'a File,
    cells: &'a [StringArray],
    index: usize,
    row: u64,
}

impl Records {
    pub fn read(
        path: &Path,
        options: &ReadOptions,
        required: &[&str],
        optional: &[&str],
    ) -> Result<Self> {
        let expected: Vec<String> = required
            .iter()
            .chain(optional)
            .map(|&name| name.to_owned())
            .collect();
        let tables = Table::open_all(&[path.to_owned()], options, &expected)?;
        tables
            .into_iter()
            .map(|table| File::read(table, options, required, &expected))
            .collect::<Result<_>>()
            .map(Self)
    }

    pub fn headers(&self) -> impl Iterator<Item = &str> {
        self.0
            .iter()
            .flat_map(|file| &file.table.headers)
            .map(String::as_str)
            .filter(|header| !header.is_empty())
    }

    pub fn has(&self, name: &str) -> bool {
        self.headers().any(|header| fold(header) == fold(name))
    }

    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        self.0.iter().flat_map(|file| {
            file.batches.iter().flat_map(move |(cells, rows)| {
                rows.iter().enumerate().map(move |(index, &row)| Record {
                    file,
                    cells,
                    index,
                    row,
                })
            })
        })
    }
}

impl File {
    fn read(
        table: Arc<Table>,
        options: &ReadOptions,
        required: &[&str],
        expected: &[String],
    ) -> Result<Self> {
        for name in expected {
            if table.find(name)?.is_none() && required.contains(&name.as_str()) {
                let (needed, found) = (list(required), list(&table.headers));
                bail!(
                    "{} has no column {name}; it needs {needed}, and its headers are {found}",
                    table.name
                );
            }
        }
        let mut batches = Vec::new();
        for batch in table.batches() {
            let batch = batch?;
            table.refuse_overruns(&batch)?;
            batches.push((
                batch
                    .columns
                    .iter()
                    .map(columns::text)
                    .collect::<Result<_>>()?,
                batch.rows,
            ));
        }
        let positions = |names: &[&str]| {
            names
                .iter()
                .filter_map(|name| table.find(name).ok()?)
                .collect()
        };
        let conventions = Conventions::new(
            &table,
            options,
            positions(&DATE_COLUMNS),
            positions(&NUMBER_COLUMNS),
        );
        Ok(Self {
            folded_headers: table.headers.iter().map(|header| fold(header)).collect(),
            table,
            conventions,
            batches,
        })
    }
}

impl<'a> Record<'a> {
    pub fn place(self) -> Place {
        Place::in_file(&self.file.table.name).at_row(self.row)
    }

    pub fn fault(self, cause: impl std::fmt::Display) -> Error {
        error!("{cause}").at(&self.place())
    }

    /// The cell under a header, unless it is empty or there is no such column.
    pub fn get(self, name: &str) -> Option<&'a str> {
        let name = fold(name);
        let column = self
            .file
            .folded_headers
            .iter()
            .position(|header| *header == name)?;
        Some(columns::at(&self.cells[column], self.index)).filter(|text| !columns::is_absent(text))
    }

    fn present<T>(self, name: &str, value: Option<T>) -> Result<T> {
        value.ok_or_else(|| self.fault(format!("{name} is empty; fill it in or remove the row")))
    }

    fn parsed<T>(
        self,
        name: &str,
        kind: &str,
        parse: impl Fn(&str) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let parse = |text| {
            parse(text)?
                .ok_or_else(|| self.fault(format!("{name} is {}; write {kind}", quote(text))))
        };
        self.get(name).map(parse).transpose()
    }

    pub fn need(self, name: &str) -> Result<&'a str> {
        self.present(name, self.get(name))
    }

    pub fn number(self, name: &str) -> Result<Option<Ratio>> {
        self.parsed(name, "a number of at most 30 digits", |text| {
            self.file.conventions.number(text)
        })
    }

    pub fn need_number(self, name: &str) -> Result<Ratio> {
        self.present(name, self.number(name)?)
    }

    pub fn need_day(self, name: &str) -> Result<Day> {
        self.present(
            name,
            self.parsed(name, "a date such as 2025-07-01", |text| {
                self.file.conventions.day(text, false)
            })?,
        )
    }

    pub fn month(self, name: &str) -> Result<Option<Month>> {
        self.parsed(name, "a month such as 2025-07", |text| {
            Ok(self.file.conventions.day(text, true)?.map(Day::month))
        })
    }

    pub fn year(self, name: &str) -> Result<Option<i32>> {
        let digits = |text: &str| {
            text.trim_start_matches(['F', 'Y', 'f', 'y', ' '])
                .parse()
                .ok()
        };
        self.parsed(name, "a year such as 2026", |text| {
            Ok(digits(text).filter(|year| (1901..2200).contains(year)))
        })
    }
}
