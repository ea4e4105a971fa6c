//! Days, months, fiscal years and periods of service. None has a time of day or a zone.

use std::fmt::{self, Display};
use std::ops::{Add, Sub};

use chrono::{Datelike, NaiveDate};

/// A date as days since 1970-01-01, which is how Arrow and Parquet hold it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Day(pub i32);

impl Day {
    /// 1900-01-01. Dates outside `FIRST..=LAST` are typing mistakes or a database's "never".
    pub const FIRST: Self = Self(-25_567);
    /// 2199-12-31.
    pub const LAST: Self = Self(84_005);

    pub fn from_ymd(year: i32, month: u32, day: u32) -> Option<Self> {
        Self::from_date(NaiveDate::from_ymd_opt(year, month, day)?)
    }

    pub fn from_date(date: NaiveDate) -> Option<Self> {
        Self(date.to_epoch_days()).checked()
    }

    pub fn checked(self) -> Option<Self> {
        (Self::FIRST..=Self::LAST).contains(&self).then_some(self)
    }

    pub fn date(self) -> NaiveDate {
        NaiveDate::from_epoch_days(self.0).unwrap_or_default()
    }

    /// The same day of another year. A leap day becomes February 28 where there is none.
    pub fn years_later(self, years: i32) -> Self {
        let month = self.month();
        let later = Month(month.0 + 12 * years);
        (later.first_day() + (self.0 - month.first_day().0)).min(later.last_day())
    }

    pub fn month(self) -> Month {
        let date = self.date();
        Month::new(date.year(), date.month())
    }
}

impl Add<i32> for Day {
    type Output = Self;
    fn add(self, days: i32) -> Self {
        Self(self.0 + days)
    }
}

impl Sub<i32> for Day {
    type Output = Self;
    fn sub(self, days: i32) -> Self {
        Self(self.0 - days)
    }
}

impl Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.date().fmt(f)
    }
}

/// A calendar month, counted from January of year 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Month(pub i32);

impl Month {
    pub fn new(year: i32, number: u32) -> Self {
        Self(year * 12 + number.cast_signed() - 1)
    }

    pub fn year(self) -> i32 {
        self.0.div_euclid(12)
    }

    /// 1 for January.
    pub fn number(self) -> u32 {
        self.0.rem_euclid(12).cast_unsigned() + 1
    }

    pub fn first_day(self) -> Day {
        Day(NaiveDate::from_ymd_opt(self.year(), self.number(), 1)
            .unwrap_or_default()
            .to_epoch_days())
    }

    pub fn last_day(self) -> Day {
        Self(self.0 + 1).first_day() - 1
    }

    pub fn days(self) -> Period {
        Period::between(self.first_day(), self.last_day())
    }
}

impl Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.year(), self.number())
    }
}

/// How years are cut: by the month in which each begins. A fiscal year is named for the year it ends in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FiscalYear {
    pub first_month: u32,
}

impl FiscalYear {
    pub fn of(self, month: Month) -> i32 {
        month.year() + i32::from(self.first_month > 1 && month.number() >= self.first_month)
    }

    pub fn months(self, year: i32) -> [Month; 12] {
        let first = Month::new(year - i32::from(self.first_month > 1), self.first_month);
        std::array::from_fn(|offset| Month(first.0 + offset as i32))
    }
}

/// The days of service that one read covers, first and last both included.
///
/// ```
/// # use curbstop::{Read, Tariff};
/// let read = Read::new("WA-5-CORONA").with("previous_read_date", "2025-03-01").with("read_date", "2025-03-31");
/// let period = Tariff::built_in("riverside")?.price(&read)?.period().unwrap();
/// assert_eq!((period.last_day().to_string(), period.days()), ("2025-03-30".into(), 30));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Period {
    pub(crate) start: Day,
    pub(crate) end: Day,
    pub(crate) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Form {
    Days,
    /// One regular period, all of it priced as on its first day.
    Month,
    /// One regular period at no date, which only a tariff without dates can price.
    Undated,
}

impl Period {
    pub(crate) const UNDATED: Self = Self {
        start: Day(0),
        end: Day(29),
        form: Form::Undated,
    };

    pub(crate) fn between(start: Day, end: Day) -> Self {
        Self {
            start,
            end,
            form: Form::Days,
        }
    }

    pub(crate) fn of_month(month: Month) -> Self {
        Self {
            form: Form::Month,
            ..month.days()
        }
    }

    /// The first day of service.
    pub fn first_day(self) -> NaiveDate {
        self.start.date()
    }

    /// The last day of service.
    pub fn last_day(self) -> NaiveDate {
        self.end.date()
    }

    /// How many days of service there are.
    pub fn days(self) -> i32 {
        self.end.0 - self.start.0 + 1
    }

    pub(crate) fn dated(self) -> Option<Self> {
        (self.form != Form::Undated).then_some(self)
    }

    /// The period as one integer, which is quicker to hash and compare.
    #[inline]
    pub(crate) fn key(self) -> u64 {
        u64::from(self.start.0.cast_unsigned()) << 32
            | u64::from(self.days().cast_unsigned()) << 2
            | self.form as u64
    }

    pub(crate) fn has_own_days(self) -> bool {
        self.form == Form::Days
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    /// How many days are in both periods.
    pub(crate) fn shared_days(self, other: Self) -> i32 {
        (self.end.min(other.end).0 - self.start.max(other.start).0 + 1).max(0)
    }
}

impl Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form {
            Form::Days => write!(f, "{} to {}", self.start, self.end),
            Form::Month => self.start.month().fmt(f),
            Form::Undated => f.write_str("one regular period"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_range_of_days_is_three_centuries() {
        assert_eq!(
            (Day::FIRST.to_string(), Day::LAST.to_string()),
            ("1900-01-01".into(), "2199-12-31".into())
        );
    }

    #[test]
    fn a_fiscal_year_is_named_for_its_end() {
        let (july, january) = (FiscalYear { first_month: 7 }, FiscalYear { first_month: 1 });
        assert_eq!(
            [6, 7].map(|month| july.of(Month::new(2025, month))),
            [2025, 2026]
        );
        assert_eq!(
            [1, 12].map(|month| january.of(Month::new(2025, month))),
            [2025, 2025]
        );
        assert_eq!(july.months(2026)[0], Month::new(2025, 7));
    }
}
