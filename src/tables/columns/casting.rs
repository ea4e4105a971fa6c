//! Changes the type of a column.
//!
//! Arrow's own `cast` is not used. It would bring its thousands of conversions into the binary, and
//! they are built without optimisation to keep a cold build short.

use std::fmt::Write;
use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::temporal_conversions::as_datetime;
use arrow_array::timezone::Tz;
use arrow_array::types::{
    Date32Type, Date64Type, Int8Type, Int16Type, Int32Type, Int64Type, TimestampMicrosecondType,
    TimestampMillisecondType, TimestampNanosecondType, TimestampSecondType, UInt8Type, UInt16Type,
    UInt32Type, UInt64Type,
};
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, Date32Array, Int64Array, StringArray, StringViewArray,
};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{DataType, TimeUnit};
use chrono::{Offset, TimeZone};

use super::joined_texts::{JoinedTexts, longest};
use crate::error::{Context, Result, error};
use crate::tables::short_copy::SHORT_BYTES;

const UNREADABLE: &str = "a column is of a type that cannot be read";
/// Stands for a moment that has no date, and is far from any that we take.
const NO_DAY: i32 = i32::MAX;
/// What a view holds after its length, as the Arrow format lays it out.
const MOST_INLINE_BYTES: u32 = 12;

/// `None` for a column of any type but whole numbers that all fit.
pub(crate) fn to_integers(array: &ArrayRef) -> Option<Int64Array> {
    Some(match array.data_type() {
        DataType::Int8 => array.as_primitive::<Int8Type>().unary(i64::from),
        DataType::Int16 => array.as_primitive::<Int16Type>().unary(i64::from),
        DataType::Int32 => array.as_primitive::<Int32Type>().unary(i64::from),
        DataType::Int64 => array.as_primitive::<Int64Type>().clone(),
        DataType::UInt8 => array.as_primitive::<UInt8Type>().unary(i64::from),
        DataType::UInt16 => array.as_primitive::<UInt16Type>().unary(i64::from),
        DataType::UInt32 => array.as_primitive::<UInt32Type>().unary(i64::from),
        DataType::UInt64 => {
            let unsigned = array.as_primitive::<UInt64Type>();
            unsigned.try_unary(i64::try_from).ok()?
        }
        _ => return None,
    })
}

pub(super) fn to_strings(array: &ArrayRef) -> Result<StringArray> {
    if let Some(integers) = to_integers(array) {
        return Ok(spelt(&integers));
    }
    match array.data_type() {
        DataType::Utf8 => Ok(array.as_string().clone()),
        DataType::LargeUtf8 => copied(array.as_string::<i64>().iter()),
        DataType::Utf8View if are_inline(array.as_string_view()) => {
            of_views(array.as_string_view())
        }
        DataType::Utf8View => copied(array.as_string_view().iter()),
        DataType::Binary => copied(array.as_binary::<i32>().iter().map(utf8)),
        DataType::LargeBinary => copied(array.as_binary::<i64>().iter().map(utf8)),
        DataType::BinaryView => copied(array.as_binary_view().iter().map(utf8)),
        DataType::FixedSizeBinary(_) => copied(array.as_fixed_size_binary().iter().map(utf8)),
        DataType::Dictionary(..) => looked_up(array),
        DataType::Struct(_) | DataType::Map(..) | DataType::Union(..) => {
            Err(error!("{UNREADABLE}: {}", array.data_type()))
        }
        _ => formatted(array),
    }
}

/// Whether every cell is a text that is short enough to be held in its view.
pub(super) fn are_inline(strings: &StringViewArray) -> bool {
    let are_all_short = strings.lengths().fold(0, u32::max) <= MOST_INLINE_BYTES;
    // The view of a null may hold anything.
    are_all_short && strings.null_count() == 0
}

/// For texts that [are inline](are_inline). A view is then a length, and the text itself.
fn of_views(strings: &StringViewArray) -> Result<StringArray> {
    let most_bytes = strings.len() * MOST_INLINE_BYTES as usize;
    let mut texts = JoinedTexts::with_capacity(strings.len(), most_bytes);
    for &view in strings.views() {
        texts.push_first(&(view >> u32::BITS).to_le_bytes(), view as u32 as usize);
    }
    texts.finish()
}

/// Bytes that are no text are an empty cell.
fn utf8(bytes: Option<&[u8]>) -> Option<&str> {
    str::from_utf8(bytes?).ok()
}

fn looked_up(array: &ArrayRef) -> Result<StringArray> {
    let dictionary = array.as_any_dictionary();
    let values = to_strings(dictionary.values())?;
    if values.is_empty() {
        return Ok(StringArray::new_null(array.len()));
    }
    let keys = dictionary.normalized_keys();
    let nulls = array.nulls();
    if array.logical_null_count() == 0 && longest(&values) <= SHORT_BYTES {
        let mut texts = JoinedTexts::with_capacity(keys.len(), keys.len() * SHORT_BYTES);
        texts.extend_from_array(&values, keys.into_iter());
        return texts.finish();
    }
    copied(keys.iter().enumerate().map(|(row, &key)| {
        let is_valid = nulls.is_none_or(|nulls| nulls.is_valid(row)) && values.is_valid(key);
        is_valid.then(|| values.value(key))
    }))
}

