//! A column of any Arrow type as text, numbers or days.

use std::hash::Hash;

use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Decimal128Type, Float64Type, Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, StringArray};
use arrow_cast::cast;
use arrow_schema::DataType;
use foldhash::HashMap;

pub(crate) use super::numbers::is_absent;
use super::{Conventions, DecimalMark, numbers};
use crate::error::{Context, Result};
use crate::units::{Day, Ratio, divide_rounding};

/// In a column of numbers or days, an empty cell. A marker keeps the columns plain slices.
pub(crate) const ABSENT: i64 = i64::MIN;
/// In a column of numbers or days, a cell that holds something else.
pub(crate) const UNREADABLE: i64 = i64::MIN + 1;

const UNSUPPORTED: &str = "a column is of a type that cannot be read";

pub(super) fn is_text(array: &ArrayRef) -> bool {
    match array.data_type() {
        DataType::Dictionary(_, values) => values.is_string(),
        other => other.is_string() || other.is_binary(),
    }
}

/// Each cell as text without padding; an empty cell may be null or empty.
pub(crate) fn text(array: &ArrayRef) -> Result<StringArray> {
    if let Some(bytes) = array
        .as_fixed_size_binary_opt()
        .filter(|bytes| bytes.value_length() == 16)
    {
        let hex = |bytes: &[u8]| {
            bytes
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
        };
        return Ok(bytes
            .iter()
            .map(|uuid| {
                uuid.map(|uuid| {
                    [0..4, 4..6, 6..8, 8..10, 10..16]
                        .map(|part| hex(&uuid[part]))
                        .join("-")
                })
            })
            .collect());
    }
    let strings = cast(array, &DataType::Utf8)
        .context(UNSUPPORTED)?
        .as_string::<i32>()
        .clone();
    // An id that went through a data frame comes out as 1234.0.
    let is_numeric = array.data_type().is_floating()
        || matches!(array.data_type(), DataType::Decimal128(_, 1..));
    let (bytes, ends) = (strings.value_data(), strings.value_offsets());
    let is_padded = |cell: &[i32]| {
        cell[0] < cell[1]
            && [cell[0], cell[1] - 1]
                .iter()
                .any(|&at| !bytes[at as usize].is_ascii_graphic())
    };
    let is_tidy = !is_numeric
        && (memchr::memchr3(b' ', b'\t', 0xa0, bytes).is_none() || !ends.windows(2).any(is_padded));
    fn tidy(cell: &str, is_numeric: bool) -> &str {
        if is_numeric && cell.contains('.') && !cell.contains('e') {
            cell.trim_end_matches('0').trim_end_matches('.')
        } else {
            cell.trim()
        }
    }
    Ok(if is_tidy {
        strings
    } else {
        strings
            .iter()
            .map(|cell| cell.map(|cell| tidy(cell, is_numeric)))
            .collect()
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

/// One cell as text, for a message.
pub(crate) fn cell(array: &ArrayRef, row: usize) -> String {
    arrow_cast::display::array_value_to_string(array, row).unwrap_or_default()
}

/// A column that repeats a few values: each row's index into them.
#[derive(Clone, Default)]
pub(crate) struct Coded {
    pub codes: Vec<u32>,
    pub values: Vec<String>,
}

impl Coded {
    pub fn of(array: &ArrayRef) -> Result<Self> {
        if let Some(flags) = array.as_boolean_opt() {
            let coded = Self {
                codes: flags.values().iter().map(u32::from).collect(),
                values: vec!["false".into(), "true".into()],
            };
            return Ok(coded.with_nulls_of(array));
        }
        if let Some(dictionary) = array
            .as_dictionary_opt::<Int32Type>()
            .filter(|it| it.values().len() <= it.len())
        {
            let values = text(dictionary.values())?
                .iter()
                .map(|value| value.unwrap_or_default().to_owned())
                .collect();
            let codes = dictionary
                .keys()
                .values()
                .iter()
                .map(|key| key.cast_unsigned())
                .collect();
            return Ok(Self { codes, values }.with_nulls_of(array));
        }
        if let Some(integers) = array
            .data_type()
            .is_signed_integer()
            .then(|| cast(array, &DataType::Int64).ok())
            .flatten()
        {
            let integers = integers.as_primitive::<Int64Type>().values();
            let (codes, firsts) = encode(integers.iter().copied());
            return Ok(Self {
                codes,
                values: firsts
                    .iter()
                    .map(|&row| integers[row].to_string())
                    .collect(),
            }
            .with_nulls_of(array));
        }
        let strings = text(array)?;
        let (codes, firsts) = match short_keys(&strings) {
            Some(keys) => encode(keys),
            None => encode((0..strings.len()).map(|row| strings.value(row))),
        };
        Ok(Self {
            codes,
            values: firsts
                .iter()
                .map(|&row| strings.value(row).to_owned())
                .collect(),
        }
        .with_nulls_of(array))
    }

    fn with_nulls_of(mut self, array: &ArrayRef) -> Self {
        if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
            let empty = self.values.len() as u32;
            self.values.push(String::new());
            self.codes
                .iter_mut()
                .zip(nulls)
                .for_each(|(code, is_valid)| *code = if is_valid { *code } else { empty });
        }
        self
    }
}

/// Each cell with its length as one integer, which is quicker to hash and compare, if all are short enough.
fn short_keys(strings: &StringArray) -> Option<impl Iterator<Item = u128>> {
    const MASKS: [u128; 16] = {
        let (mut masks, mut length) = ([0; 16], 0);
        while length < 16 {
            masks[length] = (1 << (8 * length)) - 1;
            length += 1;
        }
        masks
    };
    let (bytes, cells) = (strings.value_data(), strings.value_offsets().windows(2));
    let longest = cells
        .clone()
        .fold(0, |longest, ends| longest.max(ends[1] - ends[0]));
    (longest < 16).then(|| {
        cells.map(move |ends| {
            let (rest, length) = (&bytes[ends[0] as usize..], (ends[1] - ends[0]) as usize);
            let word = rest
                .first_chunk()
                .copied()
                .unwrap_or_else(|| std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0)));
            (u128::from_le_bytes(word) & MASKS[length & 15]) | (length as u128) << 120
        })
    })
}

