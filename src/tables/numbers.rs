//! Numbers and yes-or-no answers as people write them.

use crate::units::Ratio;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DecimalMark {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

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

/// A number with any of a currency sign, thousands separators, and a minus or an accountant's brackets.
pub(super) fn parse(text: &str, mark: DecimalMark) -> Option<Ratio> {
    let (decimal, thousands) = if mark == DecimalMark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    fn bare(text: &str) -> &str {
        text.trim().trim_start_matches('$').trim_start()
    }
    let text = bare(text);
    let negative = text
        .strip_prefix('(')
        .and_then(|inner| inner.strip_suffix(')'));
    let negative = negative
        .or(text.strip_prefix(['-', '−']))
        .or(text.strip_suffix('-'));
    let unsigned = bare(negative.or(text.strip_prefix('+')).unwrap_or(text));
    let (whole, fraction) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole
        .split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
        .collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    if (groups.len() > 1 && !is_grouped)
        || fraction.contains(thousands)
        || whole.starts_with(['-', '+'])
    {
        return None;
    }
    let number = Ratio::parse(&(groups.concat() + &fraction.replace(',', ".")))?;
    Some(if negative.is_some() { -&number } else { number })
}

/// The digits of a plain unsigned number with at most `places` decimals after a point, and whether it has the point.
#[inline]
pub(super) fn parse_plain(text: &[u8], places: u32) -> Option<(i64, bool)> {
    const POWERS: [i64; 10] = [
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
    if text.len() > 18 || !text.last()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut decimals) = (0_i64, 0);
    for (at, &byte) in text.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + i64::from(byte - b'0'),
            b'.' if decimals == 0 => decimals = text.len() - at - 1,
            _ => return None,
        }
    }
    Some((
        digits.checked_mul(*POWERS.get((places as usize).checked_sub(decimals)?)?)?,
        decimals > 0,
    ))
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
