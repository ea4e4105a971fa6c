//! A column of any Arrow type as text.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_schema::DataType;

use super::casting::to_strings;
use crate::error::Result;

const UUID_BYTES: i32 = 16;
/// The bytes of each group of digits in a UUID's text.
const UUID_GROUPS: [Range<usize>; 5] = [0..4, 4..6, 6..8, 8..10, 10..16];
/// The last byte of a no-break space in UTF-8.
const NO_BREAK_SPACE_END: u8 = 0xa0;

pub(crate) fn is_text(array: &ArrayRef) -> bool {
    match array.data_type() {
        DataType::Dictionary(_, values) => values.is_string(),
        other => other.is_string() || other.is_binary(),
    }
}

/// Each cell as text without padding. An empty cell may be null or empty: read it with [`at`].
pub(crate) fn text(array: &ArrayRef) -> Result<StringArray> {
    if let Some(cells) = array.as_fixed_size_binary_opt()
        && cells.value_length() == UUID_BYTES
    {
        return Ok(cells.iter().map(|cell| cell.map(uuid_text)).collect());
    }
    let strings = to_strings(array)?;
    let has_fractions = array.data_type().is_floating()
        || matches!(array.data_type(), DataType::Decimal128(_, 1..));
    if has_fractions {
        return Ok(strings
            .iter()
            .map(|cell| cell.map(without_trailing_zeros))
            .collect());
    }
    if has_padding(&strings) {
        return Ok(strings.iter().map(|cell| cell.map(str::trim)).collect());
    }
    Ok(strings)
}

fn uuid_text(bytes: &[u8]) -> String {
    UUID_GROUPS.map(|group| hex(&bytes[group])).join("-")
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// An id that went through a data frame comes out as 1234.0.
fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') && !number.contains('e') {
        number.trim_end_matches('0').trim_end_matches('.')
    } else {
        number
    }
}

fn has_padding(strings: &StringArray) -> bool {
    let bytes = strings.value_data();
    // Most columns have no space at all, which one quick search shows.
    if memchr::memchr3(b' ', b'\t', NO_BREAK_SPACE_END, bytes).is_none() {
        return false;
    }
    strings.value_offsets().windows(2).any(|ends| {
        let cell = &bytes[ends[0] as usize..ends[1] as usize];
        let edges = [cell.first(), cell.last()];
        edges
            .into_iter()
            .flatten()
            .any(|byte| !byte.is_ascii_graphic())
    })
}

/// The text of one row of what [`text`] returned.
#[inline]
pub(crate) fn at(strings: &StringArray, row: usize) -> &str {
    if strings.is_null(row) {
        ""
    } else {
        strings.value(row)
    }
}

/// Only the rows at these positions.
pub(crate) fn take_text(strings: &StringArray, rows: &[usize]) -> StringArray {
    StringArray::from_iter_values(rows.iter().map(|&row| at(strings, row)))
}

/// One cell as text, for a message.
pub(crate) fn cell(array: &ArrayRef, row: usize) -> String {
    if let Some(strings) = array.as_string_opt() {
        return at(strings, row).to_owned();
    }
    arrow_cast::display::array_value_to_string(array, row).unwrap_or_default()
}
