//! The columns of `bills.parquet`.

use crate::error::Result;
use crate::rating::Priced;
use crate::reads::Reads;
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
    let tiers = tariff.tier_lines().map(|line| (format!("{}_ccf", tariff.lines[line].name), VOLUME));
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
    let Priced { cents, mut ccf, totals, rejected, .. } = priced;
    let schedules: Vec<u32> = reads.profiles.iter().map(|profile| profile.schedule as u32).collect();
    let days = |day: fn(Period) -> Day| {
        Column::Integers(
            reads.periods.iter().map(|period| period.dated().map_or(ABSENT, |it| day(it).0.into())).collect(),
        )
    };
    let or_zeros = |cells: Vec<i64>| if cells.is_empty() { Column::Constant(0) } else { Column::Integers(cells) };
    let mut columns = vec![
        Column::Text(reads.accounts.clone()),
        reads.meters.clone().map_or(Column::NULL, Column::Text),
        Column::Coded(Coded {
            codes: reads.kinds.iter().map(|&kind| schedules[kind as usize]).collect(),
            values: tariff.schedule_names().map(str::to_owned).collect(),
        }),
        days(|period| period.start),
        days(|period| period.end),
        Column::Integers(reads.usage_ccf().to_vec()),
    ];
    columns.extend(cents.into_iter().map(or_zeros));
    columns.extend(tariff.tier_lines().map(|line| or_zeros(std::mem::take(&mut ccf[line]))));
    columns.push(Column::Integers(totals));

    let mut rejected = rejected.iter().map(|(row, _)| *row).peekable();
    let billed: Vec<usize> = match only {
        Some(rows) => rows.to_vec(),
        None if rejected.len() == 0 => return (columns, reads.len()),
        None => (0..reads.len()).filter(|row| rejected.next_if_eq(row).is_none()).collect(),
    };
    if billed.len() < reads.len() {
        columns = columns.iter().map(|column| column.take(&billed)).collect();
    }
    (columns, billed.len())
}

/// A batch of a file that we wrote, in the columns of `layout`. A line that the file lacks is zero.
pub(crate) fn read_columns(layout: &Layout, table: &std::sync::Arc<Table>, batch: &Batch) -> Result<Vec<Column>> {
    let conventions = Conventions::new(table, &ReadOptions::default(), Vec::new(), Vec::new());
    let column = |(name, kind): &(String, ColumnType)| {
        let Some(array) =
            table.headers.iter().position(|header| header == name).map(|position| &batch.columns[position])
        else {
            return Ok(if matches!(kind, ColumnType::Decimal(_)) { Column::Constant(0) } else { Column::NULL });
        };
        Ok(match *kind {
            ColumnType::Text if name.ends_with("_id") => Column::Text(columns::text(array)?),
            ColumnType::Text => Column::Coded(Coded::of(array)?),
            ColumnType::Date => Column::Integers(columns::days(array, false, &conventions)?),
            ColumnType::Integer => Column::Integers(columns::numbers(array, 0, &conventions)?),
            ColumnType::Decimal(places) => Column::Integers(columns::numbers(array, places, &conventions)?),
        })
    };
    layout.columns().iter().map(column).collect()
}
