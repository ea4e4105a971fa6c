//! A column of any Arrow type as numbers or days.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Date32Type, Decimal128Type, Float64Type, Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType};
use arrow_schema::DataType;

use super::casting::{to_days, to_integers};
use super::coded::Coded;
use super::integers::{Parsed, ParsedColumn};
use super::joined_texts::longest;
use super::strings::{TextDictionary, at, is_text, text};
use crate::error::Result;
use crate::tables::conventions::Conventions;
use crate::tables::dates::DateForm;
use crate::tables::numbers::{DecimalMark, is_absent, parse_plain};
use crate::tables::times::{WrittenTime, day_in_zone};
use crate::units::{Day, Ratio, divide_rounding};

/// The digits of a number rounded to `places`, where they fit a cell.
pub(crate) fn digits(number: &Ratio, places: u32) -> Option<i64> {
    narrow(number.to_scaled(places)).value()
}

#[inline]
fn narrow(digits: Option<i128>) -> Parsed {
    Parsed::filled(digits.and_then(|digits| digits.try_into().ok()))
}

/// The digits of each cell rounded to `places`.
pub(crate) fn numbers(
    array: &ArrayRef,
    places: u32,
    conventions: &Conventions,
) -> Result<ParsedColumn> {
    use DataType::{Decimal128, Float64, Int32, Int64};
    let scale = 10_i64.pow(places);
    Ok(match *array.data_type() {
        Int32 => parse_values::<Int32Type>(array, |whole| {
            Parsed::filled(i64::from(whole).checked_mul(scale))
        }),
        Int64 => parse_values::<Int64Type>(array, |whole| Parsed::filled(whole.checked_mul(scale))),
        _ if let Some(integers) = to_integers(array) => {
            let integers: ArrayRef = Arc::new(integers);
            numbers(&integers, places, conventions)?
        }
        Decimal128(_, stored_places @ 0..=38) => decimals(array, stored_places as u32, places),
        Float64 => parse_values::<Float64Type>(array, |float| float_digits(float, places)),
        _ if is_text(array) => parse_text(array, |cell| written_digits(cell, places, conventions))?,
        // Arrow's own text for a number has a decimal point, whatever the file's conventions.
        _ => parse_text(array, |cell| {
            Ok(Ratio::parse(cell).and_then(|number| digits(&number, places)))
        })?,
    })
}

fn decimals(array: &ArrayRef, stored_places: u32, places: u32) -> ParsedColumn {
    if stored_places > places {
        let power = 10_i128.pow(stored_places - places);
        parse_values::<Decimal128Type>(array, |stored| narrow(Some(divide_rounding(stored, power))))
    } else {
        let power = 10_i64.pow(places - stored_places);
        let scaled = |stored: i128| i64::try_from(stored).ok()?.checked_mul(power);
        parse_values::<Decimal128Type>(array, |stored| Parsed::filled(scaled(stored)))
    }
}

/// A float stands for the shortest decimal that reads back as it. So 1.00005 rounds up, though its
/// binary value is a little less.
#[inline]
fn float_digits(float: f64, places: u32) -> Parsed {
    /// Below this, scaling a float is wrong by far less than `1/2 - SAFE_DISTANCE`.
    const SAFE_MAGNITUDE: f64 = 1e13;
    const SAFE_DISTANCE: f64 = 0.49;

    let scaled = float * 10_i64.pow(places) as f64;
    let nearest = (scaled + 0.5_f64.copysign(scaled)) as i64;
    if scaled.abs() < SAFE_MAGNITUDE && (scaled - nearest as f64).abs() < SAFE_DISTANCE {
        return Parsed::Value(nearest);
    }
    // Data frames write an empty cell as NaN.
    if float.is_nan() {
        return Parsed::Absent;
    }
    narrow(Ratio::parse(&float.to_string()).and_then(|number| number.to_scaled(places)))
}

#[inline]
fn written_digits(cell: &str, places: u32, conventions: &Conventions) -> Result<Option<i64>> {
    if let Some((digits, has_point)) = parse_plain(cell.as_bytes(), places)
        && (!has_point || conventions.decimal()? == DecimalMark::Point)
    {
        return Ok(Some(digits));
    }
    Ok(conventions
        .number(cell)?
        .and_then(|number| digits(&number, places)))
}

