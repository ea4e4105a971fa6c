//! A billing run: each worker takes a batch from decoding to encoded bytes, and only the writing is done in turn.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{
    Billed, RejectLayout, RejectTally, RejectWriter, Rejected, Revenue, Slice, Workers,
    bill_layout, write_file,
};
use crate::error::{Context, Result};
use crate::rating::{Pricer, Rates};
use crate::reads::ReadSource;
use crate::tables::{Column, EncodedRows, Layout, ParquetWriter};
use crate::units::{Money, Volume, scaled_text};

/// Reads, and the rates to price them at.
pub(crate) struct Job {
    pub rates: Rates,
    pub source: ReadSource,
    pub workers: Workers,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum BillFormat {
    /// bills.parquet
    #[default]
    Parquet,
    /// bills.csv, for a customer system to import
    Csv,
}

/// What a run came to.
#[derive(Default)]
pub(crate) struct Outcome {
    pub revenue: Revenue,
    pub rejects: RejectTally,
    pub inputs: Vec<InputCount>,
    pub billed: u64,
}

pub(crate) struct InputCount {
    pub name: String,
    bytes: u64,
    reads: u64,
    /// The rows that were passed over as totals.
    pub totals_rows: Vec<u64>,
}

enum Bills<P, C> {
    Parquet(P),
    Csv(C),
}

/// All that one batch adds to the outputs.
pub(crate) struct BatchOutput {
    bills: Bills<EncodedRows, Vec<u8>>,
    revenue: Revenue,
    billed: u64,
    rejected: Rejected,
    /// Its file, its reads and its rows of totals.
    input: Option<(usize, u64, Vec<u64>)>,
}

impl BatchOutput {
    /// Of bills, or with a `sign` of -1 of reversals.
    pub fn new(layout: &Layout, columns: &[Column], rows: usize, sign: i64) -> Result<Self> {
        let output = Self::encode(
            layout,
            BillFormat::Parquet,
            columns,
            rows,
            Revenue::of(layout, columns, sign),
        )?;
        Ok(Self {
            billed: if sign > 0 { output.billed } else { 0 },
            ..output
        })
    }

    fn encode(
        layout: &Layout,
        format: BillFormat,
        columns: &[Column],
        rows: usize,
        revenue: Revenue,
    ) -> Result<Self> {
        let bills = match format {
            BillFormat::Parquet => Bills::Parquet(layout.encode(columns, rows)?),
            BillFormat::Csv => Bills::Csv(layout.to_csv(columns, rows)),
        };
        Ok(Self {
            bills,
            revenue,
            billed: rows as u64,
            rejected: Rejected::default(),
            input: None,
        })
    }

    /// Where only some of the batch's reads were looked at.
    pub fn counting(self, reads: usize) -> Self {
        Self {
            input: self
                .input
                .map(|(file, _, totals_rows)| (file, reads as u64, totals_rows)),
            ..self
        }
    }

    pub fn with_reads(self, slice: Slice, rejected: Rejected) -> Self {
        Self {
            rejected,
            input: Some((
                slice.file,
                slice.reads.len() as u64,
                slice.batch.totals_rows,
            )),
            ..self
        }
    }
}

/// The bills, revenue and rejects of a run as they are written.
pub(crate) struct Outputs<'a> {
    folder: &'a Path,
    bills: Bills<Box<ParquetWriter>, File>,
    rejects: RejectWriter,
    outcome: Outcome,
}

impl<'a> Outputs<'a> {
    pub fn create(
        folder: &'a Path,
        source: &ReadSource,
        layout: &Layout,
        format: BillFormat,
    ) -> Result<Self> {
        let bills = match format {
            BillFormat::Parquet => {
                Bills::Parquet(ParquetWriter::create(&folder.join("bills.parquet"), layout)?.into())
            }
            BillFormat::Csv => {
                let file = File::create(folder.join("bills.csv"))
                    .and_then(|mut file| file.write_all(&layout.csv_header()).map(|()| file));
                Bills::Csv(file.context("cannot write bills.csv")?)
            }
        };
        let tables = source.decoders.iter().map(|decoder| decoder.table());
        let inputs = tables.map(|table| InputCount {
            name: table.name.clone(),
            bytes: table.bytes,
            reads: 0,
            totals_rows: Vec::new(),
        });
        let outcome = Outcome {
            inputs: inputs.collect(),
            ..Outcome::default()
        };
        Ok(Self {
            folder,
            bills,
            rejects: RejectWriter::create(folder, &RejectLayout::new(source))?,
            outcome,
        })
    }

