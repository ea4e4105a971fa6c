//! Encodes one column of one row group as a dictionary page and a data page.
//!
//! The `parquet` crate's column writers work value by value, and take most of a run. Ours are flat columns that are
//! already in memory whole, often constant or already coded, so each can be encoded in a pass or two. The crate still
//! writes the page headers and the footer.

use arrow_array::{Array, StringArray};
use bytes::Bytes;
use parquet::basic::{Compression, Encoding, Type as Physical};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::Column;
use super::columns::{self, ABSENT};

/// Of a dictionary, so that a code has at most 16 bits.
const MAX_ENTRIES: usize = 1 << 15;

pub(super) struct EncodedColumn {
    pub bytes: Bytes,
    pub summary: ColumnCloseResult,
}

/// The values of a column that are not null.
struct Values {
    /// Its entries in the plain encoding, and how many there are.
    dictionary: Option<(Vec<u8>, usize)>,
    data: Vec<u8>,
    range: Option<(i64, i64)>,
}

pub(super) fn encode(
    descriptor: ColumnDescPtr,
    column: &Column,
    rows: usize,
) -> Result<EncodedColumn> {
    let width = if descriptor.physical_type() == Physical::INT32 {
        4
    } else {
        8
    };
    let mut page = Vec::new();
    let (present, values) = match column {
        Column::Constant(value) => {
            let present = if *value == ABSENT { 0 } else { rows };
            push_levels(&mut page, rows, present, |_| true);
            (present, constant(*value, present, width, page))
        }
        Column::Integers(cells) => {
            let present = cells.iter().filter(|&&cell| cell != ABSENT).count();
            push_levels(&mut page, rows, present, |row| cells[row] != ABSENT);
            let kept: Option<Vec<i64>> = (present < rows).then(|| {
                cells
                    .iter()
                    .copied()
                    .filter(|&cell| cell != ABSENT)
                    .collect()
            });
            (
                present,
                integers(kept.as_deref().unwrap_or(cells), width, page),
            )
        }
        Column::Indexed(values, index) => {
            let Some((codes, entries)) =
                dictionary(values).filter(|(_, entries)| !entries.contains(&ABSENT))
            else {
                return encode(
                    descriptor,
                    &Column::Integers(index.iter().map(|&row| values[row as usize]).collect()),
                    rows,
                );
            };
            push_levels(&mut page, rows, rows, |_| true);
            let codes: Vec<u16> = index.iter().map(|&row| codes[row as usize]).collect();
            (rows, coded_integers(&codes, &entries, width, page))
        }
        Column::Coded(coded) if coded.values.len() > MAX_ENTRIES => {
            return encode(
                descriptor,
                &Column::Text(StringArray::from_iter_values(
                    (0..rows).map(|row| column.text(row)),
                )),
                rows,
            );
        }
        Column::Text(strings) => {
            let present = (0..rows)
                .filter(|&row| !columns::at(strings, row).is_empty())
                .count();
            push_levels(&mut page, rows, present, |row| {
                !columns::at(strings, row).is_empty()
            });
            push_texts(&mut page, strings, present);
            (
                present,
                Values {
                    dictionary: None,
                    data: page,
                    range: None,
                },
            )
        }
        Column::Coded(coded) => {
            let is_present = |code: &u32| !coded.values[*code as usize].is_empty();
            let kept: Option<Vec<u32>> = coded
                .values
                .contains(&String::new())
                .then(|| coded.codes.iter().copied().filter(is_present).collect());
            let codes = kept.as_deref().unwrap_or(&coded.codes);
            push_levels(&mut page, rows, codes.len(), |row| {
                is_present(&coded.codes[row])
            });
            push_codes(&mut page, codes, coded.values.len());
            let mut entries = Vec::new();
            coded
                .values
                .iter()
                .for_each(|text| push_text(&mut entries, text));
            (
                codes.len(),
                Values {
                    dictionary: Some((entries, coded.values.len())),
                    data: page,
                    range: None,
                },
            )
        }
    };
    write_pages(descriptor, values, rows, rows - present)
}

