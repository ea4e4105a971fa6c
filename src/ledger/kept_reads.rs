//! `reads.parquet` and `held.parquet`: files of reads that can be billed as they are.

use super::entries::{ESTIMATED, FINGERPRINT, NewEntry};
use crate::assembly::Billables;
use crate::reads::{KEPT_READS_MARK, Profile, usage_column};
use crate::tables::columns::{Coded, Numbering};
use crate::tables::{Column, ColumnBatch, ColumnType, Layout};
use crate::tariff::{Tariff, Value};
use crate::units::{Day, Period, Unit};

/// The column of each read's bill digest.
pub(super) const BILL_DIGEST: &str = KEPT_READS_MARK;

/// The positions of the attributes that get a column. One named `estimated` already has ours.
fn kept_attributes(tariff: &Tariff) -> impl Iterator<Item = usize> {
    (0..tariff.attributes.len()).filter(|&index| tariff.attributes[index].name != ESTIMATED)
}

pub(super) fn layout(tariff: &Tariff) -> Layout {
    let mut columns = vec![
        ColumnType::Text.named("account_id"),
        ColumnType::Text.named("meter_id"),
        ColumnType::Text.named("schedule"),
        ColumnType::Date.named("period_start"),
        ColumnType::Date.named("period_end"),
        ColumnType::Date.named("month"),
        ColumnType::Text.named(ESTIMATED),
        ColumnType::Integer.named(FINGERPRINT),
        ColumnType::Integer.named(BILL_DIGEST),
        ColumnType::VOLUME.named(usage_column(Unit::Ccf)),
    ];
    if tariff.unit != Unit::Ccf {
        columns.push(ColumnType::VOLUME.named(usage_column(tariff.unit)));
    }
    for attribute in kept_attributes(tariff).map(|index| &tariff.attributes[index]) {
        let column_type = if attribute.is_measured {
            ColumnType::Decimal {
                places: attribute.places(),
            }
        } else {
            ColumnType::Text
        };
        columns.push(column_type.named(&attribute.name));
    }
    Layout::new(columns)
}

/// The `entries` of a batch in the columns of [`layout`]. `bill_digests` is by the batch's rows.
pub(super) fn columns(
    tariff: &Tariff,
    batch: &Billables,
    entries: &[NewEntry],
    bill_digests: &[i64],
) -> ColumnBatch {
    let rows: Vec<usize> = entries.iter().map(|entry| entry.row).collect();
    let ids = batch.ids.take(&rows);
    let reads = batch.take_anonymous(&rows);
    let estimated = entries.iter().map(|entry| entry.is_estimated);
    let mut columns = vec![
        Column::Text(ids.accounts),
        ids.meters.map_or(Column::Null, Column::Text),
        by_profile(&reads, |profile| {
            tariff.schedules[profile.schedule].name.clone()
        }),
        days(&reads, |period| {
            period.has_own_days().then_some(period.start)
        }),
        days(&reads, |period| period.has_own_days().then_some(period.end)),
        days(&reads, |period| {
            (!period.has_own_days()).then_some(period.start)
        }),
        Column::Coded(Coded::choosing(estimated, "false", "true")),
        Column::integers(entries.iter().map(|entry| Some(entry.fingerprint))),
        Column::integers(rows.iter().map(|&row| Some(bill_digests[row]))),
        Column::Integers(reads.usage.ccf().clone()),
    ];
    if tariff.unit != Unit::Ccf {
        columns.push(Column::Integers(reads.usage.units.clone()));
    }
    columns.extend(kept_attributes(tariff).map(|index| attribute_column(tariff, &reads, index)));
    ColumnBatch {
        columns,
        rows: rows.len(),
    }
}

fn attribute_column(tariff: &Tariff, reads: &Billables, index: usize) -> Column {
    if tariff.attributes[index].is_measured {
        return reads.attributes.measures[index]
            .clone()
            .map_or(Column::Null, Column::Integers);
    }
    by_profile(reads, |profile| {
        let key = profile.attributes[index].as_ref().map(Value::key);
        key.unwrap_or_default().into_owned()
    })
}

fn days(reads: &Billables, day_of: impl Fn(Period) -> Option<Day>) -> Column {
    Column::integers(
        reads
            .periods
            .iter()
            .map(|&period| Some(day_of(period)?.0.into())),
    )
}

fn by_profile(reads: &Billables, text_of: impl Fn(&Profile) -> String) -> Column {
    let texts: Vec<String> = reads.attributes.profiles.iter().map(text_of).collect();
    let distinct = Numbering::of(texts.iter());
    let profiles = reads.attributes.profile_numbers.iter();
    Column::Coded(Coded {
        codes: profiles
            .map(|&profile| distinct.numbers[profile as usize])
            .collect(),
        values: distinct
            .first_rows
            .iter()
            .map(|&first| texts[first].clone())
            .collect(),
    })
}
