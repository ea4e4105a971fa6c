//! Splits the text of a date into its numbers and the name of its month.

use smallvec::SmallVec;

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
const ORDINAL_ENDINGS: [&str; 4] = ["st", "nd", "rd", "th"];
const SEPARATORS: [char; 6] = [' ', '-', '/', '.', ',', '\u{a0}'];
/// The name of a month or a weekday may be cut to this many letters.
const MIN_NAME_LETTERS: usize = 3;
/// A year, a month and a day.
const PARTS_OF_DATE: usize = 3;

/// One part of a date.
#[derive(Clone, Copy)]
pub(super) enum DateToken {
    Number(DateNumber),
    /// A month by its name. January is 1.
    MonthName(u32),
}

/// A number in a date. Its length tells `2024` from `24`, and `07` from `7`.
#[derive(Clone, Copy)]
pub(super) struct DateNumber {
    pub value: u32,
    pub digits: usize,
}

impl DateToken {
    /// The number as it is written, or that of the month.
    pub fn value(self) -> u32 {
        match self {
            Self::Number(number) => number.value,
            Self::MonthName(month) => month,
        }
    }
}

impl DateNumber {
    pub fn is_full_year(self) -> bool {
        self.digits == 4
    }
}

/// The parts of a date, or `None` if the text has something else in it.
///
/// A weekday is dropped. So is a time of day with its zone: the date stands as it is written.
pub(super) fn tokens(text: &str) -> Option<SmallVec<[DateToken; PARTS_OF_DATE]>> {
    let mut tokens = SmallVec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(SEPARATORS);
        if rest.is_empty() || (!tokens.is_empty() && starts_with_time(rest)) {
            return Some(tokens);
        }
        let is_number = rest.starts_with(|first: char| first.is_ascii_digit());
        let length = if is_number {
            rest.bytes().take_while(u8::is_ascii_digit).count()
        } else {
            rest.bytes().take_while(u8::is_ascii_alphabetic).count()
        };
        let word = &rest[..length];
        rest = &rest[length..];
        if is_number && tokens.len() < PARTS_OF_DATE {
            tokens.push(DateToken::Number(DateNumber {
                value: word.parse().ok()?,
                digits: length,
            }));
        } else if let Some(index) = MONTHS.iter().position(|name| is_short_for(word, name)) {
            tokens.push(DateToken::MonthName(index as u32 + 1));
        } else if !is_ignored(word) {
            return None;
        }
    }
}

/// The number of a month that stands alone, as `7`, `07`, `Jul` and `July` do.
pub(crate) fn month_number(text: &str) -> Option<u32> {
    // A column of numbers that has gaps comes out of a data frame as 7.0.
    let text = text.strip_suffix(".0").unwrap_or(text);
    match *tokens(text)? {
        [only] if !text.starts_with('-') => Some(only.value()).filter(|it| (1..=12).contains(it)),
        _ => None,
    }
}

fn is_short_for(word: &str, name: &str) -> bool {
    let start_of_name = name.get(..word.len());
    word.len() >= MIN_NAME_LETTERS
        && start_of_name.is_some_and(|start| start.eq_ignore_ascii_case(word))
}

fn is_ignored(word: &str) -> bool {
    WEEKDAYS.iter().any(|name| is_short_for(word, name)) || ORDINAL_ENDINGS.contains(&word)
}

fn starts_with_time(text: &str) -> bool {
    // ISO 8601 joins the time to the date with a T, and SAS with a colon.
    let time = text.strip_prefix(['T', ':']).unwrap_or(text);
    let has_hour_and_minute = matches!(
        time.as_bytes(),
        [b'0'..=b'9', b':', b'0'..=b'5', ..] | [b'0'..=b'2', b'0'..=b'9', b':', b'0'..=b'5', ..]
    );
    // Oracle writes midnight as `12.00.00.000000 AM`.
    has_hour_and_minute || time.starts_with("12.00.00")
}
