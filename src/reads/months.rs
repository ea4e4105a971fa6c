//! Months that are given by their name or number alone, and prices that depend on the month.

use super::accounts::MEASURE_PLACES;
use super::cells::Cells;
use crate::error::Result;
use crate::tables::columns::{self, Coded, DateForm, Parsed, ParsedColumn, is_absent};
use crate::tables::month_number;
use crate::tariff::Attribute;
use crate::units::{Day, Month, Period, Ratio};

const MONTHS_IN_YEAR: u32 = 12;

/// The columns `month` and `year` of a batch.
pub(super) struct SplitMonths {
    months: Coded,
    /// By the codes of `months`.
    numbers: Vec<Option<u32>>,
    years: ParsedColumn,
}

impl SplitMonths {
    pub fn read(cells: &Cells) -> Result<Self> {
        let months = cells.coded_or_empty("month")?;
        Ok(Self {
            numbers: months.values.iter().map(|it| month_number(it)).collect(),
            months,
            years: cells.numbers_or_absent("year", 0)?,
        })
    }

    pub fn names_month(&self, row: usize) -> bool {
        self.number(row).is_some()
    }

    pub fn month(&self, row: usize) -> Option<Month> {
        let year = self.years.get(row).value()?.try_into().ok()?;
        Some(Day::from_ymd(year, self.number(row)?, 1)?.month())
    }

    fn number(&self, row: usize) -> Option<u32> {
        self.numbers[self.months.codes[row] as usize]
    }
}

/// The cells of an attribute that is the month of the year, with each date made its month's number.
///
/// An empty cell takes the month in which its period ends, unless the attribute has a default.
pub(super) fn of_reads(attribute: &Attribute, cells: &Cells, periods: &[Period]) -> Result<Coded> {
    let mut months = cells.coded_or_empty(&attribute.name)?;
    let conventions = &cells.binding.conventions;
    for text in &mut months.values {
        if let Some(day) = conventions.day(text, DateForm::DayOrMonth)? {
            *text = day.month().number().to_string();
        } else if let Some(number) = month_number(text).filter(|_| attribute.is_number()) {
            *text = number.to_string();
        }
    }
    if attribute.default.is_none() {
        fill_from_periods(&mut months, periods);
    }
    Ok(months)
}

fn fill_from_periods(months: &mut Coded, periods: &[Period]) {
    let code_of_january = months.values.len() as u32;
    for (code, period) in months.codes.iter_mut().zip(periods) {
        if period.dated().is_some() && is_absent(&months.values[*code as usize]) {
            *code = code_of_january + period.end.month().number() - 1;
        }
    }
    let numbers = (1..=MONTHS_IN_YEAR).map(|number| number.to_string());
    months.values.extend(numbers);
}

/// The same as the digits of a measured attribute.
pub(super) fn as_measures(months: &Coded) -> ParsedColumn {
    let values: Vec<Parsed> = months.values.iter().map(|text| measure(text)).collect();
    let codes = months.codes.iter();
    codes.map(|&code| values[code as usize]).collect()
}

fn measure(text: &str) -> Parsed {
    if is_absent(text) {
        return Parsed::Absent;
    }
    Parsed::filled(Ratio::parse(text).and_then(|it| columns::digits(&it, MEASURE_PLACES)))
}