/// Each cell in its one plain spelling, with all its digits. An absent cell is empty, and one that
/// is no number is a question mark.
pub(crate) fn exact_numbers(array: &ArrayRef, conventions: &Conventions) -> Result<Coded> {
    /// The most that a number can be written with, beside its units digit.
    const ALL_PLACES: u32 = 29;

    let mut coded = Coded::of(array)?;
    for cell in &mut coded.values {
        // Data frames write an empty cell as the float NaN.
        if is_absent(cell) || (cell == "NaN" && !is_text(array)) {
            cell.clear();
            continue;
        }
        let number = if is_text(array) {
            conventions.number(cell)?
        } else {
            Ratio::parse(cell)
        };
        *cell = number.map_or("?".to_owned(), |number| number.decimals(0, ALL_PLACES));
    }
    Ok(coded)
}

/// Each cell as a [`Day`]'s number.
///
/// A moment that has a zone gives its date in the zone that the user named, or else in its own. Any
/// other gives the date that is written.
pub(crate) fn days(
    array: &ArrayRef,
    form: DateForm,
    conventions: &Conventions,
) -> Result<ParsedColumn> {
    if let Some(dates) = to_days(array, conventions.time_zone)? {
        return Ok(parse_values::<Date32Type>(&dates, |day| {
            day_cell(Day(day).checked())
        }));
    }
    // However many reads there are, they fall on few days.
    by_code(&Coded::of(array)?, |text| {
        if is_absent(text) {
            return Ok(Parsed::Absent);
        }
        Ok(day_cell(written_day(text, form, conventions)?))
    })
}

fn written_day(text: &str, form: DateForm, conventions: &Conventions) -> Result<Option<Day>> {
    if let Some(zone) = conventions.time_zone
        && WrittenTime::in_cell(text).is_some_and(|time| !time.zone.is_empty())
    {
        return Ok(day_in_zone(text, zone));
    }
    conventions.day(text, form)
}

#[inline]
fn day_cell(day: Option<Day>) -> Parsed {
    day.map_or(Parsed::Unreadable, |day| Parsed::Value(day.0.into()))
}

fn parse_values<T: ArrowPrimitiveType>(
    array: &ArrayRef,
    parse: impl Fn(T::Native) -> Parsed,
) -> ParsedColumn {
    let values = array.as_primitive::<T>().values();
    let mut cells: ParsedColumn = values.iter().map(|&value| parse(value)).collect();
    if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
        for row in (!nulls.inner()).set_indices() {
            cells.set(row, Parsed::Absent);
        }
    }
    cells
}

fn parse_text(
    array: &ArrayRef,
    parse: impl Fn(&str) -> Result<Option<i64>>,
) -> Result<ParsedColumn> {
    /// Numbers this short are few, and finding one again is quicker than reading it.
    const BYTES_OF_SMALL_NUMBER: usize = 3;
    let understand = |cell: &str| -> Result<Parsed> {
        let value = if cell.is_empty() { None } else { parse(cell)? };
        Ok(match value {
            Some(value) => Parsed::Value(value),
            None if is_absent(cell) => Parsed::Absent,
            None => Parsed::Unreadable,
        })
    };
    if TextDictionary::of(array).is_some_and(|it| it.texts.len() <= array.len()) {
        return by_code(&Coded::of(array)?, understand);
    }
    let strings = text(array)?;
    if longest(&strings) <= BYTES_OF_SMALL_NUMBER {
        return by_code(&Coded::of(&(Arc::new(strings) as ArrayRef))?, understand);
    }
    let mut cells = ParsedColumn::with_capacity(strings.len());
    for row in 0..strings.len() {
        cells.push(understand(at(&strings, row))?);
    }
    Ok(cells)
}

/// Understands each distinct text once.
fn by_code(coded: &Coded, understand: impl Fn(&str) -> Result<Parsed>) -> Result<ParsedColumn> {
    let values = coded.values.iter().map(|text| understand(text));
    let values: ParsedColumn = values.collect::<Result<_>>()?;
    Ok(coded
        .codes
        .iter()
        .map(|&code| values.get(code as usize))
        .collect())
}
