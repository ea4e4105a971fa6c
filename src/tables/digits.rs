//! Spells numbers and dates straight into the bytes of a file, many times quicker than `write!`.

use chrono::Datelike;

use crate::units::Day;

/// A sign, a point, and the digits of any 64-bit number after a zero.
const MOST_BYTES: usize = 22;

/// Such as `-0.50` for -50 to two `places`. It takes up to 19 places.
#[inline]
pub(crate) fn push_decimal(output: &mut Vec<u8>, digits: i64, places: u32) {
    let mut rest = digits.unsigned_abs();
    let digit_count = rest.checked_ilog10().unwrap_or(0).max(places) + 1;
    let length = digit_count as usize + usize::from(places > 0) + usize::from(digits < 0);
    // The digits are put in place, as a copy of bytes that were just written one by one is slow.
    let start = output.len();
    output.extend_from_slice(&[b'-'; MOST_BYTES]);
    output.truncate(start + length);
    // Where there is a sign, the first of those bytes stays.
    let mut slots = output[start + usize::from(digits < 0)..].iter_mut().rev();
    if places > 0 {
        for slot in slots.by_ref().take(places as usize) {
            *slot = take_digit(&mut rest);
        }
        if let Some(slot) = slots.next() {
            *slot = b'.';
        }
    }
    for slot in slots {
        *slot = take_digit(&mut rest);
    }
}

#[inline]
fn take_digit(number: &mut u64) -> u8 {
    let digit = (*number % 10) as u8;
    *number /= 10;
    b'0' + digit
}

/// Such as `2025-07-31`.
#[inline]
pub(crate) fn push_day(output: &mut Vec<u8>, day: Day) {
    let date = day.date();
    let Ok(year @ ..=9999) = u32::try_from(date.year()) else {
        return output.extend(day.to_string().bytes());
    };
    let mut text = *b"0000-00-00";
    for (start, pair) in [
        (0, year / 100),
        (2, year % 100),
        (5, date.month()),
        (8, date.day()),
    ] {
        text[start] += (pair / 10) as u8;
        text[start + 1] += (pair % 10) as u8;
    }
    output.extend_from_slice(&text);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;
    use crate::units::scaled_text;

    proptest! {
        #![proptest_config(seeded(2_000))]

        #[test]
        fn they_are_spelt_as_the_standard_formatting_does(
            digits in prop_oneof![Just(i64::MIN), any::<i64>(), -2_000..2_000_i64],
            places in 0..=19_u32,
            day in -800_000..3_000_000,
        ) {
            let mut text = Vec::new();
            push_decimal(&mut text, digits, places);
            push_day(&mut text, Day(day));
            let expected = format!("{}{}", scaled_text(digits, places), Day(day).date());
            prop_assert_eq!(String::from_utf8(text).unwrap(), expected);
        }
    }
}
