//! Reads back a Parquet file that a run wrote.

use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, StringArray};

use super::format::damaged;
use crate::bills::{BillAmounts, BillSchema, Bills, Role, name_tier_of_usage};
use crate::error::{Error, Result, error};
use crate::rating::{LineAmounts, LineColumn};
use crate::reads::{Ids, without_nulls};
use crate::tables::columns::{self, Coded, DateForm, Integers};
use crate::tables::{Batch, Conventions, ReadOptions, Table};
use crate::units::{Day, Money, Period, Volume};

/// The columns that say whose bill or read a row is.
pub(super) const ID_COLUMNS: [&str; 2] = ["account_id", "meter_id"];

pub(super) fn open_table(path: &Path) -> Result<Table> {
    Table::open_parquet(path).map_err(damaged)
}

pub(super) struct StoredTable {
    pub table: Arc<Table>,
    /// Of the columns.
    names: Vec<String>,
    conventions: Conventions,
}

impl StoredTable {
    pub fn new(table: Arc<Table>) -> Self {
        let mut names = table.headers.clone();
        name_tier_of_usage(&mut names);
        // Our own files hold no numbers or dates as text, so there is nothing to survey.
        let conventions = Conventions::new(&table, &ReadOptions::default(), Vec::new(), Vec::new());
        Self {
            table,
            names,
            conventions,
        }
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    pub fn position(&self, name: &str) -> Result<usize> {
        self.find(name)
            .ok_or_else(|| self.fault(&format!("has no column {name}")))
    }

    pub fn positions<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<Vec<usize>> {
        names.into_iter().map(|name| self.position(name)).collect()
    }

    pub fn fault(&self, words: &str) -> Error {
        damaged(error!("{} {words}", self.table.name)).about(self.table.place())
    }

    fn column<'a>(&self, batch: &'a Batch, name: &str) -> Result<&'a ArrayRef> {
        Ok(&batch.columns[self.position(name)?])
    }

    pub fn text(&self, batch: &Batch, name: &str) -> Result<StringArray> {
        columns::text(self.column(batch, name)?)
    }

    pub fn integers(&self, batch: &Batch, name: &str) -> Result<Integers> {
        self.digits(batch, name, 0)
    }

    pub fn cents(&self, batch: &Batch, name: &str) -> Result<Integers> {
        self.digits(batch, name, Money::PLACES)
    }

    /// In ten-thousandths.
    pub fn ccf(&self, batch: &Batch, name: &str) -> Result<Integers> {
        self.digits(batch, name, Volume::PLACES)
    }

    fn digits(&self, batch: &Batch, name: &str, places: u32) -> Result<Integers> {
        Ok(columns::numbers(self.column(batch, name)?, places, &self.conventions)?.into_values())
    }

    fn days(&self, batch: &Batch, name: &str) -> Result<Integers> {
        Ok(
            columns::days(self.column(batch, name)?, DateForm::Day, &self.conventions)?
                .into_values(),
        )
    }

    pub fn ids(&self, batch: &Batch) -> Result<Ids> {
        Ok(Ids {
            accounts: self.text(batch, "account_id")?,
            meters: Some(without_nulls(self.text(batch, "meter_id")?)),
        })
    }

    /// The columns that [`Self::periods`] needs. Only a file of reads has a `month`.
    pub fn period_columns(&self) -> impl Iterator<Item = &'static str> {
        ["period_start", "period_end"]
            .into_iter()
            .chain(self.find("month").map(|_| "month"))
    }

    pub fn periods(&self, batch: &Batch) -> Result<Vec<Period>> {
        let starts = self.days(batch, "period_start")?;
        let ends = self.days(batch, "period_end")?;
        let months = self
            .find("month")
            .map(|_| self.days(batch, "month"))
            .transpose()?;
        let mut periods = Vec::with_capacity(batch.len());
        for row in 0..batch.len() {
            let month = months.as_ref().and_then(|months| months.get(row));
            periods.push(match (starts.get(row), ends.get(row), month) {
                (_, _, Some(day)) => Period::of_month(Day(day as i32).month()),
                (Some(start), Some(end), None) => {
                    Period::between(Day(start as i32), Day(end as i32))
                }
                _ => return Err(self.fault("has a row with no period")),
            });
        }
        Ok(periods)
    }

    /// A batch of bills in a schema that may have more lines than this file.
    pub fn bills(&self, batch: &Batch, schema: &BillSchema) -> Result<Bills> {
        let mut lines = vec![LineAmounts::default(); schema.lines().len()];
        for &role in schema.roles() {
            let name = schema.name(role);
            match role {
                _ if self.find(&name).is_none() => {}
                Role::Line(line) => lines[line].cents = line_column(&self.cents(batch, &name)?),
                Role::TierUse(line) => lines[line].ccf = line_column(&self.ccf(batch, &name)?),
                _ => {}
            }
        }
        let totals = self.cents(batch, &schema.name(Role::Total))?;
        let totals = totals
            .as_full()
            .ok_or_else(|| self.fault("has a row with no total"))?;
        let amounts = BillAmounts {
            schedules: Coded::of(self.column(batch, &schema.name(Role::Schedule))?)?,
            first_days: self.days(batch, &schema.name(Role::PeriodStart))?,
            last_days: self.days(batch, &schema.name(Role::PeriodEnd))?,
            usage_ccf: self.ccf(batch, &schema.name(Role::Usage))?,
            lines,
            totals: totals.to_vec(),
        };
        Ok(Bills::new(self.ids(batch)?, amounts))
    }
}

fn line_column(cells: &Integers) -> LineColumn {
    cells
        .iter()
        .map(|cell| cell.unwrap_or(0))
        .collect::<Vec<_>>()
        .into()
}