/// Numbers the distinct keys in order of first appearance. Returns each key's number, and the first row of each number.
pub(crate) fn encode<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<u32>, Vec<usize>) {
    let (mut seen, mut firsts) = (HashMap::default(), Vec::new());
    let code = |(row, key)| {
        *seen.entry(key).or_insert_with(|| {
            firsts.push(row);
            firsts.len() as u32 - 1
        })
    };
    (keys.enumerate().map(code).collect(), firsts)
}

fn map_values<T: ArrowPrimitiveType>(
    array: &ArrayRef,
    convert: impl Fn(T::Native) -> Option<i64>,
) -> Vec<i64> {
    let mut cells: Vec<i64> = array
        .as_primitive::<T>()
        .values()
        .iter()
        .map(|&value| convert(value).unwrap_or(UNREADABLE))
        .collect();
    for (cell, is_valid) in cells.iter_mut().zip(array.nulls().into_iter().flatten()) {
        *cell = if is_valid { *cell } else { ABSENT };
    }
    cells
}

fn map_text(
    array: &ArrayRef,
    mut convert: impl FnMut(&str) -> Result<Option<i64>>,
) -> Result<Vec<i64>> {
    let strings = text(array)?;
    let mut cells = Vec::with_capacity(strings.len());
    for cell in (0..strings.len()).map(|row| at(&strings, row)) {
        let value = if cell.is_empty() {
            None
        } else {
            convert(cell)?
        };
        cells.push(value.unwrap_or_else(|| if is_absent(cell) { ABSENT } else { UNREADABLE }));
    }
    Ok(cells)
}

/// The digits of a number rounded to `places`, where they fit a cell.
pub(crate) fn digits(number: &Ratio, places: u32) -> Option<i64> {
    narrow(number.to_scaled(places)?)
}

