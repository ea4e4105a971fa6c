//! Parquet's encodings of values: plain, and its hybrid of run lengths and packed bits.

use arrow_array::{Array, StringArray};

/// How an integer column is stored.
#[derive(Clone, Copy)]
pub(super) enum Width {
    Bits32,
    Bits64,
}

pub(super) fn push_integers(page: &mut Vec<u8>, values: &[i64], width: Width) {
    match width {
        Width::Bits32 => page.extend(
            values
                .iter()
                .flat_map(|&value| (value as i32).to_le_bytes()),
        ),
        Width::Bits64 => page.extend(values.iter().flat_map(|value| value.to_le_bytes())),
    }
}

pub(super) fn push_text(page: &mut Vec<u8>, text: &str) {
    page.extend_from_slice(&(text.len() as u32).to_le_bytes());
    page.extend_from_slice(text.as_bytes());
}

/// Pushes the `present` cells of `strings` that are neither null nor empty.
pub(super) fn push_texts(page: &mut Vec<u8>, strings: &StringArray, present: usize) {
    /// A text up to this long is copied with what follows it, and the excess is then cut off. A
    /// copy of fixed size needs no call to `memcpy`.
    const SHORT: usize = 16;

    let bytes = strings.value_data();
    let offsets = strings.value_offsets();
    let text_bytes = (offsets[offsets.len() - 1] - offsets[0]) as usize;
    page.reserve(text_bytes + size_of::<u32>() * present + SHORT);
    for (row, ends) in offsets.windows(2).enumerate() {
        let length = (ends[1] - ends[0]) as usize;
        if length == 0 || strings.is_null(row) {
            continue;
        }
        match bytes[ends[0] as usize..].first_chunk::<SHORT>() {
            Some(padded) if length <= SHORT => {
                page.extend_from_slice(&(length as u32).to_le_bytes());
                page.extend_from_slice(padded);
                page.truncate(page.len() - SHORT + length);
            }
            _ => push_text(page, strings.value(row)),
        }
    }
}

/// The start of a data page: its definition levels, which say which rows are not null.
///
/// `present` counts those rows. `is_present` is asked only where some are and some are not.
pub(super) fn levels(rows: usize, present: usize, is_present: impl Fn(usize) -> bool) -> Vec<u8> {
    let mut levels = Vec::new();
    if present == rows || present == 0 {
        push_run(&mut levels, rows, u8::from(present > 0));
    } else {
        let flags: Vec<u8> = (0..rows).map(|row| is_present(row).into()).collect();
        push_packed(&mut levels, &flags, 1);
    }
    let length = (levels.len() as u32).to_le_bytes();
    [&length[..], &levels].concat()
}

/// Pushes indexes into a dictionary of so many `entries`.
pub(super) fn push_codes<T: Copy + Into<u32>>(page: &mut Vec<u8>, codes: &[T], entries: usize) {
    let bits = entries.max(2).next_power_of_two().ilog2();
    page.push(bits as u8);
    push_packed(page, codes, bits);
}

/// Pushes `count` indexes of a dictionary's first entry.
pub(super) fn push_first_code(page: &mut Vec<u8>, count: usize) {
    const BITS: u8 = 1;
    page.push(BITS);
    push_run(page, count, 0);
}

pub(super) fn push_varint(page: &mut Vec<u8>, mut value: usize) {
    const MORE_FOLLOWS: u8 = 0x80;
    while value >= usize::from(MORE_FOLLOWS) {
        page.push(value as u8 | MORE_FOLLOWS);
        value >>= 7;
    }
    page.push(value as u8);
}

/// A run of one value. Its header is even, where that of packed bits is odd.
fn push_run(page: &mut Vec<u8>, count: usize, value: u8) {
    push_varint(page, count << 1);
    page.push(value);
}

/// Values of `bits` bits each, up to 16, in groups of eight with the least significant bit first.
fn push_packed<T: Copy + Into<u32>>(page: &mut Vec<u8>, values: &[T], bits: u32) {
    const WORD_BYTES: usize = size_of::<u128>();
    let groups = values.len().div_ceil(8);
    push_varint(page, groups << 1 | 1);

    // Eight values fill `bits` bytes. Each group is written as a whole word, and the next group
    // overwrites the bytes to spare.
    let group_bytes = bits as usize;
    let start = page.len();
    let end = start + groups * group_bytes;
    page.resize(end + WORD_BYTES, 0);
    let (whole_groups, rest) = values.as_chunks::<8>();
    let mut position = start;
    for group in whole_groups {
        page[position..][..WORD_BYTES].copy_from_slice(&pack_group(group, bits).to_le_bytes());
        position += group_bytes;
    }
    page[position..][..WORD_BYTES].copy_from_slice(&pack_group(rest, bits).to_le_bytes());
    page.truncate(end);
}

/// Packs up to eight values, by halves, as shifting 64 bits is much quicker than shifting 128.
#[inline(always)]
fn pack_group<T: Copy + Into<u32>>(group: &[T], bits: u32) -> u128 {
    let (low, high) = group.split_at(group.len().min(4));
    u128::from(pack_half(low, bits)) | u128::from(pack_half(high, bits)) << (4 * bits)
}

#[inline(always)]
fn pack_half<T: Copy + Into<u32>>(values: &[T], bits: u32) -> u64 {
    values
        .iter()
        .rev()
        .fold(0, |word, &value| word << bits | u64::from(value.into()))
}
