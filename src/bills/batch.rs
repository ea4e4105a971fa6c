//! A batch of bills, column by column.

use std::mem::take;
use std::sync::Arc;

use super::schema::{BillSchema, Role};
use crate::assembly::Billables;
use crate::rating::{LineAmounts, LineColumn, Priced};
use crate::reads::Ids;
use crate::tables::columns::{Coded, Integers, Numbering};
use crate::tables::{Column, ColumnBatch};
use crate::tariff::Tariff;
use crate::units::{Day, Period};

/// For each row, the position of a value that rows share.
type Index = Arc<[u32]>;

/// A bill for each of some billables.
pub(crate) struct Bills {
    pub ids: Ids,
    pub amounts: BillAmounts,
    /// Where rows share their amounts. Otherwise each row has its own, at its own position.
    pub(super) sharing: Option<Sharing>,
    /// The amounts numbered by period, where that is known. It spares a look at each one's days.
    pub(super) periods: Option<Numbering>,
}

/// All of some bills but whose they are.
#[derive(Default)]
pub(crate) struct BillAmounts {
    pub schedules: Coded,
    /// The numbers of [`Day`]s; absent for a bill that has no period.
    pub first_days: Integers,
    pub last_days: Integers,
    /// In ten-thousandths.
    pub usage_ccf: Integers,
    /// By the schema's lines. Any that are lacking at the end were not charged.
    pub lines: Vec<LineAmounts>,
    /// In cents.
    pub totals: Vec<i64>,
}

pub(super) struct Sharing {
    /// For each row, the position of its amounts.
    pub index: Index,
    /// For each position, how many rows have it.
    pub counts: Vec<u32>,
}

impl Bills {
    pub fn new(ids: Ids, amounts: BillAmounts) -> Self {
        Self {
            ids,
            amounts,
            sharing: None,
            periods: None,
        }
    }

    /// The bills of the billables at the positions `rows`, which are in order.
    pub fn of(tariff: &Tariff, billables: &Billables, priced: Priced, rows: &[usize]) -> Self {
        let all = Self::of_all(tariff, billables, priced);
        if rows.len() == billables.len() {
            return all;
        }
        Self::new(all.ids.take(rows), all.amounts.take(rows))
    }

    /// For billables of which none was rejected.
    pub(super) fn of_all(tariff: &Tariff, billables: &Billables, priced: Priced) -> Self {
        let amounts = BillAmounts {
            schedules: Coded {
                codes: (0..billables.len())
                    .map(|row| billables.schedule(row) as u32)
                    .collect(),
                values: tariff.schedule_names().map(str::to_owned).collect(),
            },
            first_days: days(&billables.periods, |period| period.start),
            last_days: days(&billables.periods, |period| period.end),
            usage_ccf: billables.usage.ccf().clone(),
            lines: priced.lines,
            totals: priced.totals,
        };
        Self {
            periods: priced.periods,
            ..Self::new(billables.ids.clone(), amounts)
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// A row's total in cents.
    pub fn total(&self, row: usize) -> i64 {
        let position = self
            .sharing
            .as_ref()
            .map_or(row, |sharing| sharing.index[row] as usize);
        self.amounts.totals[position]
    }

    /// The last day of any bill's period.
    pub fn last_day(&self) -> Option<Day> {
        let last = self.amounts.last_days.iter().flatten().max()?;
        Some(Day(last as i32))
    }

    /// Negates every amount and use, which turns bills into their reversals.
    pub fn negate(&mut self) {
        self.amounts.usage_ccf.update(|_, ccf| -ccf);
        for line in &mut self.amounts.lines {
            line.cents.negate();
            line.ccf.negate();
        }
        for total in &mut self.amounts.totals {
            *total = -*total;
        }
    }

    /// Shared amounts are not copied for each row: they become the dictionary of a Parquet column.
    pub fn into_columns(mut self, schema: &BillSchema) -> ColumnBatch {
        self.amounts
            .lines
            .resize(schema.lines().len(), LineAmounts::default());
        let periods = self.periods.take().filter(|_| self.sharing.is_none());
        let periods = periods.map(|by_period| {
            let amounts = &mut self.amounts;
            amounts.first_days = amounts.first_days.take(&by_period.first_rows);
            amounts.last_days = amounts.last_days.take(&by_period.first_rows);
            Arc::from(by_period.numbers)
        });
        ColumnBatch {
            rows: self.len(),
            columns: schema
                .roles()
                .iter()
                .map(|&role| self.take_column(role, periods.as_ref()))
                .collect(),
        }
    }

    /// `periods` gives the position of each row's days, if they have been reduced to one a period.
    fn take_column(&mut self, role: Role, periods: Option<&Index>) -> Column {
        let amounts = &mut self.amounts;
        let sharing = self.sharing.as_ref().map(|sharing| &sharing.index);
        let periods = periods.or(sharing);
        match role {
            Role::AccountId => Column::Text(self.ids.accounts.clone()),
            Role::MeterId => self.ids.meters.clone().map_or(Column::Null, Column::Text),
            Role::Schedule => coded_column(take(&mut amounts.schedules), sharing),
            Role::PeriodStart => integer_column(take(&mut amounts.first_days), periods),
            Role::PeriodEnd => integer_column(take(&mut amounts.last_days), periods),
            Role::Usage => integer_column(take(&mut amounts.usage_ccf), sharing),
            Role::Line(line) => line_column(take(&mut amounts.lines[line].cents), sharing),
            Role::TierUse(line) => line_column(take(&mut amounts.lines[line].ccf), sharing),
            Role::Total => integer_column(take(&mut amounts.totals).into(), sharing),
        }
    }
}

impl BillAmounts {
    pub fn len(&self) -> usize {
        self.totals.len()
    }

    fn take(&self, rows: &[usize]) -> Self {
        let lines = self.lines.iter().map(|line| LineAmounts {
            cents: line.cents.take(rows),
            ccf: line.ccf.take(rows),
        });
        Self {
            schedules: self.schedules.take(rows.iter().copied()),
            first_days: self.first_days.take(rows),
            last_days: self.last_days.take(rows),
            usage_ccf: self.usage_ccf.take(rows),
            lines: lines.collect(),
            totals: rows.iter().map(|&row| self.totals[row]).collect(),
        }
    }
}

fn days(periods: &[Period], day_of: impl Fn(Period) -> Day) -> Integers {
    periods
        .iter()
        .map(|period| Some(day_of(period.dated()?).0.into()))
        .collect()
}

fn coded_column(values: Coded, sharing: Option<&Index>) -> Column {
    Column::Coded(match sharing {
        Some(index) => values.take(index.iter().map(|&position| position as usize)),
        None => values,
    })
}

fn integer_column(values: Integers, sharing: Option<&Index>) -> Column {
    match sharing {
        Some(index) => Column::Indexed {
            values,
            index: Arc::clone(index),
        },
        None => Column::Integers(values),
    }
}

fn line_column(column: LineColumn, sharing: Option<&Index>) -> Column {
    if column.values().is_empty() {
        return Column::Constant(0);
    }
    integer_column(column.into_values().into(), sharing)
}
