//! Shows how bills are worked out.

use chrono::NaiveDate;

use super::biller::price_read;
use super::dates::day;
use super::inputs::Inputs;
use super::note::Note;
use super::opener::Opener;
use crate::error::{Result, bail};
use crate::rating::{Bill, Rates};
use crate::reads::Read;
use crate::rejection::Rejection;
use crate::run::JobBatch;
use crate::units::Day;
use crate::words::quote;

/// The options of [`explain`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExplainOptions {
    /// Only the reads whose periods hold this day.
    pub on: Option<NaiveDate>,
}

/// The bills of one account, each with its working.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// In the order that they were found. There is at least one.
    pub reads: Vec<ExplainedRead>,
    /// What the caller should be told.
    pub notes: Vec<Note>,
}

/// One read of an [`Explanation`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedRead {
    /// Where the read is, in words: its file and row, or its run and row in a ledger.
    pub source: String,
    /// Its bill, which prints as its working, or why it has none.
    pub bill: Result<Bill, Rejection>,
    /// Whether it is a ledger's, and no longer stands.
    pub(crate) is_reversed: bool,
}

impl Explanation {
    /// Whether any of the reads is rejected.
    pub fn needs_attention(&self) -> bool {
        self.reads.iter().any(|read| read.bill.is_err())
    }
}

/// Finds an account's reads and prices each, keeping the working. It fails if there is none.
///
/// ```
/// use curbstop::{ExplainOptions, Inputs, Pricing, Source};
///
/// # let folder = tempfile::tempdir()?;
/// # let reads = folder.path().join("reads.csv");
/// let csv = "account_id,schedule,meter_size,month,usage_ccf\n007,WA-1A,5/8,2025-01,10";
/// std::fs::write(&reads, csv)?;
/// let inputs = Inputs::new(Pricing::named("riverside"), Source::file(&reads));
///
/// let mut explanation = curbstop::explain(&inputs, "007", &ExplainOptions::default())?;
/// let bill = explanation.reads.remove(0).bill?;
/// assert!(bill.to_string().contains("2 CCF x $1.97"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explain(inputs: &Inputs, account: &str, options: &ExplainOptions) -> Result<Explanation> {
    let on = options.on.map(day).transpose()?;
    let opener = Opener::needing_reads(inputs)?;
    let mut job = opener.job()?;
    if let Some(assembly) = &mut job.assembly {
        assembly.explained_account = Some(account.to_owned());
    }
    let mut reads = Vec::new();
    job.each_batch(
        || (),
        |(), batch| Ok(explain_batch(&job.rates, &batch, account, on)),
        |found| {
            reads.extend(found);
            Ok(())
        },
    )?;
    if reads.is_empty() {
        let on = on.map(|day| format!(" on {day}")).unwrap_or_default();
        let lacking = if job.assembly.is_some() {
            "bill"
        } else {
            "read"
        };
        bail!(
            NotFound,
            "there is no {lacking} of account {}{on}; leading zeros count",
            quote(account)
        );
    }
    Ok(Explanation {
        reads,
        notes: opener.notes(),
    })
}

fn explain_batch(
    rates: &Rates,
    batch: &JobBatch,
    account: &str,
    on: Option<Day>,
) -> Vec<ExplainedRead> {
    let billables = &batch.billables;
    (0..billables.len())
        .filter(|&row| billables.ids.account(row) == account)
        .filter(|&row| on.is_none_or(|day| billables.periods[row].holds(day)))
        .map(|row| ExplainedRead {
            source: batch.place(row).to_string(),
            is_reversed: false,
            bill: rates.price_row(billables, row).map(|bill| Bill {
                background: batch
                    .trace
                    .backgrounds
                    .get(row)
                    .cloned()
                    .unwrap_or(bill.background),
                ..bill
            }),
        })
        .collect()
}

/// Prices one read at the inputs' rates, with their defaults and codes. Their reads are not used.
///
/// The outer error is for rates or a mapping that cannot be used, and the inner for the read.
///
/// ```
/// use curbstop::{Inputs, Mapping, Pricing, Read, Source};
///
/// let mapping = Mapping::new().map("schedule", "RES", "WA-1A").fill("meter_size", "5/8");
/// let inputs = Inputs::new(Pricing::named("riverside"), Source::default()).mapping(mapping);
/// let bill = curbstop::explain_read(&inputs, &Read::new("RES").month(2025, 1).usage_ccf(10))??;
/// // 29.19 + 8 x 1.34 + 2 x 1.97
/// assert_eq!(bill.total().to_string(), "43.85");
/// # Ok::<(), curbstop::Error>(())
/// ```
pub fn explain_read(inputs: &Inputs, read: &Read) -> Result<Result<Bill, Rejection>> {
    let rates = Opener::new(inputs)?.rates()?;
    inputs.mapping.check(&[&rates.tariff])?;
    Ok(price_read(&rates, read, &inputs.mapping.without_columns()))
}
