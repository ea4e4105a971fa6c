//! One read, built in code.

use std::fmt::Display;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, StringArray};
use chrono::NaiveDate;
use indexmap::IndexMap;

use super::decoder::Decoder;
use super::mapping::Mapping;
use super::names::{LABELS, check_name, headers, names};
use super::rows::Rows;
use crate::error::{Context, Result, Setting};
use crate::rejection::{Reason, Rejection};
use crate::tables::Table;
use crate::tariff::Tariff;
use crate::words::{fold, is_slip_for, quote};

/// One meter for one billing period. It takes the columns and spellings of a file of reads.
///
/// ```
/// use curbstop::{NaiveDate, Read, Tariff};
///
/// let first = NaiveDate::from_ymd_opt(2025, 1, 2).unwrap();
/// let last = NaiveDate::from_ymd_opt(2025, 1, 31).unwrap();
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
    ///
    /// A name that looks like a misspelling of one that the read lacks gets the read rejected. Any
    /// other name that the tariff does not know is listed in [`Bill::unused`](crate::Bill::unused)
    /// and in the bill's explanation, so that one read can be priced under several tariffs.
    ///
    /// ```
    /// # use curbstop::{Read, Tariff};
    /// let tariff = Tariff::built_in("riverside")?;
    /// let read = Read::new("WA-1A").month(2025, 1).usage_ccf(10).with("meter_size", "5/8");
    ///
    /// let rejection = tariff.price(&read.clone().with("outside_cty", "yes")).unwrap_err();
    /// assert!(rejection.to_string().contains("did you mean outside_city?"));
    /// assert_eq!(tariff.price(&read.with("route", 7))?.unused(), ["route"]);
    /// # Ok::<(), curbstop::Error>(())
    /// ```
    pub fn with(mut self, name: &str, value: impl Display) -> Self {
        self.cells.insert(name.to_owned(), value.to_string());
        self
    }

    /// Fails if any name is neither one of our columns nor an attribute of the tariff.
    pub fn check_names(&self, tariff: &Tariff) -> Result<()> {
        self.cells
            .keys()
            .try_for_each(|name| check_name(name, Setting::With, &[tariff]))
    }

    /// The names that mean nothing under a tariff, unless one of them looks like a slip.
    pub(crate) fn unused_names(&self, tariff: &Tariff) -> Result<Vec<String>, Rejection> {
        let mut unused = Vec::new();
        for name in self.cells.keys() {
            if headers(tariff).any(|known| fold(known) == fold(name)) {
                continue;
            }
            let mut lacking = names(tariff).filter(|it| !LABELS.contains(it) && !self.has(it));
            if let Some(meant) = lacking.find(|known| is_slip_for(name, known)) {
                return Err(Reason::BadAttribute.because(format!(
                    "{} is no column or attribute of this tariff; did you mean {meant}?",
                    quote(name)
                )));
            }
            unused.push(name.clone());
        }
        Ok(unused)
    }

    /// This read as a batch of one row.
    pub(crate) fn to_rows(&self, tariff: &Tariff, mapping: &Mapping) -> Result<Rows> {
        let mut cells = self.cells.clone();
        // With this column there, a read that has no period is rejected as such.
        if !self.has("month") {
            cells.insert("month".to_owned(), String::new());
        }
        let columns = cells
            .into_iter()
            .map(|(name, value)| (name, Arc::new(StringArray::from(vec![value])) as ArrayRef));
        let batch = RecordBatch::try_from_iter(columns).context("the read")?;
        Decoder::decode_whole(tariff, Table::in_memory("the read", &batch), mapping)
    }

    fn has(&self, name: &str) -> bool {
        self.cells.keys().any(|given| fold(given) == fold(name))
    }
}