fn formatted(array: &ArrayRef) -> Result<StringArray> {
    let options = FormatOptions::default();
    let formatter = ArrayFormatter::try_new(array, &options).context(UNREADABLE)?;
    let nulls = array.logical_nulls();
    let mut strings = StringBuilder::with_capacity(array.len(), 0);
    for row in 0..array.len() {
        if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
            strings.append_null();
        } else {
            formatter
                .value(row)
                .write(&mut strings)
                .context(UNREADABLE)?;
            end_cell(&mut strings);
        }
    }
    Ok(strings.finish())
}

/// Ends the cell that has been written into a builder so far.
fn end_cell(strings: &mut StringBuilder) {
    strings.append_value("");
}

fn copied<'a>(cells: impl Iterator<Item = Option<&'a str>>) -> Result<StringArray> {
    let mut strings = StringBuilder::with_capacity(cells.size_hint().0, 0);
    for cell in cells {
        let bytes = strings.values_slice().len() + cell.map_or(0, str::len);
        if i32::try_from(bytes).is_err() {
            return Err(error!(
                "its cells are too long; export only the columns that are needed"
            ));
        }
        strings.append_option(cell);
    }
    Ok(strings.finish())
}

fn spelt(integers: &Int64Array) -> StringArray {
    let mut strings = StringBuilder::with_capacity(integers.len(), 0);
    for cell in integers {
        match cell {
            Some(number) => {
                write!(strings, "{number}").expect("a builder takes any text");
                end_cell(&mut strings);
            }
            None => strings.append_null(),
        }
    }
    strings.finish()
}

/// The days of dates or timestamps, or `None` for a column of another type. A timestamp that has a
/// zone falls on its day in `local_zone`, or else in its own.
pub(super) fn to_days(array: &ArrayRef, local_zone: Option<Tz>) -> Result<Option<ArrayRef>> {
    let (unit, own_zone) = match array.data_type() {
        DataType::Date32 => return Ok(Some(Arc::clone(array))),
        DataType::Date64 => return Ok(Some(Arc::new(days_of::<Date64Type>(array, None)))),
        DataType::Timestamp(unit, own_zone) => (unit, own_zone),
        _ => return Ok(None),
    };
    let zone = match (own_zone, local_zone) {
        (None, _) => None,
        (Some(_), Some(local_zone)) => Some(local_zone),
        (Some(name), None) => Some(name.parse().context(UNREADABLE)?),
    };
    Ok(Some(Arc::new(match unit {
        TimeUnit::Second => days_of::<TimestampSecondType>(array, zone),
        TimeUnit::Millisecond => days_of::<TimestampMillisecondType>(array, zone),
        TimeUnit::Microsecond => days_of::<TimestampMicrosecondType>(array, zone),
        TimeUnit::Nanosecond => days_of::<TimestampNanosecondType>(array, zone),
    })))
}

fn days_of<T: ArrowPrimitiveType<Native = i64>>(array: &ArrayRef, zone: Option<Tz>) -> Date32Array {
    array.as_primitive::<T>().unary(|moment| {
        let stored = as_datetime::<T>(moment);
        let local = match zone {
            Some(zone) => stored
                .and_then(|utc| utc.checked_add_offset(zone.offset_from_utc_datetime(&utc).fix())),
            None => stored,
        };
        local.map_or(NO_DAY, |local| Date32Type::from_naive_date(local.date()))
    })
}

#[cfg(test)]
mod tests {
    use arrow_array::{DictionaryArray, LargeStringArray, TimestampSecondArray};

    use arrow_array::{BinaryArray, Float32Array, NullArray};
    use arrow_cast::cast;

    use super::*;

    #[test]
    fn each_way_to_text_agrees_with_arrow() {
        let cells = [
            Some("007"),
            None,
            Some(""),
            Some("007"),
            Some("a much longer cell"),
        ];
        let arrays: [ArrayRef; 10] = [
            Arc::new(BinaryArray::from_iter([
                None,
                Some(&b"007"[..]),
                Some(b"\xff"),
                None,
            ])),
            Arc::new(Float32Array::from(vec![None, Some(1.5), None, Some(1e20)])),
            Arc::new(NullArray::new(3)),
            Arc::new(LargeStringArray::from_iter(cells)),
            Arc::new(StringViewArray::from_iter(cells)),
            Arc::new(StringViewArray::from_iter(
                ["a", "é", "", "twelve bytes"].map(Some),
            )),
            Arc::new(DictionaryArray::<Int8Type>::from_iter(cells)),
            Arc::new(DictionaryArray::<Int32Type>::from_iter(["a", "é", "", "a"])),
            Arc::new(DictionaryArray::<Int32Type>::from_iter([None::<&str>; 3])),
            Arc::new(Int64Array::from(vec![
                Some(7),
                None,
                Some(i64::MIN),
                Some(0),
            ])),
        ];
        for array in arrays.map(|array| array.slice(1, array.len() - 1)) {
            let by_arrow = cast(&array, &DataType::Utf8).unwrap();
            assert_eq!(&to_strings(&array).unwrap(), by_arrow.as_string());
        }
    }

    #[test]
    fn timestamps_fall_on_the_days_that_arrow_gives_them() {
        let moments = TimestampSecondArray::from(vec![Some(-1), None, Some(1_751_684_400)]);
        for zone in [None, Some("America/Los_Angeles"), Some("+10:00")] {
            let array: ArrayRef = Arc::new(moments.clone().with_timezone_opt(zone));
            let by_arrow = cast(&array, &DataType::Date32).unwrap();
            assert_eq!(to_days(&array, None).unwrap(), Some(by_arrow));
        }
    }
}
