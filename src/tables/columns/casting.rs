//! Changes the type of a column.
//!
//! Arrow's casts are built without optimisation, as there are thousands of them and they would
//! take a third of a cold build. The few that meet millions of rows in practice are here.

use std::fmt::{Display, Write};
use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::temporal_conversions::as_datetime;
use arrow_array::timezone::Tz;
use arrow_array::types::{
    ArrowTimestampType, Date32Type, Int8Type, Int16Type, Int32Type, Int64Type,
    TimestampMicrosecondType, TimestampMillisecondType, TimestampNanosecondType,
    TimestampSecondType,
};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, Date32Array, Int64Array, StringArray};
use arrow_schema::{DataType, TimeUnit};
use chrono::{Offset, TimeZone};

use crate::error::{Context, Result, error};

const UNREADABLE: &str = "a column is of a type that cannot be read";
/// Stands for a moment that has no date, and is far from any that we take.
const NO_DAY: i32 = i32::MAX;

fn cast(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    arrow_cast::cast(array, to).context(UNREADABLE)
}

pub(super) fn to_integers(array: &ArrayRef) -> Result<Int64Array> {
    Ok(match array.data_type() {
        DataType::Int8 => array.as_primitive::<Int8Type>().unary(i64::from),
        DataType::Int16 => array.as_primitive::<Int16Type>().unary(i64::from),
        DataType::Int32 => array.as_primitive::<Int32Type>().unary(i64::from),
        _ => cast(array, &DataType::Int64)?.as_primitive().clone(),
    })
}

pub(super) fn to_strings(array: &ArrayRef) -> Result<StringArray> {
    match array.data_type() {
        DataType::LargeUtf8 => copied(array.as_string::<i64>().iter()),
        DataType::Utf8View => copied(array.as_string_view().iter()),
        DataType::Int32 => Ok(spelt::<Int32Type>(array)),
        DataType::Int64 => Ok(spelt::<Int64Type>(array)),
        DataType::Dictionary(_, values) if values.is_string() => {
            let dictionary = array.as_any_dictionary();
            let values = to_strings(dictionary.values())?;
            if values.is_empty() {
                return Ok(StringArray::new_null(array.len()));
            }
            let keys = dictionary.normalized_keys();
            let nulls = array.logical_nulls();
            copied(keys.iter().enumerate().map(|(row, &key)| {
                let is_valid = nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
                is_valid.then(|| values.value(key))
            }))
        }
        _ => Ok(cast(array, &DataType::Utf8)?.as_string::<i32>().clone()),
    }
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

fn spelt<T: ArrowPrimitiveType<Native: Display>>(array: &ArrayRef) -> StringArray {
    let mut strings = StringBuilder::with_capacity(array.len(), 0);
    for cell in array.as_primitive::<T>() {
        if let Some(number) = cell {
            write!(strings, "{number}").expect("a builder takes any text");
        }
        // This ends the cell that has been written so far.
        strings.append_option(cell.map(|_| ""));
    }
    strings.finish()
}

/// The days of dates or timestamps. A timestamp that has a zone falls on its day in `local_zone`,
/// or else in its own.
pub(super) fn to_days(array: &ArrayRef, local_zone: Option<Tz>) -> Result<ArrayRef> {
    let DataType::Timestamp(unit, own_zone) = array.data_type() else {
        return cast(array, &DataType::Date32);
    };
    let zone = match (own_zone, local_zone) {
        (None, _) => None,
        (Some(_), Some(local_zone)) => Some(local_zone),
        (Some(name), None) => Some(name.parse().context(UNREADABLE)?),
    };
    Ok(Arc::new(match unit {
        TimeUnit::Second => days_of::<TimestampSecondType>(array, zone),
        TimeUnit::Millisecond => days_of::<TimestampMillisecondType>(array, zone),
        TimeUnit::Microsecond => days_of::<TimestampMicrosecondType>(array, zone),
        TimeUnit::Nanosecond => days_of::<TimestampNanosecondType>(array, zone),
    }))
}

fn days_of<T: ArrowTimestampType>(array: &ArrayRef, zone: Option<Tz>) -> Date32Array {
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
    use arrow_array::{DictionaryArray, LargeStringArray, StringViewArray, TimestampSecondArray};

    use super::*;

    #[test]
    fn each_quick_way_to_text_agrees_with_arrow() {
        let cells = [
            Some("007"),
            None,
            Some(""),
            Some("007"),
            Some("a much longer cell"),
        ];
        let arrays: [ArrayRef; 5] = [
            Arc::new(LargeStringArray::from_iter(cells)),
            Arc::new(StringViewArray::from_iter(cells)),
            Arc::new(DictionaryArray::<Int8Type>::from_iter(cells)),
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
            assert_eq!(&to_days(&array, None).unwrap(), &by_arrow);
        }
    }
}
