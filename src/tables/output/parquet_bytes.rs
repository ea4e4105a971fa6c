//! Parquet's encodings of values: plain, and its hybrid of run lengths and packed bits.

use bitpacking::{BitPacker, BitPacker1x};

/// How many values are packed at a time.
pub(super) const GROUP: usize = BitPacker1x::BLOCK_LEN;
/// So many are looked up before any is packed, which makes each a short loop.
const VALUES_AT_ONCE: usize = 32 * GROUP;

// `bitpacking` writes whole words in the machine's order, and Parquet's is little-endian.
const _: () = assert!(cfg!(target_endian = "little"));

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

/// The start of a data page: its definition levels, which say which rows are not null.
///
/// `present` counts those rows. `is_present` is asked only where some are and some are not.
pub(super) fn levels(rows: usize, present: usize, is_present: impl Fn(usize) -> bool) -> Vec<u8> {
    let mut levels = Vec::new();
    if present == rows || present == 0 {
        push_run(&mut levels, rows, u8::from(present > 0));
    } else {
        let flags: Vec<u8> = (0..rows).map(|row| is_present(row).into()).collect();
        push_packed(&mut levels, &flags, 1, u32::from);
    }
    let length = (levels.len() as u32).to_le_bytes();
    [&length[..], &levels].concat()
}

/// Pushes each row's index into a dictionary of so many `entries`.
pub(super) fn push_codes<T: Copy>(
    page: &mut Vec<u8>,
    rows: &[T],
    entries: usize,
    code_of: impl Fn(T) -> u32,
) {
    let bits = entries.max(2).next_power_of_two().ilog2() as u8;
    page.push(bits);
    push_packed(page, rows, bits, code_of);
}

/// Pushes `count` indexes of a dictionary's first entry.
pub(super) fn push_first_code(page: &mut Vec<u8>, count: usize) {
    const BITS: u8 = 1;
    page.push(BITS);
    push_run(page, count, 0);
}

pub(super) fn push_varint(page: &mut Vec<u8>, mut value: u64) {
    const MORE_FOLLOWS: u8 = 0x80;
    while value >= u64::from(MORE_FOLLOWS) {
        page.push(value as u8 | MORE_FOLLOWS);
        value >>= 7;
    }
    page.push(value as u8);
}

/// Its sign goes into its lowest bit.
pub(super) fn push_signed_varint(page: &mut Vec<u8>, value: i64) {
    let zigzag = (value << 1) ^ (value >> 63);
    push_varint(page, zigzag.cast_unsigned());
}

/// A run of one value. Its header is even, where that of packed bits is odd.
fn push_run(page: &mut Vec<u8>, count: usize, value: u8) {
    push_varint(page, (count as u64) << 1);
    page.push(value);
}

/// Values of `bits` bits each. Parquet counts them in eights, each of which fills `bits` bytes.
fn push_packed<T: Copy>(page: &mut Vec<u8>, rows: &[T], bits: u8, value_of: impl Fn(T) -> u32) {
    let eights = rows.len().div_ceil(8);
    push_varint(page, (eights as u64) << 1 | 1);
    let mut start = page.len();
    let end = start + eights * usize::from(bits);
    // The last group is packed whole, and what is past the last eight is then cut off.
    page.resize(end + size_of::<[u32; GROUP]>(), 0);
    let mut values = [0; VALUES_AT_ONCE];
    for rows in rows.chunks(VALUES_AT_ONCE) {
        for (value, &row) in values.iter_mut().zip(rows) {
            *value = value_of(row);
        }
        values[rows.len()..].fill(0);
        for group in values.chunks(GROUP).take(rows.len().div_ceil(GROUP)) {
            start += BitPacker1x::new().compress(group, &mut page[start..], bits);
        }
    }
    page.truncate(end);
}

/// Values of `bits` bits each, with the least significant bit first.
#[inline(always)]
pub(super) fn push_group(page: &mut Vec<u8>, group: &[u32; GROUP], bits: u8) {
    let start = page.len();
    page.extend_from_slice(&[0; size_of::<[u32; GROUP]>()]);
    let bytes = BitPacker1x::new().compress(group, &mut page[start..], bits);
    page.truncate(start + bytes);
}
