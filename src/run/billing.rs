//! A billing run. Each worker takes a batch all the way to encoded bytes, and only the writing is
//! done in turn.

use std::path::Path;

use super::job::{Job, JobBatch};
use super::outcome::Outcome;
use super::outputs::{BatchOutput, InputRows, Outputs};
use super::reject_writer::RejectEncoder;
use crate::bills::{BillSchema, Billed, Revenue};
use crate::error::Result;
use crate::rating::Pricer;
use crate::tables::{Encoding, Layout, TableWriter};

/// The file that a run writes its bills to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BillFormat {
    /// `bills.parquet`.
    #[default]
    Parquet,
    /// `bills.csv`, for a customer system to import.
    Csv,
}

/// Writes the bills, `revenue.csv` and `rejects.csv` into `folder`, or keeps them if there is none.
pub(crate) fn bill(job: &Job, format: BillFormat, folder: Option<&Path>) -> Result<Outcome> {
    let schema = BillSchema::of(&job.rates.tariff);
    let layout = schema.layout();
    let writer = match (folder, format) {
        (None, _) => TableWriter::in_memory(),
        (Some(folder), BillFormat::Csv) => TableWriter::csv(&folder.join("bills.csv"), &layout)?,
        (Some(folder), BillFormat::Parquet) => {
            TableWriter::parquet(&folder.join("bills.parquet"), &layout)?
        }
    };
    let encoding = writer.encoding();
    let mut outputs = Outputs::new(job, writer, folder)?;
    let biller = BatchBiller {
        schema,
        layout,
        encoding,
        rejects: outputs.reject_encoder(),
    };
    job.each_batch(
        || Pricer::new(&job.rates),
        |pricer, batch| biller.bill(pricer, batch),
        |output| outputs.append(output),
    )?;
    let outcome = outputs.finish()?;
    let accounted_for = outcome.billed + outcome.rejects.count();
    assert_eq!(
        outcome.reads(),
        accounted_for,
        "every read is billed or rejected"
    );
    Ok(outcome)
}

/// What the workers share.
struct BatchBiller {
    schema: BillSchema,
    layout: Layout,
    encoding: Encoding,
    rejects: RejectEncoder,
}

impl BatchBiller {
    fn bill(&self, pricer: &mut Pricer, batch: JobBatch) -> Result<BatchOutput> {
        let Billed { bills, rejected } = Billed::of(pricer, &batch.billables)?;
        Ok(BatchOutput {
            billed: bills.len() as u64,
            revenue: Revenue::of(&self.schema, &bills),
            bills: self
                .layout
                .encode(&bills.into_columns(&self.schema), self.encoding)?,
            rejects: self.rejects.encode(&batch, &rejected)?,
            input: Some(InputRows::of(batch)),
        })
    }
}
