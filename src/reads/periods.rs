//! The period of each read, from whichever of its forms the row fills in.

use std::ops::RangeInclusive;

use super::binding::Binding;
use super::cells::Cells;
use super::hints::{advice_on_intervals, dates_taken_as};
use super::mapping::Mapping;
use super::months::SplitMonths;
use super::names::is_attribute;
use super::period_forms::{DateKind, PeriodForm};
use super::row_kind::RowKind;
use super::times::DecodedPeriods;
use crate::error::{Result, message};
use crate::rejection::{Reason, RejectedRow, Rejection, SharedRejections};
use crate::tables::columns::{DateForm, Parsed, ParsedColumn};
use crate::tables::{SECONDS_IN_DAY, SECONDS_IN_HOUR, WrittenTime};
use crate::tariff::{Attribute, Tariff};
use crate::units::{Day, Period};
use crate::words::{grouped, quote};

/// Five years with two leap days. A longer period comes from a misread date.
pub(crate) const MOST_DAYS: i32 = 5 * 365 + 2;
/// A period of such a length needs no closer look.
const USUAL_DAYS: RangeInclusive<i32> = 3..=MOST_DAYS;
/// The shortest day is that on which clocks go forward, and it may be written to end at 23:59.
const SECONDS_IN_SHORTEST_DAY: i64 = 22 * SECONDS_IN_HOUR as i64;
/// A count of days is read to hundredths, as one that is worked out from times may have a fraction.
const DAYS_PLACES: u32 = 2;
const ONE_DAY: i64 = 10_i64.pow(DAYS_PLACES);

/// How the periods of one file are read.
pub(super) struct PeriodReader {
    pub forms: Vec<PeriodForm>,
    /// Whether a column named `days` is the period's, and not an attribute of the tariff.
    has_days: bool,
    /// Whether a read needs no period, and its `month` may be just an attribute.
    month_may_lack_year: bool,
    most_days: i32,
}

impl PeriodReader {
    pub fn new(binding: &Binding, tariff: &Tariff, mapping: &Mapping) -> Self {
        let has_days = !is_attribute("days", tariff);
        let mut all = PeriodForm::ALL.to_vec();
        all.retain(|form| has_days || !matches!(form, PeriodForm::EndAndDays(_)));
        all.retain(|_| mapping.row_kind() == RowKind::Reads);
        Self {
            forms: binding.forms(&all),
            has_days,
            month_may_lack_year: tariff.effective.is_empty()
                && tariff.attributes.iter().any(Attribute::is_month),
            most_days: if mapping.is_for_kept_reads {
                i32::MAX
            } else {
                MOST_DAYS
            },
        }
    }

    pub fn decode(&self, cells: &Cells) -> Result<DecodedPeriods> {
        let mut filler = PeriodFiller {
            reader: self,
            cells,
            periods: vec![Period::UNDATED; cells.len()],
            faults: Vec::new(),
            shared: SharedRejections::new(),
        };
        for &form in &self.forms {
            if !filler.periods.contains(&Period::UNDATED) {
                break;
            }
            match form {
                PeriodForm::TwoDates(kind) => filler.fill_from_dates(kind)?,
                PeriodForm::Month => filler.fill_from_months()?,
                PeriodForm::EndAndDays(kind) => filler.fill_from_ends(kind)?,
            }
        }
        Ok(DecodedPeriods {
            periods: filler.periods,
            times: Vec::new(),
            faults: filler.faults,
        })
    }
}

/// Fills in the rows that have no period yet, from one form after another.
struct PeriodFiller<'a> {
    reader: &'a PeriodReader,
    cells: &'a Cells<'a>,
    periods: Vec<Period>,
    faults: Vec<RejectedRow>,
    shared: SharedRejections<DateFault>,
}

