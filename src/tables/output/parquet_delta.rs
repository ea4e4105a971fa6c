//! Parquet's delta encodings, for the columns that have too many distinct values for a dictionary.

use arrow_array::{Array, StringArray};
use wide::u8x16;

use super::parquet_bytes::{GROUP, push_group, push_signed_varint, push_varint};
use crate::tables::short_copy::{SHORT_BYTES, append_first, first_word};
use crate::tables::vectors::vectorised;

const GROUPS_IN_BLOCK: usize = 4;
const BLOCK: usize = GROUP * GROUPS_IN_BLOCK;

/// The furthest that any two values may be apart, so that their differences fit 32 bits.
pub(super) const MOST_SPREAD: u64 = i32::MAX as u64;

/// `DELTA_BINARY_PACKED`: the first value, and then each one's difference from the one before.
pub(super) fn push_deltas<T: Copy + Into<i64>>(page: &mut Vec<u8>, values: &[T]) {
    // Few lists take more, and room that is not used costs nothing.
    page.reserve(values.len() * size_of::<u32>());
    push_varint(page, BLOCK as u64);
    push_varint(page, GROUPS_IN_BLOCK as u64);
    push_varint(page, values.len() as u64);
    push_signed_varint(page, values.first().map_or(0, |&first| first.into()));

    vectorised(
        #[inline(always)]
        || push_blocks(page, values),
    );
}

#[inline(always)]
fn push_blocks<T: Copy + Into<i64>>(page: &mut Vec<u8>, values: &[T]) {
    let later = values.get(1..).unwrap_or_default();
    let mut deltas = [0; BLOCK];
    for (block, earlier) in later.chunks(BLOCK).zip(values.chunks(BLOCK)) {
        for ((delta, &value), &before) in deltas.iter_mut().zip(block).zip(earlier) {
            *delta = (value.into() as i32).wrapping_sub(before.into() as i32);
        }
        push_block(page, &deltas[..block.len()]);
    }
}

/// The least difference, the width of each group, and then how far each is above the least.
#[inline(always)]
fn push_block(page: &mut Vec<u8>, deltas: &[i32]) {
    let least = deltas.iter().copied().fold(i32::MAX, i32::min);
    let mut excesses = [0; BLOCK];
    for (excess, &delta) in excesses.iter_mut().zip(deltas) {
        *excess = delta.wrapping_sub(least).cast_unsigned();
    }
    let (groups, _) = excesses.as_chunks::<GROUP>();
    // A group past the last value has a width of 0, and so takes no bytes.
    let mut widths = [0; GROUPS_IN_BLOCK];
    for (width, group) in widths.iter_mut().zip(groups) {
        let all_bits = group.iter().fold(0, |all, excess| all | excess);
        *width = (u32::BITS - all_bits.leading_zeros()) as u8;
    }
    push_signed_varint(page, least.into());
    page.extend_from_slice(&widths);
    for (group, bits) in groups.iter().zip(widths) {
        push_group(page, group, bits);
    }
}

/// Texts as `DELTA_BYTE_ARRAY` has them: each without the bytes that it shares with the one before.
pub(super) struct FrontCoded {
    shared_lengths: Vec<i32>,
    rest_lengths: Vec<i32>,
    rests: Vec<u8>,
}

impl FrontCoded {
    /// Of the cells that are neither null nor empty.
    pub fn of(strings: &StringArray) -> Self {
        let bytes = strings.value_data();
        let offsets = strings.value_offsets();
        let text_bytes = (offsets[offsets.len() - 1] - offsets[0]) as usize;
        let mut shared_lengths = vec![0; strings.len()];
        let mut rest_lengths = vec![0; strings.len()];
        let mut lengths = shared_lengths.iter_mut().zip(&mut rest_lengths);
        let mut rests = Vec::with_capacity(text_bytes + SHORT_BYTES);
        let mut from_previous = bytes;
        let mut previous_length = 0;
        let nulls = strings.nulls();
        for (row, ends) in offsets.windows(2).enumerate() {
            let length = (ends[1] - ends[0]) as usize;
            if length == 0 || nulls.is_some_and(|nulls| nulls.is_null(row)) {
                continue;
            }
            let from_cell = &bytes[ends[0] as usize..];
            let shared = shared_length(from_previous, from_cell, length.min(previous_length));
            if let Some((shared_length, rest_length)) = lengths.next() {
                *shared_length = shared as i32;
                *rest_length = (length - shared) as i32;
            }
            if shared < length {
                append_first(&mut rests, &from_cell[shared..], length - shared);
            }
            from_previous = from_cell;
            previous_length = length;
        }
        let present = strings.len() - lengths.len();
        shared_lengths.truncate(present);
        rest_lengths.truncate(present);
        Self {
            shared_lengths,
            rest_lengths,
            rests,
        }
    }

    pub fn len(&self) -> usize {
        self.shared_lengths.len()
    }

    pub fn push_to(&self, page: &mut Vec<u8>) {
        push_deltas(page, &self.shared_lengths);
        push_deltas(page, &self.rest_lengths);
        page.extend_from_slice(&self.rests);
    }
}

/// How many bytes the two begin with alike, up to `most`.
#[inline]
fn shared_length(left: &[u8], right: &[u8], most: usize) -> usize {
    let shared = shared_in_first_word(left, right);
    if shared == SHORT_BYTES && shared < most {
        let pairs = left.iter().zip(right).take(most);
        return pairs.take_while(|(left, right)| left == right).count();
    }
    shared.min(most)
}

#[inline]
fn shared_in_first_word(left: &[u8], right: &[u8]) -> usize {
    let are_equal =
        u8x16::from_array(first_word(left)).simd_eq(u8x16::from_array(first_word(right)));
    are_equal.to_bitmask().trailing_ones() as usize
}