fn narrow(digits: i128) -> Option<i64> {
    i64::try_from(digits)
        .ok()
        .filter(|&digits| digits > UNREADABLE)
}

/// The digits of each cell rounded to `places`.
pub(crate) fn numbers(
    array: &ArrayRef,
    places: u32,
    conventions: &Conventions,
) -> Result<Vec<i64>> {
    let scale = 10_i64.pow(places);
    Ok(match *array.data_type() {
        DataType::Int32 => {
            map_values::<Int32Type>(array, |whole| i64::from(whole).checked_mul(scale))
        }
        DataType::Int64 => {
            map_values::<Int64Type>(array, |whole| narrow(i128::from(whole) * i128::from(scale)))
        }
        DataType::Int8
        | DataType::Int16
        | DataType::UInt8
        | DataType::UInt16
        | DataType::UInt32 => numbers(
            &cast(array, &DataType::Int64).context(UNSUPPORTED)?,
            places,
            conventions,
        )?,
        DataType::Decimal128(_, own @ 0..=38) => {
            let power = 10_i128.pow(places.abs_diff(own as u32));
            let rescale = |own_digits: i128| {
                if own as u32 > places {
                    Some(divide_rounding(own_digits, power))
                } else {
                    own_digits.checked_mul(power)
                }
            };
            map_values::<Decimal128Type>(array, |own_digits| narrow(rescale(own_digits)?))
        }
        DataType::Float64 => {
            let mut cells = map_values::<Float64Type>(array, |float| float_digits(float, places));
            let floats = array.as_primitive::<Float64Type>().values();
            cells
                .iter_mut()
                .zip(floats)
                .filter(|(_, float)| float.is_nan())
                .for_each(|(cell, _)| *cell = ABSENT);
            cells
        }
        _ if !is_text(array) => map_text(array, |cell| {
            Ok(Ratio::parse(cell).and_then(|number| digits(&number, places)))
        })?,
        _ => map_text(array, |cell| {
            match numbers::parse_plain(cell.as_bytes(), places) {
                Some((digits, has_point))
                    if !has_point || conventions.decimal()? == DecimalMark::Point =>
                {
                    Ok(Some(digits))
                }
                _ => Ok(conventions
                    .number(cell)?
                    .and_then(|number| digits(&number, places))),
            }
        })?,
    })
}

/// A float stands for the shortest decimal that reads back as it, so 1.00005 rounds up though its binary value is less.
fn float_digits(float: f64, places: u32) -> Option<i64> {
    let scaled = float * 10_i64.pow(places) as f64;
    let nearest = (scaled + 0.5_f64.copysign(scaled)) as i64;
    let is_clear_of_half = scaled.abs() < 1e13 && (scaled - nearest as f64).abs() < 0.49;
    if is_clear_of_half {
        Some(nearest)
    } else {
        digits(&Ratio::parse(&float.to_string())?, places)
    }
}

/// Each cell as a [`Day`]'s number. A timestamp gives its date in its own time zone.
pub(crate) fn days(
    array: &ArrayRef,
    takes_month: bool,
    conventions: &Conventions,
) -> Result<Vec<i64>> {
    let number = |day: Option<Day>| day.map(|day| i64::from(day.0));
    if matches!(
        array.data_type(),
        DataType::Date32 | DataType::Date64 | DataType::Timestamp(..)
    ) {
        let dates = cast(array, &DataType::Date32).context(UNSUPPORTED)?;
        return Ok(map_values::<Date32Type>(&dates, |day| {
            number(Day(day).checked())
        }));
    }
    // However many reads there are, they fall on few days.
    let Coded { codes, values } = Coded::of(array)?;
    let day = |text: &String| {
        Ok(if is_absent(text) {
            ABSENT
        } else {
            number(conventions.day(text, takes_month)?).unwrap_or(UNREADABLE)
        })
    };
    let days = values.iter().map(day).collect::<Result<Vec<i64>>>()?;
    Ok(codes.iter().map(|&code| days[code as usize]).collect())
}