/// What many rows may have wrong in just the same way.
#[derive(PartialEq, Eq, Hash)]
enum DateFault {
    Unreadable { name: &'static str, text: String },
    Backwards(DateKind, Period),
    TooLong(DateKind, Period),
}

impl DateFault {
    fn rejection(&self) -> Rejection {
        Reason::BadPeriod.because(match *self {
            Self::Unreadable { name, ref text } => {
                format!("{name} is {}; write a date such as 2025-07-31", quote(text))
            }
            Self::Backwards(kind, period) => {
                let dates = both_dates(kind, period);
                format!("the period runs backwards or has no days: {dates}")
            }
            Self::TooLong(kind, period) => {
                let dates = both_dates(kind, period);
                format!("the period is over five years long: {dates}; correct the dates")
            }
        })
    }
}

impl PeriodFiller<'_> {
    fn fill_from_dates(&mut self, kind: DateKind) -> Result<()> {
        let firsts = self.dates(kind.first_name())?;
        let lasts = self.dates(kind.last_name())?;
        let counts = self.counts_in_file()?;
        let is_first_form = self.reader.forms[0] == PeriodForm::TwoDates(kind);
        if is_first_form
            && counts.is_none()
            && let Some(periods) = usual_periods(&firsts, &lasts, kind)
        {
            self.periods = periods;
            return Ok(());
        }
        for (row, dates) in firsts.iter().zip(lasts.iter()).enumerate() {
            if self.periods[row].dated().is_some() {
                continue;
            }
            let count = counts.as_ref().and_then(|counts| counts.get(row).value());
            match dates {
                (Parsed::Value(first), Parsed::Value(last)) => {
                    let last_of_service = Day(last as i32) - kind.days_after_service();
                    let period = Period::between(Day(first as i32), last_of_service);
                    self.periods[row] = period;
                    // Nearly every period is of a usual length, and has nothing to be held against.
                    if count.is_some() || !USUAL_DAYS.contains(&period.days()) {
                        self.check_dates(kind, row, count);
                    }
                }
                (Parsed::Absent, Parsed::Absent) => {}
                // A later form has the end and the days.
                (Parsed::Absent, Parsed::Value(_)) if count.is_some() => {}
                (Parsed::Value(_), _) => self.reject_date(kind.last_name(), row),
                _ => self.reject_date(kind.first_name(), row),
            }
        }
        Ok(())
    }

    fn check_dates(&mut self, kind: DateKind, row: usize, count: Option<i64>) {
        let period = self.periods[row];
        if self.is_less_than_a_day(kind, row) {
            let advice = advice_on_intervals(self.cells.binding.header(kind.first_name()));
            let fault = message!["the period is less than a day; ", advice];
            self.reject(row, Reason::BadPeriod.because(fault));
        } else if period.days() < 1 {
            self.reject_for(row, DateFault::Backwards(kind, period));
        } else if period.days() > self.reader.most_days {
            self.reject_for(row, DateFault::TooLong(kind, period));
        } else if let Some(count) = count
            && count.abs_diff(i64::from(period.days()) * ONE_DAY) >= ONE_DAY.unsigned_abs()
        {
            self.reject_count(kind, row, count);
        }
    }

    /// Whether both dates have times, and those are only some hours apart.
    fn is_less_than_a_day(&self, kind: DateKind, row: usize) -> bool {
        let midnights = self.periods[row].days() - 1 + kind.days_after_service();
        if !(0..=1).contains(&midnights) {
            return false;
        }
        let first = self.time_of_day(kind.first_name(), row);
        let last = self.time_of_day(kind.last_name(), row);
        first.zip(last).is_some_and(|(first, last)| {
            let seconds = i64::from(midnights) * i64::from(SECONDS_IN_DAY) + last - first;
            (1..SECONDS_IN_SHORTEST_DAY).contains(&seconds)
        })
    }

    fn time_of_day(&self, name: &str, row: usize) -> Option<i64> {
        let cell = self.cells.as_given(name, row);
        // A spreadsheet's number for midnight has no decimals.
        let is_whole_serial = cell.len() == 5 && cell.bytes().all(|byte| byte.is_ascii_digit());
        if is_whole_serial {
            return Some(0);
        }
        Some(WrittenTime::in_cell(&cell)?.seconds.into())
    }

    fn reject_count(&mut self, kind: DateKind, row: usize, count: i64) {
        let period = self.periods[row];
        let other = kind.other();
        let days_if_other = period.days() + kind.days_after_service() - other.days_after_service();
        let advice = if count == i64::from(days_if_other) * ONE_DAY {
            dates_taken_as(other, self.cells.binding)
        } else {
            "correct one or the other".into()
        };
        let fault = format!(
            "days is {}, but {}, which makes {}; ",
            quote(&self.cells.as_given("days", row)),
            both_dates(kind, period),
            period.days()
        );
        self.reject(row, Reason::BadPeriod.because(message![fault, advice]));
    }

    fn fill_from_ends(&mut self, kind: DateKind) -> Result<()> {
        let lasts = self.dates(kind.last_name())?;
        let counts = self.cells.numbers_or_absent("days", DAYS_PLACES)?;
        for (row, last) in lasts.iter().enumerate() {
            if self.periods[row].dated().is_some() || last == Parsed::Absent {
                continue;
            }
            let Parsed::Value(last) = last else {
                self.reject_date(kind.last_name(), row);
                continue;
            };
            let end = Day(last as i32) - kind.days_after_service();
            let days = whole_days(counts.get(row));
            match days.and_then(|days| (end - (days - 1)).checked()) {
                Some(start) => self.periods[row] = Period::between(start, end),
                None => self.reject(row, bad_count(self.cells, row)),
            }
        }
        Ok(())
    }

