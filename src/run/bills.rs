//! The columns of `bills.parquet`.

use std::sync::Arc;

use super::Revenue;
use crate::error::Result;
use crate::rating::{Priced, Pricer};
use crate::reads::{Distinct, Reads};
use crate::rejection::Rejection;
use crate::tables::columns::{self, ABSENT, Coded};
use crate::tables::{Batch, Column, ColumnType, Conventions, Layout, ReadOptions, Table};
use crate::tariff::Tariff;
use crate::units::{Day, Money, Period, Volume};

pub(super) const MONEY: ColumnType = ColumnType::Decimal(Money::PLACES);
const VOLUME: ColumnType = ColumnType::Decimal(Volume::PLACES);

pub(crate) fn bill_layout(tariff: &Tariff) -> Vec<(String, ColumnType)> {
    use ColumnType::{Date, Text};
    let read = [
        ("account_id", Text),
        ("meter_id", Text),
        ("schedule", Text),
        ("period_start", Date),
        ("period_end", Date),
        ("usage_ccf", VOLUME),
    ];
    let lines = tariff.lines.iter().map(|line| (line.name.clone(), MONEY));
    let tiers = tariff
        .tier_lines()
        .map(|line| (format!("{}_ccf", tariff.lines[line].name), VOLUME));
    read.map(|(name, kind)| (name.to_owned(), kind))
        .into_iter()
        .chain(lines)
        .chain(tiers)
        .chain([("total".to_owned(), MONEY)])
        .collect()
}

/// The bills of a batch in the columns of [`bill_layout`]: of the rows in `only`, or else of all that were not rejected.
///
/// Returns how many there are, too.
pub(crate) fn bill_columns(
    tariff: &Tariff,
    reads: &Reads,
    priced: Priced,
    only: Option<&[usize]>,
) -> (Vec<Column>, usize) {
    let Priced {
        cents,
        mut ccf,
        totals,
        rejected,
        ..
    } = priced;
    let schedules: Vec<u32> = reads
        .profiles
        .iter()
        .map(|profile| profile.schedule as u32)
        .collect();
    let days = |day: fn(Period) -> Day| {
        Column::Integers(
            reads
                .periods
                .iter()
                .map(|period| period.dated().map_or(ABSENT, |it| day(it).0.into()))
                .collect(),
        )
    };
    let or_zeros = |cells: Vec<i64>| {
        if cells.is_empty() {
            Column::Constant(0)
        } else {
            Column::Integers(cells)
        }
    };
    let mut columns = vec![
        Column::Text(reads.accounts.clone()),
        reads.meters.clone().map_or(Column::NULL, Column::Text),
        Column::Coded(Coded {
            codes: reads
                .kinds
                .iter()
                .map(|&kind| schedules[kind as usize])
                .collect(),
            values: tariff.schedule_names().map(str::to_owned).collect(),
        }),
        days(|period| period.start),
        days(|period| period.end),
        Column::Integers(reads.usage_ccf().to_vec()),
    ];
    columns.extend(cents.into_iter().map(or_zeros));
    columns.extend(
        tariff
            .tier_lines()
            .map(|line| or_zeros(std::mem::take(&mut ccf[line]))),
    );
    columns.push(Column::Integers(totals));

    let mut rejected = rejected.iter().map(|(row, _)| *row).peekable();
    let billed: Vec<usize> = match only {
        Some(rows) => rows.to_vec(),
        None if rejected.len() == 0 => return (columns, reads.len()),
        None => (0..reads.len())
            .filter(|row| rejected.next_if_eq(row).is_none())
            .collect(),
    };
    if billed.len() < reads.len() {
        columns = columns.iter().map(|column| column.take(&billed)).collect();
    }
    (columns, billed.len())
}

/// A batch, billed.
pub(crate) struct Billed {
    /// Those of [`bill_layout`].
    pub columns: Vec<Column>,
    pub rows: usize,
    pub revenue: Revenue,
    pub rejected: Vec<(usize, Rejection)>,
}

