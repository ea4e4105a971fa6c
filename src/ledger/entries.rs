//! What a run stores of each read: the ledger's columns of `bills.parquet`, and the read itself in `reads.parquet`.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::rating::Priced;
use crate::reads::{Profile, Reads, usage_column};
use crate::tables::columns::{ABSENT, Coded};
use crate::tables::{Column, ColumnType, Layout};
use crate::tariff::{Attribute, Tariff, Value};
use crate::units::{Period, Unit, Volume};

/// The last columns of a ledger's bills.
pub(super) const LEDGER_COLUMNS: [(&str, ColumnType); 6] = [
    ("entry", ColumnType::Text),
    ("cause", ColumnType::Text),
    ("original_run", ColumnType::Integer),
    ("original_row", ColumnType::Integer),
    ("fingerprint", ColumnType::Integer),
    ("estimated", ColumnType::Integer),
];

/// A bill's place in the ledger. Rows count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BillId {
    pub run: u32,
    pub row: u32,
}

/// What the ledger knows of a read beyond its columns.
#[derive(Clone, Copy)]
pub(super) struct Kept {
    /// In its batch.
    pub row: usize,
    pub fingerprint: i64,
    pub is_estimated: bool,
    pub replaces: Option<BillId>,
}

/// Both digests are part of the stored format: a change to either would make every read look corrected.
/// Each is a sum of hashes of named values, so the order of a tariff's attributes and lines does not count.
fn named(name: u64, value: i64) -> u64 {
    xxh3_64_with_seed(&value.to_le_bytes(), name)
}

fn stored(digest: u64) -> i64 {
    (digest >> 1).cast_signed()
}

/// For each read, a digest of all that it says besides its account, meter and dates. A default counts as not given.
pub(super) fn fingerprints(tariff: &Tariff, reads: &Reads, estimated: &[bool]) -> Vec<i64> {
    let of_profile = |profile: &Profile| {
        let given = tariff
            .attributes
            .iter()
            .zip(&profile.attributes)
            .filter(|(attribute, value)| **value != attribute.default);
        let values = given.filter_map(|(attribute, value)| {
            Some(xxh3_64(
                format!("{}={}", attribute.name, value.as_ref()?.key()).as_bytes(),
            ))
        });
        values.fold(
            xxh3_64(tariff.schedules[profile.schedule].name.as_bytes()),
            u64::wrapping_add,
        )
    };
    let profiles: Vec<u64> = reads.profiles.iter().map(of_profile).collect();
    let measured: Vec<_> = (0..tariff.attributes.len())
        .filter(|&index| !reads.measures[index].is_empty())
        .collect();
    let of_measure = |index: &usize| {
        (
            *index,
            xxh3_64(tariff.attributes[*index].name.as_bytes()),
            tariff.attributes[*index].default_digits(),
        )
    };
    let measured: Vec<_> = measured.iter().map(of_measure).collect();
    let of_read = |row: usize| {
        let used = &tariff.schedules[reads.profile(row).schedule].attributes;
        let measures = measured.iter().filter(|(index, ..)| used.contains(index));
        let measures = measures.filter_map(|&(index, name, default)| {
            Some(named(
                name,
                reads
                    .measure(index, row)
                    .filter(|&digits| Some(digits) != default)?,
            ))
        });
        let flags = u64::from(reads.periods[row].has_own_days()) + 2 * u64::from(estimated[row]);
        stored(measures.fold(
            profiles[reads.kinds[row] as usize].wrapping_add(named(flags, reads.usage[row])),
            u64::wrapping_add,
        ))
    };
    (0..reads.len()).map(of_read).collect()
}

/// For each read, a digest of the lines that it was charged.
pub(super) fn bill_digests(tariff: &Tariff, priced: &Priced) -> Vec<i64> {
    let mut digests = vec![0_u64; priced.totals.len()];
    for (line, cells) in tariff.lines.iter().zip(&priced.cents) {
        let name = xxh3_64(line.name.as_bytes());
        digests
            .iter_mut()
            .zip(cells)
            .filter(|(_, cents)| **cents != 0)
            .for_each(|(digest, &cents)| *digest = digest.wrapping_add(named(name, cents)));
    }
    digests.into_iter().map(stored).collect()
}

