//! What a person sees in a cell of a workbook, as text.

use std::ops::Range;

use calamine::{Data, ExcelDateTime};

use super::zero_format::ZeroFormat;
use crate::tables::error_values::{NOT_CALCULATED, OTHER_ERROR, is_error_value};

/// The day numbers from 1900 to about 2447. Any other is left a number, even in a date's format.
const DATE_SERIALS: Range<f64> = 1.0..200_000.0;
/// A spreadsheet keeps 15 digits, so a number from here up has lost some.
const FIRST_INEXACT_NUMBER: f64 = 1e15;
const MIDNIGHT: &str = " 00:00:00";

/// The text of a cell, by where it came from. That of an empty cell is empty.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum CellValue {
    /// Stored as text. If it is a number, it has the decimal mark of whoever typed it.
    Text(String),
    /// Stored as a number, and written with a decimal point.
    Number(String),
    /// A date, a truth value, an error, or a number with the zeros of its format.
    Shown(String),
}

impl CellValue {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(text) | Self::Number(text) | Self::Shown(text) => text,
        }
    }

    pub fn of(data: Data, format: Option<&ZeroFormat>) -> Self {
        match data {
            Data::Empty => Self::Text(String::new()),
            Data::Int(integer) => Self::number(integer as f64, format),
            Data::Float(float) => Self::number(float, format),
            Data::Bool(flag) => Self::Shown(flag.to_string()),
            Data::String(text) | Data::DurationIso(text) => Self::Text(text),
            Data::DateTimeIso(text) => Self::iso_date(&text),
            Data::DateTime(date) => Self::date(&date),
            Data::Error(error) => Self::error(&error.to_string()),
        }
    }

    pub fn not_calculated() -> Self {
        Self::Shown(NOT_CALCULATED.to_owned())
    }

    /// An error, in a spelling that [`is_error_value`] knows.
    pub fn error(text: &str) -> Self {
        let known = if is_error_value(text) {
            text
        } else {
            OTHER_ERROR
        };
        Self::Shown(known.to_owned())
    }

    pub fn number(number: f64, format: Option<&ZeroFormat>) -> Self {
        if number.abs() >= FIRST_INEXACT_NUMBER {
            return Self::Number(format!("{number:.14e}").replace('e', "E+"));
        }
        if let Some(whole) = exact_whole(number) {
            return match format.and_then(|format| format.show(whole)) {
                Some(shown) => Self::Shown(shown),
                None => Self::Number(whole.to_string()),
            };
        }
        // A spreadsheet shows 15 digits. What lies beyond them is binary noise.
        let shown: f64 = format!("{number:.14e}").parse().unwrap_or(number);
        Self::Number(shown.to_string())
    }

    /// A date as ISO 8601 writes it, with or without a time of day.
    pub fn iso_date(text: &str) -> Self {
        let spaced = text.replacen('T', " ", 1);
        Self::Shown(spaced.strip_suffix(MIDNIGHT).unwrap_or(&spaced).to_owned())
    }

    fn date(date: &ExcelDateTime) -> Self {
        if !date.is_datetime() || !DATE_SERIALS.contains(&date.as_f64()) {
            return Self::number(date.as_f64(), None);
        }
        let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
        Self::iso_date(&format!(
            "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}"
        ))
    }
}

/// The number, if it could be an id: it is whole, is not negative, and has all its digits.
pub(super) fn exact_whole(number: f64) -> Option<u64> {
    let is_exact = number.fract() == 0.0 && (0.0..FIRST_INEXACT_NUMBER).contains(&number);
    is_exact.then_some(number as u64)
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    #[test]
    fn a_number_that_has_lost_digits_is_in_scientific_form() {
        let zeros = ZeroFormat::parse("000000000000000000");
        for (number, text) in [
            (999_999_999_999_999.0, "000999999999999999"),
            (1e15, "1.00000000000000E+15"),
            (123_456_789_012_345_678.0, "1.23456789012346E+17"),
            (0.1 + 0.2, "0.3"),
            (-5.0, "-5"),
        ] {
            assert_eq!(CellValue::number(number, zeros.as_ref()).text(), text);
        }
    }

    #[test]
    fn a_date_keeps_its_time_of_day_in_either_epoch() {
        for (serial, is_1904, text) in [
            (45_839.0, false, "2025-07-01"),
            (44_377.0, true, "2025-07-01"),
            (44_377.75, true, "2025-07-01 18:00:00"),
            (45_839.041_666_666_6, false, "2025-07-01 01:00:00"),
            (45_839.999_999_965, false, "2025-07-01 23:59:59"),
            (45_839.999_999_999_9, false, "2025-07-02"),
        ] {
            let date = ExcelDateTime::new(serial, ExcelDateTimeType::DateTime, is_1904);
            assert_eq!(CellValue::date(&date).text(), text);
        }
    }
}
