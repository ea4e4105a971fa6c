//! The engine as a library: one read, or Arrow batches.

use std::path::Path;

use arrow_array::RecordBatch;
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Billed, bill_layout};
use crate::error::{Result, error};
use crate::rating::{Bill, Pricer, Rates};
use crate::reads::{Decoder, Mapping, Read};
use crate::rejection::Rejection;
use crate::tables::{Layout, ReadOptions, Table};
use crate::tariff::{Postings, Tariff};
use crate::units::Day;

/// A tariff with its postings. It can be shared between threads.
///
/// ```
/// use std::sync::Arc;
///
/// use curbstop::arrow_array::{ArrayRef, Int32Array, RecordBatch, StringArray};
/// use curbstop::{Biller, Tariff};
///
/// let text = |cells: [&str; 2]| Arc::new(StringArray::from(cells.to_vec())) as ArrayRef;
/// let reads = RecordBatch::try_from_iter([
///     ("account_id", text(["0010", "0011"])),
///     ("schedule", text(["single-family", "single-family"])),
///     ("month", text(["2024-07", "2024-07"])),
///     ("meter_size", text(["5/8", "5/8"])),
///     ("usage_ccf", Arc::new(Int32Array::from(vec![12, -3]))),
/// ])?;
///
/// let biller = Biller::new(Tariff::built_in("livermore")?).set("drought_stage", 2)?;
/// let billed = biller.bill(&reads)?;
/// assert_eq!(billed.bills.num_rows(), 1);
/// assert_eq!((billed.rejects[0].0, billed.rejects[0].1.code()), (1, "bad_use"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Biller {
    rates: Rates,
}

/// What [`Biller::bill`] makes of a batch. Each read is in one field or the other.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BilledBatch {
    /// A row for each billed read, in order, with the columns of `bills.parquet`.
    pub bills: RecordBatch,
    /// The index in the batch of each read that was not billed, and why.
    pub rejects: Vec<(usize, Rejection)>,
}

fn day(date: NaiveDate) -> Result<Day> {
    Day::from_date(date)
        .ok_or_else(|| error!("{date} is not between {} and {}", Day::FIRST, Day::LAST))
}

impl Biller {
    /// With nothing posted, and each read priced at the rates of its own dates.
    pub fn new(tariff: Tariff) -> Self {
        Self {
            rates: Rates::new(tariff.clone(), Postings::none(&tariff), None),
        }
    }

    fn with_postings(
        self,
        change: impl FnOnce(&mut Postings, &Tariff) -> Result<()>,
    ) -> Result<Self> {
        let Rates {
            tariff,
            mut postings,
            rates_on,
            ..
        } = self.rates;
        change(&mut postings, &tariff)?;
        Ok(Self {
            rates: Rates::new(tariff, postings, rates_on),
        })
    }

    /// Takes the postings of a `from,name,value` file, in place of any so far.
    pub fn postings_from(self, path: impl AsRef<Path>) -> Result<Self> {
        self.with_postings(|postings, tariff| {
            Postings::read(tariff, path.as_ref(), &ReadOptions::default())
                .map(|read| *postings = read)
        })
    }

    /// Posts a value that holds from a date until the next one of that name.
    pub fn post(self, name: &str, from: NaiveDate, value: impl Into<Decimal>) -> Result<Self> {
        self.with_postings(|postings, tariff| {
            postings.post(tariff, name, day(from)?, value.into().into())
        })
    }

    /// Fixes a posting for all dates.
    pub fn set(self, name: &str, value: impl Into<Decimal>) -> Result<Self> {
        self.with_postings(|postings, tariff| {
            postings.replace_from(tariff, name, Day::FIRST, value.into().into())
        })
    }

    /// Prices every read at the rates and postings of one date. Seasons and weather still follow the read.
    pub fn rates_on(self, date: NaiveDate) -> Result<Self> {
        Ok(Self {
            rates: Rates::new(self.rates.tariff, self.rates.postings, Some(day(date)?)),
        })
    }

    /// Prices one read, keeping the working.
    pub fn price(&self, read: &Read) -> Result<Bill, Rejection> {
        self.rates
            .price(&read.typed(&self.rates.tariff, &Mapping::default())?)
    }

    /// Bills a batch that has the columns of a file of reads, in any of their usual types.
    ///
    /// It fails only if the batch as a whole cannot be read, as when a column is missing. Each call works out its own
    /// price plans, so batches of 100,000 reads or more are the quickest.
    pub fn bill(&self, reads: &RecordBatch) -> Result<BilledBatch> {
        let tariff = &self.rates.tariff;
        let decoder = Decoder::new(
            tariff,
            Table::in_memory("the batch", reads),
            None,
            &Mapping::default(),
        )?;
        let reads = decoder.decode(
            &decoder
                .table()
                .batches()
                .next()
                .expect("a table in memory is one batch")?,
        )?;
        let layout = Layout::new(bill_layout(tariff));
        let billed = Billed::of(&mut Pricer::new(&self.rates), tariff, &layout, &reads)?;
        Ok(BilledBatch {
            bills: layout.to_arrow(&billed.columns, billed.rows)?,
            rejects: billed.rejected,
        })
    }
}

impl Tariff {
    /// Prices one read with nothing posted. For postings, or for many reads, use a [`Biller`].
    pub fn price(&self, read: &Read) -> Result<Bill, Rejection> {
        Biller::new(self.clone()).price(read)
    }
}