fn constant(value: i64, count: usize, width: usize, mut data: Vec<u8>) -> Values {
    if count == 0 {
        return Values {
            dictionary: None,
            data,
            range: None,
        };
    }
    data.push(1);
    push_run(&mut data, count, 0);
    Values {
        dictionary: Some((value.to_le_bytes()[..width].to_vec(), 1)),
        data,
        range: Some((value, value)),
    }
}

fn range(values: &[i64]) -> Option<(i64, i64)> {
    values
        .iter()
        .copied()
        .min()
        .zip(values.iter().copied().max())
}

fn integers(values: &[i64], width: usize, mut data: Vec<u8>) -> Values {
    if let Some((codes, entries)) = dictionary(values) {
        return coded_integers(&codes, &entries, width, data);
    }
    push_integers(&mut data, values, width);
    Values {
        dictionary: None,
        data,
        range: range(values),
    }
}

fn coded_integers(codes: &[u16], entries: &[i64], width: usize, mut data: Vec<u8>) -> Values {
    if entries.len() < 2 {
        return constant(
            entries.first().copied().unwrap_or(0),
            codes.len(),
            width,
            data,
        );
    }
    push_codes(&mut data, codes, entries.len());
    let mut plain = Vec::new();
    push_integers(&mut plain, entries, width);
    Values {
        dictionary: Some((plain, entries.len())),
        data,
        range: range(entries),
    }
}

/// Each value's code and the distinct values, unless there are too many for a dictionary to pay.
fn dictionary(values: &[i64]) -> Option<(Vec<u16>, Vec<i64>)> {
    const SLOT_BITS: u32 = 17;
    // Open addressing over a table that is never more than a quarter full; a slot holds a code plus one.
    let mut slots = vec![0_u16; 1 << SLOT_BITS];
    let (mut codes, mut entries) = (vec![0; values.len()], Vec::new());
    for (code, &value) in codes.iter_mut().zip(values) {
        let mut slot = (value.cast_unsigned().wrapping_mul(0x9e37_79b9_7f4a_7c15)
            >> (64 - SLOT_BITS)) as usize;
        *code = loop {
            match slots[slot].checked_sub(1) {
                Some(code) if entries[usize::from(code)] == value => break code,
                Some(_) => slot = (slot + 1) % (1 << SLOT_BITS),
                None if entries.len() == MAX_ENTRIES => return None,
                None => {
                    entries.push(value);
                    slots[slot] = entries.len() as u16;
                }
            }
        };
    }
    Some((codes, entries))
}