impl Billed {
    /// Alike reads are priced once, and their bills are spread over the rows only as they are encoded.
    pub fn of(
        pricer: &mut Pricer,
        tariff: &Tariff,
        layout: &Layout,
        reads: &Reads,
    ) -> Result<Self> {
        let Some(Distinct {
            reads: distinct,
            index,
            counts,
        }) = reads.distinct()
        else {
            let priced = pricer.price(reads)?;
            let rejected = priced.rejected.clone();
            let (columns, rows) = bill_columns(tariff, reads, priced, None);
            return Ok(Self {
                revenue: Revenue::of(layout, &columns, 1),
                columns,
                rows,
                rejected,
            });
        };
        let priced = pricer.price(&distinct)?;
        let (outcomes, counts) = outcomes(&priced, &counts);
        let (mut columns, _) = bill_columns(tariff, &distinct, priced, None);
        let revenue = Revenue::counted(layout, &columns, 1, Some(&counts));

        let ids = [
            Column::Text(reads.accounts.clone()),
            reads.meters.clone().map_or(Column::NULL, Column::Text),
        ];
        let outcome = |row: usize| &outcomes[index[row] as usize];
        let (ids, bills, rejected): (_, Arc<[u32]>, _) = if counts.len() == outcomes.len() {
            (ids, index.into(), Vec::new())
        } else {
            let billed: Vec<usize> = (0..reads.len())
                .filter(|&row| outcome(row).is_ok())
                .collect();
            let rejection = |row: usize| {
                Some((
                    row,
                    reads.rejections[row]
                        .as_ref()
                        .or(outcome(row).as_ref().err())?
                        .clone(),
                ))
            };
            let bills = billed
                .iter()
                .filter_map(|&row| outcome(row).as_ref().ok().copied())
                .collect();
            (
                ids.map(|ids| ids.take(&billed)),
                bills,
                (0..reads.len()).filter_map(rejection).collect(),
            )
        };
        let spread = columns
            .split_off(ids.len())
            .into_iter()
            .map(|column| column.spread(&bills));
        Ok(Self {
            columns: ids.into_iter().chain(spread).collect(),
            rows: bills.len(),
            revenue,
            rejected,
        })
    }
}

/// For each distinct read, the number of its bill or its rejection; and the `counts` of those that have bills.
pub(crate) fn outcomes(priced: &Priced, counts: &[u32]) -> (Vec<Result<u32, Rejection>>, Vec<u32>) {
    let (mut rejected, mut billed) = (priced.rejected.iter().peekable(), Vec::new());
    let outcome = |(read, &count): (usize, &u32)| match rejected.next_if(|(row, _)| *row == read) {
        Some((_, rejection)) => Err(rejection.clone()),
        None => {
            billed.push(count);
            Ok(billed.len() as u32 - 1)
        }
    };
    (counts.iter().enumerate().map(outcome).collect(), billed)
}

/// A batch of a file that we wrote, in the columns of `layout`. A line that the file lacks is zero.
pub(crate) fn read_columns(
    layout: &Layout,
    table: &Arc<Table>,
    batch: &Batch,
) -> Result<Vec<Column>> {
    let conventions = Conventions::new(table, &ReadOptions::default(), Vec::new(), Vec::new());
    let column = |(name, kind): &(String, ColumnType)| {
        let Some(array) = table
            .headers
            .iter()
            .position(|header| header == name)
            .map(|position| &batch.columns[position])
        else {
            return Ok(if matches!(kind, ColumnType::Decimal(_)) {
                Column::Constant(0)
            } else {
                Column::NULL
            });
        };
        Ok(match *kind {
            ColumnType::Text if name.ends_with("_id") => Column::Text(columns::text(array)?),
            ColumnType::Text => Column::Coded(Coded::of(array)?),
            ColumnType::Date => Column::Integers(columns::days(array, false, &conventions)?),
            ColumnType::Integer => Column::Integers(columns::numbers(array, 0, &conventions)?),
            ColumnType::Decimal(places) => {
                Column::Integers(columns::numbers(array, places, &conventions)?)
            }
        })
    };
    layout.columns().iter().map(column).collect()
}
