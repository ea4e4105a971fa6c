//! Dates as utilities, databases and spreadsheets write them.

use crate::units::{Day, Month};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];
/// A spreadsheet's number for 1970-01-01.
const SERIAL_OF_EPOCH: i32 = 25_569;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DateOrder {
    /// Month first: 07/01/2025 is July 1
    Mdy,
    /// Day first: 07/01/2025 is January 7
    Dmy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Written {
    Day(Day),
    Month(Month),
    /// Two numbers and a year, as each order reads them.
    Numeric {
        mdy: Option<Day>,
        dmy: Option<Day>,
    },
}

#[derive(Clone, Copy)]
enum Token {
    Digits { value: u32, length: usize },
    Month(u32),
}

/// A date that needs no `--date-order`.
pub(crate) fn parse_day(text: &str) -> Option<Day> {
    match parse(text)? {
        Written::Day(day) => Some(day),
        Written::Numeric {
            mdy: Some(mdy),
            dmy,
        } if dmy.is_none_or(|dmy| dmy == mdy) => Some(mdy),
        Written::Month(_) | Written::Numeric { .. } => None,
    }
}

/// A date from a source whose order of day and month is known.
pub(crate) fn parse_day_in(text: &str, order: DateOrder) -> Option<Day> {
    match parse(text)? {
        Written::Day(day) => Some(day),
        Written::Numeric { mdy, dmy } => {
            if order == DateOrder::Mdy {
                mdy
            } else {
                dmy
            }
        }
        Written::Month(_) => None,
    }
}

/// Whether a meter size has been through a spreadsheet, which turns `5/8` into `8-May` and `1 1/2` into a date too.
pub(crate) fn looks_like_date(text: &str) -> bool {
    match tokens(text).as_deref() {
        Some([Token::Month(_), _] | [_, Token::Month(_)]) => true,
        Some(
            [
                Token::Digits { length: 1, .. },
                _,
                Token::Digits { length: 1, .. },
            ],
        ) => false,
        Some(_) => !text.contains('.') && parse(text).is_some(),
        None => false,
    }
}

pub(super) fn parse(text: &str) -> Option<Written> {
    use Token::{Digits, Month as Named};
    let day = |year: u32, month, day| Day::from_ymd(year.cast_signed(), month, day);
    let month = |year, month| day(year, month, 1).map(|first| Written::Month(first.month()));
    let year = |value: u32, length| match length {
        2 => Some(value + if value < 70 { 2000 } else { 1900 }),
        4 => Some(value),
        _ => None,
    };
    match *tokens(text)?.as_slice() {
        [Digits { value, length: 8 }] => {
            day(value / 10_000, value / 100 % 100, value % 100).map(Written::Day)
        }
        [Digits { value, length: 6 }] => month(value / 100, value % 100),
        [Digits { value, length: 5 }] | [Digits { value, length: 5 }, Digits { value: 0, .. }] => {
            (value > 30_000)
                .then_some(Day(value.cast_signed() - SERIAL_OF_EPOCH))?
                .checked()
                .map(Written::Day)
        }
        [
            Digits {
                value: y,
                length: 4,
            },
            Digits { value: m, .. } | Named(m),
        ]
        | [
            Digits { value: m, .. },
            Digits {
                value: y,
                length: 4,
            },
        ] => month(y, m),
        [Named(m), Digits { value, length }] => month(year(value, length)?, m),
        [
            Digits {
                value: y,
                length: 4,
            },
            Digits { value: m, .. } | Named(m),
            Digits { value: d, .. },
        ] => day(y, m, d).map(Written::Day),
        [Named(m), Digits { value: d, .. }, Digits { value, length }]
        | [Digits { value: d, .. }, Named(m), Digits { value, length }] => {
            day(year(value, length)?, m, d).map(Written::Day)
        }
        [
            Digits { value: first, .. },
            Digits { value: second, .. },
            Digits { value, length },
        ] => {
            let (mdy, dmy) = (
                day(year(value, length)?, first, second),
                day(year(value, length)?, second, first),
            );
            mdy.or(dmy).map(|_| Written::Numeric { mdy, dmy })
        }
        _ => None,
    }
}

/// The numbers and month name of a date. A time of day is dropped: the date stands as it is written.
fn tokens(text: &str) -> Option<smallvec::SmallVec<[Token; 3]>> {
    let (mut tokens, mut rest) = (smallvec::SmallVec::new(), text);
    loop {
        rest = rest.trim_start_matches([' ', '-', '/', '.', ',', '\u{a0}']);
        if rest.is_empty()
            || (!tokens.is_empty() && is_time(rest.strip_prefix(['T', ':']).unwrap_or(rest)))
        {
            return Some(tokens);
        }
        let is_digits = rest.starts_with(|c: char| c.is_ascii_digit());
        let length = rest
            .bytes()
            .take_while(|byte| {
                if is_digits {
                    byte.is_ascii_digit()
                } else {
                    byte.is_ascii_alphabetic()
                }
            })
            .count();
        let word;
        (word, rest) = rest.split_at(length);
        let begins = |name: &&str| {
            length >= 3
                && name
                    .get(..length)
                    .is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        if is_digits && tokens.len() < 3 {
            tokens.push(Token::Digits {
                value: word.parse().ok()?,
                length,
            });
        } else if let Some(index) = MONTHS.iter().position(begins) {
            tokens.push(Token::Month(index as u32 + 1));
        } else if !WEEKDAYS.iter().any(begins) && !["st", "nd", "rd", "th"].contains(&word) {
            return None;
        }
    }
}

fn is_time(text: &str) -> bool {
    matches!(
        text.as_bytes(),
        [b'0'..=b'9', b':', b'0'..=b'5', ..] | [b'0'..=b'2', b'0'..=b'9', b':', b'0'..=b'5', ..]
    ) || text.starts_with("12.00.00")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_agree() {
        for text in [
            "2024-07-31",
            "2024/7/31",
            "20240731",
            "7/31/2024",
            "07-31-24",
            "7/31/2024 12:00:00 AM",
            "2024-07-31T00:00:00-07:00",
            "2024-07-31 00:00:00.000",
            "31-Jul-24",
            "31-JUL-24 12.00.00.000000 AM",
            "31JUL2024:00:00:00",
            "Wednesday, July 31st, 2024",
            "Jul 31 2024 12:00AM",
            "45504",
        ] {
            assert_eq!(parse_day(text), Day::from_ymd(2024, 7, 31), "{text}");
        }
        for text in ["2024-07", "7/2024", "202407", "Jul-24", "July 2024"] {
            assert_eq!(
                parse(text),
                Some(Written::Month(Month::new(2024, 7))),
                "{text}"
            );
        }
    }

    #[test]
    fn impossible_and_ambiguous_dates_are_not_taken() {
        for text in [
            "",
            "2023-02-29",
            "2024-13-01",
            "9999-12-31",
            "7/1/2024",
            "2024-07-31 x",
            "soon",
            "1/2/3",
            "é",
        ] {
            assert_eq!(parse_day(text), None, "{text}");
        }
    }

    #[test]
    fn sizes_are_told_from_the_dates_they_become() {
        assert!(
            ["8-May", "Mar-04", "2024-05-08", "5/8/2024", "45420"]
                .into_iter()
                .all(looks_like_date)
        );
        assert!(
            !["5/8", "1-1/2", "1 1/2", "0.625", "1.5000", "12"]
                .into_iter()
                .any(looks_like_date)
        );
    }
}
