//! The period of each read, from whichever of its three forms the row fills in.

use super::Faults;
use super::binding::Binding;
use crate::error::Result;
use crate::rejection::Reason;
use crate::tables::Batch;
use crate::tables::columns::{ABSENT, UNREADABLE};
use crate::units::{Day, Period};
use crate::words::quote;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PeriodForm {
    ServiceDays,
    ReadDates,
    Month,
}

pub(super) const FORMS: [(PeriodForm, &[&str]); 3] = [
    (PeriodForm::ServiceDays, &["period_start", "period_end"]),
    (PeriodForm::ReadDates, &["previous_read_date", "read_date"]),
    (PeriodForm::Month, &["month"]),
];

pub(super) fn decode(
    binding: &Binding,
    forms: &[PeriodForm],
    batch: &Batch,
    faults: &mut Faults,
) -> Result<Vec<Period>> {
    let mut periods = vec![Period::UNDATED; batch.len()];
    for &form in forms {
        if !periods.contains(&Period::UNDATED) {
            break;
        }
        let names = FORMS[form as usize].1;
        let (first_name, last_name) = (names[0], names[names.len() - 1]);
        let firsts = binding.days(first_name, batch)?;
        let lasts = if form == PeriodForm::Month {
            firsts.clone()
        } else {
            binding.days(last_name, batch)?
        };
        let mut last_month = (Day::LAST + 1, Period::UNDATED);
        for (row, (period, (&first, &last))) in periods
            .iter_mut()
            .zip(firsts.iter().zip(&lasts))
            .enumerate()
        {
            if period.dated().is_some() || (first, last) == (ABSENT, ABSENT) {
                continue;
            }
            if first.min(last) <= UNREADABLE {
                let name = if first <= UNREADABLE {
                    first_name
                } else {
                    last_name
                };
                let words = || {
                    format!(
                        "{name} is {}; write a date such as 2025-07-31",
                        quote(&binding.cell(name, batch, row))
                    )
                };
                faults.add(row, || Reason::BadPeriod.because(words()));
                continue;
            }
            let (first, last) = (Day(first as i32), Day(last as i32));
            *period = match form {
                PeriodForm::ServiceDays => Period::between(first, last),
                PeriodForm::ReadDates => Period::between(first, last - 1),
                PeriodForm::Month => {
                    if last_month.0 != first {
                        last_month = (first, Period::of_month(first.month()));
                    }
                    last_month.1
                }
            };
            if period.days() < 1 {
                let words = || {
                    format!(
                        "the period runs backwards or has no days: {first_name} is {first} and {last_name} is {last}"
                    )
                };
                faults.add(row, || Reason::BadPeriod.because(words()));
            }
        }
    }
    Ok(periods)
}
