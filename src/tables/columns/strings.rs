//! A column of any Arrow type as text.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Int32DictionaryArray, StringArray};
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
    if let Some(exact_below) = exact_below(array.data_type()) {
        let cells = strings.iter();
        return Ok(cells
            .map(|cell| Some(float_text(cell?, exact_below)))
            .collect());
    }
    if matches!(array.data_type(), DataType::Decimal128(_, 1..)) {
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

/// For a type of float: the whole number from which its neighbours are rounded to it.
fn exact_below(data_type: &DataType) -> Option<f64> {
    const HALF_MANTISSA_DIGITS: u32 = 11;
    let bits = match data_type {
        DataType::Float16 => HALF_MANTISSA_DIGITS,
        DataType::Float32 => f32::MANTISSA_DIGITS,
        DataType::Float64 => f64::MANTISSA_DIGITS,
        _ => return None,
    };
    Some((1_u64 << bits) as f64)
}

/// A float that may have lost digits gets an exponent, as in a spreadsheet, and so is no id.
fn float_text(text: &str, exact_below: f64) -> Cow<'_, str> {
    match text.parse::<f64>() {
        Ok(float) if float.is_finite() && float.abs() >= exact_below => {
            format!("{float:E}").replace('E', "E+").into()
        }
        _ => without_trailing_zeros(text).into(),
    }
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

/// A column of repeating text, as it comes from a delimited file or from Parquet.
#[derive(Clone, Copy)]
pub(crate) struct TextDictionary<'a> {
    array: &'a Int32DictionaryArray,
    pub texts: &'a StringArray,
}

impl<'a> TextDictionary<'a> {
    pub fn of(array: &'a ArrayRef) -> Option<Self> {
        let array: &Int32DictionaryArray = array.as_dictionary_opt()?;
        let texts = array.values().as_string_opt()?;
        Some(Self { array, texts })
    }

    /// The position of a row's text, unless the cell is null.
    #[inline]
    pub fn code(self, row: usize) -> Option<usize> {
        self.array.key(row)
    }

    #[inline]
    pub fn at(self, row: usize) -> &'a str {
        self.code(row).map_or("", |code| at(self.texts, code))
    }

    /// The same column with others in place of its texts, one for one.
    pub fn with_texts(self, texts: StringArray) -> ArrayRef {
        Arc::new(self.array.with_values(Arc::new(texts)))
    }
}

/// One cell as text, for a message.
pub(crate) fn cell(array: &ArrayRef, row: usize) -> String {
    if let Some(strings) = array.as_string_opt() {
        return at(strings, row).to_owned();
    }
    if let Some(dictionary) = TextDictionary::of(array) {
        return dictionary.at(row).to_owned();
    }
    arrow_cast::display::array_value_to_string(array, row).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use arrow_array::Float32Array;

    use super::*;

    #[test]
    fn a_float_too_large_to_be_exact_has_an_exponent() {
        let ids: ArrayRef = Arc::new(Float32Array::from(vec![16_777_215.0, 20_000_001.0]));
        assert_eq!(
            text(&ids).unwrap(),
            StringArray::from(vec!["16777215", "2E+7"])
        );
    }
}