    fn fill_from_months(&mut self) -> Result<()> {
        let Cells { binding, batch, .. } = self.cells;
        let days = binding.days("month", DateForm::DayOrMonth, batch)?;
        // Finding a day's month is slow, and most rows have the month of the row before.
        let mut latest_day = None;
        let mut latest_month = Period::UNDATED;
        let mut rows_without_date = Vec::new();
        for (row, (period, cell)) in self.periods.iter_mut().zip(days.iter()).enumerate() {
            if period.dated().is_some() {
                continue;
            }
            match cell {
                Parsed::Value(day) => {
                    if latest_day.replace(day) != Some(day) {
                        latest_month = Period::of_month(Day(day as i32).month());
                    }
                    *period = latest_month;
                }
                Parsed::Absent => {}
                Parsed::Unreadable => rows_without_date.push(row),
            }
        }
        if rows_without_date.is_empty() {
            return Ok(());
        }
        self.fill_from_years_and_months(&rows_without_date)
    }

    fn fill_from_years_and_months(&mut self, rows: &[usize]) -> Result<()> {
        let split = SplitMonths::read(self.cells)?;
        for &row in rows {
            if !split.names_month(row) {
                self.reject_date("month", row);
            } else if let Some(month) = split.month(row) {
                self.periods[row] = Period::of_month(month);
            } else if !self.reader.month_may_lack_year {
                self.reject(row, bad_year(self.cells, row));
            }
        }
        Ok(())
    }

    fn dates(&self, name: &str) -> Result<ParsedColumn> {
        let Cells { binding, batch, .. } = self.cells;
        binding.days(name, DateForm::Day, batch)
    }

    /// A default is for the rows that lack a date, so it is not held against the others.
    fn counts_in_file(&self) -> Result<Option<ParsedColumn>> {
        if !self.reader.has_days {
            return Ok(None);
        }
        let Cells { binding, batch, .. } = self.cells;
        binding.numbers_in_file("days", DAYS_PLACES, batch)
    }

    #[cold]
    fn reject_date(&mut self, name: &'static str, row: usize) {
        let text = self.cells.as_given(name, row);
        self.reject_for(row, DateFault::Unreadable { name, text });
    }

    fn reject_for(&mut self, row: usize, fault: DateFault) {
        let rejection = self.shared.of(fault, DateFault::rejection);
        self.reject(row, rejection);
    }

    fn reject(&mut self, row: usize, rejection: Rejection) {
        self.faults.push(RejectedRow { row, rejection });
    }
}

fn whole_days(count: Parsed) -> Option<i32> {
    let digits = count.value().filter(|digits| digits % ONE_DAY == 0)?;
    let days = i32::try_from(digits / ONE_DAY).ok()?;
    (1..=MOST_DAYS).contains(&days).then_some(days)
}

/// The period of every row, if each has both dates and is of a usual length, as in most batches.
fn usual_periods(
    firsts: &ParsedColumn,
    lasts: &ParsedColumn,
    kind: DateKind,
) -> Option<Vec<Period>> {
    let days_after = kind.days_after_service();
    let pairs = firsts.as_values()?.iter().zip(lasts.as_values()?);
    let periods = pairs
        .map(|(&first, &last)| Period::between(Day(first as i32), Day(last as i32) - days_after));
    // Counting vectorises, where stopping at the first would not.
    let unusual = periods
        .clone()
        .filter(|it| !USUAL_DAYS.contains(&it.days()));
    (unusual.count() == 0).then(|| periods.collect())
}

fn both_dates(kind: DateKind, period: Period) -> String {
    format!(
        "{} is {} and {} is {}",
        kind.first_name(),
        period.start,
        kind.last_name(),
        period.end + kind.days_after_service()
    )
}

fn bad_count(cells: &Cells, row: usize) -> Rejection {
    Reason::BadPeriod.because(format!(
        "days is {}; write a whole number from 1 to {}",
        quote(&cells.as_given("days", row)),
        grouped(MOST_DAYS)
    ))
}

fn bad_year(cells: &Cells, row: usize) -> Rejection {
    Reason::BadPeriod.because(format!(
        "month is {} and year is {}; write a month such as 2025-07, or a year such as 2025",
        quote(&cells.as_given("month", row)),
        quote(&cells.as_given("year", row))
    ))
}