fn kept_attributes(tariff: &Tariff) -> impl Iterator<Item = (usize, &Attribute)> {
    tariff
        .attributes
        .iter()
        .enumerate()
        .filter(|(_, attribute)| attribute.name != "estimated")
}

/// `reads.parquet` and `held.parquet` are files of reads that `bill` takes as they are.
pub(super) fn reads_layout(tariff: &Tariff) -> Layout {
    use ColumnType::{Date, Decimal, Integer, Text};
    let fixed = [
        ("account_id", Text),
        ("meter_id", Text),
        ("schedule", Text),
        ("period_start", Date),
        ("period_end", Date),
        ("month", Date),
    ];
    let own = [
        ("estimated", Text),
        ("fingerprint", Integer),
        ("bill_digest", Integer),
        ("usage_ccf", Decimal(Volume::PLACES)),
    ];
    let in_unit =
        (tariff.unit != Unit::Ccf).then(|| (usage_column(tariff.unit), Decimal(Volume::PLACES)));
    let attributes = kept_attributes(tariff).map(|(_, attribute)| {
        (
            attribute.name.as_str(),
            if attribute.is_measured {
                Decimal(attribute.places())
            } else {
                Text
            },
        )
    });
    Layout::new(
        fixed
            .into_iter()
            .chain(own)
            .chain(in_unit)
            .chain(attributes)
            .map(|(name, kind)| (name.to_owned(), kind))
            .collect(),
    )
}

pub(super) fn reads_columns(
    tariff: &Tariff,
    reads: &Reads,
    kept: &[Kept],
    digests: &[i64],
) -> Vec<Column> {
    let rows: Vec<usize> = kept.iter().map(|kept| kept.row).collect();
    let integers =
        |cell: &dyn Fn(usize) -> i64| Column::Integers(rows.iter().map(|&row| cell(row)).collect());
    let days = |has_own_days: bool, day: fn(Period) -> i32| {
        integers(&|row| {
            if reads.periods[row].has_own_days() == has_own_days {
                day(reads.periods[row]).into()
            } else {
                ABSENT
            }
        })
    };
    let by_profile = |text: &dyn Fn(&Profile) -> String| {
        let texts: Vec<String> = reads.profiles.iter().map(text).collect();
        let (codes, firsts) = crate::tables::columns::encode(texts.iter());
        Column::Coded(Coded {
            codes: rows
                .iter()
                .map(|&row| codes[reads.kinds[row] as usize])
                .collect(),
            values: firsts.iter().map(|&first| texts[first].clone()).collect(),
        })
    };
    let mut columns = vec![
        Column::Text(reads.accounts.clone()).take(&rows),
        reads
            .meters
            .clone()
            .map_or(Column::NULL, Column::Text)
            .take(&rows),
        by_profile(&|profile| tariff.schedules[profile.schedule].name.clone()),
        days(true, |period| period.start.0),
        days(true, |period| period.end.0),
        days(false, |period| period.start.0),
        Column::Coded(Coded {
            codes: kept.iter().map(|kept| kept.is_estimated.into()).collect(),
            values: vec!["false".into(), "true".into()],
        }),
        Column::Integers(kept.iter().map(|kept| kept.fingerprint).collect()),
        integers(&|row| digests[row]),
        integers(&|row| reads.usage_ccf()[row]),
    ];
    columns.extend((tariff.unit != Unit::Ccf).then(|| integers(&|row| reads.usage[row])));
    columns.extend(
        kept_attributes(tariff).map(|(index, attribute)| match attribute.is_measured {
            true if reads.measures[index].is_empty() => Column::NULL,
            true => integers(&|row| reads.measures[index][row]),
            false => by_profile(&|profile| {
                profile.attributes[index]
                    .as_ref()
                    .map(Value::key)
                    .unwrap_or_default()
                    .into_owned()
            }),
        }),
    );
    columns
}