fn push_integers(page: &mut Vec<u8>, values: &[i64], width: usize) {
    if width == 4 {
        page.extend(
            values
                .iter()
                .flat_map(|&value| (value as i32).to_le_bytes()),
        );
    } else {
        page.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
}

fn push_text(page: &mut Vec<u8>, text: &str) {
    page.extend_from_slice(&(text.len() as u32).to_le_bytes());
    page.extend_from_slice(text.as_bytes());
}

fn push_texts(page: &mut Vec<u8>, strings: &StringArray, present: usize) {
    let (bytes, ends) = (strings.value_data(), strings.value_offsets());
    page.reserve((ends[ends.len() - 1] - ends[0]) as usize + 4 * present + 16);
    for (row, cell) in ends
        .windows(2)
        .enumerate()
        .filter(|(row, cell)| cell[1] > cell[0] && strings.is_valid(*row))
    {
        let length = (cell[1] - cell[0]) as usize;
        // A copy of fixed size needs no call to memcpy.
        match bytes[cell[0] as usize..]
            .first_chunk::<16>()
            .filter(|_| length <= 16)
        {
            Some(padded) => {
                page.extend_from_slice(&(length as u32).to_le_bytes());
                page.extend_from_slice(padded);
                page.truncate(page.len() - 16 + length);
            }
            None => push_text(page, strings.value(row)),
        }
    }
}

/// Definition levels: which rows are not null.
fn push_levels(
    page: &mut Vec<u8>,
    rows: usize,
    present: usize,
    is_present: impl Fn(usize) -> bool,
) {
    let mut levels = Vec::new();
    if present == rows || present == 0 {
        push_run(&mut levels, rows, u8::from(present > 0));
    } else {
        push_packed(
            &mut levels,
            &(0..rows)
                .map(|row| u32::from(is_present(row)))
                .collect::<Vec<_>>(),
            1,
        );
    }
    page.extend_from_slice(&(levels.len() as u32).to_le_bytes());
    page.extend_from_slice(&levels);
}

fn push_codes<T: Copy + Into<u32>>(page: &mut Vec<u8>, codes: &[T], entries: usize) {
    let bits = entries.max(2).next_power_of_two().ilog2();
    page.push(bits as u8);
    push_packed(page, codes, bits);
}

fn push_varint(page: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        page.push(value as u8 | 0x80);
        value >>= 7;
    }
    page.push(value as u8);
}

/// A run of one value, in Parquet's hybrid of run lengths and packed bits.
fn push_run(page: &mut Vec<u8>, count: usize, value: u8) {
    push_varint(page, count << 1);
    page.push(value);
}

/// Values of `bits` bits each, up to 16, in that hybrid: whole groups of eight, least significant bit first.
fn push_packed<T: Copy + Into<u32>>(page: &mut Vec<u8>, values: &[T], bits: u32) {
    let groups = values.len().div_ceil(8);
    push_varint(page, groups << 1 | 1);
    let (start, size) = (page.len(), groups * bits as usize);
    page.resize(start + size + 16, 0);
    // Eight values make `bits` whole bytes; each write's spare bytes are overwritten by the next.
    let four = |four: &[T]| {
        u128::from(
            four.iter()
                .rev()
                .fold(0_u64, |word, &value| word << bits | u64::from(value.into())),
        )
    };
    let mut push_eight = |group: usize, low: &[T], high: &[T]| {
        page[start + group * bits as usize..][..16]
            .copy_from_slice(&(four(low) | four(high) << (4 * bits)).to_le_bytes());
    };
    let (eights, rest) = values.as_chunks::<8>();
    eights
        .iter()
        .enumerate()
        .for_each(|(group, eight)| push_eight(group, &eight[..4], &eight[4..]));
    let (low, high) = rest.split_at(rest.len().min(4));
    push_eight(eights.len(), low, high);
    page.truncate(start + size);
}