    pub fn append(&mut self, batch: BatchOutput) -> Result<()> {
        match (&mut self.bills, batch.bills) {
            (Bills::Parquet(writer), Bills::Parquet(rows)) => writer.append(rows)?,
            (Bills::Csv(file), Bills::Csv(rows)) => {
                file.write_all(&rows).context("cannot write bills.csv")?
            }
            _ => unreachable!("a run has one format"),
        }
        if let Some((file, reads, totals_rows)) = batch.input {
            self.outcome.inputs[file].reads += reads;
            self.outcome.inputs[file].totals_rows.extend(totals_rows);
        }
        self.outcome.billed += batch.billed;
        self.outcome.revenue.add(batch.revenue);
        self.rejects.append(batch.rejected)
    }

    pub fn finish(self) -> Result<Outcome> {
        if let Bills::Parquet(writer) = self.bills {
            writer.finish()?;
        }
        write_file(
            &self.folder.join("revenue.csv"),
            self.outcome.revenue.to_sheet().to_csv(),
        )?;
        Ok(Outcome {
            rejects: self.rejects.tally,
            ..self.outcome
        })
    }
}

/// Writes the bills, `revenue.csv` and `rejects.csv` into `folder`.
pub(crate) fn bill(job: &Job, format: BillFormat, folder: &Path) -> Result<Outcome> {
    let (layout, reject_layout) = (
        Layout::new(bill_layout(&job.rates.tariff)),
        RejectLayout::new(&job.source),
    );
    let mut outputs = Outputs::create(folder, &job.source, &layout, format)?;
    let work = |pricer: &mut Pricer, slice: Slice| {
        let Billed {
            columns,
            rows,
            revenue,
            rejected,
        } = Billed::of(pricer, &job.rates.tariff, &layout, &slice.reads)?;
        let rejected = reject_layout.encode(&slice, &rejected)?;
        Ok(
            BatchOutput::encode(&layout, format, &columns, rows, revenue)?
                .with_reads(slice, rejected),
        )
    };
    job.workers.each_slice(
        &job.source,
        || Pricer::new(&job.rates),
        work,
        |batch| outputs.append(batch),
    )?;
    let outcome = outputs.finish()?;
    assert_eq!(
        outcome.reads(),
        outcome.billed + outcome.rejects.count(),
        "every read is billed or rejected"
    );
    Ok(outcome)
}

pub(crate) fn digest(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// The part of `run.json` that says what the reads were priced at.
pub(crate) fn describe_rates(rates: &Rates) -> Value {
    let digest = |text: &str| digest(Sha256::new_with_prefix(text));
    json!({
        "tariff": { "name": rates.tariff.name(), "sha256": digest(&rates.tariff.text) },
        "postings": { "sha256": digest(&rates.postings.to_csv(&rates.tariff)) },
        "rates_on": rates.rates_on.map(|day| day.to_string()),
    })
}

impl Outcome {
    pub fn reads(&self) -> u64 {
        self.inputs.iter().map(|input| input.reads).sum()
    }

    pub fn to_json(&self, rates: &Rates) -> Value {
        let (mut details, total) = (describe_rates(rates), self.revenue.total());
        let input = |input: &InputCount| json!({ "file": input.name, "bytes": input.bytes, "reads": input.reads, "totals_rows": input.totals_rows });
        details["inputs"] = self.inputs.iter().map(input).collect();
        details["reads"] = self.reads().into();
        details["billed"] = self.billed.into();
        details["rejected"] = self.rejects.count().into();
        details["rejected_by_code"] = self.rejects.to_json();
        details["usage_ccf"] = scaled_text(total.ccf, Volume::PLACES).into();
        details["total"] = scaled_text(total.cents, Money::PLACES).into();
        details
    }
}
