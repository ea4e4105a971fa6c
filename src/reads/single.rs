//! One read, built in code or from flags.

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringArray};
use chrono::NaiveDate;
use indexmap::IndexMap;

use super::{Decoder, Mapping, TypedRead};
use crate::error::{Context, Result};
use crate::rejection::{Reason, Rejection};
use crate::tables::Table;
use crate::tariff::Tariff;

/// One meter for one billing period. It takes the columns and spellings that a file of reads does.
///
/// ```
/// use curbstop::{NaiveDate, Read, Tariff};
///
/// let (first, last) = (NaiveDate::from_ymd_opt(2025, 1, 2).unwrap(), NaiveDate::from_ymd_opt(2025, 1, 31).unwrap());
/// let read = Read::new("WA-1A").period(first, last).usage_ccf(10).with("meter_size", "5/8\"");
/// // 29.19 + 8 x 1.34 + 2 x 1.97
/// assert_eq!(Tariff::built_in("riverside")?.price(&read)?.total().to_string(), "43.85");
/// # Ok::<(), curbstop::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Read {
    cells: IndexMap<String, String>,
}

impl Read {
    /// A read on a rate schedule.
    pub fn new(schedule: &str) -> Self {
        Self {
            cells: IndexMap::new(),
        }
        .with("account_id", "-")
        .with("schedule", schedule)
    }

    /// The first and last day of service, both included.
    pub fn period(self, first_day: NaiveDate, last_day: NaiveDate) -> Self {
        self.with("period_start", first_day)
            .with("period_end", last_day)
    }

    /// One regular period, priced as on the first of a month.
    pub fn month(self, year: i32, month: u32) -> Self {
        self.with("month", format_args!("{year:04}-{month:02}"))
    }

    /// The use in CCF.
    pub fn usage_ccf(self, ccf: impl Into<rust_decimal::Decimal>) -> Self {
        self.with("usage_ccf", ccf.into())
    }

    /// Any column or attribute, such as `meter_size` or `usage_gallons`.
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.cells.insert(name.to_owned(), value.to_string());
        self
    }

    pub(crate) fn typed(&self, tariff: &Tariff, mapping: &Mapping) -> Result<TypedRead, Rejection> {
        let decode = || -> Result<_> {
            let column = |(name, value): (&String, &String)| {
                (
                    name.clone(),
                    Arc::new(StringArray::from(vec![value.as_str()])) as ArrayRef,
                )
            };
            // With this column there, a read that has no period is rejected as such.
            let cells = self.cells.iter().map(column).chain(
                (!self.cells.contains_key("month"))
                    .then(|| column((&"month".into(), &String::new()))),
            );
            let table = Table::in_memory(
                "the read",
                &RecordBatch::try_from_iter(cells).context("the read")?,
            );
            let batch = table
                .batches()
                .next()
                .expect("a table in memory is one batch")?;
            Decoder::new(tariff, table, None, mapping)?.decode(&batch)
        };
        let mut reads =
            decode().map_err(|error| Reason::MalformedRow.because(error.to_string()))?;
        reads.rejections[0]
            .take()
            .map_or_else(|| Ok(reads.typed(tariff, 0)), Err)
    }
}