fn write_pages(
    descriptor: ColumnDescPtr,
    values: Values,
    rows: usize,
    nulls: usize,
) -> Result<EncodedColumn> {
    let mut sink = TrackedWrite::new(Vec::with_capacity(values.data.len() + 1024));
    let mut writer = SerializedPageWriter::new(&mut sink);
    let mut encoder = snap::raw::Encoder::new();
    let mut compress = |plain: &[u8]| {
        encoder
            .compress_vec(plain)
            .map(Bytes::from)
            .map_err(|cause| ParquetError::External(cause.into()))
    };
    let (mut unpacked_size, mut encodings, mut dictionary_offset) =
        (0, vec![Encoding::RLE, Encoding::PLAIN], None);
    if let Some((plain, entries)) = &values.dictionary {
        let page = Page::DictionaryPage {
            buf: compress(plain)?,
            num_values: *entries as u32,
            encoding: Encoding::PLAIN,
            is_sorted: false,
        };
        unpacked_size += writer
            .write_page(CompressedPage::new(page, plain.len()))?
            .uncompressed_size;
        encodings.push(Encoding::RLE_DICTIONARY);
        dictionary_offset = Some(0);
    }
    let page = Page::DataPage {
        buf: compress(&values.data)?,
        num_values: rows as u32,
        encoding: encodings[encodings.len() - 1],
        def_level_encoding: Encoding::RLE,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    };
    let data_page = writer.write_page(CompressedPage::new(page, values.data.len()))?;
    let bytes = Bytes::from(sink.into_inner()?);

    let ((min, max), nulls) = (values.range.unzip(), Some(nulls as u64));
    let statistics = match descriptor.physical_type() {
        Physical::INT32 => Statistics::int32(
            min.map(|min| min as i32),
            max.map(|max| max as i32),
            None,
            nulls,
            false,
        ),
        Physical::INT64 => Statistics::int64(min, max, None, nulls, false),
        _ => Statistics::byte_array(None, None, None, nulls, false),
    };
    let metadata = ColumnChunkMetaData::builder(descriptor)
        .set_compression(Compression::SNAPPY)
        .set_encodings(encodings)
        .set_num_values(rows as i64)
        .set_total_compressed_size(bytes.len() as i64)
        .set_total_uncompressed_size((unpacked_size + data_page.uncompressed_size) as i64)
        .set_dictionary_page_offset(dictionary_offset)
        .set_data_page_offset(data_page.offset as i64)
        .set_statistics(statistics)
        .build()?;
    let (bytes_written, rows_written) = (bytes.len() as u64, rows as u64);
    let summary = ColumnCloseResult {
        bytes_written,
        rows_written,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    };
    Ok(EncodedColumn { bytes, summary })
}

#[cfg(test)]
mod tests {
    use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
    use proptest::prelude::*;

    use super::columns::Coded;
    use super::*;
    use crate::tables::{ColumnType, Layout, ParquetWriter};

    proptest! {
        #![proptest_config(crate::seeded(60))]

        #[test]
        fn the_parquet_crate_reads_back_what_was_encoded(
            rows in prop_oneof![20 => 1..700_usize, 1 => 40_000..70_000_usize],
            bits in 0..40_u32,
            nulls_in_ten in 0..=10_u8,
            seed: u64,
        ) {
            let mut random = fastrand::Rng::with_seed(seed);
            let cells: Vec<i64> = (0..rows).map(|_| if random.u8(..10) < nulls_in_ten { ABSENT } else { random.i64(0..1 << bits) - 5 }).collect();
            let texts = cells.iter().map(|&cell| (cell != ABSENT).then(|| format!("é{cell}"))).collect::<arrow_array::StringArray>();
            let days = cells.iter().map(|&cell| if cell == ABSENT { cell } else { cell % 50_000 }).collect();
            let coded = Coded::of(&(std::sync::Arc::new(texts.clone()) as _)).unwrap();
            let columns = [Column::Constant(cells[0]), Column::Integers(cells.clone()).spread(&(0..rows as u32).map(|_| random.u32(..rows as u32)).collect()), Column::Integers(cells), Column::Integers(days), Column::Text(texts), Column::Coded(coded)];
            let types = [ColumnType::Integer, ColumnType::Decimal(4), ColumnType::Decimal(2), ColumnType::Date, ColumnType::Text, ColumnType::Text];
            let layout = Layout::new(types.into_iter().enumerate().map(|(at, it)| (format!("c{at}"), it)).collect());

            let file = tempfile::NamedTempFile::new().unwrap();
            let mut writer = ParquetWriter::create(file.path(), &layout).unwrap();
            writer.append(layout.encode(&columns, rows).unwrap()).unwrap();
            writer.finish().unwrap();
            let reader = ParquetRecordBatchReaderBuilder::try_new(file.reopen().unwrap()).unwrap();
            let read = reader.with_batch_size(rows).build().unwrap().next().unwrap().unwrap();
            let expected = layout.to_arrow(&columns, rows).unwrap();
            prop_assert_eq!(read.columns(), expected.columns());
        }
    }
}
