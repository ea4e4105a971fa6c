//! The period of each read, from whichever of its forms the row fills in.

use super::binding::Form;
use super::cells::Cells;
use crate::error::Result;
use crate::rejection::{Reason, Rejection, Rejections};
use crate::tables::columns::{DateForm, Parsed};
use crate::units::{Day, Period};
use crate::words::quote;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PeriodForm {
    /// The first and last day of service.
    ServiceDays,
    /// The days on which the meter was read. The later one belongs to the next period.
    ReadDates,
    Month,
}

impl PeriodForm {
    pub const ALL: [Self; 3] = [Self::ServiceDays, Self::ReadDates, Self::Month];

    fn first_name(self) -> &'static str {
        self.names()[0]
    }

    fn last_name(self) -> &'static str {
        self.names()[self.names().len() - 1]
    }
}

impl Form for PeriodForm {
    fn names(&self) -> &[&'static str] {
        match self {
            Self::ServiceDays => &["period_start", "period_end"],
            Self::ReadDates => &["previous_read_date", "read_date"],
            Self::Month => &["month"],
        }
    }
}

/// A row that fills in none of the `forms` is undated.
pub(super) fn decode(
    cells: &Cells,
    forms: &[PeriodForm],
    rejections: &mut Rejections,
) -> Result<Vec<Period>> {
    let mut periods = vec![Period::UNDATED; cells.len()];
    for &form in forms {
        if !periods.contains(&Period::UNDATED) {
            break;
        }
        match form {
            PeriodForm::Month => fill_from_months(cells, &mut periods, rejections)?,
            _ => fill_from_dates(cells, form, &mut periods, rejections)?,
        }
    }
    Ok(periods)
}

fn fill_from_dates(
    cells: &Cells,
    form: PeriodForm,
    periods: &mut [Period],
    rejections: &mut Rejections,
) -> Result<()> {
    let firsts = cells
        .binding
        .days(form.first_name(), DateForm::Day, cells.batch)?;
    let lasts = cells
        .binding
        .days(form.last_name(), DateForm::Day, cells.batch)?;
    let days_after_service = i32::from(form == PeriodForm::ReadDates);
    let dates = firsts.iter().zip(lasts.iter());
    for (row, (period, dates)) in periods.iter_mut().zip(dates).enumerate() {
        if period.dated().is_some() {
            continue;
        }
        match dates {
            (Parsed::Value(first), Parsed::Value(last)) => {
                let first = Day(first as i32);
                let last = Day(last as i32);
                *period = Period::between(first, last - days_after_service);
                if period.days() < 1 {
                    rejections.reject(row, || runs_backwards(form, first, last));
                }
            }
            (Parsed::Absent, Parsed::Absent) => {}
            (Parsed::Value(_), _) => {
                rejections.reject(row, || bad_date(cells, form.last_name(), row))
            }
            _ => rejections.reject(row, || bad_date(cells, form.first_name(), row)),
        }
    }
    Ok(())
}

fn fill_from_months(
    cells: &Cells,
    periods: &mut [Period],
    rejections: &mut Rejections,
) -> Result<()> {
    let days = cells
        .binding
        .days("month", DateForm::DayOrMonth, cells.batch)?;
    // Finding a day's month is slow, and most rows have the month of the row before.
    let mut latest_day = None;
    let mut latest_month = Period::UNDATED;
    for (row, (period, cell)) in periods.iter_mut().zip(days.iter()).enumerate() {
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
            Parsed::Unreadable => rejections.reject(row, || bad_date(cells, "month", row)),
        }
    }
    Ok(())
}

fn bad_date(cells: &Cells, name: &str, row: usize) -> Rejection {
    let found = quote(&cells.as_given(name, row));
    Reason::BadPeriod.because(format!(
        "{name} is {found}; write a date such as 2025-07-31"
    ))
}

fn runs_backwards(form: PeriodForm, first: Day, last: Day) -> Rejection {
    Reason::BadPeriod.because(format!(
        "the period runs backwards or has no days: {} is {first} and {} is {last}",
        form.first_name(),
        form.last_name()
    ))
}
