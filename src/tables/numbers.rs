//! Numbers and yes-or-no answers as people write them.

use crate::units::Ratio;

/// What may stand between thousands, whichever the decimal mark is: spaces and apostrophes.
const NEUTRAL_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '’'];
/// A hyphen, and the minus sign of typesetters.
const MINUS_SIGNS: [char; 2] = ['-', '−'];
/// Any number of this many digits fits an `i64`.
const MAX_PLAIN_LENGTH: usize = 18;
const POWERS_OF_TEN: [i64; 10] = [
    1,
    10,
    100,
    1_000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
    1_000_000_000,
];

/// What stands between the whole part of a number and its decimals.
///
/// It is needed only for a file whose own numbers do not show it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DecimalMark {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl DecimalMark {
    fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn thousands_separator(self) -> char {
        match self {
            Self::Point => ',',
            Self::Comma => '.',
        }
    }
}

/// Reads a yes or a no, in any of the usual spellings.
pub(crate) fn parse_flag(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" | "1.0" => Some(true),
        "false" | "f" | "no" | "n" | "0" | "0.0" => Some(false),
        _ => None,
    }
}

/// Whether a cell is empty, or is how R or a database writes an empty one.
pub(crate) fn is_absent(text: &str) -> bool {
    matches!(text, "" | "NA" | "N/A" | "n/a" | "NULL" | "null" | "\\N")
}

/// Whether a text is a number with either decimal mark.
pub(crate) fn is_number(text: &str) -> bool {
    parse(text, DecimalMark::Point)
        .or_else(|| parse(text, DecimalMark::Comma))
        .is_some()
}

/// Reads a number that may have a dollar sign, thousands separators, and a minus or an
/// accountant's brackets.
pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<Ratio> {
    let text = without_dollar_sign(text);
    if let Some(magnitude) = without_minus(text) {
        return Some(-&parse_unsigned(magnitude, mark)?);
    }
    parse_unsigned(text.strip_prefix('+').unwrap_or(text), mark)
}

fn without_dollar_sign(text: &str) -> &str {
    text.trim().trim_start_matches('$').trim_start()
}

/// The `5` of `(5)`, `-5` or `5-`. It is `None` for a number that is not negative.
fn without_minus(text: &str) -> Option<&str> {
    let in_brackets = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'));
    in_brackets
        .or(text.strip_prefix(MINUS_SIGNS))
        .or(text.strip_suffix('-'))
}

fn parse_unsigned(text: &str, mark: DecimalMark) -> Option<Ratio> {
    // The dollar sign may come before the minus or after it.
    let text = without_dollar_sign(text);
    let end_of_whole = text.find([mark.character(), 'e', 'E']);
    let (whole, fraction) = text.split_at(end_of_whole.unwrap_or(text.len()));
    let separator = mark.thousands_separator();
    if whole.starts_with(['-', '+']) || fraction.contains(separator) {
        return None;
    }
    let groups: Vec<&str> = whole
        .split(|character| character == separator || NEUTRAL_SEPARATORS.contains(&character))
        .collect();
    if groups.len() > 1 && !are_thousands(&groups) {
        return None;
    }
    Ratio::parse(&(groups.concat() + &fraction.replace(',', ".")))
}

/// Whether groups of digits are as in `12,345,678`, and not as in `0,625` or `1,23,456`.
fn are_thousands(groups: &[&str]) -> bool {
    let Some((first, others)) = groups.split_first() else {
        return false;
    };
    let begins_well = (1..=3).contains(&first.len()) && !first.starts_with('0');
    begins_well && others.iter().all(|group| group.len() == 3)
}

/// The quick way to read the usual cell, which has only digits and perhaps a point.
///
/// It gives the number in units of its last of `places` decimals, and whether it has a point. Any
/// other text, or a number with more decimals, is `None` and is left to [`parse`].
#[inline]
pub(super) fn parse_plain(text: &[u8], places: u32) -> Option<(i64, bool)> {
    if text.len() > MAX_PLAIN_LENGTH || !text.last()?.is_ascii_digit() {
        return None;
    }
    let mut digits = 0_i64;
    let mut decimals = 0;
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if decimals == 0 => decimals = text.len() - at - 1,
            _ => return None,
        }
    }
    let missing_decimals = (places as usize).checked_sub(decimals)?;
    let scaled = digits.checked_mul(*POWERS_OF_TEN.get(missing_decimals)?)?;
    Some((scaled, decimals > 0))
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn each_mark_reads_only_its_own_spellings() {
        for (text, with_point, with_comma) in [
            ("1,234.5", Some("1234.5"), None),
            ("1.234,5", None, Some("1234.5")),
            ("1 234,5", None, Some("1234.5")),
            ("1,234", Some("1234"), Some("1.234")),
            ("0,625", None, Some("0.625")),
            ("12,5", None, Some("12.5")),
            ("($1,000.00)", Some("-1000"), None),
            ("-$5", Some("-5"), Some("-5")),
            ("1.5E+3", Some("1500"), None),
            ("1,23,456", None, None),
            ("--5", None, None),
            ("12 ccf", None, None),
        ] {
            assert_eq!(
                parse(text, Point),
                with_point.and_then(Ratio::parse),
                "{text}"
            );
            assert_eq!(
                parse(text, Comma),
                with_comma.and_then(Ratio::parse),
                "{text}"
            );
        }
    }
}
