//! Chooses how one column of one row group is encoded: by a dictionary, or else by deltas.
//!
//! The `parquet` crate's column writers work value by value, and take most of a run. Our columns
//! are flat, whole in memory, and often constant or already coded, so each needs a pass or two.

use arrow_array::StringArray;
use parquet::basic::{Encoding, Type as PhysicalType};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescPtr;

use super::column::Column;
use super::parquet_bytes::{Width, levels, push_codes, push_first_code, push_integers, push_text};
use super::parquet_delta::{FrontCoded, MOST_SPREAD, push_deltas};
use super::parquet_pages::{ColumnChunk, Pages};
use super::parquet_snappy::WORTHWHILE_PERCENT_IF_COMPACT;
use crate::tables::columns::Numbering;
use crate::tables::columns::bounds::Bounds;
use crate::tables::columns::coded::Coded;
use crate::tables::columns::integers::Integers;
use crate::tables::columns::strings::at;

/// The most entries of a dictionary, so that a code fits 16 bits.
const MAX_ENTRIES: u16 = 1 << 15;
/// Where every row has to be looked up, a larger dictionary would not stay in the cache.
const MAX_ENTRIES_BY_ROW: u16 = 1 << 10;

pub(super) fn encode_column(
    descriptor: ColumnDescPtr,
    column: &Column,
    rows: usize,
) -> Result<ColumnChunk> {
    let width = match descriptor.physical_type() {
        PhysicalType::INT32 => Width::Bits32,
        _ => Width::Bits64,
    };
    let pages = match column {
        Column::Null => Pages::starting_with(levels(rows, 0, |_| false), 0),
        Column::Constant(value) => with_constant(no_nulls(rows), *value, width),
        Column::Integers(cells) => integer_pages(cells, width),
        Column::Indexed { values, index } => indexed_pages(values, index, width),
        Column::Text(strings) => text_pages(strings, rows),
        Column::Coded(coded) if coded.values.len() > MAX_ENTRIES.into() => {
            let strings = StringArray::from_iter_values((0..rows).map(|row| coded.get(row)));
            text_pages(&strings, rows)
        }
        Column::Coded(coded) => coded_pages(coded),
    };
    pages.compress(descriptor, rows)
}

fn no_nulls(rows: usize) -> Pages {
    Pages::starting_with(levels(rows, rows, |_| true), rows)
}

fn integer_pages(cells: &Integers, width: Width) -> Pages {
    if let Some((values, bounds)) = cells.as_full_within() {
        let mut pages = no_nulls(values.len());
        pages.bounds = Some(bounds);
        return with_values(pages, values, width);
    }
    let values: Vec<i64> = cells.iter().flatten().collect();
    let levels = levels(cells.len(), values.len(), |row| cells.get(row).is_some());
    let mut pages = Pages::starting_with(levels, values.len());
    pages.bounds = Bounds::of(&values);
    with_values(pages, &values, width)
}

/// `pages` have the bounds of `values`.
fn with_values(mut pages: Pages, values: &[i64], width: Width) -> Pages {
    if let Some(dictionary) = Dictionary::of(values, MAX_ENTRIES_BY_ROW) {
        return with_dictionary(
            pages,
            &dictionary.codes,
            u32::from,
            &dictionary.entries,
            width,
        );
    }
    if pages.bounds.is_some_and(|it| it.spread() <= MOST_SPREAD) {
        pages.encoding = Encoding::DELTA_BINARY_PACKED;
        pages.worthwhile_percent = WORTHWHILE_PERCENT_IF_COMPACT;
        push_deltas(&mut pages.data, values);
    } else {
        push_integers(&mut pages.data, values, width);
    }
    pages
}

/// The dictionary is made from the few values, and not from the many rows that share them.
fn indexed_pages(values: &Integers, index: &[u32], width: Width) -> Pages {
    let full = values.as_full();
    let Some(Dictionary { mut codes, entries }) =
        full.and_then(|it| Dictionary::of(it, MAX_ENTRIES))
    else {
        let cells = index.iter().map(|&value| values.get(value as usize));
        return integer_pages(&cells.collect(), width);
    };
    // With a power of two of codes, a mask stands in for a check of each index.
    let mask = codes.len().next_power_of_two() - 1;
    codes.resize(mask + 1, 0);
    let codes = &codes[..=mask];
    let code_of = move |value: u32| codes[value as usize & mask];
    let mut pages = no_nulls(index.len());
    pages.worthwhile_percent = WORTHWHILE_PERCENT_IF_COMPACT;
    with_dictionary(pages, index, code_of, &entries, width)
}

fn with_dictionary<T: Copy>(
    mut pages: Pages,
    rows: &[T],
    code_of: impl Fn(T) -> u32,
    entries: &[i64],
    width: Width,
) -> Pages {
    match entries {
        [] => pages,
        [only] => with_constant(pages, *only, width),
        _ => {
            push_codes(&mut pages.data, rows, entries.len(), code_of);
            with_entries(pages, entries, width)
        }
    }
}

fn with_constant(mut pages: Pages, value: i64, width: Width) -> Pages {
    push_first_code(&mut pages.data, pages.present);
    with_entries(pages, &[value], width)
}

fn with_entries(mut pages: Pages, entries: &[i64], width: Width) -> Pages {
    let mut plain = Vec::new();
    push_integers(&mut plain, entries, width);
    pages.set_dictionary(plain, entries.len());
    pages.bounds = Bounds::of(entries);
    pages
}

fn text_pages(strings: &StringArray, rows: usize) -> Pages {
    let texts = FrontCoded::of(strings);
    let levels = levels(rows, texts.len(), |row| !at(strings, row).is_empty());
    let mut pages = Pages::starting_with(levels, texts.len());
    if texts.len() > 0 {
        pages.encoding = Encoding::DELTA_BYTE_ARRAY;
        texts.push_to(&mut pages.data);
    }
    pages
}

fn coded_pages(coded: &Coded) -> Pages {
    let mut codes = &coded.codes;
    let codes_present: Vec<u32>;
    if coded.values.iter().any(String::is_empty) {
        let all = codes.iter().copied();
        codes_present = all
            .filter(|&code| !coded.values[code as usize].is_empty())
            .collect();
        codes = &codes_present;
    }
    let levels = levels(coded.codes.len(), codes.len(), |row| {
        !coded.get(row).is_empty()
    });
    let mut pages = Pages::starting_with(levels, codes.len());
    push_codes(&mut pages.data, codes, coded.values.len(), u32::from);

    let mut plain = Vec::new();
    for text in &coded.values {
        push_text(&mut plain, text);
    }
    pages.set_dictionary(plain, coded.values.len());
    pages
}

/// The distinct values of a column, and each value's index among them.
struct Dictionary {
    codes: Vec<u32>,
    entries: Vec<i64>,
}

impl Dictionary {
    /// `None` if there are more than `most` distinct values.
    fn of(values: &[i64], most: u16) -> Option<Self> {
        let keys = values.iter().map(|value| value.cast_unsigned());
        let numbering = Numbering::of_few(keys, most)?;
        let first_rows = numbering.first_rows.iter();
        Some(Self {
            entries: first_rows.map(|&row| values[row]).collect(),
            codes: numbering.numbers,
        })
    }
}
